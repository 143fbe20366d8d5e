package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/search"
	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/model"
)

// gauge computes the figures of a state, in one way for both methods.
type gauge struct {
	game     *discrete.Game
	settings model.Solver
	engine   *trajectory.Evaluator
	searcher *search.Searcher
	state    *state
	watched  bool // someone may want the value function of every check
	packed   trajectory.Field
	convex   *kernel.Matrix // see convexPart
}

func newGauge(game *model.Game, threads *pool.Pool) *gauge {
	return gaugeOf(discrete.Of(game), game.Problem().Solver, threads)
}

func gaugeOf(game *discrete.Game, settings model.Solver, threads *pool.Pool) *gauge {
	engine := trajectory.NewEvaluator(game, threads)
	return &gauge{game: game, settings: settings, engine: engine, searcher: search.New(engine)}
}

// reading is what is known of one state.
type reading struct {
	Figures
	status  Status // not empty if the method can or need go no further
	set     *trajectory.Set
	costs   Costs
	moments []float64 // p
	field   []float64 // K·p
	prices  []float64 // each path's cost in that field

	outcome  *search.Outcome // nil if the state was not checked
	thorough bool            // the check was one on which a verdict may rest
}

func (r *reading) finite() bool {
	sum := r.Objective + r.PrimalResidual + r.DualResidual
	return scalar.Finite(sum)
}

// settled reports whether both residuals are within the tolerance.
func (r *reading) settled(tol float64) bool { return r.PrimalResidual <= tol && r.DualResidual <= tol }

// apply returns a matrix times each node of v.
func (g *gauge) apply(matrix func(dst, src []float64), v []float64) []float64 {
	product := g.engine.NewMoments()
	for i := range g.game.Steps + 1 {
		matrix(g.engine.Node(product, i), g.engine.Node(v, i))
	}
	return product
}

// measure computes the objective and the residuals.
func (g *gauge) measure(ctx context.Context, set *trajectory.Set) *reading {
	moments := g.engine.NewMoments()
	return g.measureTallied(ctx, set, g.engine.Integrate(ctx, set, 0, moments), moments)
}

// measureTallied is measure for a set whose costs and moments are known.
func (g *gauge) measureTallied(ctx context.Context, set *trajectory.Set, own trajectory.Costs, moments []float64) *reading {
	r := &reading{set: set, moments: moments, field: g.apply(g.game.Kernel.Apply, moments)}
	r.costs = Costs{own.Kinetic, own.Running, g.engine.Inner(moments, r.field) / 2, own.Terminal}
	r.Figures = Figures{
		Iteration: g.state.Iteration, Objective: own.Sum() + r.costs.Interaction,
		LowerBound: math.NaN(), Exploitability: math.NaN(),
	}
	r.prices, r.PrimalResidual = g.price(ctx, set, r.field, 0)
	if own := g.ownField(moments); own != nil {
		for k := range own {
			own[k] -= r.field[k]
		}
		r.DualResidual = math.Sqrt(g.engine.Inner(own, own))
	}
	return r
}

// ownField returns a copy of the method's own field a, or nil if that is K·p.
func (g *gauge) ownField(moments []float64) []float64 {
	switch {
	case g.state.PDHG.Field != nil:
		return append([]float64(nil), g.state.PDHG.Field...)
	case g.state.Auto.Lag.Field != nil:
		return g.state.Auto.Lag.total(g, moments)
	}
	return nil
}

// price returns each path's cost in a field, and the primal residual there.
func (g *gauge) price(ctx context.Context, set *trajectory.Set, field []float64, soft float64) ([]float64, float64) {
	prices := vec.Rows(set.Blocks())
	g.engine.Pack(&g.packed, field, scalar.Gradient).Smoothing = soft
	residual := g.engine.PathCosts(ctx, set, &g.packed, prices)
	return vec.Flat(prices)[:set.Len()], residual
}

// depth is how hard a check looks.
type depth int

const (
	coarse depth = iota
	fine
	// thorough is fine, and polishes to the tolerance with the costs' kinks
	// unrounded. Only it can bear a verdict.
	thorough
)

// check searches for best responses and completes a reading with what it
// finds. It reports false if the context ended first.
func (g *gauge) check(ctx context.Context, r *reading, depth depth, keep *search.Keep) bool {
	request := search.Request{
		Set: r.set, Field: r.field, Costs: r.prices, Fine: depth >= fine, Refine: depth == thorough, Keep: keep, Value: g.watched || depth == thorough,
		Tolerance: g.settings.Tol, Seed: uint64(g.settings.Seed)<<32 + uint64(r.Iteration),
	}
	if keep != nil && depth < thorough {
		request.Smoothing, request.Accuracy = g.state.Auto.Soft, keep.Gain/100
	}
	outcome := g.searcher.Search(ctx, request)
	if outcome == nil {
		return false
	}
	r.outcome, r.thorough, r.Exploitability = outcome, depth == thorough, outcome.Exploitability
	// A rough search that is local, or rounds kinks, misses too much to give a bound.
	if g.game.Kernel.Semidefinite() && (r.thorough || outcome.Global && request.Smoothing == 0) {
		r.LowerBound = r.Objective - r.Exploitability
	}
	return true
}
