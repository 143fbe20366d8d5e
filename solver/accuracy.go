package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/levels"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/model"
)

// accuracyState is what a solve to an accuracy keeps beside its engine's state.
type accuracyState struct {
	asked    float64
	levels   []Level    // never changed in place
	bounds   [4]float64 // the last estimate's, for each of levels.All
	obstacle string     // what keeps the accuracy out of reach, if anything does
}

// refiner is the engine of solver.accuracy. It runs another on one level after
// another, each begun from the last. Once a level is roughly solved, its error is
// estimated, and if that is too large the next step goes on to another level.
type refiner struct {
	engine
	problem  model.Problem // as it was given
	game     *model.Game   // of this level
	accuracy float64
	memory   int64
	threads  *pool.Pool
	watched  bool
	state    *state
	due      *estimated // a level that must be left
}

// estimated is a roughly solved level with its error.
type estimated struct {
	levels.Estimate
	objective, bound float64
	start            warmStart
}

// newRefiner begins on the first level, or on that of a state. A state of the game
// as it was given is a warm start.
func newRefiner(game *model.Game, threads *pool.Pool, s *state, start warmStart, options Options) (*refiner, error) {
	r := &refiner{
		problem: game.Problem(), accuracy: game.Problem().Solver.Accuracy, memory: cmp.Or(options.Memory, defaultMemory),
		threads: threads, watched: options.Monitor != nil, state: s,
	}
	if s.levels != nil {
		// A resumed solve may have another accuracy.
		if s.asked != r.accuracy {
			s.obstacle = ""
		}
		s.asked = r.accuracy
		var err error
		r.game = game
		r.engine, _, err = newEngine(discrete.Of(game), r.settings(), threads, s, warmStart{}, r.watched)
		return r, err
	}
	if options.Resume != nil {
		old, _, err := newEngine(discrete.Of(game), r.settings(), threads, s, start, false)
		if err != nil {
			return nil, err
		}
		start = old.measure(context.Background()).warmStart()
	}
	s.asked = r.accuracy
	grid := levels.First(game)
	first, err := r.gameAt(grid)
	if err != nil { // as for a cost that is not finite at an end of the horizon
		grid.Rule = r.problem.Grid.Rule
		if first, err = r.gameAt(grid); err != nil {
			first = game
		}
	}
	return r, r.begin(first, start, s.iteration)
}

// settings make the solver's own error a small part of the accuracy.
func (r *refiner) settings() model.Solver {
	settings := r.problem.Solver
	settings.Tol = min(settings.Tol, r.noise())
	return settings
}

// noise is how far from its equilibrium a solve may be when its objective is used.
func (r *refiner) noise() float64 { return max(r.accuracy/noisesPerAccuracy, leastNoise) }

