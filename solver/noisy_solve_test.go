package solver_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func (g noisyTrial) game(t *testing.T) *model.Game { return testgame.New(t, g.problem(t)) }

func sameGrid(a, b *solver.GridSolution) bool {
	return slices.Equal(a.Density, b.Density) && floats.Same(a.Value, b.Value) && slices.Equal(a.Field, b.Field)
}

func requireSameGrid(t *testing.T, got, want *solver.Result) {
	t.Helper()
	requireSameBits(t, got, want)
	if got.MeanCost != want.MeanCost || !sameGrid(got.Grid, want.Grid) {
		t.Fatal("the solutions differ")
	}
	if !slices.EqualFunc(got.Grid.Populations, want.Grid.Populations, sameGrid) {
		t.Fatal("the populations' solutions differ")
	}
}

// throughBytes stores a checkpoint and reads it back.
func throughBytes(t *testing.T, checkpoint *solver.Checkpoint) *solver.Checkpoint {
	t.Helper()
	var stored bytes.Buffer
	_, err := checkpoint.WriteTo(&stored)
	if err == nil {
		checkpoint, err = solver.ReadCheckpoint(&stored)
	}
	if err != nil {
		t.Fatal(err)
	}
	return checkpoint
}

func TestOnAGridThreadsAndResumingNeverChangeABit(t *testing.T) {
	t.Parallel()
	large := lopsided(2, 2, 131, 0.01)
	for name, g := range map[string]noisyTrial{
		"conjugate gradients": lopsided(1, 8, 70, 0.005).with(powerOfDensity(1, 2)),
		"logarithms":          noisyVariety()["points/underflow"],
		"large":               large.withKernel(trial.withGaussian, 0.2, 1).with(logOfDensity(0.1)),
		"large, look-ahead":   large.withKernel(trial.withLookAhead, 0.2, 0.1),
		"large, logarithms":   lopsided(2, 2, 40, 1e-4).withKernel(trial.withGaussian, 0.3, 0.3),
		"box":                 roomVariety()["box/2D/gaussian"],
		"room":                large.inBox().withDoor().withExit().with(powerOfDensity(0.2, 1)).withDiffusion(0.002),
		"room, logarithms":    roomVariety()["steep/1D"],
		"large, 3D":           lopsided(3, 2, 26, 0.05).with(ofDensity("tanh(m)", math.Tanh)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			requireGridIgnoresThreadsAndResuming(t, g.game(t))
		})
	}
	populations := noisyPopulations()
	populations["large"] = noisyPair(large.withKernel(trial.withGaussian, 0.2, 1)).crowded()
	for _, name := range []string{"look-ahead", "room", "large"} {
		for _, goal := range goals {
			t.Run("populations/"+name+"/"+goal, func(t *testing.T) {
				t.Parallel()
				requireGridIgnoresThreadsAndResuming(t, testgame.New(t, populations[name].problem(t), goal))
			})
		}
	}
}

func requireGridIgnoresThreadsAndResuming(t *testing.T, game *model.Game) {
	limit := 6
	if game.Problem().Dimension == 1 || longForm {
		limit = 100
	}
	want := run(t, game, solver.Options{Threads: 1, MaxIterations: limit})
	requireSameGrid(t, run(t, game, solver.Options{Threads: 3, MaxIterations: limit, Monitor: new(solver.Monitor)}), want)
	got := run(t, game, solver.Options{Threads: 2, MaxIterations: 1})
	for got.Status == solver.IterationLimit && got.Iteration < limit {
		got = run(t, game, solver.Options{Threads: 2, MaxIterations: got.Iteration + 1, Resume: throughBytes(t, got.Checkpoint)})
	}
	requireSameGrid(t, got, want)
	requireSameGrid(t, run(t, game, solver.Options{MaxIterations: limit, Resume: got.Checkpoint}), want)
}

