package scalar

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Go describes a Function by Go code, which must be safe for concurrent use
// and must not keep its slices.
type Go struct {
	// Inputs is the length of in.
	Inputs int
	// Periodic is how many leading inputs are reduced to [0, 1) first.
	Periodic int
	// Units are the scales of the inputs, for differences. Nil means 1.
	Units []float64
	// Timed says that the function depends on t.
	Timed bool
	Value func(in []float64, t float64) float64
	// Gradient fills grad, which starts as zeros. Nil means fourth-order
	// differences of Value.
	Gradient func(grad, in []float64, t float64)
}

// FromGo returns the Function that g describes. Its second derivatives are
// always finite differences.
func FromGo(g Go) Function {
	f := &goFunction{Go: g, shape: Shape{Timed: g.Timed, Partial: g.Inputs > MaxGroup}}
	for i := range g.Inputs {
		f.shape.Inputs = append(f.shape.Inputs, i)
		for j := i; j == i || j < g.Inputs && !f.shape.Partial; j++ {
			f.shape.Pairs = append(f.shape.Pairs, [2]int{i, j})
		}
	}
	return f
}

type goFunction struct {
	Go
	shape Shape
}

func (f *goFunction) Shape() Shape { return f.shape }

func (f *goFunction) NewEvaluator() Evaluator {
	n := f.Inputs
	return &goEvaluator{
		goFunction: f,
		jet:        Jet{Value: &vec.Rows(1)[0]},
		point:      make([]float64, n), reduced: make([]float64, n),
		ahead: make([]float64, n), behind: make([]float64, n),
	}
}

type goEvaluator struct {
	*goFunction
	jet                           Jet
	t                             float64
	point, reduced, ahead, behind []float64
}

func (e *goEvaluator) Eval(args Args) *Jet {
	if args.Order >= Gradient && e.jet.Gradient == nil {
		e.jet.Gradient = rowPointers(e.Inputs)
	}
	if args.Order == Hessian && e.jet.Hessian == nil {
		e.jet.Hessian = rowPointers(len(e.shape.Pairs))
	}
	e.t = args.T
	for l := range vec.Width {
		for j := range e.point {
			e.point[j] = args.In[j][l]
		}
		e.jet.Value[l] = e.value()
		switch {
		case args.Order == Value:
		case e.Gradient == nil:
			e.fromValues(l, args.Order)
		default:
			e.fromGradients(l, args.Order)
		}
	}
	return &e.jet
}

func rowPointers(n int) []*vec.Row {
	rows, pointers := vec.Rows(n), make([]*vec.Row, n)
	for i := range pointers {
		pointers[i] = &rows[i]
	}
	return pointers
}

// arguments is the current point as the Go code sees it.
func (e *goEvaluator) arguments() []float64 {
	copy(e.reduced, e.point)
	for j := range e.Periodic {
		e.reduced[j] = Reduce(e.reduced[j])
	}
	return e.reduced
}

func (e *goEvaluator) value() float64 { return e.Value(e.arguments(), e.t) }

// step is the spacing of differences along input i. It balances truncation
// against rounding for features down to about a hundredth of a unit.
func (e *goEvaluator) step(i int) float64 {
	const spacing, growsFrom = 0x1p-13, 16
	unit := 1.0
	if e.Units != nil {
		unit = e.Units[i]
	}
	if i < e.Periodic {
		return spacing * unit
	}
	return spacing * max(unit, math.Abs(e.point[i])/growsFrom)
}

// shifted is the value after moving inputs i and j.
func (e *goEvaluator) shifted(i int, di float64, j int, dj float64) float64 {
	xi, xj := e.point[i], e.point[j]
	e.point[i] += di
	e.point[j] += dj
	value := e.value()
	e.point[i], e.point[j] = xi, xj
	return value
}

// fromValues takes central differences of the value, for lane l.
func (e *goEvaluator) fromValues(l int, order Order) {
	for n, pair := range e.shape.Pairs {
		switch i, j := pair[0], pair[1]; {
		case i == j:
			h := e.step(i)
			ahead, behind := e.shifted(i, h, i, 0), e.shifted(i, -h, i, 0)
			farAhead, farBehind := e.shifted(i, 2*h, i, 0), e.shifted(i, -2*h, i, 0)
			e.jet.Gradient[i][l] = (8*(ahead-behind) - (farAhead - farBehind)) / (12 * h)
			if order == Hessian {
				e.jet.Hessian[n][l] = (farAhead - 2*e.jet.Value[l] + farBehind) / (4 * h * h)
			}
		case order == Hessian:
			h, k := e.step(i), e.step(j)
			mixed := e.shifted(i, h, j, k) - e.shifted(i, h, j, -k) - e.shifted(i, -h, j, k) + e.shifted(i, -h, j, -k)
			e.jet.Hessian[n][l] = mixed / (4 * h * k)
		}
	}
}

// gradient fills grad after moving input i.
func (e *goEvaluator) gradient(grad []float64, i int, di float64) {
	xi := e.point[i]
	e.point[i] += di
	clear(grad)
	e.Gradient(grad, e.arguments(), e.t)
	e.point[i] = xi
}

func (e *goEvaluator) fromGradients(l int, order Order) {
	e.gradient(e.ahead, 0, 0)
	for i, derivative := range e.ahead {
		e.jet.Gradient[i][l] = derivative
	}
	if order < Hessian {
		return
	}
	var h float64
	for n, pair := range e.shape.Pairs {
		i, j := pair[0], pair[1]
		if i == j { // the first of input i's pairs
			h = e.step(i)
			e.gradient(e.ahead, i, h)
			e.gradient(e.behind, i, -h)
		}
		e.jet.Hessian[n][l] = (e.ahead[j] - e.behind[j]) / (2 * h)
	}
}
