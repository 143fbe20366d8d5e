package e2e

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/solver"
)

const keptReading = "keeps the old reading"

// noisyObjective is that to which commit 6d3a258 resumes the run noisy.
const noisyObjective = 0.06372235096756695

// withOldReading is a working directory with a copy of a run of testdata/old-readings, named old.
func withOldReading(t *testing.T, name string) workdir {
	d := newWorkdir(t)
	d.check(os.CopyFS(d.path(oldRun), os.DirFS("testdata/old-readings/"+name)))
	return d
}

func (d workdir) formatOf(dir string) string { return d.members(d.read(dir + "/run.json"))[".format"] }

func TestStoredRunsKeepTheirOldReading(t *testing.T) {
	t.Parallel()
	// The objectives are those to which commit 6d3a258 resumes the runs.
	for _, c := range []struct {
		name, format string
		objective    float64
		keys         []string
	}{
		{"formulas", "1", 1.4389271605607918, []string{"horizon", "cost.terminal", "cost.running", "cost.kinetic"}},
		{"noisy", "2", noisyObjective, []string{"initial.density", "cost.running"}},
		{"totals", "1", 0.5037322474632416, []string{"initial.points"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := withOldReading(t, c.name)
			var warnings []string
			for _, key := range c.keys {
				warnings = append(warnings, key+": this run "+keptReading)
			}
			d.untouched(oldRun, func() {
				d.run("attach old", 3, warnings...)
				if said := d.run("export old --out tables", 0, warnings...).Stderr; strings.Contains(said, "checkpoint") {
					t.Errorf("the results were not read:\n%s", said)
				}
				d.run("plot old --format svg --figure convergence --out figures", 0, warnings...)
			})
			branched := d.summary("resume old --max-iter 0 --out branch", 0)
			resumed := d.summary("resume old --max-iter 0", 0, warnings...)
			for _, got := range []float64{float64(branched.Objective), float64(resumed.Objective)} {
				if resumed.Status != solver.Converged || math.Abs(got-c.objective) > 1e-9 {
					t.Errorf("resumed to %v, as %s; want %v", got, resumed.Status, c.objective)
				}
			}
			for _, dir := range []string{oldRun, "branch"} {
				d.run("export "+dir+" --out tables-of-"+strings.ReplaceAll(dir, "/", "-"), 0)
				if got := d.formatOf(dir); got != c.format {
					t.Errorf("%s has the format %s, want %s", dir, got, c.format)
				}
			}
		})
	}
}

func TestAnOldRunsProblemFileIsRefusedAnew(t *testing.T) {
	withOldReading(t, "formulas").run("solve "+oldRun+"/problem.toml", 2, "two readings")
}

func TestAnOldRunsPointsGetTheNewReading(t *testing.T) {
	d := withOldReading(t, "totals")
	if s := d.summary("solve "+oldRun+"/problem.toml --out new", 0, "is skipped"); s.Agents != 3 {
		t.Errorf("%v agents, want the 3 above the totals", s.Agents)
	}
}

func TestAnOldRunsFormulasGetTheNewReading(t *testing.T) {
	d := withOldReading(t, "noisy")
	got := d.summary("solve "+oldRun+"/problem.toml --out new", 0)
	want := d.summary("solve "+oldRun+"/problem.toml --set initial.density=1+cos(2*pi*x) --set cost.running=log(1+m)/log(2)", 0)
	if math.Abs(float64(got.Objective-want.Objective)) > 1e-9 || d.formatOf("new") != "3" {
		t.Errorf("the objective is %v in format %s, want %v in format 3", got.Objective, d.formatOf("new"), want.Objective)
	}
	if said := d.run("resume new", 0).Stderr; strings.Contains(said, keptReading) {
		t.Errorf("a new run is taken for an old one:\n%s", said)
	}
}

// The new terminal cost is the old one only under the new reading, and the density stays only under the old.
func TestABranchReadsOnlyItsNewFormulasAnew(t *testing.T) {
	d := withOldReading(t, "noisy")
	d.run("resume old --max-iter 1 --out branch --set cost.terminal=floor(log2(8))/3*cos(2*pi*x) --tol 1e-12", 3)
	s := d.summary("resume branch --max-iter 0 --tol 1e-6", 0, "initial.density: this run "+keptReading)
	if math.Abs(float64(s.Objective)-noisyObjective) > 1e-6 || d.formatOf("branch") != "3" {
		t.Errorf("the objective is %v in format %s, want %v in format 3", s.Objective, d.formatOf("branch"), noisyObjective)
	}
}

func TestASweepResumesARunWithItsOldReading(t *testing.T) {
	d := withOldReading(t, "noisy")
	const sweep, first = "sweep " + oldRun + "/problem.toml --vary diffusion=0.1,0.2 --out swept", "swept/run-0001"
	d.run(sweep+" --max-iter 1", 3)
	d.check(os.RemoveAll(d.path(first)))
	d.check(os.CopyFS(d.path(first), os.DirFS(d.path(oldRun))))
	d.run(sweep, 0)
	if s := d.parse(d.read(first + "/summary.json")); math.Abs(float64(s.Objective)-noisyObjective) > 1e-9 {
		t.Errorf("resumed to %v, want %v", s.Objective, noisyObjective)
	}
}
