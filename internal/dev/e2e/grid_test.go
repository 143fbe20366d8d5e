package e2e

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// endlessGrid takes minutes to find that it cannot reach its tolerance.
const endlessGrid = "beach-bar --set diffusion=1e-5 --set grid.cells=2048 --set cost.running=10*cos(2*pi*x)+m^2 --tol 1e-300 --threads 1"

// The objectives of paper-1d-b, without noise and at the diffusion 0.01.
const quiet1dB, noisy1dB = 0.88381231, 0.9162811606

func TestGridSummary(t *testing.T) {
	d := newWorkdir(t)
	s := d.summary("solve noisy-paper-2d --out out", 0, "cells 64")
	if math.Abs(float64(s.MeanCost)-1.44868166) > 2e-6 || s.Cells != 64 {
		t.Errorf("%+v", s)
	}
	if runs := d.listed(); len(runs) != 1 || runs[0].MeanCost != s.MeanCost || runs[0].Cells != 64 {
		t.Errorf("listed %+v", runs)
	}
	r := d.run("attach out", 0)
	if !strings.Contains(r.Stdout, "mean cost        1.44868") || !strings.Contains(r.Stdout, "64 on each axis") || strings.Contains(r.Stdout+r.Stderr, "agents") {
		t.Errorf("the text is\n%s%s", r.Stderr, r.Stdout)
	}
}

// With K = 3 and U = 1 everywhere nobody moves, and each agent pays 4.
func TestMeanCostWithoutDiffusion(t *testing.T) {
	d := newWorkdir(t)
	printed := d.run("solve paper-1d-a --set grid.agents=2 --set kernel.type=formula --set kernel.formula=3 --set cost.terminal=1 --json", 0).Stdout
	if s := d.parse(printed); math.Abs(float64(s.MeanCost)-4) > 1e-9 || !strings.Contains(printed, `"cells": null`) {
		t.Error(printed)
	}
}

func TestMeanCostOfARunThatLacksIt(t *testing.T) {
	d := newWorkdir(t)
	d.check(os.CopyFS(d.path("state/mfgtop/runs/old"), os.DirFS("testdata/format1/auto")))
	if runs := d.listed(); len(runs) != 1 || runs[0].MeanCost.Known() {
		t.Errorf("listed %+v", runs)
	}
	stored, err := run.Load(d.path("state/mfgtop/runs/old"))
	d.check(err)
	// The run is at its limit, so resuming only evaluates its checkpoint afresh.
	attached, fresh := d.summary("attach old", 3), d.summary("resume old", 3)
	if !(math.Abs(float64(attached.MeanCost-fresh.MeanCost)) < 1e-12) || stored.Summary.MeanCost != attached.MeanCost {
		t.Errorf("attached %v, loaded %v, afresh %v", attached.MeanCost, stored.Summary.MeanCost, fresh.MeanCost)
	}
}

func TestRunsHaveTheOldestFormatThatHoldsThem(t *testing.T) {
	d := newWorkdir(t)
	for i, c := range []struct {
		problem string
		format  byte
	}{
		{"", 1},
		{"diffusion = 0\ngrid.cells = 32", 1},
		{"parameters.diffusion = 0.1", 1},
		{"diffusion = 0.1", 2},
		{"diffusion = \"nu\"\nparameters.nu = 0", 2},
		{`solver.goal = "equilibrium"`, 1},
		{`solver.goal = "planner"`, 2},
		{"[populations.all]", 2},
		{`domain = "box"`, 2},
		{`cost.terminal = "x < 2"`, 2},
	} {
		dir := fmt.Sprint("run", i)
		d.write("game.toml", "dimension = 1\n"+c.problem)
		d.run("solve game.toml --out "+dir, 0)
		if !strings.Contains(d.read(dir+"/run.json"), fmt.Sprintf(`"format": %d,`, c.format)) ||
			d.read(dir + "/checkpoint")[8] != c.format || d.read(dir + "/snapshot")[8] != c.format {
			t.Errorf("%q is not stored as format %d", c.problem, c.format)
		}
	}
}

