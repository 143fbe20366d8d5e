package paths

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// dual is the dual problem (8) of one Newton step. Paths and masses meet only in
// the moments, so it is a small problem in b, which stands for the change of the
// field (5). It is |b|²/2 plus a convex, piecewise quadratic function, and needs no K⁻¹.
type dual struct {
	// The exact passes linearise the paths. The rough ones compute their response to a
	// change of the field, in the kept harmonics and at every stride-th node.
	exact, rough *trajectory.Populations
	kept         entries
	stride       int
	waveNumber   float64          // see typicalWaveNumber
	root         *kernel.Coupling // √K, or the root of what stands in for K (11)
	linear       trajectory.Linears
	masses       massStep

	gain     float64   // of the paths' own Newton steps
	b        []float64 // the unknown
	first    []float64 // how the paths' steps move the moments at b = 0
	moved    []float64 // and at b
	gradient []float64 // (9)
	lbfgs    iterative.LBFGS

	field                          trajectory.Fields
	plain, rooted, part, direction []float64 // scratch
}

func newDual(e *trajectory.Populations, convex *kernel.Coupling) *dual {
	return &dual{
		exact: e, waveNumber: typicalWaveNumber(e.Game), direction: e.NewMoments(), root: convex.Root(), b: e.NewMoments(), first: e.NewMoments(),
		moved: e.NewMoments(), gradient: e.NewMoments(), plain: e.NewMoments(), rooted: e.NewMoments(),
	}
}

// setStride makes b stand for the field's change at every stride-th node.
func (d *dual) setStride(stride int) {
	if stride != d.stride {
		d.rough, d.kept = reducedPasses(d.exact, stride)
		d.stride, d.lbfgs = stride, iterative.LBFGS{}
		clear(d.direction)
	}
}

// longestStride is the most steps over which the field is nearly linear along a set's paths.
func (d *dual) longestStride(set *trajectory.Set) int {
	stride := d.exact.Game.Steps / fewestDualNodes
	if stride < 2 || d.waveNumber == 0 {
		return 1
	}
	phase := d.waveNumber * set.TypicalStep(d.exact.Game.Dim)
	for stride > 1 && !(float64(stride)*phase <= mostStridePhase) {
		stride /= 2
	}
	return stride
}

// interaction is ⟨δp, K δp⟩/2, over all nodes and harmonics.
func (d *dual) interaction(dp []float64) float64 {
	for i := range d.exact.Game.Steps + 1 {
		d.root.Apply(d.exact.Node(d.rooted, i), d.exact.Node(dp, i))
	}
	return d.exact.Inner(d.rooted, d.rooted) / 2
}

// scale returns √K·v in scratch space, at the nodes that move and count. Each is
// multiplied by the root of its weight, or divided by it if inverse is set.
func (d *dual) scale(v []float64, inverse bool) []float64 {
	e, dst := d.rough, d.rooted
	clear(dst)
	for i := 1; i <= e.Game.Steps; i++ {
		if weight := math.Sqrt(e.Weight(i)); weight > 0 {
			if inverse {
				weight = 1 / weight
			}
			node := e.Node(dst, i)
			d.root.Apply(node, e.Node(v, i))
			floats.Scale(weight, node)
		}
	}
	d.kept.keep(dst)
	return dst
}

// scaled returns S·δp, in scratch space.
func (d *dual) scaled(dp []float64) []float64 { return d.scale(dp, false) }

// fieldChange returns δa (5) for a vector like b, in scratch space.
func (d *dual) fieldChange(b []float64) []float64 { return d.scale(b, true) }

// linearise linearises a set in a field, with at least a damping, and puts b at 0.
func (d *dual) linearise(ctx context.Context, set *trajectory.Set, field trajectory.Fields, damping float64) {
	d.rough.Focus(set)
	d.gain = d.exact.Linearise(ctx, &d.linear, set, field, damping, d.plain)
	copy(d.first, d.scaled(d.plain))
	copy(d.moved, d.first)
	clear(d.b)
	d.lbfgs.Reset()
}

// evaluate sets the gradient at b, and returns the dual's value and the duality gap.
func (d *dual) evaluate(ctx context.Context) (value, gap float64) {
	copy(d.gradient, d.b)
	vec.Accumulate(d.gradient, -1, d.moved)
	value = vec.Inner(d.b, d.b)/2 + d.gain - (vec.Inner(d.b, d.first)+vec.Inner(d.b, d.moved))/2
	if d.masses.active() {
		value -= d.masses.minimise(0)
		d.rough.Moments(ctx, &d.masses.set, d.plain)
		vec.Accumulate(d.gradient, -1, d.scaled(d.plain))
	}
	return value, vec.Inner(d.gradient, d.gradient) / 2
}

// sample estimates a large crowd's response from a sample of its paths. The error grows
// with the distance that b moves, so b first moves towards start, if that is not nil,
// with the response of all paths.
func (d *dual) sample(ctx context.Context, start []float64) {
	if len(start) == len(d.b) {
		start = slices.Clone(start)
		d.kept.keep(start)
		d.evaluate(ctx)
		d.move(ctx, start)
	}
	d.rough.Sample(ctx, &d.linear)
}

// solve runs L-BFGS (Nocedal, 1980) with exact line searches. On a quadratic that is
// the method of conjugate gradients (Nazareth, 1979), and the dual is quadratic until
// an agent takes up or leaves a route. It stops when the duality gap is at most
// enough(the dual's value), returns the decrease that the model predicts, and leaves
// the masses' shifts in d.masses.
func (d *dual) solve(ctx context.Context, enough func(value float64) float64) (predicted float64) {
	for n := 0; ; n++ {
		value, gap := d.evaluate(ctx)
		gradient := d.kept.gather(&d.part, d.gradient)
		if n > 0 {
			d.lbfgs.Update(gradient)
		}
		if !(gap > enough(math.Abs(value))) || n == mostDualSteps || ctx.Err() != nil {
			return value - gap
		}
		length := d.move(ctx, d.kept.scatter(d.direction, d.lbfgs.Direction(gradient)))
		if length == 0 {
			return value - gap
		}
		d.lbfgs.SetLength(length)
	}
}

// move takes b to the minimum along a direction, and returns that length, or 0 if
// the dual does not fall that way.
func (d *dual) move(ctx context.Context, direction []float64) float64 {
	descent := -vec.Inner(d.gradient, direction)
	if !(descent > 0) {
		return 0
	}
	d.rough.Pack(&d.field, d.fieldChange(direction), scalar.Gradient, 0)
	d.rough.Respond(ctx, &d.linear, d.field, d.plain)
	response := d.scaled(d.plain)
	curvature := vec.Inner(direction, direction) - vec.Inner(direction, response)
	length := descent / curvature
	if d.masses.active() {
		d.rough.FieldCosts(ctx, &d.masses.set, d.field, d.masses.costChange)
		length = d.masses.lineSearch(descent, curvature)
	}
	if !(length > 0) {
		return 0
	}
	vec.Accumulate(d.moved, length, response)
	vec.Accumulate(d.b, length, direction)
	return length
}
