package trajectory

import (
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Linear is a set's paths linearised in a field: each path's factorised
// Hessian H, from which follows how the crowd answers a change of the field.
type Linear struct {
	set     *Set
	factors []vec.Row
	damping []vec.Row
	floor   float64 // of the damping
	// Respond needs only the paths with mass, or a sample of them. If those are few,
	// they are copied to subset, whose memory is kept for the next time.
	subset    *Linear
	useSubset bool
}

func (e *Evaluator) factorsOf(l *Linear, b int) []vec.Row {
	rows := e.pattern.factorRows
	return l.factors[b*rows : (b+1)*rows]
}

// Linearise prepares l, with a damping of at least floor. It writes to dp the
// change of the moments if each path took its Newton step −H⁻¹g, and returns
// Σ w gᵀH⁻¹g/2, what the paths would gain by that.
func (e *Evaluator) Linearise(ctx context.Context, l *Linear, s *Set, field *Field, floor float64, dp []float64) float64 {
	l.set, l.factors, l.damping = s, Grow(l.factors, s.Blocks()*e.pattern.factorRows), Grow(l.damping, s.Blocks())
	l.floor = floor
	e.pass(ctx, s.Blocks(), scalar.Gradient, func(w *worker, b int) {
		w.evaluate(s.Block(b), field, request{order: scalar.Hessian, derivativesOnly: true, keep: true})
		var decrement vec.Row
		vec.Fill(&l.damping[b], floor)
		vec.Max(&l.damping[b], &l.damping[b], &s.Damping[b])
		w.direction(s.Block(b), e.factorsOf(l, b), &l.damping[b], &decrement)
		w.addContactWork(&decrement, e.factorsOf(l, b))
		w.sums[0] += weighted(&s.Mass[b], &decrement) / 2
		w.addFlux(s.Block(b), &s.Mass[b], e.weights)
	})
	e.unpack(dp, scalar.Gradient)
	e.restrict(ctx, l, s.fewWithMass())
	return e.total(0)
}

// restrict makes Respond use only the chosen paths, or all if that is nil.
func (e *Evaluator) restrict(ctx context.Context, l *Linear, chosen []int32) {
	l.useSubset = chosen != nil
	if !l.useSubset {
		return
	}
	if l.subset == nil {
		l.subset = &Linear{set: new(Set)}
	}
	e.choose(ctx, l.subset.set, l.set, chosen)
	l.subset.factors = Grow(l.subset.factors, l.subset.set.Blocks()*e.pattern.factorRows)
	e.gatherLanes(ctx, l.subset.factors, l.factors, chosen, e.pattern.factorRows)
}

// addFlux sums the change of the moments under w.step, at the nodes that have weight.
func (w *worker) addFlux(x []vec.Row, mass *vec.Row, weights []float64) {
	for i := 1; i <= w.game.Steps; i++ {
		if weights[i] == 0 {
			continue
		}
		flux := w.node(w.step, i)
		for j := range flux {
			vec.Mul(&flux[j], &flux[j], mass)
		}
		w.reload(x, i).AddFlux(w.nodeSums(i), flux)
	}
}

// Respond writes to dp how the moments change when the linearised paths
// answer a change of the field.
func (e *Evaluator) Respond(ctx context.Context, l *Linear, change *Field, dp []float64) {
	if l.useSubset {
		l = l.subset
	}
	if e.splined.serves(l.set) {
		e.splined.respond(ctx, l, change, dp)
		return
	}
	e.pass(ctx, l.set.Blocks(), scalar.Gradient, func(w *worker, b int) {
		x := l.set.Block(b)
		w.prepareNewton()
		clear(w.gradient)
		for i := 1; i <= e.Game.Steps; i++ {
			if e.weights[i] > 0 {
				w.load(x, i, scalar.Gradient, true).AddGradient(w.node(w.gradient, i), change.nodes[i])
			}
		}
		w.solve(e.factorsOf(l, b), nil)
		w.addFlux(x, &l.set.Mass[b], e.weights)
	})
	e.unpack(dp, scalar.Gradient)
}

// Advance writes to next, a set of the same size, the positions and dampings
// after each linearised path's Newton step in a field. No coordinate moves
// farther than radius in a step, and no path's cost in that field rises. A path
// that stops on a kink goes on along it. Advance returns by how much the kinks
// lessened what the steps were to gain.
func (e *Evaluator) Advance(ctx context.Context, l *Linear, field *Field, radius float64, next *Set) (shortfall float64) {
	shortfalls, stragglers := make([]float64, l.set.Blocks()), e.stragglers(l)
	_ = e.Pool.Run(ctx, l.set.Blocks(), func(worker, b int) {
		w, x := e.worker(worker), l.set.Block(b)
		var decrement vec.Row
		w.prepareNewton()
		w.evaluate(x, field, request{order: scalar.Gradient})
		before := w.cost[parts]
		w.redirect(e.factorsOf(l, b), &decrement)
		next.Damping[b] = l.damping[b]
		_, cornered := w.lineSearch(next.Block(b), x, field, radius, &decrement, &next.Damping[b], math.MaxUint64)
		for n, lanes := 0, cornered; lanes != 0 && n < mostSlides; n++ {
			_, lanes = w.newtonStep(next.Block(b), field, radius, 0, &next.Damping[b], lanes)
		}
		for n, lanes := 0, stragglers[b]; lanes != 0 && n < mostStragglerSteps; n++ {
			lanes, _ = w.newtonStep(next.Block(b), field, radius, stragglerAccuracy, &next.Damping[b], lanes)
		}
		for ; cornered != 0; cornered &= cornered - 1 {
			lane := bits.TrailingZeros64(cornered)
			shortfalls[b] += l.set.Mass[b][lane] * max(decrement[lane]/2-(before[lane]-w.cost[parts][lane]), 0)
		}
	})
	return floats.Sum(shortfalls)
}

// A few paths that leave a saddle would hold up a large crowd for many steps. Each
// has so little mass that it can take further steps of its own, in the same field.
const (
	pathsPerStraggler, mostStragglerSteps = 200, 12
	stragglerAccuracy                     = 1e-13 // of a path's cost: near rounding
)

// stragglers lists, by block, the paths with mass that needed more than the least
// damping, if the crowd is large and they are few.
func (e *Evaluator) stragglers(l *Linear) []uint64 {
	lanes, count := make([]uint64, l.set.Blocks()), 0
	if !e.large() {
		return lanes
	}
	for q, mass := range l.set.Masses() {
		if mass > 0 && vec.Flat(l.damping)[q] > dampingGrowth*l.floor {
			lanes[q/vec.Width] |= 1 << (q % vec.Width)
			count++
		}
	}
	if count*pathsPerStraggler > l.set.Len() {
		clear(lanes)
	}
	return lanes
}
