package trajectory

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Stride makes the passes that a model of the game needs (Respond, FieldCosts and
// Moments) visit only every stride-th node, counted back from the last that has
// weight. Each node between gives its weight to its two neighbours, as in linear
// interpolation. Other passes may then not be used.
func (ps *Populations) Stride(stride int) {
	for _, e := range ps.Each {
		e.first, e.stride, e.weights = e.lastWeighted()%stride, stride, make([]float64, e.Game.Steps+1)
		for i := 1; i <= e.lastWeighted(); i++ {
			before, after, share := e.neighbours(i)
			e.weights[before] += (1 - share) * e.Game.Weight(i)
			e.weights[after] += share * e.Game.Weight(i)
		}
	}
}

// lastWeighted is the last node that the time rule counts.
func (e *Evaluator) lastWeighted() int {
	if e.Game.Weight(e.Game.Steps) == 0 {
		return e.Game.Steps - 1
	}
	return e.Game.Steps
}

// Weight is that of node i in these passes.
func (ps *Populations) Weight(i int) float64 { return ps.Each[0].weights[i] }

// neighbours are the visited nodes, or the start, around node i ≥ 1. It lies a share
// of the way from the first to the second.
func (e *Evaluator) neighbours(i int) (before, after int, share float64) {
	after = i + (e.lastWeighted()-i)%e.stride
	before = max(after-e.stride, 0)
	return before, after, float64(i-before) / float64(after-before)
}

// Interpolate fills a field in between the nodes that the passes visit.
func (ps *Populations) Interpolate(field []float64) {
	for i, e := 1, ps.Each[0]; i <= e.lastWeighted(); i++ {
		if before, after, share := e.neighbours(i); i != after {
			clear(ps.Node(field, i))
			vec.Accumulate(ps.Node(field, i), 1-share, ps.Node(field, before))
			vec.Accumulate(ps.Node(field, i), share, ps.Node(field, after))
		}
	}
}

// TypicalStep is the root mean square of the distance between two nodes, by mass.
func (s *Set) TypicalStep(dim int) float64 {
	var step, squares vec.Row
	sum := 0.0
	for b := range s.Blocks() {
		x := s.Block(b)
		vec.Fill(&squares, 0)
		for r := dim; r < len(x); r++ {
			vec.Sub(&step, &x[r], &x[r-dim])
			vec.MulAdd(&squares, &step, &step, &squares)
		}
		sum += weighted(&s.Mass[b], &squares)
	}
	return math.Sqrt(sum / float64(s.Rows/dim-1))
}
