package trajectory

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Linear is a set's paths linearised in a field: each path's factorised
// Hessian H, from which follows how the crowd answers a change of the field.
type Linear struct {
	set     *Set
	factors []vec.Row
	damping []vec.Row
}

func (e *Evaluator) factorsOf(l *Linear, b int) []vec.Row {
	rows := e.FactorRows()
	return l.factors[b*rows : (b+1)*rows]
}

// Linearise prepares l, with a damping of at least floor. It writes to dp the
// change of the moments if each path took its Newton step −H⁻¹g, and returns
// Σ w gᵀH⁻¹g/2, what the paths would gain by that.
func (e *Evaluator) Linearise(ctx context.Context, l *Linear, s *Set, field *Field, floor float64, dp []float64) float64 {
	l.set, l.factors, l.damping = s, Grow(l.factors, s.Blocks()*e.FactorRows()), Grow(l.damping, s.Blocks())
	e.pass(ctx, s.Blocks(), scalar.Gradient, func(w *worker, b int) {
		w.walk(s.Block(b), field, request{order: scalar.Hessian, slopesOnly: true, keep: true})
		var descent vec.Row
		vec.Fill(&l.damping[b], floor)
		vec.Max(&l.damping[b], &l.damping[b], &s.Damping[b])
		w.factor(e.factorsOf(l, b), &l.damping[b])
		w.solve(e.factorsOf(l, b), &descent)
		w.sums[0] += weighted(&s.Mass[b], &descent) / 2
		w.addFlux(s.Block(b), &s.Mass[b])
	})
	e.unpack(dp, scalar.Gradient)
	return e.total(0)
}

// addFlux sums the change of the moments under w.step.
func (w *worker) addFlux(x []vec.Row, mass *vec.Row) {
	for i := 1; i <= w.game.Steps; i++ {
		if w.game.Weight(i) == 0 {
			continue
		}
		flux := w.node(w.step, i)
		for j := range flux {
			vec.Mul(&flux[j], &flux[j], mass)
		}
		w.again(x, i).AddFlux(w.nodeSums(i), flux)
	}
}

// Respond writes to dp how the moments change when the linearised paths
// answer a change of the field.
func (e *Evaluator) Respond(ctx context.Context, l *Linear, change *Field, dp []float64) {
	e.pass(ctx, l.set.Blocks(), scalar.Gradient, func(w *worker, b int) {
		x := l.set.Block(b)
		w.prepareNewton()
		clear(w.gradient)
		for i := 1; i <= e.Game.Steps; i++ {
			if e.Game.Weight(i) > 0 {
				w.load(x, i, scalar.Gradient, true).AddGradient(w.node(w.gradient, i), change.nodes[i])
			}
		}
		w.solve(e.factorsOf(l, b), nil)
		w.addFlux(x, &l.set.Mass[b])
	})
	e.unpack(dp, scalar.Gradient)
}

// Advance writes to next, a set of the same size, the positions and dampings
// after each linearised path's Newton step in a field. No coordinate moves
// farther than radius, and no path's cost in that field rises.
func (e *Evaluator) Advance(ctx context.Context, l *Linear, field *Field, radius float64, next *Set) {
	_ = e.Pool.Run(ctx, l.set.Blocks(), func(worker, b int) {
		w, x := e.worker(worker), l.set.Block(b)
		var descent vec.Row
		w.prepareNewton()
		w.walk(x, field, request{order: scalar.Gradient})
		w.solve(e.factorsOf(l, b), &descent)
		next.Damping[b] = l.damping[b]
		w.search(next.Block(b), x, field, radius, &descent, &next.Damping[b], math.MaxUint64)
	})
}

// search writes x + t·w.step to trial, with each moving lane's own t ≤ 1 that
// lowers its cost enough, and adapts its damping to that t. It needs x's cost
// in w.cost, and returns the lanes that could not move.
func (w *worker) search(trial, x []vec.Row, field *Field, radius float64, descent, damping *vec.Row, moving uint64) (stuck uint64) {
	var t, length, noise vec.Row
	before := w.cost[parts]
	for part := range parts {
		vec.Abs(&t, &w.cost[part])
		addScaled(&noise, &t, 1e-14)
	}
	for r := w.dim; r < len(x); r++ {
		vec.Abs(&t, &w.step[r])
		vec.Max(&length, &length, &t)
	}
	for lane := range t {
		t[lane] = 0
		if !scalar.Finite(length[lane]) {
			for r := range w.step {
				w.step[r][lane] = 0
			}
		} else if moving>>lane&1 == 1 {
			t[lane] = min(1, radius/length[lane])
		}
	}
	const mostTrials = 12
	for trials, again := 1, true; again; trials++ {
		for r := range x {
			vec.MulAdd(&trial[r], &t, &w.step[r], &x[r])
		}
		w.walk(trial, field, request{})
		again = false
		for lane, after := range &w.cost[parts] {
			promised := t[lane] * descent[lane]
			if t[lane] == 0 || after <= before[lane]-0.1*promised+noise[lane]+1e-16 {
				continue
			}
			// The minimum of the parabola through what is known.
			shrink := promised / (2 * (after - before[lane] + promised))
			if !(shrink > 0.1) {
				shrink = 0.1
			}
			if trials >= mostTrials {
				shrink = 0
			}
			t[lane], again = t[lane]*min(shrink, 0.5), true
		}
	}
	for lane := range t {
		switch {
		case moving>>lane&1 == 0:
		case t[lane] < 1:
			damping[lane] = min(max(damping[lane], 16*leastDamping)*min(2/t[lane], 16), 1e12)
		case damping[lane] < leastDamping:
			damping[lane] = 0
		default:
			damping[lane] /= 8
		}
		if t[lane] == 0 {
			stuck |= 1 << lane
		}
	}
	return stuck
}
