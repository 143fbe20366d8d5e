package basis

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Features is a basis of arbitrary functions of x, perhaps none.
type Features struct {
	plain
	functions []scalar.Function
	joined    *formula.System // if all the functions are formulas
	shapes    []scalar.Shape
	pairs     [][]int // where each function's second derivatives are in shape.Pairs
	shape     scalar.Shape
}

// NewFeatures returns the basis of these functions.
func NewFeatures(functions []scalar.Function) *Features {
	b := &Features{plain: plain(len(functions)), functions: functions}
	places := map[[2]int]int{}
	var formulas []*formula.Formula
	for _, f := range functions {
		if written, ok := f.(*formula.Formula); ok {
			formulas = append(formulas, written)
		}
		shape := f.Shape()
		var pairs []int
		for _, pair := range shape.Pairs {
			if _, ok := places[pair]; !ok {
				places[pair] = len(b.shape.Pairs)
				b.shape.Pairs = append(b.shape.Pairs, pair)
			}
			pairs = append(pairs, places[pair])
		}
		b.shapes, b.pairs = append(b.shapes, shape), append(b.pairs, pairs)
		b.shape.Inputs = append(b.shape.Inputs, shape.Inputs...)
		b.shape.Partial = b.shape.Partial || shape.Partial
	}
	if len(formulas) > 0 && len(formulas) == len(functions) {
		b.joined = formula.Join(formulas...)
	}
	slices.Sort(b.shape.Inputs)
	b.shape.Inputs = slices.Compact(b.shape.Inputs)
	return b
}

// Shape implements Basis.
func (b *Features) Shape() scalar.Shape { return b.shape }

// FrameRows implements Basis.
func (b *Features) FrameRows() int { return b.Size() * (8 + len(b.shape.Inputs)) }

// NewFrame implements Basis.
func (b *Features) NewFrame() Frame {
	if b.joined != nil {
		return &featuresFrame{basis: b, joined: b.joined.NewEvaluator()}
	}
	f := &featuresFrame{basis: b, jets: make([]*scalar.Jet, len(b.functions))}
	for _, function := range b.functions {
		f.evaluators = append(f.evaluators, function.NewEvaluator())
	}
	return f
}

type featuresFrame struct {
	basis      *Features
	joined     *formula.Evaluator
	evaluators []scalar.Evaluator // if joined is nil
	jets       []*scalar.Jet
}

func (f *featuresFrame) Load(x []vec.Row, order scalar.Order) {
	if f.joined != nil {
		f.jets = f.joined.Eval(scalar.Args{In: x, Order: order})
	}
	for k, e := range f.evaluators {
		f.jets[k] = e.Eval(scalar.Args{In: x, Order: order})
	}
}

func (f *featuresFrame) AddValue(value *vec.Row, packed []float64) {
	for k, jet := range f.jets {
		vec.AddScaled(value, value, jet.Value, packed[k])
	}
}

func (f *featuresFrame) AddGradient(gradient []vec.Row, packed []float64) {
	for k, jet := range f.jets {
		for n, axis := range f.basis.shapes[k].Inputs {
			vec.AddScaled(&gradient[axis], &gradient[axis], jet.Gradient[n], packed[k])
		}
	}
}

func (f *featuresFrame) AddHessian(hessian []*vec.Row, packed []float64) {
	for k, jet := range f.jets {
		for n, place := range f.basis.pairs[k] {
			vec.AddScaled(hessian[place], hessian[place], jet.Hessian[n], packed[k])
		}
	}
}

func (f *featuresFrame) AddMoments(sums []float64, w *vec.Row) {
	for k, jet := range f.jets {
		sums[k] += vec.Dot(w, jet.Value)
	}
}

func (f *featuresFrame) AddFlux(sums []float64, flux []vec.Row) {
	for k, jet := range f.jets {
		for n, axis := range f.basis.shapes[k].Inputs {
			sums[k] += vec.Dot(&flux[axis], jet.Gradient[n])
		}
	}
}
