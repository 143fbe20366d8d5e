package trajectory

import (
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Backtracking, by quadratic interpolation with the safeguards of Dennis and Schnabel,
// Numerical Methods for Unconstrained Optimization and Nonlinear Equations, 1983.
const (
	sufficientDecrease      = 0.1 // the share of the predicted decrease that a step must achieve, as in Armijo's rule
	leastShrink, mostShrink = 0.1, 0.5
	mostTrials              = 12 // a lane that fails so often stays where it is
	// A cost may rise by its rounding error, or no step would pass near a minimum.
	relativeRounding, absoluteRounding = 1e-14, 1e-16
)

// The damping of Levenberg (1944) and Marquardt (1963), in the units of factor.
const (
	leastDamping = 1.0 / 1024 // a smaller one becomes 0, for quadratic convergence
	mostDamping  = 1e30       // only a Hessian that is not finite gets here
	// While a factorisation fails, damping grows by a factor, and once it is large by squaring.
	dampingGrowth, squaringScale = 4, 64
	// A shortened step raises it by at most mostRaise, and to at most
	// mostStepDamping, from which a few full steps can recover.
	mostRaise, mostStepDamping = 16, 1e12
	dampingDecay               = 8 // divides it after a full step
)

// lineSearch writes x + t·w.step to trial, with each moving lane's own t ≤ 1 that
// meets Armijo's condition, and adapts its damping to that t. It needs x's cost
// in w.cost, and returns the lanes that could not move and those that met a kink.
func (w *worker) lineSearch(trial, x []vec.Row, field *Field, radius float64, decrement, damping *vec.Row, moving uint64) (stuck, cornered uint64) {
	var t, length, rounding vec.Row
	before, fieldRise := w.cost[parts], w.cost[interaction]
	for part := range parts {
		vec.Abs(&t, &w.cost[part])
		addScaled(&rounding, &t, relativeRounding)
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
	w.move(trial, x, &t)
	w.evaluate(trial, field, request{})
	vec.Sub(&fieldRise, &w.cost[interaction], &fieldRise)
	for lane := 0; lane < vec.Width && w.pattern.kinked; lane++ {
		predictedDecrease := t[lane] * (1 - t[lane]/2) * decrement[lane]
		if predictedDecrease > rounding[lane] && w.cost[parts][lane] > before[lane]-smoothGain*predictedDecrease+rounding[lane] {
			cornered |= 1 << lane
		}
	}
	if cornered != 0 {
		w.stopOnKinks(trial, x, field, &t, decrement, &fieldRise, cornered)
	}
	reached := t
	for trials, retry := 1, true; retry; trials++ {
		if trials > 1 || cornered != 0 {
			w.move(trial, x, &t)
			w.evaluate(trial, field, request{})
		}
		retry = false
		for lane, after := range &w.cost[parts] {
			predictedDecrease := t[lane] * decrement[lane]
			if cornered>>lane&1 == 1 {
				predictedDecrease = 0 // it is at its least already
			}
			if t[lane] == 0 || after <= before[lane]-sufficientDecrease*predictedDecrease+rounding[lane]+absoluteRounding {
				continue
			}
			// The minimum of the parabola through what is known.
			shrink := predictedDecrease / (2 * (after - before[lane] + predictedDecrease))
			if !(shrink > leastShrink) {
				shrink = leastShrink
			}
			if trials >= mostTrials {
				shrink = 0
			}
			t[lane], retry = t[lane]*min(shrink, mostShrink), true
		}
	}
	for lane := range t {
		switch {
		case moving>>lane&1 == 0:
		case t[lane] < 1 && (cornered>>lane&1 == 0 || t[lane] < reached[lane]):
			damping[lane] = min(max(damping[lane], mostRaise*leastDamping)*min(2/t[lane], mostRaise), mostStepDamping)
		case damping[lane] < leastDamping:
			damping[lane] = 0
		default:
			damping[lane] /= dampingDecay
		}
		if t[lane] == 0 {
			stuck |= 1 << lane
		}
	}
	return stuck, cornered
}

// move writes x + length·w.step to trial, within the domain.
func (w *worker) move(trial, x []vec.Row, length *vec.Row) {
	for r := range x {
		vec.MulAdd(&trial[r], length, &w.step[r], &x[r])
	}
	confine(trial, w.game.Domain, w.dim)
}
