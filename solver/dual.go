package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// dual is the dual problem (8) of one Newton step. Paths and masses meet only in
// the moments, so it is a small problem in b, which stands for the change of the
// field (5). It is |b|²/2 plus a convex, piecewise quadratic function, and needs no K⁻¹.
type dual struct {
	// The paths are linearised by whole, and answer by passes, in the felt harmonics.
	whole, passes *trajectory.Crowds
	felt          felt
	root          *kernel.Coupling // √K, or the root of what stands in for K: see splitting
	linear        trajectory.Linears
	masses        massStep

	gain     float64   // of the paths' own Newton steps
	b        []float64 // the unknown
	first    []float64 // how the paths' steps move the moments at b = 0
	moved    []float64 // and at b
	gradient []float64 // (9)
	lbfgs    iterative.LBFGS

	field                          trajectory.Fields
	plain, rooted, part, direction []float64 // scratch
}

func newDual(e *trajectory.Crowds, convex *kernel.Coupling) *dual {
	passes, felt := feltPasses(e)
	return &dual{
		whole: e, passes: passes, felt: felt, direction: e.NewMoments(), root: convex.Root(), b: e.NewMoments(), first: e.NewMoments(),
		moved: e.NewMoments(), gradient: e.NewMoments(), plain: e.NewMoments(), rooted: e.NewMoments(),
	}
}

// scale writes √K·weight^power·v at the nodes that move and count, and returns dst.
func (d *dual) scale(dst, v []float64, power float64) []float64 {
	e := d.passes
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
	d.felt.keep(dst)
	return dst
}

// scaled returns S·δp, in scratch space.
func (d *dual) scaled(dp []float64) []float64 { return d.scale(d.rooted, dp, 0.5) }

// fieldChange returns δa (5) for a vector like b, in scratch space.
func (d *dual) fieldChange(b []float64) []float64 { return d.scale(d.rooted, b, -0.5) }

// linearise linearises a set in a field, with at least a damping, and puts b at 0.
func (d *dual) linearise(ctx context.Context, set *trajectory.Set, field trajectory.Fields, damping float64) {
	d.gain = d.whole.Linearise(ctx, &d.linear, set, field, damping, d.plain)
	copy(d.first, d.scaled(d.plain))
	copy(d.moved, d.first)
	clear(d.b)
	d.lbfgs.Reset()
}

// solve runs L-BFGS with exact line searches, which is the method of conjugate
// gradients until an agent takes up or leaves a route. It stops when the
// duality gap is at most enough(the dual's value), returns the decrease that
// the model predicts, and leaves the masses' shifts in d.masses.
func (d *dual) solve(ctx context.Context, enough func(value float64) float64) (predicted float64) {
	for n := 0; ; n++ {
		copy(d.gradient, d.b)
		vec.Accumulate(d.gradient, -1, d.moved)
		value := vec.Inner(d.b, d.b)/2 + d.gain - (vec.Inner(d.b, d.first)+vec.Inner(d.b, d.moved))/2
		if d.masses.active() {
			value -= d.masses.minimise(0)
			d.passes.Moments(ctx, d.masses.set, d.plain)
			vec.Accumulate(d.gradient, -1, d.scaled(d.plain))
		}
		gap := vec.Inner(d.gradient, d.gradient) / 2
		if n > 0 {
			d.lbfgs.Update(d.felt.gather(&d.part, d.gradient))
		}
		if !(gap > enough(math.Abs(value))) || n == mostDualSteps || ctx.Err() != nil || !d.step(ctx) {
			return value - gap
		}
	}
}

// step moves b to the minimum along the next direction, if there is one.
func (d *dual) step(ctx context.Context) bool {
	direction := d.felt.scatter(d.direction, d.lbfgs.Direction(d.felt.gather(&d.part, d.gradient)))
	d.passes.Pack(&d.field, d.fieldChange(direction), scalar.Gradient, 0)
	d.passes.Respond(ctx, &d.linear, d.field, d.plain)
	response := d.scaled(d.plain)
	descent, curvature := -vec.Inner(d.gradient, direction), vec.Inner(direction, direction)-vec.Inner(direction, response)
	length := descent / curvature
	if d.masses.active() {
		d.passes.FieldCosts(ctx, d.masses.set, d.field, d.masses.costChange)
		length = d.masses.lineSearch(descent, curvature)
	}
	if !(length > 0) {
		return false
	}
	vec.Accumulate(d.moved, length, response)
	vec.Accumulate(d.b, length, direction)
	d.lbfgs.SetLength(length)
	return true
}
