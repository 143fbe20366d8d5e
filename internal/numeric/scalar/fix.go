package scalar

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Fix returns f as a function of its first inputs, with the later ones at the
// given values, of which the last repeats. It has no derivatives.
func Fix(f Function, inputs int, values ...float64) Function { return fixed{f, inputs, values} }

type fixed struct {
	whole  Function
	inputs int
	values []float64
}

func (f fixed) Shape() Shape {
	shape := f.whole.Shape()
	kept, _ := slices.BinarySearch(shape.Inputs, f.inputs)
	shape.Inputs, shape.Pairs = shape.Inputs[:kept], nil
	return shape
}

func (f fixed) NewEvaluator() Evaluator {
	in := vec.Rows(max(f.inputs, slices.Max(f.whole.Shape().Inputs)+1))
	for j := range in[f.inputs:] {
		vec.Fill(&in[f.inputs+j], f.values[min(j, len(f.values)-1)])
	}
	return fixedEvaluator{f.whole.NewEvaluator(), in, f.inputs}
}

type fixedEvaluator struct {
	whole  Evaluator
	in     []vec.Row
	inputs int
}

func (e fixedEvaluator) Eval(args Args) *Jet {
	copy(e.in[:e.inputs], args.In)
	return e.whole.Eval(Args{In: e.in, T: args.T})
}
