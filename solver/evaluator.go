package solver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/search"
	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/model"
)

// evaluator computes the figures of a set of paths, in one way for auto and pdhg.
type evaluator struct {
	game     *discrete.Game
	settings model.Solver
	passes   *trajectory.Evaluator
	checker  *checker
	packed   trajectory.Field
}

func newEvaluator(game *discrete.Game, settings model.Solver, threads *pool.Pool, watched bool) *evaluator {
	passes := trajectory.NewEvaluator(game, threads)
	return &evaluator{game: game, settings: settings, passes: passes, checker: &checker{search.New(passes), watched}}
}

// integrals are the sums over a set's paths that do not depend on the field.
type integrals struct {
	own     trajectory.Costs
	moments []float64 // p
}

func (e *evaluator) integrate(ctx context.Context, set *trajectory.Set, smoothing float64) *integrals {
	sums := &integrals{moments: e.passes.NewMoments()}
	sums.own = e.passes.Integrate(ctx, set, smoothing, sums.moments)
	return sums
}

// apply returns a matrix times each node of v.
func (e *evaluator) apply(matrix func(dst, src []float64), v []float64) []float64 {
	product := e.passes.NewMoments()
	for i := range e.game.Steps + 1 {
		matrix(e.passes.Node(product, i), e.passes.Node(v, i))
	}
	return product
}

// figures computes the objective (2) and the residuals of a state, from its
// exact integrals and the method's own field a. A nil a stands for K·p.
func (e *evaluator) figures(ctx context.Context, s *state, sums *integrals, a []float64) *pathEvaluation {
	r := &pathEvaluation{by: e, set: s.set, moments: sums.moments, field: e.apply(e.game.Kernel.Apply, sums.moments)}
	r.costs = Costs{sums.own.Kinetic, sums.own.Running, e.passes.Inner(r.moments, r.field) / 2, sums.own.Terminal}
	r.Figures = Figures{
		Iteration: s.iteration, Objective: sums.own.Sum() + r.costs.Interaction,
		LowerBound: math.NaN(), Exploitability: math.NaN(),
	}
	r.pathCosts, r.PrimalResidual = e.pathCosts(ctx, s.set, r.field, 0)
	if a != nil {
		difference := floats.SubTo(make([]float64, len(a)), a, r.field)
		r.DualResidual = math.Sqrt(e.passes.Inner(difference, difference))
	}
	return r
}

// pathCosts returns each path's cost (1) in a field, and the primal residual there.
func (e *evaluator) pathCosts(ctx context.Context, set *trajectory.Set, field []float64, smoothing float64) ([]float64, float64) {
	costs := vec.Rows(set.Blocks())
	e.passes.Pack(&e.packed, field, scalar.Gradient).Smoothing = smoothing
	residual := e.passes.PathCosts(ctx, set, &e.packed, costs)
	return vec.Flat(costs)[:set.Len()], residual
}
