package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/refine"
	"github.com/mfgtop/mfgtop/solver"
)

// awkwardName would be a formula, two cells, a path or markup if it did not stay text.
const awkwardName = `=A1,"../é<b>"`

// writePair writes a game of two populations, each from its own points file, which
// it does not name in the order of the alphabet. With the kernel 1 and the terminal
// costs 1 and 2, all pay 0.5 + 2·3 + 1 = 7.5 and 0.5 + 2 + 2 = 4.5 wherever they go.
func (d workdir) writePair() {
	d.write("in/west.csv", "x1,mass\n0.1,1\n0.2,3\n")
	d.write("in/east.csv", "0.6\n0.7\n0.8\n")
	d.write("in/pair.toml", fmt.Sprintf(`dimension = 1
kernel.formula = "1"
grid = {steps = 2, modes = 3}
[populations.west]
mass = 0.5
minds = {%[1]q = 3}
initial.points = "west.csv"
cost.terminal = "1"
[populations.%[1]q]
mass = 2
initial.points = "east.csv"
cost.terminal = "2"`, awkwardName))
}

var pairEngines = map[string]string{"paths": "", "grid": " --set diffusion=0.05 --set grid.cells=16"}

// uneven gives the pair costs that take a few iterations.
const uneven = " --set kernel.formula=0.3*cos(2*pi*(x-y)) --set populations.west.cost.terminal=sin(2*pi*x)"

func (d workdir) expectPair(s results.Summary, west, other float64) {
	d.Helper()
	if p := s.Populations; len(p) != 2 || p[0].Name != "west" || p[1].Name != awkwardName || p[0].Mass != 0.5 || p[1].Mass != 2 ||
		!(math.Abs(float64(p[0].MeanCost)-west)+math.Abs(float64(p[1].MeanCost)-other) < 1e-6) || !(p[0].Exploitability+p[1].Exploitability < 1e-6) ||
		!(math.Abs(float64(s.MeanCost)-(0.2*west+0.8*other)) < 1e-6) {
		d.Fatalf("want the mean costs %v and %v in %+v", west, other, s)
	}
}

// sumByPopulation adds up a column of a table, over the rows of time 0.
func (d workdir) sumByPopulation(table, column string) map[string]float64 {
	d.Helper()
	rows, err := csv.NewReader(strings.NewReader(d.read(table))).ReadAll()
	d.check(err)
	sums, last := map[string]float64{}, len(rows[0])-1
	for _, row := range rows[1:] {
		x, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		if d.check(err); row[slices.Index(rows[0], "t")] == "0" {
			sums[row[last]] += x
		}
	}
	if rows[0][last] != "population" || len(sums) != 2 {
		d.Fatalf("%s has the columns %q, and the sums %v", table, rows[0], sums)
	}
	return sums
}

func TestPopulationsAreStoredAndExportedByName(t *testing.T) {
	for kind, sets := range pairEngines {
		t.Run(kind, func(t *testing.T) {
			d := newWorkdir(t)
			d.writePair()
			d.expectPair(d.summary("solve in/pair.toml --out out"+sets, 0), 7.5, 4.5)
			d.check(os.RemoveAll(d.path("in")))
			d.expectPair(d.summary("attach out", 0), 7.5, 4.5)
			if printed := d.run("attach out", 0).Stdout; !strings.Contains(printed, awkwardName+": mass 2, mean cost 4.5,") {
				t.Error(printed)
			}
			stored, err := run.Load(d.path("out"))
			d.check(err)
			fresh, err := solver.Solve(t.Context(), stored.Game, solver.Options{})
			d.check(err)
			whole := *engine.ViewOf(fresh)
			whole.Moments = nil // which are written, but not read back
			if len(stored.Warnings) > 0 || stored.Snapshot.MeanCost != fresh.MeanCost || !reflect.DeepEqual(engine.ViewOf(stored.Snapshot), engine.ViewOf(&fresh.Snapshot)) ||
				!reflect.DeepEqual(*stored.View, whole) {
				t.Errorf("read back as %+v, and solved as %+v", stored, fresh)
			}

			d.run("export out --out tables", 0)
			cells := map[string]float64{"paths": 256, "grid": 16}[kind]
			if m := d.sumByPopulation("tables/density.csv", "density"); math.Abs(m["west"]/cells-0.5)+math.Abs(m["'"+awkwardName]/cells-2) > 1e-4 {
				t.Errorf("the densities sum to %v", m)
			}
			if u := d.sumByPopulation("tables/value.csv", "value"); math.Abs(u["west"]/u["'"+awkwardName]-7.5/4.5) > 1e-9 {
				t.Errorf("the values sum to %v", u)
			}
			if kind == "grid" {
				d.sumByPopulation("tables/velocity.csv", "v1")
				d.sumByPopulation("tables/sample_paths.csv", "x1")
			} else if mass := d.sumByPopulation("tables/paths.csv", "mass"); math.Abs(mass["west"]-0.2) > 1e-12 {
				t.Errorf("the paths' masses sum to %v", mass)
			}
			var document struct {
				Density []struct{ Population string }
				Summary results.Summary
			}
			d.check(json.Unmarshal([]byte(d.run("export out --format json --out -", 0).Stdout), &document))
			if d.expectPair(document.Summary, 7.5, 4.5); document.Density[len(document.Density)-1].Population != awkwardName {
				t.Errorf("the last row is of %q", document.Density[len(document.Density)-1].Population)
			}
		})
	}
}

