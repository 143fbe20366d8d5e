package scalar_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func TestSampleReducesPeriodicInputs(t *testing.T) {
	f := scalar.FromGo(scalar.Go{Inputs: 2, Periodic: 1, Timed: true, Value: func(in []float64, t float64) float64 {
		return in[0] + in[1]*t
	}})
	var points []float64
	for k := range 150 {
		points = append(points, float64(k)-70.75, float64(k))
	}
	values := scalar.Sample(f, 2, points, 2)
	if len(values) != 150 {
		t.Fatalf("%d values for 150 points", len(values))
	}
	for k, got := range values {
		if want := 0.25 + 2*float64(k); got != want {
			t.Errorf("point %d: got %v, want %v", k, got, want)
		}
	}
	if got := scalar.Reduce(-1e-20); got < 0 || got >= 1 {
		t.Errorf("Reduce(-1e-20) = %v", got)
	}
}

func TestDerivativesOfGoFunctions(t *testing.T) {
	const w = 6 * math.Pi
	g := scalar.Go{Inputs: 2, Periodic: 1, Value: func(in []float64, _ float64) float64 {
		return math.Sin(w*in[0]) * in[1] * in[1]
	}}
	withGradient := g
	withGradient.Gradient = func(grad, in []float64, _ float64) {
		grad[0] += w * math.Cos(w*in[0]) * in[1] * in[1]
		grad[1] += 2 * math.Sin(w*in[0]) * in[1]
	}
	args := scalar.Args{In: vec.Rows(2), Order: scalar.Hessian}
	for l := range vec.Width {
		args.In[0][l], args.In[1][l] = float64(l)/20-1, 1-float64(l)/40
	}
	for _, g := range []scalar.Go{g, withGradient} {
		e := scalar.FromGo(g).NewEvaluator()
		jet := e.Eval(args)
		for l, v := range args.In[1] {
			sin, cos := math.Sincos(w * args.In[0][l])
			for k, want := range []float64{w * cos * v * v, 2 * sin * v} {
				if got := jet.Gradient[k][l]; !(math.Abs(got-want) < 1e-9) {
					t.Errorf("lane %d, derivative %d: got %v, want %v", l, k, got, want)
				}
			}
			for k, want := range []float64{-w * w * sin * v * v, 2 * w * cos * v, 2 * sin} {
				if got := jet.Hessian[k][l]; !(math.Abs(got-want) < 1e-5*(1+math.Abs(want))) {
					t.Errorf("lane %d, second derivative %d: got %v, want %v", l, k, got, want)
				}
			}
		}
		if n := testing.AllocsPerRun(3, func() { e.Eval(args) }); n != 0 {
			t.Errorf("Eval allocates %v times", n)
		}
	}
}

func TestGoFunctionOfManyInputsListsItsDiagonal(t *testing.T) {
	const inputs = scalar.MaxGroup + 1
	f := scalar.FromGo(scalar.Go{Inputs: inputs, Value: func(in []float64, _ float64) (sum float64) {
		for j, x := range in {
			sum += float64(j) * x * x / 2
		}
		return sum
	}})
	if shape := f.Shape(); !shape.Partial || len(shape.Pairs) != inputs {
		t.Fatalf("shape %v", shape)
	}
	for j, row := range f.NewEvaluator().Eval(scalar.Args{In: vec.Rows(inputs), Order: scalar.Hessian}).Hessian {
		if !(math.Abs(row[0]-float64(j)) < 1e-6) {
			t.Errorf("second derivative %d is %v", j, row[0])
		}
	}
}
