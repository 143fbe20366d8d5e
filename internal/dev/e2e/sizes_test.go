package e2e

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// In spring.toml an agent at x = 1 pays 2x² over a long horizon, so its value is P·x²,
// where P is the fixed point of a Riccati equation: 1 in the continuous game, and
// √2 − 1 with the default steps, of length 1.
const springCost, springCostAtDefaults = 1, math.Sqrt2 - 1

// withSpring is a working directory with spring.toml, and the studies of it by an earlier release.
func withSpring(t *testing.T) workdir {
	d := newWorkdir(t)
	d.check(os.CopyFS(d.dir, os.DirFS("testdata/studies")))
	return d
}

func (d workdir) expectChosen(s results.Summary) {
	d.Helper()
	off := math.Abs(float64(s.MeanCost) - springCost)
	if !(off < 0.03 && off < 2*float64(s.Errors.MeanCost) && s.Errors.MeanCost < 0.03) || len(s.Warnings) > 0 ||
		len(s.Notes) != 1 || !strings.Contains(s.Notes[0], "grid.steps = "+strconv.Itoa(int(s.Steps))) {
		d.Errorf("the sizes were not chosen: %+v", s)
	}
}

func (d workdir) expectDefaults(s results.Summary) {
	d.Helper()
	if s.Steps != 20 || !(math.Abs(float64(s.MeanCost)-springCostAtDefaults) < 1e-5) || len(s.Notes) > 0 {
		d.Errorf("the default sizes were not kept: %+v", s)
	}
}

func (d workdir) summaryOf(dir string) results.Summary {
	d.Helper()
	s, err := run.ReadSummary(d.path(dir))
	d.check(err)
	return s
}

// formats lists that of a run, and those in the headers of its checkpoint and its snapshot.
func (d workdir) formats(dir string) []int {
	const afterMagic = 8
	format, _ := strconv.Atoi(d.members(d.read(dir + "/run.json"))[".format"])
	return []int{format, int(d.read(dir + "/checkpoint")[afterMagic]), int(d.read(dir + "/snapshot")[afterMagic])}
}

func TestChosenSizesAreToldAndStored(t *testing.T) {
	d := withSpring(t)
	printed := d.run("solve spring.toml --out r", 0, "level 2", "in the mean cost").Stdout
	s := d.summaryOf("r")
	d.expectChosen(s)
	attached := d.run("attach r", 0, "level 2").Stdout
	if !strings.Contains(printed, "(error about ") || !strings.Contains(printed, "%)\n") || !strings.Contains(printed, s.Notes[0]) || attached != printed {
		t.Errorf("solve printed\n%s\nand attach\n%s", printed, attached)
	}
	if problem := d.read("r/problem.toml"); strings.Contains(problem, "steps") || strings.Contains(problem, "rule") || !strings.Contains(problem, "agents = 2") {
		t.Errorf("the run's problem gives other sizes than the user did:\n%s", problem)
	}
	if formats := d.formats("r"); !slices.Equal(formats, []int{3, 3, 3}) {
		t.Errorf("the formats are %v", formats)
	}

	stored, listed := d.members(d.read("r/summary.json")), d.members(d.run("runs --json", 0).Stdout)
	exported := d.members(d.run("export r --format json --table summary --out -", 0).Stdout)
	for _, path := range []string{".errors.mean_cost", ".errors.exited", ".notes[0]"} {
		if want := stored[path]; want == "" || listed["[0]"+path] != want || exported[".summary"+path] != want {
			t.Errorf("%s is %s, but listed as %s and exported as %s", path, want, listed["[0]"+path], exported[".summary"+path])
		}
	}
	loaded, err := run.Load(d.path("r"))
	d.check(err)
	if got := loaded.Snapshot; results.ErrorsOf(got.Errors) != s.Errors || !slices.Equal(got.Notes, s.Notes) || got.Levels[0].Errors == nil || loaded.View.Paths.Steps != int(s.Steps) {
		t.Errorf("the snapshot reads back with the errors %v, the notes %q and the levels %v", got.Errors, got.Notes, got.Levels)
	}
}

func TestARunWhoseDefaultsStoodKeepsItsFormat(t *testing.T) {
	d := withSpring(t)
	s := d.summary("solve spring.toml --set horizon=0.1 --out r", 0)
	if formats := d.formats("r"); s.Steps != 20 || !s.Errors.MeanCost.Known() || !slices.Equal(formats, []int{1, 1, 1}) {
		t.Errorf("it has the formats %v, and ended with %+v", formats, s)
	}
}

