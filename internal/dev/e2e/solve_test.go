package e2e

import (
	"encoding/json"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
	"github.com/mfgtop/mfgtop/solver"
)

// Reference figures for paper-1d-a.
const (
	equilibrium1dA   = 0.32600523
	pdhg1dAAfter10   = 0.5102340901224978
	pdhg1dAAfter1000 = 0.3273462973783637
)

func TestSolvePrintsProgressAndASummary(t *testing.T) {
	d := newWorkdir(t)
	r := d.run("solve paper-1d-a", 0, "iter", "objective", "exploitability")
	if !strings.Contains(r.Stdout, "converged") || !strings.Contains(r.Stdout, "0.32600") {
		t.Errorf("the summary is\n%s", r.Stdout)
	}
	if d.has("state") {
		t.Error("a short solve was recorded")
	}
	if r := d.run("solve paper-1d-a --quiet", 0); r.Stderr != "" {
		t.Errorf("--quiet printed %q", r.Stderr)
	}
}

func TestSummaryHasEveryFieldAndNullForTheUnknown(t *testing.T) {
	d := newWorkdir(t)
	var fields map[string]json.RawMessage
	d.check(json.Unmarshal([]byte(d.run("solve paper-1d-a --method pdhg --max-iter 10 --set solver.check=false --json", 3).Stdout), &fields))
	for name, want := range map[string]string{
		"status": `"iteration-limit"`, "method": `"pdhg"`, "iterations": "10", "agents": "50", "paths": "50",
		"lower_bound": "null", "exploitability": "null", "search": "null", "run": "null",
		"objective": "0.5102340901", "primal_residual": "14.06770853", "warnings": "[",
		"seconds": "", "dual_residual": "", "version": `"`, "message": "", "kernel_error": "0.",
	} {
		if got, ok := fields[name]; !ok || !strings.HasPrefix(string(got), want) {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func TestEndingsHaveTheirExitStatus(t *testing.T) {
	d := newWorkdir(t)
	for _, c := range []struct {
		line   string
		status solver.Status
		code   int
	}{
		{"paper-1d-a", solver.Converged, 0},
		{"paper-1d-a --set solver.check=false", solver.Stationary, 3},
		{endless + " --max-iter 1e2", solver.IterationLimit, 3},
		{endless + " --time-limit 0.05", solver.TimeLimit, 3},
		{"paper-1d-a --method pdhg --set solver.omega=100 --out diverged", solver.Diverged, 3},
	} {
		if s := d.summary("solve "+c.line, c.code); s.Status != c.status {
			t.Errorf("%s ends %s", c.line, s.Status)
		}
	}
	d.run("export diverged --out diverged.json", 0)
	if !json.Valid([]byte(d.read("diverged.json"))) {
		t.Error("the export of a diverged run is not JSON")
	}
}

func TestPrintedPresetSolvesAlike(t *testing.T) {
	d := newWorkdir(t)
	if list := d.run("presets", 0).Stdout; !strings.Contains(list, "paper-2d-c") {
		t.Errorf("the presets are\n%s", list)
	}
	d.write("my.toml", d.run("presets paper-1d-a", 0).Stdout)
	if s := d.summary("solve my.toml", 0); math.Abs(float64(s.Objective)-equilibrium1dA) > 2e-6 {
		t.Errorf("objective %v", s.Objective)
	}
}

func TestRunNamedLikeAPresetDoesNotHideIt(t *testing.T) {
	d := newWorkdir(t)
	d.run("solve paper-1d-a --max-iter 1 --out paper-1d-a", 3)
	d.run("solve paper-1d-a --max-iter 1 --out other", 3)
	d.run("solve other", 2, "is a run", "resume")
}

func TestRecordedProblemStandsAlone(t *testing.T) {
	d := newWorkdir(t)
	d.write("a folder/starts.csv", "x1,mass\n0.1,1\n0.35,2\n0.9,0.5\n")
	d.write("a folder/my.toml", "dimension = 1\n[initial]\npoints = 'starts.csv'\n[cost]\nterminal = 'cos(2*pi*x)'\n"+
		"[kernel]\ntype = 'gaussian'\nsigma = 0.2\nmu = 1\n[grid]\nsteps = 5\nmodes = 5\n")
	d.expect(testbed.Run(t, d.dir, "solve", "a folder/my.toml", "--set", "kernel.mu=0.3", "--method", "pdhg", "--max-iter", "20", "--out", "first"), 3)
	d.write("a folder/starts.csv", "gone")
	d.run("resume first --max-iter 40", 3)
	d.run("solve first/problem.toml --max-iter 40 --out second", 3)
	d.sameBits("second", "first")
}

// recompute prints the objective of a paper-2d-a solution from its paths and
// masses alone, after checking the other arrays against them.
const recompute = `
import numpy as np
z = np.load("out/solution.npz")
x, w, K = z["paths"], z["mass"], z["kernel"]
assert x.shape == (len(w), 21, 2) and x.dtype == "<f8" and x.flags.c_contiguous
assert z["agent"].dtype == "<i8" and np.array_equal(np.unique(z["agent"]), np.arange(400))
assert np.allclose(z["times"], np.linspace(0, 1, 21))
wave = lambda k, s: np.ones_like(s) if k == 0 else 2**.5 * (np.sin if k % 2 else np.cos)(2*np.pi*((k+1)//2)*s)
pairs = [(a, b) for a in range(7) for b in range(7) if a + b <= 6]
p = np.array([w @ (wave(a, x[..., 0]) * wave(b, x[..., 1])) for a, b in pairs]).T
weight = lambda k: .75 * np.exp(-(np.pi * .1 * ((k+1)//2))**2 / 2)
assert np.allclose(K, np.diag([weight(a) * weight(b) for a, b in pairs]), rtol=0, atol=1e-14)
assert z["field"].shape == (21, 28) and np.allclose(z["field"][1:], (p @ K.T)[1:], rtol=0, atol=1e-10)
U = lambda a, b: 1.5 + .5 * (np.cos(6*np.pi*a) + np.cos(2*np.pi*b))
assert z["density"].shape == (21, len(z["density_x1"]), len(z["density_x2"]))
assert np.allclose(z["density"].mean(axis=(1, 2)), 1)
assert z["value"].shape == (len(z["value_times"]), len(z["value_x1"]), len(z["value_x2"]))
assert np.allclose(z["value"][-1], U(z["value_x1"][:, None], z["value_x2"]), atol=1e-5)
h = 1 / 20
own = (np.diff(x, axis=1)**2).sum(axis=(1, 2)) / (2*h) + U(x[:, -1, 0], x[:, -1, 1])
print(repr(float(w @ own + h/2 * np.einsum("ik,kl,il", p[1:], K, p[1:]))))
`

// numPy returns a function that runs a script and reads the number that it
// prints. It skips the test without NumPy.
func (d workdir) numPy() func(script string) float64 {
	pythons := []string{"python3", "/usr/bin/python3"}
	found := slices.IndexFunc(pythons, func(python string) bool { return exec.Command(python, "-c", "import numpy").Run() == nil })
	if found < 0 {
		d.Skip("needs Python with NumPy")
	}
	return func(script string) float64 {
		cmd := exec.Command(pythons[found], "-c", script)
		cmd.Dir = d.dir
		x, err := strconv.ParseFloat(strings.TrimSpace(d.expect(testbed.Start(d.T, cmd)(), 0).Stdout), 64)
		d.check(err)
		return x
	}
}

func TestNumPyRecomputesTheObjective(t *testing.T) {
	d := newWorkdir(t)
	python := d.numPy()
	printed := d.run("solve paper-2d-a --out out --json", 0).Stdout
	if printed != d.read("out/summary.json") {
		t.Error("summary.json is not what --json printed")
	}
	if got, want := python(recompute), float64(d.parse(printed).Objective); !(math.Abs(got-want) <= 1e-10) {
		t.Errorf("NumPy gets %v, the summary says %v", got, want)
	}
}
