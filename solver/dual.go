package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// dual is the dual problem of one Newton step.
//
// The step minimises a model of the objective in paths and masses together.
// They meet only in the moments, so the model's dual is a small problem in the
// change of the field: given that change, each path takes its own Newton step
// and each agent shifts its own mass. The change is √K·b/√weight, which makes
// the dual |b|²/2 plus a convex, piecewise quadratic function, and needs no K⁻¹.
// Changes of the moments are measured to match, as √K·√weight·δp.
type dual struct {
	engine *trajectory.Evaluator
	root   *kernel.Matrix // √K, or the root of what stands in for K: see lagState
	linear trajectory.Linear
	market market

	gain    float64   // of the paths' own Newton steps
	b       []float64 // the unknown
	first   []float64 // how the paths' steps move the moments at b = 0
	moved   []float64 // and at b
	slope   []float64 // b less all that moves them, paths and masses
	secants secants

	field         trajectory.Field
	plain, rooted []float64 // scratch
}

func newDual(e *trajectory.Evaluator, convex *kernel.Matrix) *dual {
	return &dual{
		engine: e, root: convex.Map(squareRoot), b: e.NewMoments(), first: e.NewMoments(),
		moved: e.NewMoments(), slope: e.NewMoments(), plain: e.NewMoments(), rooted: e.NewMoments(),
	}
}

// scale writes √K·weight^power·v at the nodes that move and count, and returns dst.
func (d *dual) scale(dst, v []float64, power float64) []float64 {
	e := d.engine
	clear(dst)
	for i := 1; i <= e.Game.Steps; i++ {
		if weight := math.Sqrt(e.Game.Weight(i)); weight > 0 {
			if power < 0 {
				weight = 1 / weight
			}
			node := e.Node(dst, i)
			d.root.Apply(node, e.Node(v, i))
			for k := range node {
				node[k] *= weight
			}
		}
	}
	return dst
}

// measured returns a change of the moments as the dual measures it, in scratch space.
func (d *dual) measured(dp []float64) []float64 { return d.scale(d.rooted, dp, 0.5) }

// change returns the change of the field for a vector like b, in scratch space.
func (d *dual) change(b []float64) []float64 { return d.scale(d.rooted, b, -0.5) }

// begin linearises a set in a field, with at least a damping, and puts b at 0.
func (d *dual) begin(ctx context.Context, set *trajectory.Set, field *trajectory.Field, damping float64) {
	d.gain = d.engine.Linearise(ctx, &d.linear, set, field, damping, d.plain)
	copy(d.first, d.measured(d.plain))
	copy(d.moved, d.first)
	clear(d.b)
	d.secants.forget()
}

// solve runs L-BFGS with exact line searches, which is the method of conjugate
// gradients until an agent takes up or leaves a route. It stops when the
// duality gap is at most enough(the dual's value), returns the decrease that
// the model promises, and leaves the masses' shifts in the market.
func (d *dual) solve(ctx context.Context, enough func(value float64) float64) (promise float64) {
	const mostSteps = 1000
	for n := 0; ; n++ {
		copy(d.slope, d.b)
		vec.Accumulate(d.slope, -1, d.moved)
		value := vec.Inner(d.b, d.b)/2 + d.gain - (vec.Inner(d.b, d.first)+vec.Inner(d.b, d.moved))/2
		if d.market.open() {
			value -= d.market.trade(0)
			d.engine.Moments(ctx, d.market.shifts(), d.plain)
			vec.Accumulate(d.slope, -1, d.measured(d.plain))
		}
		gap := vec.Inner(d.slope, d.slope) / 2
		if n > 0 {
			d.secants.learn(d.slope)
		}
		if !(gap > enough(value)) || n == mostSteps || ctx.Err() != nil || !d.advance(ctx) {
			return value - gap
		}
	}
}

// advance moves b to the minimum along the next direction, if there is one.
func (d *dual) advance(ctx context.Context) bool {
	direction := d.secants.direction(d.slope)
	d.engine.Pack(&d.field, d.change(direction), scalar.Gradient)
	d.engine.Respond(ctx, &d.linear, &d.field, d.plain)
	response := d.measured(d.plain)
	descent, bend := -vec.Inner(d.slope, direction), vec.Inner(direction, direction)-vec.Inner(direction, response)
	length := descent / bend
	if d.market.open() {
		d.engine.FieldCosts(ctx, d.market.set, &d.field, d.market.tolls)
		length = d.market.advance(descent, bend)
	}
	if !(length > 0) {
		return false
	}
	vec.Accumulate(d.moved, length, response)
	vec.Accumulate(d.b, length, direction)
	d.secants.took(length)
	return true
}
