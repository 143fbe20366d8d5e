package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// accuracyState is what a solve to an accuracy keeps beside its engine's state.
type accuracyState struct {
	asked    float64
	levels   []Level    // never changed in place
	bounds   [4]float64 // the last estimate's, for each of levels.All
	obstacle string     // what keeps the accuracy out of reach, if anything does
}

const (
	defaultMemory     = 4e9
	noisesPerAccuracy = 50    // so that the probes' own errors add little to an estimate
	leastNoise        = 1e-11 // a finer tolerance may be lost in rounding
	levelPatience     = 4     // levels without progress: a thin feature needs a few to be seen
)

// refiner takes a solve to an accuracy through one level after another, each begun
// from the last. Once a level is roughly solved, its error is estimated, and if that
// is too large the next iteration goes on to another level.
type refiner struct {
	*solve
	levels.Driver
	accuracy float64
	due      *estimated // a level that must be left
}

// estimated is a roughly solved level with its error.
type estimated struct {
	levels.Estimate
	objective, bound float64
	start            *engine.View
}

func newRefiner(s *solve, problem model.Problem) *refiner {
	memory := cmp.Or(s.options.Memory, defaultMemory)
	fits := func(p model.Problem) error {
		if need := p.Memory(); need > memory {
			return fmt.Errorf("that is %s of memory, of %s", text.Bytes(need), text.Bytes(memory))
		}
		return nil
	}
	return &refiner{solve: s, Driver: levels.Driver{Problem: problem, Fits: fits}, accuracy: problem.Solver.Accuracy}
}

// beginFirst begins on the first level of a game.
func (r *refiner) beginFirst(game *model.Game, from *engine.View) error {
	grid := levels.First(game)
	first, err := r.GameAt(grid)
	if err != nil { // as for a cost that is not finite at an end of the horizon
		grid.Rule = r.Problem.Grid.Rule
		first, _ = r.GameAt(grid)
	}
	return r.beginLevel(cmp.Or(first, game), from, r.iteration)
}

// noise is how far from its equilibrium a solve may be when its objective is used.
func (r *refiner) noise() float64 { return max(r.accuracy/noisesPerAccuracy, leastNoise) }

// beginLevel makes a game the present level, from an iteration on.
func (r *refiner) beginLevel(game *model.Game, from *engine.View, iteration int) error {
	r.levels = append(slices.Clip(r.levels), Level{iteration, levels.GridOf(game), math.NaN(), math.NaN()})
	r.asked, r.lastCheck = r.accuracy, nil
	return r.begin(game, from, iteration)
}

func (s *accuracyState) setEstimate(e *estimated) {
	s.levels = slices.Clone(s.levels)
	level := &s.levels[len(s.levels)-1]
	level.Objective, level.DiscretisationError = e.objective, e.bound
	for _, part := range e.Estimate {
		s.bounds[slices.Index(levels.All, part.Size)] = part.Bound
	}
}

func (r *refiner) level() Level { return r.levels[len(r.levels)-1] }

// inaccurate reports whether an accuracy was asked for, and is not known to be met.
func (r *refiner) inaccurate() bool {
	return r != nil && !(r.level().DiscretisationError <= r.accuracy)
}

// judge estimates the error of a level that is roughly solved, and changes the status
// of its evaluation to suit. It returns nil if the context ended first.
func (r *refiner) judge(ctx context.Context, e engine.Evaluation) engine.Evaluation {
	if r.asked != r.accuracy { // A resumed solve may have another.
		r.asked, r.obstacle = r.accuracy, ""
	}
	r.due = nil
	if e == nil {
		return nil
	}
	switch a := e.Assessed(); {
	case r.obstacle != "":
		a.Status = engine.Stalled
	case r.inaccurate() && roughlySolved(a, r.noise()):
		found := &estimated{objective: a.Objective, start: e.View(engine.WarmStart)}
		found.Estimate = r.estimate(ctx, e, found.start)
		if ctx.Err() != nil {
			return nil
		}
		found.bound = found.Total() + ownError(a)
		if found.bound <= r.accuracy {
			r.setEstimate(found)
		} else {
			r.due, a.Status = found, ""
		}
	}
	return e
}

