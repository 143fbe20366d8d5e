package paths

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// evaluator computes the figures of a set of paths, in one way for auto and pdhg.
type evaluator struct {
	game *discrete.Game
	// The tolerance in the settings is for the crowd as a whole. It is finer than
	// the problem's, so that each population meets that.
	settings engine.Settings
	coupling *kernel.Coupling
	passes   *trajectory.Populations
	checker  *checker
	packed   trajectory.Fields
	values   []*engine.Function // of each population, from the latest check that found any
}

func newEvaluator(config engine.Config) *evaluator {
	game, settings := config.Game, config.Settings
	passes, share := trajectory.NewPopulations(game, config.Threads), 1.0
	checker := &checker{search.NewPopulations(passes), settings.Tol, config.Watched}
	for n := range game.Populations {
		share = max(min(share, game.Share(n)), leastShare)
	}
	settings.Tol *= share
	return &evaluator{game: game, settings: settings, coupling: game.Coupling(), passes: passes, checker: checker}
}

// integrals are the sums over a set's paths that do not depend on the field.
type integrals struct {
	own     trajectory.Costs
	each    []trajectory.Costs // by population
	moments []float64          // p
}

func (e *evaluator) integrate(ctx context.Context, set *trajectory.Set, smoothing float64) *integrals {
	sums := &integrals{moments: e.passes.NewMoments()}
	sums.each = e.passes.Integrate(ctx, set, smoothing, sums.moments)
	for _, c := range sums.each {
		sums.own = trajectory.Costs{Kinetic: sums.own.Kinetic + c.Kinetic, Running: sums.own.Running + c.Running, Terminal: sums.own.Terminal + c.Terminal}
	}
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
func (e *evaluator) figures(ctx context.Context, s *state, sums *integrals, a []float64) *evaluation {
	r := &evaluation{by: e, set: s.set, sums: sums, field: e.apply(e.coupling.Apply, sums.moments)}
	r.Costs = engine.Costs{Kinetic: sums.own.Kinetic, Running: sums.own.Running, Interaction: e.passes.Inner(sums.moments, r.field) / 2, Terminal: sums.own.Terminal}
	// A planner's field counts each meeting twice already.
	r.potential = sums.own.Sum() + r.Costs.Interaction
	if !e.game.HasPotential() && !e.game.Planner {
		r.Costs.Interaction *= 2
	}
	r.Figures = engine.Figures{
		Iteration: s.iteration, Objective: sums.own.Sum() + r.Costs.Interaction,
		LowerBound: math.NaN(), Exploitability: math.NaN(),
	}
	r.MeanCost = r.Objective
	if e.game.HasPotential() {
		r.MeanCost += r.Costs.Interaction
	}
	eachCarried(s.set, func(int) { r.Paths++ })
	r.pathCosts, r.PrimalResidual = e.pathCosts(ctx, s.set, r.field, 0)
	if a != nil {
		difference := floats.SubTo(make([]float64, len(a)), a, r.field)
		r.DualResidual = math.Sqrt(e.passes.Inner(difference, difference) * e.game.Units.Time / e.basisVolume())
	}
	return r
}

// pathCosts returns each path's cost (1) in a field, and the primal residual there,
// in the game's units.
func (e *evaluator) pathCosts(ctx context.Context, set *trajectory.Set, field []float64, smoothing float64) ([]float64, float64) {
	costs := vec.Rows(set.Blocks())
	residual := e.passes.PathCosts(ctx, set, e.passes.Pack(&e.packed, field, scalar.Gradient, smoothing), costs)
	return vec.Flat(costs)[:set.Len()], residual * e.game.Units.Length * math.Sqrt(e.game.Units.Time)
}

// basisVolume is the unit of 1/φ²: the domain's volume if the basis is orthonormal on it.
func (e *evaluator) basisVolume() float64 {
	if _, orthonormal := e.game.Basis.(*basis.Trig); orthonormal {
		return e.game.Units.Volume
	}
	return 1
}
