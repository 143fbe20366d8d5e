package trajectory

import (
	"math"
	"math/bits"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// A step that gains less than smoothGain of what its model predicts has met a kink.
	smoothGain = 0.8
	// wolfe is the share of the first slope within which a slope counts as 0, as in
	// the strong Wolfe condition.
	wolfe = 0.1
	// mostCuts bounds a search for a corner, which takes about four.
	mostCuts = 16
	// mostSlides bounds the Newton steps along kinks that follow one step of the crowd.
	mostSlides = 8
)

// cut is the cost along a step at a length, less what is known to be quadratic.
type cut struct{ length, value, slope float64 }

// stopOnKinks shortens the length of the open lanes to where their cost is least
// along w.step. A node that crosses a kink then stops on it, and the next Newton step
// sees it, whereas backtracking would only ever bring it nearer. The cost is modelled
// as the step's own parabola plus the greater of two tangents, as in the cutting-plane
// method of Kelley (1960). The field is smooth and expensive to evaluate, so it is
// replaced by a parabola that rises by fieldRise over the whole length.
func (w *worker) stopOnKinks(trial, x []vec.Row, field *Field, length, decrement, fieldRise *vec.Row, open uint64) {
	var low, high [vec.Width]cut
	whole := *length
	before, firstSlopes := w.ownCostAlong(trial, x, field, &vec.Row{})
	for n := 0; open != 0 && n < mostCuts; n++ {
		costs, slopes := w.ownCostAlong(trial, x, field, length)
		for lanes := open; lanes != 0; lanes &= lanes - 1 {
			lane := bits.TrailingZeros64(lanes)
			t, linear := length[lane], -decrement[lane]-firstSlopes[lane]
			quadratic := (fieldRise[lane]/whole[lane] - linear) / whole[lane]
			value := (costs[lane] - before[lane] + t*(linear+t*quadratic)) / decrement[lane]
			slope := (slopes[lane] + linear + 2*t*quadratic) / decrement[lane]
			if !scalar.Finite(value+slope) || value < 0 && (math.Abs(slope) <= wolfe || n == 0 && slope < 0) {
				open &^= 1 << lane
				continue
			}
			c := cut{t, value + t - t*t/2, slope + 1 - t}
			if slope < 0 && value < 0 {
				low[lane] = c
			} else {
				high[lane] = c
			}
			a, b := low[lane], high[lane]
			corner := a.length + (b.slope*(b.length-a.length)-(b.value-a.value))/(b.slope-a.slope)
			length[lane] = min(max(corner, 1-b.slope), 1-a.slope)
			if !(length[lane] > a.length && length[lane] < b.length) {
				length[lane] = (a.length + b.length) / 2
			}
		}
	}
}

// ownCostAlong is the cost without the field, and its slope, at lengths along w.step.
func (w *worker) ownCostAlong(trial, x []vec.Row, field *Field, length *vec.Row) (costs, slopes vec.Row) {
	w.move(trial, x, length)
	w.evaluate(trial, field, request{order: scalar.Gradient, noField: true})
	for r := w.dim; r < len(x); r++ {
		step := &w.step[r]
		if w.game.Domain.HasSides() {
			step = w.withinSides(r, &x[r], length)
		}
		vec.MulAdd(&slopes, &w.gradient[r], step, &slopes)
	}
	return w.cost[parts], slopes
}
