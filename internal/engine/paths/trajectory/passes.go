package trajectory

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Costs are the mass-weighted costs that do not depend on the field.
type Costs struct{ Kinetic, Running, Terminal float64 }

// Sum is Σ w C(x; 0).
func (c Costs) Sum() float64 { return c.Kinetic + c.Running + c.Terminal }

// Integrate writes the set's moments to p and returns its costs, with kinks
// rounded by smoothing.
func (e *Evaluator) Integrate(ctx context.Context, s *Set, smoothing float64, p []float64) Costs {
	field := &Field{Smoothing: smoothing}
	e.pass(ctx, s.Blocks(), scalar.Value, func(w *worker, b int) {
		w.evaluate(s.Block(b), field, request{noField: true})
		for part := range parts {
			w.sums[part] += weighted(&s.Mass[b], &w.cost[part])
		}
		w.addMoments(s.Block(b), &s.Mass[b])
	})
	e.unpack(p, scalar.Value)
	return Costs{e.total(kinetic), e.total(running), e.total(terminal)}
}

// weighted is Σ mass·value, in which a lane without mass counts for nothing
// even if its value is not finite.
func weighted(mass, value *vec.Row) float64 {
	sum := vec.Dot(mass, value)
	if !math.IsNaN(sum) {
		return sum
	}
	sum = 0
	for lane, m := range mass {
		if m != 0 {
			sum += m * value[lane]
		}
	}
	return sum
}

func (w *worker) addMoments(x []vec.Row, mass *vec.Row) {
	for i := w.first; i <= w.game.Steps; i += w.stride {
		w.load(x, i, scalar.Value, false).AddMoments(w.nodeSums(i), mass)
	}
}

// Moments writes Σ mass·φ(x) to p, with the set's masses.
func (e *Evaluator) Moments(ctx context.Context, s *Set, p []float64) {
	const leastSize = 16 // of a basis that takes longer than gathering the paths
	if chosen := s.fewWithMass(); chosen != nil && e.Game.Basis.Size() >= leastSize*e.Game.Dim {
		e.choose(ctx, &e.chosen, s, chosen)
		s = &e.chosen
	}
	if e.splined.serves(s) {
		e.splined.moments(ctx, s, p)
		return
	}
	e.pass(ctx, s.Blocks(), scalar.Value, func(w *worker, b int) {
		if s.Mass[b] != (vec.Row{}) {
			w.addMoments(s.Block(b), &s.Mass[b])
		}
	})
	e.unpack(p, scalar.Value)
}

// PathCosts writes each path's cost in a field to costs, which has a row for each
// block, and returns the primal residual in that field.
func (e *Evaluator) PathCosts(ctx context.Context, s *Set, field *Field, costs []vec.Row) float64 {
	e.pass(ctx, s.Blocks(), scalar.Value, func(w *worker, b int) {
		w.evaluate(s.Block(b), field, request{order: scalar.Gradient})
		costs[b] = w.cost[parts]
		w.projectGradient(s.Block(b))
		squares := &w.temp[0]
		vec.Fill(squares, 0)
		for r := w.dim; r < len(w.gradient); r++ {
			vec.MulAdd(squares, &w.gradient[r], &w.gradient[r], squares)
		}
		w.sums[0] += weighted(&s.Mass[b], squares)
	})
	return math.Sqrt(e.total(0) / e.Game.Step())
}

// FieldCosts writes what each path pays to a field, and nothing else of its cost.
func (e *Evaluator) FieldCosts(ctx context.Context, s *Set, field *Field, costs []vec.Row) {
	if e.splined.serves(s) {
		e.splined.fieldCosts(ctx, s, field, costs)
		return
	}
	_ = e.run(ctx, s.Blocks(), s.Blocks(), func(worker, b int) {
		vec.Fill(&costs[b], 0)
		for i := 1; i <= e.Game.Steps; i++ {
			if e.weights[i] > 0 {
				e.worker(worker).load(s.Block(b), i, scalar.Value, false).AddValue(&costs[b], field.nodes[i])
			}
		}
	})
}

// PDHGStep returns steps 2 and 3 of the paper's iteration as one pass that
// allocates nothing: x ← x − ω·c·∇C(x; field), and p ← the moments of
// x + θ·(x − the old x). It changes the set in place, so it cannot be cancelled.
func (e *Evaluator) PDHGStep(s *Set, field *Field, omega, theta float64, p []float64) func() {
	g := e.Game
	visit := func(w *worker, b int) {
		x := s.Block(b)
		w.evaluate(x, field, request{order: scalar.Gradient, derivativesOnly: true})
		rate := &w.temp[0]
		vec.Affine(rate, &s.Mass[b], omega, 0)
		ahead := w.gradient
		for i := range g.Steps + 1 {
			for r := i * w.dim; r < (i+1)*w.dim; r++ {
				if i == 0 {
					ahead[r] = x[r]
				} else {
					vec.Descend(&x[r], &ahead[r], rate, theta)
				}
			}
			if g.Weight(i) > 0 {
				w.load(ahead, i, scalar.Value, false).AddMoments(w.nodeSums(i), &s.Mass[b])
			}
		}
	}
	return func() {
		e.pass(context.Background(), s.Blocks(), scalar.Value, visit)
		e.unpack(p, scalar.Value)
	}
}