// gameAt builds the game on a grid, if that fits the memory.
func (r *refiner) gameAt(grid model.Grid) (*model.Game, error) {
	problem, err := r.problemAt(grid)
	if err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

func (r *refiner) problemAt(grid model.Grid) (model.Problem, error) {
	problem, err := levels.Resize(r.problem, grid)
	if need := problem.Memory(); err == nil && need > r.memory {
		err = fmt.Errorf("that is %s of memory, of %s", text.Bytes(need), text.Bytes(r.memory))
	}
	return problem, err
}

// begin makes a game the present level, from an iteration on.
func (r *refiner) begin(game *model.Game, start warmStart, iteration int) (err error) {
	s, g := r.state, discrete.Of(game)
	*s = state{method: s.method, shape: shapeOf(g), game: g.Fingerprint(), iteration: s.iteration, seconds: s.seconds, history: s.history, accuracyState: s.accuracyState}
	s.levels = append(slices.Clip(s.levels), Level{iteration, levels.GridOf(game), math.NaN(), math.NaN()})
	r.game, r.engine = game, nil
	r.engine, _, err = newEngine(g, r.settings(), r.threads, s, start, r.watched)
	return err
}

func (s *accuracyState) setEstimate(e *estimated) {
	s.levels = slices.Clone(s.levels)
	level := &s.levels[len(s.levels)-1]
	level.Objective, level.DiscretisationError = e.objective, e.bound
	for _, part := range e.Estimate {
		s.bounds[slices.Index(levels.All, part.Size)] = part.Bound
	}
}

func (r *refiner) level() Level { return r.state.levels[len(r.state.levels)-1] }

func (r *refiner) measure(ctx context.Context) evaluation { return r.wrap(r.engine.measure(ctx)) }

func (r *refiner) wrap(e evaluation) evaluation {
	e.assessed().inaccurate = !(r.level().DiscretisationError <= r.accuracy)
	return refinedEvaluation{e, r}
}

func (r *refiner) evaluate(ctx context.Context) evaluation {
	e := r.engine.evaluate(ctx)
	if r.due = nil; e == nil {
		return nil
	}
	switch a := e.assessed(); {
	case r.state.obstacle != "":
		a.status = Stalled
	case !(r.level().DiscretisationError <= r.accuracy) && a.roughlySolved(r.noise()):
		found := &estimated{objective: a.Objective, start: e.warmStart()}
		if found.Estimate = r.estimate(ctx, e, found.start); ctx.Err() != nil {
			return nil
		}
		if found.bound = found.Total() + a.ownError(); found.bound <= r.accuracy {
			r.state.setEstimate(found)
		} else {
			r.due, a.status = found, ""
		}
	}
	return r.wrap(e)
}

// roughlySolved reports whether the objective is within about a noise of the equilibrium's.
func (a *assessment) roughlySolved(noise float64) bool {
	return a.status == Converged || a.status == Stationary || a.checked && a.ownError() <= noise
}

// ownError is how far the objective may be from the equilibrium's. Without a lower
// bound it may move with the crowd, to first order.
func (a *assessment) ownError() (bound float64) {
	if a.checked {
		bound = a.Exploitability
	}
	if math.IsNaN(a.LowerBound) {
		bound += a.PrimalResidual + a.DualResidual
	}
	return bound
}

func (r *refiner) step(ctx context.Context) bool {
	if r.due == nil {
		return r.engine.step(ctx)
	}
	due := r.due
	next, obstacle := r.plan(due.Estimate, due.bound)
	r.state.setEstimate(due)
	if r.state.obstacle, r.due = obstacle, nil; next != nil {
		_ = r.begin(next, due.start, r.state.iteration+1) // whose sizes agree
	}
	return true
}

// plan returns the next level, or what stands in the way of one.
func (r *refiner) plan(estimate levels.Estimate, bound float64) (next *model.Game, obstacle string) {
	done := r.state.levels[:len(r.state.levels)-1]
	if old := len(done) - levelPatience; old >= 0 && !slices.ContainsFunc(append(slices.Clone(done[old+1:]), Level{DiscretisationError: bound}), func(l Level) bool {
		return l.DiscretisationError < progressRatio*done[old].DiscretisationError
	}) {
		return nil, "finer levels do not lower it, so the game is too rough"
	}
	grid := estimate.Next(r.game, r.accuracy)
	if grid == r.level().Grid {
		return nil, "the rest is the solver's own error, which rounding limits"
	}
	if least := estimate.AtLeast(r.game, r.accuracy); len(done) > 0 {
		if _, err := r.problemAt(least); err != nil {
			return nil, fmt.Sprintf("it would take at least %s: %v", levels.Describe(least), err)
		}
	}
	next, err := r.gameAt(grid)
	if err != nil {
		return nil, fmt.Sprintf("the next level has %s: %v", levels.Describe(grid), err)
	}
	return next, ""
}

// refinedEvaluation adds the levels to an engine's evaluation.
type refinedEvaluation struct {
	evaluation
	by *refiner
}

func (e refinedEvaluation) describe(s *Snapshot) {
	e.evaluation.describe(s)
	s.Refined, s.Levels, s.Warnings = e.by.game, e.by.state.levels, e.by.game.Warnings()
	if bound := e.by.level().DiscretisationError; !math.IsInf(bound, 1) {
		s.DiscretisationError = bound
	}
}

func (e refinedEvaluation) conclude(result *Result) (cause, advice string) {
	r := e.by
	r.engine, r.due = nil, nil
	if cause, advice = e.evaluation.conclude(result); !e.assessed().inaccurate {
		return cause, advice
	}
	reached, largest := "no level was solved", levels.All[floats.MaxIdx(r.state.bounds[:])]
	for _, level := range r.state.levels {
		if math.IsInf(level.DiscretisationError, 1) {
			reached = fmt.Sprintf("with %s, the error of grid.%s could not be estimated", levels.Describe(level.Grid), largest)
		} else if !math.IsNaN(level.DiscretisationError) {
			reached = fmt.Sprintf("with %s the error is within %.2g, most of it from grid.%s", levels.Describe(level.Grid), level.DiscretisationError, largest)
		}
	}
	reached = fmt.Sprintf("the accuracy %g was not reached: %s", r.accuracy, reached)
	if r.state.obstacle != "" {
		return reached, r.state.obstacle
	}
	return cause, reached
}