func TestGridDetachAttachStopResumeClean(t *testing.T) {
	d := newWorkdir(t)
	dir := strings.TrimSpace(d.run("solve "+endlessGrid+" --detach", 0).Stdout)
	_, watcher := d.start("attach --json")
	d.awaitFile(dir + "/snapshot")
	d.run("resume "+dir, 1, "is being solved")
	d.run("stop "+dir, 0)
	s := d.parse(d.expect(watcher(), 130, "cells 2048").Stdout)
	if runs := d.listed(); s.Status != solver.Interrupted || len(runs) != 1 || runs[0].MeanCost != s.MeanCost {
		t.Errorf("the watcher saw %+v, and the list is %+v", s, runs)
	}
	d.run("resume --detach "+dir, 0)
	d.run("stop "+dir, 0)

	// Without its results a run is read from its checkpoint, which is of the same state.
	results := d.run("export "+dir+" --out -", 0).Stdout
	d.check(os.Remove(dir + "/summary.json"))
	if d.run("export "+dir+" --out -", 0, "has not ended").Stdout != results {
		t.Error("the checkpoint's density is not that of the results")
	}
	d.run("clean --yes", 0)
	if d.has(dir) {
		t.Error("clean left the run")
	}
}

func TestGridHasTheSameBitsOnAnyThreads(t *testing.T) {
	for name, solve := range map[string]string{
		"1D":          "beach-bar",
		"2D":          "noisy-paper-2d",
		"box":         "target",
		"room":        "evacuation --set grid.cells=40",
		"populations": "chase",
		"3D":          "congestion-2d --set dimension=3 --set grid.cells=20 --set grid.steps=6",
	} {
		t.Run(name, func(t *testing.T) {
			d := newWorkdir(t)
			d.run("solve "+solve+" --threads 1 --out one", 0)
			d.run("solve "+solve+" --threads 2 --max-iter 1 --out two", 3)
			d.run("resume two --max-iter 0", 0)
			d.sameBits("two", "one")
		})
	}
}

func TestResumeAsAnotherGridGame(t *testing.T) {
	d := newWorkdir(t)
	firstObjective := func(dir string) float64 {
		x, err := strconv.ParseFloat(strings.Split(strings.Fields(d.read(dir + "/history.csv"))[1], ",")[2], 64)
		d.check(err)
		return x
	}
	d.run("solve paper-1d-b --out paths", 0)
	d.run("resume paths --set diffusion=0.01", 2, "diffusion", "--out")
	d.run("resume paths --set diffusion=0.01 --out grid", 0)
	d.run("resume grid --method pdhg", 2, "pdhg")
	d.run("resume grid --set grid.cells=384 --out finer", 0)
	if cold, warm := firstObjective("grid")-noisy1dB, firstObjective("finer")-noisy1dB; cold < 0.1 || math.Abs(warm) > 1e-3 {
		t.Errorf("a cold start is off by %g, and a warm one by %g", cold, warm)
	}
	// The sample paths are no start for a game on paths.
	d.run("resume grid --set diffusion=0 --set grid.agents=50 --out back", 0)
	d.sameBits("back", "paths")
}

// recomputeGrid prints the mean cost of a game with V = m and U = cos 2πx1 from
// its field on cells, after checking the other arrays against that field.
const recomputeGrid = `
import numpy as np
z = np.load("out/solution.npz")
m, u, a, x = z["density"], z["value"], z["cell_field"], z["density_x1"]
n, d, h, nu = 12, m.ndim - 1, 1/4, .05
assert m.shape == u.shape == a.shape == (5,) + (n,)*d and "paths" not in z
assert z["sample_paths"].shape[1:] == (5, d)
assert np.array_equal(z["times"], np.arange(5) * h) and np.array_equal(z["value_times"], z["times"])
for name in [f"{of}_x{j+1}" for of in ("density", "value") for j in range(d)]:
    assert np.allclose(z[name], (np.arange(n) + .5) / n)
G = sum(np.exp(-(x[:, None] - x + image)**2 / (4*nu*h)) for image in range(-3, 4))
G /= G.sum(axis=0)
def heat(f):
    for _ in range(d):
        f = np.tensordot(f, G, (0, 0))
    return f
k, psi = np.exp(-a / (2*nu)), [np.ones_like(m[0])]
for i in range(4, 0, -1):
    psi.insert(0, heat(k[i] * psi[0]))
eta = m[0] / psi[0]
for i in range(1, 5):
    eta = k[i] * heat(eta)
    assert np.allclose(m[i], psi[i] * eta, rtol=1e-7)
U = np.cos(2*np.pi*x).reshape((n,) + (1,)*(d-1))
assert np.allclose(u[4], U) and np.allclose(u[0], -2*nu*np.log(psi[0]), atol=1e-5)
kinetic = (-2*nu * m[0] * np.log(psi[0])).mean() - sum((m[i] * a[i]).mean() for i in range(1, 5))
print(repr(float(kinetic + h * sum((m[i]**2).mean() for i in range(1, 5)) + (m[4] * U).mean())))
`

