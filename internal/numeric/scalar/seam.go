package scalar

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// RoundSeams returns a function on the torus whose smoothing also rounds the kinks
// where some axes wrap from 1 to 0. There f must be continuous. If its slope rises
// there by J, then at a distance z it is a smooth function plus J·|z|/2.
func RoundSeams(f Function, axes []int) Function {
	axes = slices.DeleteFunc(slices.Clone(axes), func(j int) bool { return !slices.Contains(f.Shape().Pairs, [2]int{j, j}) })
	if len(axes) == 0 {
		return f
	}
	return seamed{f, axes}
}

type seamed struct {
	Function
	axes []int
}

func (f seamed) Shape() Shape {
	shape := f.Function.Shape()
	shape.Kinked = true
	return shape
}

func (f seamed) NewEvaluator() Evaluator {
	shape := f.Shape()
	e := &seamEvaluator{axes: f.axes, shape: shape}
	e.whole, e.sides = f.Function.NewEvaluator(), [2]Evaluator{f.Function.NewEvaluator(), f.Function.NewEvaluator()}
	e.sideIn = [2][]vec.Row{vec.Rows(slices.Max(shape.Inputs) + 1), vec.Rows(slices.Max(shape.Inputs) + 1)}
	e.jet = Jet{new(vec.Row), rowPointers(len(shape.Inputs)), rowPointers(len(shape.Pairs))}
	return e
}

type seamEvaluator struct {
	axes   []int
	shape  Shape
	whole  Evaluator
	sides  [2]Evaluator // just after the seam, and just before it
	sideIn [2][]vec.Row
	jet    Jet
}

func (e *seamEvaluator) Eval(args Args) *Jet {
	jet := e.whole.Eval(args)
	for _, axis := range e.axes {
		if args.Smoothing > 0 && slices.ContainsFunc(args.In[axis][:], func(x float64) bool { return math.Abs(x-math.RoundToEven(x)) < args.Smoothing }) {
			jet = e.writable(jet, args.Order)
			e.round(args, axis)
		}
	}
	return jet
}

// writable copies a jet to where it may be changed.
func (e *seamEvaluator) writable(jet *Jet, order Order) *Jet {
	*e.jet.Value = *jet.Value
	for n := 0; order >= Gradient && n < len(e.jet.Gradient); n++ {
		*e.jet.Gradient[n] = *jet.Gradient[n]
	}
	for n := 0; order == Hessian && n < len(e.jet.Hessian); n++ {
		*e.jet.Hessian[n] = *jet.Hessian[n]
	}
	return &e.jet
}

// round adds J times half of what the smoothing adds to |z|.
func (e *seamEvaluator) round(args Args, axis int) {
	var sides [2]*Jet
	for n, x := range [2]float64{0, math.Nextafter(1, 0)} {
		copy(e.sideIn[n], args.In)
		vec.Fill(&e.sideIn[n][axis], x)
		sides[n] = e.sides[n].Eval(Args{In: e.sideIn[n], T: args.T, Order: Hessian, Smoothing: args.Smoothing})
	}
	s, along := args.Smoothing, slices.Index(e.shape.Inputs, axis)
	for lane, x := range &args.In[axis] {
		z, rise := x-math.RoundToEven(x), sides[0].Gradient[along][lane]-sides[1].Gradient[along][lane]
		if !(math.Abs(z) < s && rise > 0 && Finite(rise)) {
			continue
		}
		gap, sign := s-math.Abs(z), 1.0
		if z < 0 {
			sign = -1
		}
		value, slope := gap*gap/(4*s), -sign*gap/(2*s)
		e.jet.Value[lane] += rise * value
		e.jet.Gradient[along][lane] += rise * slope
		for n, pair := range e.shape.Pairs {
			switch other := pair[0] + pair[1] - axis; {
			case pair == [2]int{axis, axis}:
				e.jet.Hessian[n][lane] += rise / (2 * s)
			case pair[0] == axis || pair[1] == axis:
				change := sides[0].Hessian[n][lane] - sides[1].Hessian[n][lane]
				e.jet.Gradient[slices.Index(e.shape.Inputs, other)][lane] += change * value
				e.jet.Hessian[n][lane] += change * slope
			}
		}
	}
}