// roughlySolved reports whether the objective is within about a noise of the equilibrium's.
func roughlySolved(a *engine.Assessment, noise float64) bool {
	return a.Status == engine.Converged || a.Status == engine.Stationary || a.Checked && ownError(a) <= noise
}

// ownError is how far the objective may be from the equilibrium's. Without a lower
// bound it may move with the crowd, to first order.
func ownError(a *engine.Assessment) (bound float64) {
	if a.Checked {
		bound = a.Exploitability
	}
	if math.IsNaN(a.LowerBound) {
		bound += a.PrimalResidual + a.DualResidual
	}
	return bound
}

// leaveLevel makes an iteration of going on to the next level, if that is due.
func (r *refiner) leaveLevel() bool {
	if r == nil || r.due == nil {
		return false
	}
	due := r.due
	next, obstacle := r.plan(due.Estimate, due.bound)
	r.setEstimate(due)
	r.obstacle, r.due = obstacle, nil
	if next != nil {
		_ = r.beginLevel(next, due.start, r.iteration+1) // whose sizes agree
	} else {
		r.engine, _ = r.kind().Restore(r.config(r.iteration+1), r.engine.State()) // which it has just saved
	}
	return true
}

// plan returns the next level, or what stands in the way of one.
func (r *refiner) plan(estimate levels.Estimate, bound float64) (next *model.Game, obstacle string) {
	done := r.levels[:len(r.levels)-1]
	if old := len(done) - levelPatience; old >= 0 && !slices.ContainsFunc(append(slices.Clone(done[old+1:]), Level{DiscretisationError: bound}), func(l Level) bool {
		return l.DiscretisationError < engine.ProgressRatio*done[old].DiscretisationError
	}) {
		return nil, "finer levels do not lower it, so the game is too rough"
	}
	grid := estimate.Next(r.game, r.accuracy)
	if grid == r.level().Grid {
		return nil, "the rest is the solver's own error, which rounding limits"
	}
	if least := estimate.AtLeast(r.game, r.accuracy); len(done) > 0 {
		if _, err := r.ProblemAt(least); err != nil {
			return nil, fmt.Sprintf("it would take at least %s: %v", levels.Describe(least), err)
		}
	}
	next, err := r.GameAt(grid)
	if err != nil {
		return nil, fmt.Sprintf("the next level has %s: %v", levels.Describe(grid), err)
	}
	return next, ""
}

// describe adds the levels to a snapshot.
func (r *refiner) describe(s *Snapshot) {
	s.Refined, s.Levels = r.game, r.levels
	if bound := r.level().DiscretisationError; !math.IsInf(bound, 1) {
		s.DiscretisationError = bound
	}
}

// explain adds to a conclusion how far the accuracy was reached.
func (r *refiner) explain(c *engine.Conclusion) {
	reached, largest := "no level was solved", levels.All[floats.MaxIdx(r.bounds[:])]
	for _, level := range r.levels {
		if math.IsInf(level.DiscretisationError, 1) {
			reached = fmt.Sprintf("with %s, the error of grid.%s could not be estimated", levels.Describe(level.Grid), largest)
		} else if !math.IsNaN(level.DiscretisationError) {
			reached = fmt.Sprintf("with %s the error is within %.2g, most of it from grid.%s", levels.Describe(level.Grid), level.DiscretisationError, largest)
		}
	}
	c.Advice = fmt.Sprintf("the accuracy %g was not reached: %s", r.accuracy, reached)
	if r.obstacle != "" {
		c.Cause, c.Advice = c.Advice, r.obstacle
	}
}