func TestGivenSizesAreKeptWithAWarning(t *testing.T) {
	d := withSpring(t)
	d.expectDefaults(d.summary("solve spring.toml --set grid.steps=20 --set grid.rule=right --out given", 0, "warning", "grid.steps"))
	d.expectChosen(d.summary("resume given --set grid.steps=auto --set grid.rule=auto --out freed", 0))
	if s := d.summary("solve spring.toml --set solver.check=false", 3); s.Errors.MeanCost.Known() {
		t.Errorf("without the check, the error is %g", s.Errors.MeanCost)
	}
}

func TestARunWithChosenSizesResumes(t *testing.T) {
	d := withSpring(t)
	whole := d.summary("solve spring.toml --out unbroken", 0)
	// Every limit before the end, so also those on either side of the choice.
	for limit := 1; limit < whole.Iterations; limit++ {
		dir := "stopped" + strconv.Itoa(limit)
		d.run("solve spring.toml --max-iter "+strconv.Itoa(limit)+" --out "+dir, 3)
		d.run("resume --max-iter 0 "+dir, 0)
		d.sameBits(dir, "unbroken")
	}
	d.run("resume unbroken --set grid.steps=20", 2, "--out")
	d.expectChosen(d.summary("resume unbroken --tol 1e-9", 0))
	if s := d.summary("resume unbroken --accuracy 1e-3", 0); !(math.Abs(float64(s.Objective)-springCost) <= 1e-3) {
		t.Errorf("with an accuracy: %+v", s)
	}
}

func TestDetachedRunsAndSweepsChooseSizes(t *testing.T) {
	d := withSpring(t)
	d.run("solve spring.toml --detach --out detached", 0)
	d.expectChosen(d.summary("attach detached", 0))

	const sweep = "sweep spring.toml --vary solver.seed=1,2 --out new"
	d.run(sweep, 0)
	s := d.summaryOf("new/run-0002")
	d.expectChosen(s)
	row := sweepRows(t, d.path("new"))[1]
	if off, _ := strconv.ParseFloat(row["errors.mean_cost"], 64); off != float64(s.Errors.MeanCost) || row["notes"] != s.Notes[0] {
		t.Errorf("the row is %v", row)
	}
	d.run(sweep+" --set grid.steps=20", 2, "another problem")
}

func TestAnEarlierReleasesSweepGoesOnAtItsOwnSizes(t *testing.T) {
	d := withSpring(t)
	d.check(os.Remove(d.path("sweep/run-0002/summary.json"))) // as after a kill
	d.untouched("sweep/run-0001", func() { d.run("sweep spring.toml --vary solver.seed=1,2,3 --out sweep", 0, "2 of 3") })
	for _, dir := range []string{"sweep/run-0002", "sweep/run-0003"} {
		d.expectDefaults(d.summaryOf(dir))
	}
	d.expectDefaults(d.summary("resume sweep/run-0001 --tol 1e-9", 0, "warning", "grid.steps"))
}

func TestRefineKeepsTheDefaultsAndAnEarlierReleasesRuns(t *testing.T) {
	d := withSpring(t)
	d.untouched("refine/base", func() { d.run("refine spring.toml --only steps --out refine", 0) })
	d.run("refine spring.toml --only steps --out new", 0)
	d.expectDefaults(d.summaryOf("new/base"))
	d.expectDefaults(d.summary("resume new/base", 0))
}

// chosenObjective is that of testdata/format3/chosen-ended, to which its release resumes the other run too.
const chosenObjective = 2.0608792648466894

func TestFormat3OpensWholeAndResumes(t *testing.T) {
	t.Parallel()
	for name, code := range map[string]int{"chosen-ended": 0, "chosen-stopped": 3} {
		t.Run(name, func(t *testing.T) {
			d := newWorkdir(t)
			d.check(os.CopyFS(d.path(oldRun), os.DirFS("testdata/format3/"+name)))
			summary, firstRow := d.read(oldRun+"/summary.json"), strings.Fields(d.read(oldRun + "/history.csv"))[1]
			d.untouched(oldRun, func() {
				d.keeps("attach", d.run("attach old --json", code).Stdout, summary, ".run")
				said := d.run("export old --out tables", 0).Stderr + d.run("plot old --format svg --figure overview,convergence --out figures", 0).Stderr
				if strings.Contains(said, "checkpoint") {
					t.Errorf("the results were not read:\n%s", said)
				}
			})
			s := d.parse(d.resumePortably("--max-iter 0 --json").Stdout)
			if s.Status != solver.Converged || s.Steps != 80 || s.Placement != "fitted" || len(s.Notes) != 1 || !(math.Abs(float64(s.Objective)-chosenObjective) < 2e-6) {
				t.Errorf("resumed to %+v", s)
			}
			if !strings.Contains(d.read(oldRun+"/history.csv"), firstRow) {
				t.Error("the resumed run has lost its history")
			}
		})
	}
}