func TestNumPyReadsPopulations(t *testing.T) {
	for engine, sets := range pairEngines {
		t.Run(engine, func(t *testing.T) {
			d := newWorkdir(t)
			python := d.numPy()
			d.writePair()
			d.run("solve in/pair.toml --out out"+sets, 0)
			if got := python(fmt.Sprintf(`
import numpy as np
z = np.load("out/solution.npz")
assert z["populations"].tolist() == ["west", %+q] and not any("/" in member for member in z)
m = [z[f"population_{i}_density"] for i in range(2)]
assert np.allclose(m[0] + m[1], z["density"]) and np.allclose([m[0].mean(), m[1].mean()], [0.5, 2], atol=1e-4)
p = [z[f"population_{i}_moments"] for i in range(2)]
assert np.allclose(p[0][:, 0], 0.2) and np.allclose(p[1][:, 0], 0.8)
assert np.allclose(z["population_0_field"], 2.5 * (p[0] + 3 * p[1]) @ z["kernel"].T)
assert set(z["population" if "paths" in z else "sample_population"]) == {0, 1}
print(repr(float(z["population_0_value"][0].mean())))
`, awkwardName)); !(math.Abs(got-7.5) < 1e-9) {
				t.Errorf("NumPy gets the value %v", got)
			}
		})
	}
}

func TestPopulationsResumeAnywhereAndStartOtherGames(t *testing.T) {
	for engine, sets := range pairEngines {
		t.Run(engine, func(t *testing.T) {
			d := newWorkdir(t)
			d.writePair()
			d.run("solve in/pair.toml --out unbroken"+sets+uneven, 0)
			d.run("solve in/pair.toml --max-iter 1 --out first"+sets+uneven, 3)
			d.check(os.RemoveAll(d.path("in")))
			d.check(os.Rename(d.path("first"), d.path("moved")))
			d.run("resume moved --max-iter 0", 0)
			d.sameBits("moved", "unbroken")

			// This file has the name of the one that it replaces.
			d.write("problem-points-1.csv", "0.3\n")
			for i, change := range []string{"populations.west.mass=0.6", "populations.west.initial.points=" + d.path("problem-points-1.csv"), "solver.goal=planner", "grid.steps=4"} {
				d.run("resume moved --set "+change, 2, "changes the game")
				warm := d.summary(fmt.Sprintf("resume moved --set %s --out warm%d", change, i), 0)
				cold := d.summary(fmt.Sprintf("solve warm%d/problem.toml", i), 0)
				if math.Abs(float64(warm.Populations[0].MeanCost-cold.Populations[0].MeanCost)) > 1e-5 {
					t.Errorf("with %s a warm start gives %+v, and a cold one %+v", change, warm, cold)
				}
			}
		})
	}
}

const pairSweep = "sweep in/pair.toml --vary populations.west.mass=0.5,1 --vary populations.west.minds.west=1,2 --vary diffusion=0,0.05 --out study"

