package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// accurate solves a problem to an accuracy, and expects it to be met.
func accurate(t *testing.T, problem model.Problem, accuracy float64) *solver.Result {
	t.Helper()
	result := equilibriumOf(t, problem, fmt.Sprint("solver.accuracy=", accuracy))
	if !(result.DiscretisationError <= accuracy) || result.Refined.Problem().Grid.Steps != result.Crowd.Steps {
		t.Errorf("converged with the error %v, on the levels %v", result.DiscretisationError, result.Levels)
	}
	return result
}

// The figures are limits of an independent solver's.
func TestAcceptThePapersContinuousGames(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]float64{"paper-1d-b": 0.87649, "paper-2d-a": 1.02995} {
		result := accurate(t, presetProblem(t, name), 1e-3)
		expectWithin(t, name, result.Objective, want, result.DiscretisationError+1e-5)
	}
}

func TestAcceptAccuracyOnClosedForms(t *testing.T) {
	t.Parallel()
	none := model.Kernel{Type: "none"}
	for _, c := range []struct {
		name    string
		problem model.Problem
		want    float64
	}{
		// u(x, 0) = k·tanh(k)·x²/2 for V = k²x²/2, here from a uniform start.
		{"a spring", model.Problem{Domain: "box", Bounds: [][]float64{{-1, 1}}, Cost: model.Cost{Running: "9*x^2/2"}, Kernel: none}, 3 * math.Tanh(3) / 6},
		// Under V = g(t)·x the velocity is −∫g from t on, which for g = 2 sin 2πt is (1 − cos 2πt)/π.
		{"a force that turns", model.Problem{Domain: "space", Initial: model.Initial{Points: [][]float64{{1}}}, Cost: model.Cost{Running: "2*sin(2*pi*t)*x"}, Kernel: none}, -0.75 / math.Pi / math.Pi},
		// With noise, the spring's u gains ν·log cosh k. The start has the variance 0.05.
		{"a spring with noise", model.Problem{
			Domain: "box", Bounds: [][]float64{{-3, 3}}, Diffusion: 0.1, Initial: model.Initial{Density: "exp(-10*x^2)"}, Cost: model.Cost{Running: "2*x^2"}, Kernel: none,
		}, 0.05*math.Tanh(2) + 0.1*math.Log(math.Cosh(2))},
		// Hopf–Lax gives u = x²/4, and the start is normal.
		{"a sample", model.Problem{Domain: "space", Initial: model.Initial{Sample: "normal", Spread: []float64{0.05}}, Cost: model.Cost{Terminal: "x^2/2"}, Kernel: none}, 0.0025 / 4},
	} {
		for _, accuracy := range []float64{1e-3, 3e-5} {
			result := accurate(t, c.problem, accuracy)
			expectWithin(t, c.name, result.Objective, c.want, result.DiscretisationError)
		}
	}
}

// A sample of games is held to solves that are much finer in every size, with
// Richardson's extrapolation in the steps.
func TestAcceptTheEstimateBoundsTheError(t *testing.T) {
	t.Parallel()
	const accuracy = 2e-3
	games, within := 9, 0
	if longForm {
		games = 30
	}
	random := rand.New(rand.NewPCG(16, 1))
	for n := range games {
		between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		problem := model.Problem{
			Domain:  []string{"torus", "box"}[random.IntN(2)],
			Initial: model.Initial{Density: fmt.Sprintf("exp(%v*cos(2*pi*(x - %v)))", between(0, 3), between(0, 1))},
			Cost:    model.Cost{Terminal: fmt.Sprintf("%v*sin(2*pi*%d*(x - %v))", between(0.1, 1), 1+random.IntN(2), between(0, 1))},
			Kernel:  model.Kernel{Type: "gaussian", Sigma: between(0.1, 0.5), Mu: between(0.1, 1)},
		}
		if n%2 == 0 {
			problem.Cost.Running = fmt.Sprintf("%v*exp(3*cos(2*pi*(x - %v*t)) - 3)", between(0.3, 2), between(-1, 1))
		}
		if n%3 == 0 {
			problem.Diffusion, problem.Cost.Running = between(0.01, 0.1), strings.TrimSuffix("0.1*m + "+problem.Cost.Running, " + ")
		}
		result := accurate(t, problem, accuracy)
		grid := result.Levels[len(result.Levels)-1].Grid
		grid.Agents, grid.Cells, grid.Modes = 6*grid.Agents, 4*grid.Cells, 3*grid.Modes
		var finer [2]float64
		for k := range finer {
			grid.Steps *= 2
			problem.Grid = grid
			finer[k] = resultOf(t, problem, solver.Options{Start: &result.Crowd, StartGrid: result.Grid}, "solver.tol=1e-5").Objective
		}
		miss := math.Abs(result.Objective - (4*finer[1]-finer[0])/3)
		t.Logf("game %d, on %v: the error is %.1e, and its estimate %.1e", n, result.Levels[len(result.Levels)-1].Grid, miss, result.DiscretisationError)
		if miss <= result.DiscretisationError {
			within++
		} else if !(miss <= 2*result.DiscretisationError) {
			t.Errorf("game %d: the error %.2g is more than twice its estimate", n, miss)
		}
	}
	if within < games-games/15 {
		t.Errorf("only %d of %d errors are within their estimates", within, games)
	}
}

// Every level so far steps over the wall, so their objectives agree.
func TestAnAccuracyIsNotMetByHopping(t *testing.T) {
	r := resultOf(t, model.Problem{
		Domain: "space", Initial: model.Initial{Points: [][]float64{{-1}}}, Kernel: model.Kernel{Type: "none"},
		Cost: model.Cost{Terminal: "5*(x - 1)^2", Running: "100*exp(-(x/0.002)^2)"},
	}, solver.Options{MaxIterations: 200, Memory: 5e6}, "solver.accuracy=1e-3")
	// Crossing the wall at a speed v costs 0.35/v, and the agent's is about 2.
	if free := 20.0 / 11; r.Status == solver.Converged && r.Objective < free+0.02 {
		t.Errorf("converged at %v, beside %v without the wall", r.Objective, free)
	}
}

func TestAnAccuracyOutOfReachIsNotConverged(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		accuracy string
		options  solver.Options
		status   solver.Status
		says     string
	}{
		{"1e-11", solver.Options{Memory: 50e6}, solver.Stalled, "memory"},
		{"1e-4", solver.Options{MaxIterations: 25}, solver.IterationLimit, "most of it from grid."},
		{"1e-4", solver.Options{MaxIterations: 2}, solver.IterationLimit, "no level was solved"},
	} {
		r := resultOf(t, presetProblem(t, "paper-1d-b"), c.options, "solver.accuracy="+c.accuracy)
		if r.Status != c.status || !strings.Contains(r.Message, c.says) || !strings.Contains(r.Message, "was not reached") {
			t.Errorf("%+v: %s: %s", c, r.Status, r.Message)
		}
	}
	if r := resultOf(t, presetProblem(t, "paper-1d-a"), solver.Options{}); !math.IsNaN(r.DiscretisationError) || r.Refined != nil {
		t.Errorf("without an accuracy the error is given as %v", r.DiscretisationError)
	}
}
