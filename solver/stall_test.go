package solver_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/solver"
)

// No solve reaches a tolerance below rounding, and its residuals then wander.
func TestAStalledSolveEndsOnItsBestState(t *testing.T) {
	for name, settings := range map[string][]string{
		"paper-1d-c": {"solver.check=false"},
		"look-ahead": {"solver.check=false", "grid.agents=6", "grid.steps=4"},
		"beach-bar":  {"solver.check=false", "grid.steps=6", "grid.cells=64"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			game := testgame.Preset(t, name, append(settings, "solver.tol=1e-18")...)
			want := run(t, game, solver.Options{})
			residual := func(f solver.Figures) float64 { return max(f.PrimalResidual, f.DualResidual) }
			earlier, least := want.History[:len(want.History)-1], math.Inf(1)
			for _, f := range earlier {
				least = min(least, residual(f))
			}
			if want.Status != solver.Stalled || residual(want.Figures) > least {
				t.Fatalf("%s with %+v, after a residual of %g", want.Status, want.Figures, least)
			}

			// The figures are those of the state that is returned.
			again := run(t, game, solver.Options{Resume: throughBytes(t, want.Checkpoint), MaxIterations: want.Iteration})
			if again.Objective != want.Objective || residual(again.Figures) != residual(want.Figures) {
				t.Errorf("the state has %+v, and the result says %+v", again.Figures, want.Figures)
			}

			stopped := run(t, game, solver.Options{MaxIterations: want.Iteration - 2})
			got := run(t, game, solver.Options{Resume: throughBytes(t, stopped.Checkpoint)})
			if got.Iteration != want.Iteration || residual(got.Figures) != residual(want.Figures) || !slices.Equal(got.Moments, want.Moments) ||
				!slices.Equal(got.Crowd.Positions, want.Crowd.Positions) || want.Grid != nil && !slices.Equal(got.Grid.Density, want.Grid.Density) {
				t.Errorf("resumed, it ends on %+v and not on %+v", got.Figures, want.Figures)
			}
		})
	}
}
