package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

const (
	noisesPerAccuracy = 50    // so that the probes' own errors add little to an estimate
	leastNoise        = 1e-11 // a finer tolerance may be lost in rounding
	levelPatience     = 4     // levels without progress: a thin feature needs a few to be seen
)

// accuracyNoise is how far from its equilibrium a solve to an accuracy may be when its
// objective is used.
func accuracyNoise(accuracy float64) float64 { return max(accuracy/noisesPerAccuracy, leastNoise) }

// refiner is the sizer of solver.accuracy. It goes through one level after another, each
// begun from the last. Once a level is roughly solved, its error is estimated, and if
// that is too large the next iteration goes on to another level.
type refiner struct{ *solve }

// beginFirst begins on the first level of a game.
func (r refiner) beginFirst(game *model.Game, from *engine.View) error {
	grid := levels.First(game)
	first, err := r.driver.GameAt(grid)
	if err != nil { // as for a cost that is not finite at an end of the horizon
		grid.Rule = game.Problem().Grid.Rule
		first, _ = r.driver.GameAt(grid)
	}
	r.asked, r.solved, r.obstacle = r.settings.Accuracy, nil, ""
	return r.beginLevel(cmp.Or(first, game), from, r.iteration)
}

func (r refiner) settled() bool { return r.level().DiscretisationError <= r.settings.Accuracy }

func (r refiner) judge(ctx context.Context, e engine.Evaluation) *transition {
	a, noise := e.Assessed(), accuracyNoise(r.settings.Accuracy)
	if r.asked != r.settings.Accuracy { // A resumed solve may have another.
		r.asked, r.obstacle = r.settings.Accuracy, ""
	}
	if r.obstacle != "" {
		a.Status = engine.Stalled
		return nil
	}
	if r.settled() || !roughlySolved(a, noise) {
		return nil
	}
	p := prober{Driver: r.driver, game: r.game, base: valuesOf(a), start: e.View(engine.WarmStart), config: r.probeConfig(), noise: noise, known: r.knownErrors}
	found := p.estimate(ctx, e)
	if ctx.Err() != nil {
		a.Status = ""
		return nil
	}
	bound := found.of[objective].Total() + ownError(a)
	keep := func() { r.keepEstimate(a, found, bound) }
	if bound <= r.settings.Accuracy {
		keep()
		return nil
	}
	finer, obstacle := r.plan(found, bound)
	if finer == nil {
		keep()
		r.obstacle, a.Status = obstacle, engine.Stalled
		return nil
	}
	a.Status = ""
	return &transition{keep, finer, p.start}
}

func (r refiner) keepEstimate(a *engine.Assessment, found estimates, bound float64) {
	errors := &Errors{MeanCost: found.of[meanCost].Total() + ownError(a), Exited: found.of[exited].Total()}
	r.setErrors(a.Objective, bound, errors)
	r.estimatedMeanCost = a.MeanCost
	for q, estimate := range found.of {
		for _, part := range estimate {
			r.bounds[q][slices.Index(levels.All, part.Size)] = part.Bound
		}
	}
}

// knownErrors gives the last level's errors of the agents or the modes, if the
// objective's was small and only the steps have changed since.
func (r refiner) knownErrors(size levels.Size) func(quantity) levels.Error {
	n, index := len(r.levels)-1, slices.Index(levels.All, size)
	if n == 0 || size == levels.Cells || r.levels[n-1].Grid != levels.Steps.With(r.level().Grid, r.levels[n-1].Grid.Steps) || r.levels[n-1].Errors == nil ||
		r.bounds[objective][index] > r.settings.Accuracy/float64(len(levels.All)) {
		return nil
	}
	return func(q quantity) levels.Error { return levels.Error{Bound: r.bounds[q][index], Order: 1} }
}

// plan returns the next level, or what stands in the way of one.
func (r refiner) plan(found estimates, bound float64) (next *model.Game, obstacle string) {
	if found.collapses {
		return nil, collapse
	}
	estimate, done := found.of[objective], r.levels[:len(r.levels)-1]
	if old := len(done) - levelPatience; old >= 0 {
		least := bound
		for _, level := range done[old+1:] {
			least = min(least, level.DiscretisationError)
		}
		if least >= engine.ProgressRatio*done[old].DiscretisationError {
			return nil, "finer levels do not lower it, so the game is too rough"
		}
	}
	grid := estimate.Next(r.game, r.settings.Accuracy)
	if grid == r.level().Grid {
		return nil, "the rest is the solver's own error, which rounding limits"
	}
	if least := estimate.AtLeast(r.game, r.settings.Accuracy); len(done) > 0 {
		if _, err := r.driver.ProblemAt(least); err != nil {
			return nil, fmt.Sprintf("it would take at least %s: %v", levels.Describe(least), err)
		}
	}
	next, err := r.driver.GameAt(grid)
	if err != nil {
		return nil, fmt.Sprintf("the next level has %s: %v", levels.Describe(grid), err)
	}
	return next, ""
}

func (r refiner) describe(s *Snapshot) {
	level := r.level()
	if !math.IsInf(level.DiscretisationError, 1) {
		s.DiscretisationError = level.DiscretisationError
	}
	if level.Errors != nil {
		// The mean cost still moves after the estimate, to first order in the solver's error.
		s.Errors = &Errors{level.Errors.MeanCost + math.Abs(s.MeanCost-r.estimatedMeanCost), level.Errors.Exited}
	}
}

func (r refiner) explain(c *engine.Conclusion) {
	if r.settled() {
		return
	}
	reached, largest := "no level was solved", levels.All[floats.MaxIdx(r.bounds[objective][:])]
	for _, level := range r.levels {
		if math.IsInf(level.DiscretisationError, 1) {
			reached = fmt.Sprintf("with %s, the error of grid.%s could not be estimated", levels.Describe(level.Grid), largest)
		} else if !math.IsNaN(level.DiscretisationError) {
			reached = fmt.Sprintf("with %s the error is within %.2g, most of it from grid.%s", levels.Describe(level.Grid), level.DiscretisationError, largest)
		}
	}
	c.Advice = fmt.Sprintf("the accuracy %g was not reached: %s", r.settings.Accuracy, reached)
	if r.obstacle != "" {
		c.Cause, c.Advice = c.Advice, r.obstacle
	}
	if r.obstacle == collapse {
		c.Warnings = withoutCellAdvice(c.Warnings)
	}
}
