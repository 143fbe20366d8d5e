package tui

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func TestAKeyAsksForAnAccuracyTightensItAndTurnsItOff(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		for n, want := range []float64{1e-3, 1e-4, 1e-5, 0} {
			r.publish(5, solver.Solving)
			r.press("A")
			r.wait(2 * settleTime)
			if got := r.last().game.Problem().Solver.Accuracy; len(r.jobs) != n+2 || got != want || !r.last().warm {
				r.Fatalf("solve %d has the accuracy %g, want %g and a warm start", len(r.jobs), got, want)
			}
		}
	})
}

func TestViewsShowTheRefinedGameAndSolvesStartFromTheGivenOne(t *testing.T) {
	solving(t, lineGame+"solver.accuracy = 1e-3", func(r *harness) {
		given := r.last().game
		finer, err := levels.Driver{Problem: given.Problem()}.GameAt(model.Grid{Steps: 68, Agents: 14, Modes: 11})
		if err != nil {
			r.Fatal(err)
		}
		r.publish(5, solver.Solving)
		r.press("+")
		s := fakeSnapshot(finer, 40, solver.Solving)
		s.Refined, s.DiscretisationError = finer, math.NaN()
		s.Levels = []solver.Level{
			{Grid: levels.GridOf(given), DiscretisationError: 0.25},
			{Iteration: 20, Grid: levels.GridOf(finer), DiscretisationError: math.NaN()},
		}
		r.show(s)
		r.see("N=68 Q=14 r=11", "error was 0.25", "L2", "→68")
		r.press("2", "3", "4", "5", "6")
		r.see("steps 68")
		if r.press("r"); r.last().game != given || len(r.jobs) != 2 {
			r.Error("the restart is not of the given game")
		}
	})
}
