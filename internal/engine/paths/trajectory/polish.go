package trajectory

import (
	"context"
	"math"
	"math/bits"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Polish moves each path to a local minimum of its cost in a field, until a
// step predicts a decrease below accuracy. It writes the costs that they end with,
// without rounding of kinks. Steps begin no longer than radius, which keeps a
// path in its basin.
func (e *Evaluator) Polish(ctx context.Context, s *Set, field *Field, radius, accuracy float64, costs []vec.Row) {
	e.polish(ctx, s, field, radius, accuracy, costs, 0)
}

// polish is Polish for paths that have made some steps already. A few slow
// paths would hold up their blocks, so it gathers them and goes on with those.
func (e *Evaluator) polish(ctx context.Context, s *Set, field *Field, radius, accuracy float64, costs []vec.Row, made int) {
	const mostSteps = 100 // Newton's method needs about ten, unless it is jammed at a kink
	exact, unfinished := &Field{nodes: field.nodes}, 0
	if s.Blocks() > 1 {
		unfinished = vec.Width / 3
	}
	moving, steps := make([]uint64, s.Blocks()), make([]int, s.Blocks())
	if e.Pool.Run(ctx, s.Blocks(), func(worker, b int) {
		w, x := e.worker(worker), s.Block(b)
		lanes, n := uint64(math.MaxUint64)>>max(0, (b+1)*vec.Width-s.Len()), made
		for ; n == made || n < mostSteps && bits.OnesCount64(lanes) > unfinished && ctx.Err() == nil; n++ {
			lanes, _ = w.newtonStep(x, field, radius*float64(1+n), accuracy, &s.Damping[b], lanes)
		}
		if field.Smoothing > 0 {
			w.evaluate(x, exact, request{})
		}
		costs[b] = w.cost[parts]
		if n < mostSteps {
			moving[b], steps[b] = lanes, n
		}
	}) != nil {
		return
	}
	var slow []int
	for b, lanes := range moving {
		for made = max(made, steps[b]); lanes != 0; lanes &= lanes - 1 {
			slow = append(slow, b*vec.Width+bits.TrailingZeros64(lanes))
		}
	}
	if len(slow) == 0 {
		return
	}
	var rest Set
	rest.Select(s, slow)
	for n, q := range slow {
		vec.Flat(rest.Damping)[n] = vec.Flat(s.Damping)[q]
	}
	restCosts := vec.Rows(rest.Blocks())
	e.polish(ctx, &rest, field, radius, accuracy, restCosts, min(made, mostSteps/2))
	for n, q := range slow {
		s.Copy(q, &rest, n)
		vec.Flat(costs)[q] = vec.Flat(restCosts)[n]
	}
}

// newtonStep makes one Newton step on the moving lanes, and returns those that
// should make another.
func (w *worker) newtonStep(x []vec.Row, field *Field, radius, accuracy float64, damping *vec.Row, moving uint64) (unfinished, cornered uint64) {
	var decrement vec.Row
	w.evaluate(x, field, request{order: scalar.Hessian})
	saddles := w.direction(x, w.factors, damping, &decrement)
	// Near a saddle a step predicts little, however much there is to gain.
	const saddleFactor = 1e4
	var done uint64
	for lane, predictedDecrease := range &decrement {
		if saddles>>lane&1 == 1 {
			predictedDecrease *= saddleFactor
		}
		if !(predictedDecrease*(1+damping[lane]) > accuracy) {
			done |= 1 << lane
		}
	}
	before := w.cost[parts]
	stuck, cornered := w.lineSearch(w.trial, x, field, radius, &decrement, damping, moving)
	copy(x, w.trial)
	// Against a jump each step only halves the way to it.
	const jammedShare = 0.05
	for lane := 0; w.game.Jump != nil && lane < vec.Width; lane++ {
		if before[lane]-w.cost[parts][lane] < jammedShare*decrement[lane] {
			stuck |= 1 << lane
		}
	}
	return moving &^ (done | stuck), cornered &^ stuck
}

// Sharpen prepares paths that are optimal in a field for a smaller rounding of
// kinks. A node that rests on a kink lies a fixed share of the rounding away
// from it, so under the new one it would no longer feel the kink at all. This
// moves it along the tangent of the optimal paths, where that lowers the cost.
func (e *Evaluator) Sharpen(ctx context.Context, s *Set, field *Field, smoothing float64) {
	const relativeStep = 1e-4 // of a finite difference in the smoothing
	wider, sharper := &Field{field.nodes, field.Smoothing * (1 + relativeStep)}, &Field{field.nodes, smoothing}
	_ = e.Pool.Run(ctx, s.Blocks(), func(worker, b int) {
		w, x, damping := e.worker(worker), s.Block(b), s.Damping[b]
		w.prepareNewton()
		w.evaluate(x, sharper, request{})
		before := w.cost[parts]
		w.evaluate(x, wider, request{order: scalar.Gradient, derivativesOnly: true})
		copy(w.trial, w.gradient)
		w.evaluate(x, field, request{order: scalar.Hessian, derivativesOnly: true})
		w.holdSides(x, w.factors)
		for r := range x {
			vec.Sub(&w.gradient[r], &w.trial[r], &w.gradient[r])
		}
		w.factor(w.factors, &damping)
		w.solve(w.factors, nil)
		for r := range x {
			vec.AddScaled(&w.trial[r], &x[r], &w.step[r], (smoothing/field.Smoothing-1)/relativeStep)
		}
		confine(w.trial, w.game.Domain, w.dim)
		w.evaluate(w.trial, sharper, request{})
		for lane, after := range &w.cost[parts] {
			for r := 0; r < len(x) && after < before[lane]; r++ {
				x[r][lane] = w.trial[r][lane]
			}
		}
	})
}