func TestNumPyRecomputesTheMeanCostOfAGrid(t *testing.T) {
	for dimension := 1; dimension <= 3; dimension++ {
		t.Run(fmt.Sprint(dimension), func(t *testing.T) {
			d := newWorkdir(t)
			python := d.numPy()
			d.write("game.toml", fmt.Sprintf(`dimension = %d
diffusion = 0.05
cost = {running = "m", terminal = "cos(2*pi*x1)"}
grid = {steps = 4, cells = 12}`, dimension))
			want := float64(d.summary("solve game.toml --out out", 0).MeanCost)
			if got := python(recomputeGrid); !(math.Abs(got-want) < 1e-8) {
				t.Errorf("NumPy gets %v, the summary says %v", got, want)
			}
		})
	}
}

func TestGridRefusals(t *testing.T) {
	d := newWorkdir(t)
	for sets, words := range map[string][]string{
		"diffusion=-0.1":                    {"diffusion", "from 0"},
		"domain=space":                      {"bounded domain", "diffusion = 0"},
		"cost.kinetic=norm2(v)^2":           {"cost.kinetic", "c*norm2(v)/2"},
		"dimension=4":                       {"at most 3 dimensions"},
		"diffusion=0":                       {"cost.running", "needs diffusion"},
		"solver.method=pdhg":                {"pdhg", "use auto"},
		"cost.running=1/(m-1)":              {"cost.running", "not finite"},
		"cost.terminal=log(x1-0.5)":         {"cost.terminal", "not finite"},
		"grid.cells=100000":                 {"grid.cells", "memory", "fewer cells"},
		"grid.cells=0 --set diffusion=1e-9": {"too small", "diffusion = 0"},
	} {
		for _, command := range []string{"solve", "solve --detach", "refine", "sweep --vary horizon=1,2"} {
			r := d.run(command+" congestion-2d --out out --set "+sets, 2, words...)
			if strings.Count(r.Stderr, "\n") != 1 || d.has("out") {
				t.Errorf("%s with %s left a directory, or said more than a line:\n%s", command, sets, r.Stderr)
			}
		}
	}
}

const mixedSweep = "sweep paper-1d-b --vary diffusion=0,0.01"

// checkMixedSweep compares the rows of mixedSweep with the reference figures and with single solves.
func (d workdir) checkMixedSweep(dir string) {
	d.Helper()
	for i, row := range sweepRows(d.T, d.path(dir)) {
		alone := fmt.Sprint("alone", i)
		s := d.summary("solve paper-1d-b --set diffusion="+row["diffusion"]+" --out "+alone, 0)
		d.sameBits(fmt.Sprintf("%s/run-%04d", dir, i+1), alone)
		if math.Abs(float64(s.Objective)-[]float64{quiet1dB, noisy1dB}[i]) > 2e-6 || row["mean_cost"] != fmt.Sprint(s.MeanCost) {
			d.Errorf("the row is %v, and the summary %+v", row, s)
		}
	}
	if cells := sweepColumn(d.T, d.path(dir), "cells"); !slices.Equal(cells, []string{"", fmt.Sprint(d.info("alone1").Cells)}) {
		d.Errorf("the cells are %q", cells)
	}
}

func TestSweepMixesEngines(t *testing.T) {
	d := newWorkdir(t)
	d.run(mixedSweep+" --out study --max-iter 2", 3)
	d.run(mixedSweep+" --out study", 0)
	d.checkMixedSweep("study")
	if header := strings.Fields(d.read("study/sweep.csv"))[0]; !strings.Contains(header, ",objective,lower_bound,primal_residual,") ||
		!strings.HasSuffix(header, ",agents,paths,warnings,message,run,version,mean_cost,cells,exited,discretisation_error,steps,grid_agents,modes,rule,placement,search_limited,errors.mean_cost,errors.exited,notes") {
		t.Errorf("a column has moved: %s", header)
	}
}

func TestSlurmSweepMixesEngines(t *testing.T) {
	needSlurm(t)
	d := workdir{t, t.TempDir()}
	d.run(mixedSweep+" --out study --slurm --wait", 0)
	d.checkMixedSweep("study")
}