// A cost written in Go cancels the solve in the midst of whatever calls it.
func TestACancelledGridSolveReportsItsOwnState(t *testing.T) {
	t.Parallel()
	g := lopsided(1, 3, 20, 0.01).withKernel(trial.withLookAhead, 1, 0.1)
	var calls atomic.Int64
	cancel := func() {}
	problem := g.problem(t)
	problem.Cost.RunningFunc = func(x []float64, t float64) float64 {
		if calls.Add(-1) == 0 {
			cancel()
		}
		return g.running.code(x, t)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	want := run(t, game, solver.Options{})
	for after := int64(1); ; after += 64 {
		var ctx context.Context
		ctx, cancel = context.WithCancel(t.Context())
		calls.Store(after)
		got, err := solver.Solve(ctx, game, solver.Options{})
		if cancel(); err != nil {
			t.Fatal(err)
		}
		g.audit(t, got)
		requireSameGrid(t, run(t, game, solver.Options{Resume: throughBytes(t, got.Checkpoint)}), want)
		if got.Status != solver.Interrupted {
			requireSameGrid(t, got, want)
			return
		}
	}
}

func TestWarmStartsOnAGrid(t *testing.T) {
	t.Parallel()
	for _, g := range []noisyTrial{lopsided(1, 12, 96, 0.02), lopsided(2, 8, 24, 0.02)} {
		g.rule = "trapezoid"
		problem := g.withKernel(trial.withGaussian, 0.2, 1).with(logOfDensity(0.3)).problem(t)
		first := equilibriumOf(t, problem)
		warmly := solver.Options{StartGrid: first.Grid}
		if again := resultOf(t, problem, warmly); again.Status != solver.Converged || again.Iteration > 0 {
			t.Errorf("from its own equilibrium: %s after %d iterations", again.Status, again.Iteration)
		}
		for _, change := range []string{"grid.cells=35", "grid.cells=21", "grid.steps=17", "grid.steps=7", "diffusion=0.015", "kernel.mu=1.1", "horizon=1.1"} {
			cold, warm := equilibriumOf(t, problem, change), resultOf(t, problem, warmly, change)
			if warm.Status != solver.Converged || math.Abs(warm.Objective-cold.Objective) > 1e-9 {
				t.Errorf("%s: %s at %v, but %v from cold", change, warm.Status, warm.Objective, cold.Objective)
			}
			if head, whole := warm.History[0].Objective-cold.Objective, cold.History[0].Objective-cold.Objective; head > whole/10 {
				t.Errorf("%dD, %s: the warm start is %v above the minimum, the cold one %v", g.dim, change, head, whole)
			}
		}
	}
}

func TestStartsOfNoUseToAGrid(t *testing.T) {
	t.Parallel()
	game := lopsided(1, 3, 20, 0.05).with(logOfDensity(1)).game(t)
	want, spoilt := run(t, game, solver.Options{}), run(t, game, solver.Options{}).Grid
	spoilt.Field[30] = math.NaN()
	onPaths := run(t, testgame.Preset(t, "paper-1d-c"), solver.Options{MaxIterations: 1})
	for _, options := range []solver.Options{
		{StartGrid: spoilt}, {StartGrid: run(t, lopsided(2, 3, 5, 0.05).game(t), solver.Options{}).Grid}, {StartGrid: new(solver.GridSolution)}, {Start: &onPaths.Crowd},
	} {
		requireSameGrid(t, run(t, game, options), want)
	}
	spoilt.Field = spoilt.Field[1:]
	for says, options := range map[string]solver.Options{"sizes": {StartGrid: spoilt}, "20 cells": {Resume: onPaths.Checkpoint}} {
		if _, err := solver.Solve(t.Context(), game, options); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

// The cost is finite, and tempting, beyond m = 2. But its integral is not, and
// it does not rise throughout.
func TestACrowdStaysBelowAPoleOfItsCost(t *testing.T) {
	t.Parallel()
	g := beachBar.with(ofDensity("0.1/(2 - m)", func(m float64) float64 { return 0.1 / (2 - m) }))
	g.cells, g.steps = 64, 10
	if result := g.confirm(t); slices.Max(result.Grid.Density) >= 2 || !math.IsNaN(result.LowerBound) {
		t.Errorf("the density reaches %v, and the lower bound is %v", slices.Max(result.Grid.Density), result.LowerBound)
	}
	g.with(ofDensity("-0.3*log(2 - m)", func(m float64) float64 { return -0.3 * math.Log(2-m) })).confirm(t)
}

// Such games need not be solved, but what is reported must be a crowd's.
func TestCostsThatDwarfTheNoiseGiveNoImpossibleFigures(t *testing.T) {
	t.Parallel()
	for _, settings := range [][]string{
		{"diffusion=1e-18"},
		{"diffusion=1e-12", "cost.running=4*abs(x - 0.5)"},
		{"cost.running=4e15*abs(x - 0.5)"},
		{"diffusion=0.001", "cost.running=4*abs(x - 0.5) - 1/sqrt(m)", "initial.density=max(0, 0.1 - abs(x - 0.2))"},
	} {
		result := run(t, testgame.Preset(t, "beach-bar", append(settings, "grid.cells=64", "grid.steps=10")...), solver.Options{MaxIterations: 200})
		for m := range slices.Chunk(result.Grid.Density, 64) {
			expectWithin(t, fmt.Sprint("the mass with ", settings), floats.Sum(m)/64, 1, 2e-6)
		}
		if !(result.Costs.Kinetic > -1e-5*math.Abs(result.History[0].Objective)-1e-5) {
			t.Errorf("%q: %s, with the costs %+v", settings, result.Status, result.Costs)
		}
	}
}

func TestEndingsOnAGridAreExplained(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		setting string
		status  solver.Status
		says    string
	}{
		{"solver.check=false", solver.Stationary, "not checked"},
		{"solver.tol=1e-18", solver.Stalled, "no more progress"},
		{"cost.running=1e300*x", solver.Diverged, "overflow"},
		{"cost.running=1e3*abs(x - 0.5)", solver.Converged, "too coarse for this crowd"},
		{"cost.running=-1e4*cos(2*pi*(x - 1/64))", solver.Converged, "too coarse for this crowd"},
	} {
		r := run(t, testgame.Preset(t, "beach-bar", "grid.cells=32", "grid.steps=5", c.setting), solver.Options{})
		if says := r.Message + strings.Join(r.Warnings, "\n"); r.Status != c.status || !strings.Contains(says, c.says) {
			t.Errorf("%s: %s: %s", c.setting, r.Status, says)
		}
	}
}