func (d workdir) checkPairSweep() {
	d.Helper()
	rows := sweepRows(d.T, d.path("study"))
	for _, row := range rows {
		number := func(column string) float64 {
			x, err := strconv.ParseFloat(row[column], 64)
			d.check(err)
			return x
		}
		mass := number("populations.west.mass")
		if math.Abs(number("mean_cost.west")-(mass*number("populations.west.minds.west")+7)) > 1e-6 || number("mass.west") != mass ||
			math.Abs(number("mean_cost."+awkwardName)-(mass+4)) > 1e-6 || number("exploitability."+awkwardName) > 1e-6 {
			d.Errorf("the row is %v", row)
		}
	}
	if len(rows) != 8 || !strings.Contains(d.read("study/sweep.csv"), ",cells,exited,discretisation_error,steps,grid_agents,modes,rule,placement,search_limited,mass.west,") {
		d.Error(d.read("study/sweep.csv"))
	}
}

func TestSweepOfPopulations(t *testing.T) {
	d := newWorkdir(t)
	d.writePair()
	d.run(pairSweep+` --vary populations."west".mass=3`, 2, "twice")
	d.run(pairSweep+" --vary populations.wets.mass=3", 2, "did you mean west?")
	d.run(pairSweep, 0)
	d.checkPairSweep()

	d.write("a/starts.csv", "0.1\n")
	d.write("b/starts.csv", "0.1\n0.2\n")
	d.run("sweep in/pair.toml --vary populations.west.initial.points=a/starts.csv,b/starts.csv --out starts", 0)
	if agents := sweepColumn(t, d.path("starts"), "agents"); !slices.Equal(agents, []string{"4", "5"}) {
		t.Errorf("the agents are %q", agents)
	}
}

func TestSlurmSweepOfPopulations(t *testing.T) {
	needSlurm(t)
	d := workdir{t, t.TempDir()}
	d.writePair()
	d.run(pairSweep+" --slurm --wait", 0)
	d.checkPairSweep()
}

// Two halves of a crowd have the moments of the whole, and so the same changes.
func TestRefiningTwoHalvesIsRefiningTheWhole(t *testing.T) {
	for _, sets := range []string{"--only steps,agents", "--only steps,agents --set solver.goal=planner", "--only steps,modes --set diffusion=0.05 --set solver.goal=planner"} {
		t.Run(sets, func(t *testing.T) {
			d := newWorkdir(t)
			d.write("whole.toml", d.run("presets paper-1d-c", 0).Stdout)
			d.write("halves.toml", d.read("whole.toml")+"[populations]\na.mass = 0.5\nb.mass = 0.5\n")
			var whole, halves refine.Report
			d.check(json.Unmarshal([]byte(d.run("refine whole.toml --set grid.steps=5 --json "+sets, 0).Stdout), &whole))
			d.check(json.Unmarshal([]byte(d.run("refine halves.toml --set grid.steps=5 --json "+sets, 0).Stdout), &halves))
			for i, size := range whole.Sizes {
				got, want := halves.Sizes[i].Levels[2], size.Levels[2]
				if got.Value != want.Value || len(got.Populations) != 2 || !(math.Abs(float64(got.MomentsChange-want.MomentsChange)) < 1e-6) || !(math.Abs(float64(got.MeanCost-want.MeanCost)) < 1e-6) {
					t.Errorf("%s: the halves have %+v, and the whole %+v", size.Name, got, want)
				}
			}
		})
	}
}

// On paths, only an equilibrium of one population has a mean cost that follows from its objective.
func TestAPlannersSnapshotKeepsItsMeanCost(t *testing.T) {
	d := newWorkdir(t)
	s := d.summary("solve paper-1d-c --set solver.goal=planner --out out", 0)
	stored, err := run.Load(d.path("out"))
	if d.check(err); stored.Snapshot.MeanCost != float64(s.MeanCost) || strings.Contains(d.read("out/summary.json"), "populations") {
		t.Errorf("the snapshot has %v, and the summary is %s", stored.Snapshot.MeanCost, d.read("out/summary.json"))
	}
}
