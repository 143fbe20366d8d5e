package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/run"
)

type refineEstimate struct {
	Trend        string
	Order, Error float64
}

type refineReport struct {
	Objective float64
	Raise     string
	Warnings  []string
	Sizes     []struct {
		Name, Note string
		Levels     []struct {
			Value, Cells int
			Status, Run  string
			Seconds      float64
		}
		Objective, Moments refineEstimate
	}
}

func runRefine(t *testing.T, dir string, code int, args ...string) (report refineReport) {
	t.Helper()
	result := runStudy(t, dir, code, append([]string{"refine", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(result.Stdout), &report); err != nil {
		t.Fatalf("%v in %s", err, result.Stdout)
	}
	return report
}

// The pendulum: two half masses at ±q, K = k cos 2π(x−y), and T = 1. Its exact
// path has the acceleration −2πk sin 2πq cos 2πq, and ends at rest.
const pendulumK, pendulumStart, pendulumEnd = 0.05, 0.07379112628107909, 0.15

// exactPendulum integrates backwards by Runge–Kutta. It returns the objective
// ∫ q'²/2 + (k/2) cos² 2πq, and q at the nodes of 20 steps.
func exactPendulum() (objective float64, nodes [21]float64) {
	type state [3]float64 // q, q', and the cost from 1 back to t
	derivative := func(s state) state {
		sin, cos := math.Sincos(2 * math.Pi * s[0])
		return state{s[1], -2 * math.Pi * pendulumK * sin * cos, s[1]*s[1]/2 + pendulumK/2*cos*cos}
	}
	along := func(s, d state, h float64) state { return state{s[0] + h*d[0], s[1] + h*d[1], s[2] + h*d[2]} }
	const h = -1.0 / 2000
	s := state{pendulumEnd}
	nodes[20] = s[0]
	for i := 1999; i >= 0; i-- {
		a := derivative(s)
		b := derivative(along(s, a, h/2))
		c := derivative(along(s, b, h/2))
		d := derivative(along(s, c, h))
		s = along(along(along(along(s, a, h/6), b, h/3), c, h/3), d, h/6)
		nodes[i/100] = s[0]
	}
	return -s[2], nodes
}

func TestRefinePendulum(t *testing.T) {
	t.Parallel()
	objective, nodes := exactPendulum()
	if math.Abs(nodes[0]-pendulumStart) > 1e-11 {
		t.Fatalf("the integration starts at %v", nodes[0])
	}
	dir := t.TempDir()
	os.WriteFile(filepath.Join(dir, "two.csv"), fmt.Appendf(nil, "x1\n%v\n%v\n", pendulumStart, 1-pendulumStart), 0o666)
	os.WriteFile(filepath.Join(dir, "pendulum.toml"), []byte(`dimension = 1
initial.points = "two.csv"
cost.terminal = "0"
grid.steps = 20
[kernel]
type = "features"
features = ["sin(2*pi*x)", "cos(2*pi*x)"]
matrix = [[0.05, 0], [0, 0.05]]
`), 0o666)

	for rule, order := range map[string]float64{"right": 1, "trapezoid": 2} {
		report := runRefine(t, dir, 0, "pendulum.toml", "--set", "grid.rule="+rule, "--out", rule)
		base, err := run.Load(filepath.Join(dir, rule, "base"))
		if err != nil {
			t.Fatal(err)
		}
		// By symmetry the sine's moment is 0, and the cosine's is cos 2πq.
		inMoments := 0.0
		for i, q := range nodes {
			inMoments = max(inMoments, math.Abs(math.Cos(2*math.Pi*base.View.Paths.At(0, i)[0])-math.Cos(2*math.Pi*q)))
		}
		steps := report.Sizes[0]
		for name, c := range map[string]struct {
			got   refineEstimate
			truth float64
		}{
			"objective": {steps.Objective, math.Abs(report.Objective - objective)},
			"moments":   {steps.Moments, inMoments},
		} {
			t.Logf("%s, %s: %+v; true error %.3g", rule, name, c.got, c.truth)
			if math.Abs(c.got.Order-order) > 0.1 || c.got.Error < c.truth/2 || c.got.Error > 2*c.truth {
				t.Errorf("want order %v, and that error", order)
			}
		}
		if report.Raise != "steps" {
			t.Errorf("%s: raise %q", rule, report.Raise)
		}
		for _, size := range report.Sizes[1:] {
			if len(size.Levels) > 0 || !strings.Contains(size.Note, "does not apply") {
				t.Errorf("%s: %+v", rule, size)
			}
		}
	}
	if text := runStudy(t, dir, 0, "refine", "pendulum.toml").Stdout; !strings.Contains(text, "order") || !strings.Contains(text, "--set grid.steps=40") {
		t.Errorf("the text is\n%s", text)
	}
}

func TestRefineNamesTheStarvedSize(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	ample := []string{"paper-1d-a", "--set", "cost.terminal=0.05*cos(2*pi*x)", "--set", "kernel.mu=0.1", "--set", "grid.rule=trapezoid",
		"--set", "grid.placement=centred", "--set", "grid.agents=40", "--set", "grid.modes=9"}
	for name, few := range map[string]int{"steps": 1, "agents": 2, "modes": 1} {
		if report := runRefine(t, dir, 0, append(ample, "--set", fmt.Sprintf("grid.%s=%d", name, few))...); report.Raise != name {
			t.Errorf("with %d %s: %+v", few, name, report)
		}
	}
}

func TestRefineKeepsItsRuns(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	args := []string{"paper-1d-c", "--set", "grid.agents=9", "--only", "agents", "--out", "study"}
	first, second := runRefine(t, dir, 0, args...), runRefine(t, dir, 0, args...)
	var values []int
	for _, level := range first.Sizes[0].Levels {
		values = append(values, level.Value)
	}
	// The paper's placement has the spacing 1/(Q+1).
	if !slices.Equal(values, []int{9, 19, 39}) || !slices.Equal(first.Sizes[0].Levels, second.Sizes[0].Levels) {
		t.Errorf("first %+v, then %+v", first, second)
	}
	if runs := sweepFiles(filepath.Join(dir, "study"), "solution.npz"); len(runs) != 3 {
		t.Errorf("the runs are %v", runs)
	}
	runStudy(t, dir, 2, "refine", "paper-1d-c", "--out", ".")
	runStudy(t, dir, 2, "refine", "paper-1d-c", "--only", "step")
}

func TestRefineJudgesNoUnfinishedSolve(t *testing.T) {
	t.Parallel()
	report := runRefine(t, t.TempDir(), 3, "paper-1d-a", "--method", "pdhg", "--max-iter", "3")
	if steps := report.Sizes[0]; report.Raise != "" || steps.Objective.Trend != "unknown" || !strings.Contains(steps.Note, "iteration-limit") {
		t.Errorf("%+v", report)
	}
}

func TestRefineChangesOneSizeOfAGridAtATime(t *testing.T) {
	t.Parallel()
	// The cells that are chosen for 20 steps are too few to be chosen for 80.
	args := []string{"paper-1d-b", "--set", "diffusion=0.003", "--set", "grid.rule=trapezoid", "--set", "cost.terminal=0.1*cos(2*pi*x)", "--out", "study"}
	dir := t.TempDir()
	report := runRefine(t, dir, 0, args...)
	var names []string
	chosen := report.Sizes[0].Levels[0].Cells
	for _, size := range report.Sizes {
		names = append(names, size.Name)
		for i, level := range size.Levels {
			want := chosen
			if size.Name == "cells" {
				want = chosen << i
			}
			if level.Cells != want || level.Value != size.Levels[0].Value<<i {
				t.Errorf("%s: level %+v, want %d cells", size.Name, level, want)
			}
		}
	}
	if !slices.Equal(names, []string{"steps", "cells", "modes"}) {
		t.Fatalf("refined %v", names)
	}
	if steps := report.Sizes[0]; math.Abs(steps.Objective.Order-2) > 0.2 || math.Abs(steps.Moments.Order-2) > 0.2 {
		t.Errorf("the trapezoid rule is of order 2: %+v", steps)
	}
	if again := runRefine(t, dir, 0, args...); !slices.Equal(again.Sizes[1].Levels, report.Sizes[1].Levels) {
		t.Errorf("the runs were not reused: %+v", again)
	}
}

func TestRefineTellsOfTooFewCells(t *testing.T) {
	t.Parallel()
	// The midpoint rule integrates the kink of abs to second order.
	report := runRefine(t, t.TempDir(), 0, "beach-bar", "--set", "grid.cells=16", "--set", "grid.steps=20", "--levels", "4", "--only", "steps,agents,cells")
	if cells := report.Sizes[2]; math.Abs(cells.Objective.Order-2) > 0.1 || math.Abs(cells.Moments.Order-2) > 0.1 {
		t.Errorf("%+v", cells)
	}
	warns := func(w string) bool { return strings.HasPrefix(w, "at 80 steps, grid.cells = 16 is too coarse") }
	if !slices.ContainsFunc(report.Warnings, warns) || !strings.Contains(report.Sizes[1].Note, "diffusion") {
		t.Errorf("%+v", report)
	}
}
