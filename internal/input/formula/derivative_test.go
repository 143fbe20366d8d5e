package formula_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	sampleTime = 0.3
	sampleSoft = 0.4
)

// sample is a formula as text, and as Go code at sampleTime and sampleSoft.
type sample struct {
	text string
	at   func(in []float64) float64
}

func softAbs(z float64) float64 {
	if math.Abs(z) < sampleSoft {
		return (z*z/sampleSoft + sampleSoft) / 2
	}
	return math.Abs(z)
}

// Each form keeps its operands inside the function's domain. An operand of a
// kink depends on x1, since kinks in t alone are not rounded.
var forms = []struct {
	text string
	at   func(a, b, x1 float64) float64
}{
	{"A + B", func(a, b, _ float64) float64 { return a + b }},
	{"A - B", func(a, b, _ float64) float64 { return a - b }},
	{"2*A - 2*B + 1", func(a, b, _ float64) float64 { return 2*a - 2*b + 1 }},
	{"0.3*A + B/3", func(a, b, _ float64) float64 { return 0.3*a + b/3 }},
	{"A*B", func(a, b, _ float64) float64 { return a * b }},
	{"-A*B*A/4", func(a, b, _ float64) float64 { return -a * b * a / 4 }},
	{"A/(1 + B^2)", func(a, b, _ float64) float64 { return a / (1 + b*b) }},
	{"sin(A)^5 + (2 + cos(B))^-3", func(a, b, _ float64) float64 { return math.Pow(math.Sin(a), 5) + math.Pow(2+math.Cos(b), -3) }},
	{"sin(pi*A/2)*cos(pi*A/2 + B)", func(a, b, _ float64) float64 { return math.Sin(math.Pi*a/2) * math.Cos(math.Pi*a/2+b) }},
	{"(1 + A^2)^-1.5 + (1 + B^2)^0.3", func(a, b, _ float64) float64 { return math.Pow(1+a*a, -1.5) + math.Pow(1+b*b, 0.3) }},
	{"pow(2 + sin(A), cos(B))", func(a, b, _ float64) float64 { return math.Pow(2+math.Sin(a), math.Cos(b)) }},
	{"2^sin(A) + exp(-B^2)", func(a, b, _ float64) float64 { return math.Exp2(math.Sin(a)) + math.Exp(-b*b) }},
	{"sqrt(1 + A^2 + B^2)^1.2", func(a, b, _ float64) float64 { return math.Pow(1+a*a+b*b, 0.6) }},
	{"hypot(A, 2 + sin(B))", func(a, b, _ float64) float64 { return math.Hypot(a, 2+math.Sin(b)) }},
	{"atan2(A, 1 + B^2)", func(a, b, _ float64) float64 { return math.Atan2(a, 1+b*b) }},
	{"abs(sin(A) + x1/7)", func(a, _, x float64) float64 { return softAbs(math.Sin(a) + x/7) }},
	{"max(A + x1/7, B)", func(a, b, x float64) float64 { return (a + x/7 + b + softAbs(a+x/7-b)) / 2 }},
	{"min(A, B + x1/7)", func(a, b, x float64) float64 { return (a + x/7 + b - softAbs(b+x/7-a)) / 2 }},
}

var elementary = []struct {
	name   string
	at     func(float64) float64
	centre float64 // it is smooth within ½ of this
}{
	{"tan", math.Tan, 0}, {"expm1", math.Expm1, 0}, {"log", math.Log, 1}, {"ln", math.Log, 1},
	{"log1p", math.Log1p, 0}, {"log2", math.Log2, 1}, {"log10", math.Log10, 1}, {"sqrt", math.Sqrt, 1},
	{"cbrt", math.Cbrt, -1}, {"sinh", math.Sinh, 0}, {"cosh", math.Cosh, 0}, {"tanh", math.Tanh, 0},
	{"asin", math.Asin, 0}, {"acos", math.Acos, 0}, {"atan", math.Atan, 0}, {"asinh", math.Asinh, 0},
	{"acosh", math.Acosh, 2}, {"atanh", math.Atanh, 0}, {"erf", math.Erf, 0}, {"erfc", math.Erfc, 0},
	{"sign", func(float64) float64 { return -1 }, -1},
}

func draw(r *rand.Rand, depth int) sample {
	if depth == 0 {
		j := r.IntN(6)
		return sample{
			[]string{"x1", "x2", "v1", "v2", "t", "depth"}[j],
			func(in []float64) float64 { return append(in[:4:4], sampleTime, 0.5)[j] },
		}
	}
	a, b := draw(r, depth-1), draw(r, r.IntN(depth))
	if r.IntN(3) == 0 {
		f := elementary[r.IntN(len(elementary))]
		return sample{
			fmt.Sprintf("%s(%v + sin(%s)/2)", f.name, f.centre, a.text),
			func(in []float64) float64 { return f.at(f.centre + math.Sin(a.at(in))/2) },
		}
	}
	f := forms[r.IntN(len(forms))]
	return sample{
		strings.NewReplacer("A", "("+a.text+")", "B", "("+b.text+")").Replace(f.text),
		func(in []float64) float64 { return f.at(a.at(in), b.at(in), in[0]) },
	}
}

// difference differentiates f along one input.
func difference(f func([]float64) float64, point []float64, j int) float64 {
	return fd.Derivative(func(x float64) float64 {
		moved := slices.Clone(point)
		moved[j] = x
		return f(moved)
	}, point[j], &fd.Settings{Formula: fd.Central, Step: 1e-6})
}

func onEveryLevel(t *testing.T, test func(*testing.T)) {
	defer vec.Use(vec.Level())
	for _, level := range vec.Levels() {
		vec.Use(level)
		t.Run(level, test)
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	onEveryLevel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		for range 400 {
			s := draw(r, 1+r.IntN(3))
			f := compile(t, s.text, plane)
			point := []float64{2*r.Float64() - 1, 2*r.Float64() - 1, 2*r.Float64() - 1, 2*r.Float64() - 1}
			got := jetAt(f, point, sampleTime, sampleSoft)
			if want := s.at(point); !near(got.value, want, 1e-12) {
				t.Fatalf("%s at %v = %v, want %v", s.text, point, got.value, want)
			}
			for i := range point {
				if want := difference(s.at, point, i); !near(got.gradient[i], want, 1e-7) {
					t.Fatalf("%s at %v: derivative %d is %v, want %v", s.text, point, i, got.gradient[i], want)
				}
				derivative := func(p []float64) float64 { return jetAt(f, p, sampleTime, sampleSoft).gradient[i] }
				for j := i; j < len(point); j++ {
					if h, want := got.hessian[[2]int{i, j}], difference(derivative, point, j); !near(h, want, 1e-6) {
						t.Fatalf("%s at %v: derivative %d,%d is %v, want %v", s.text, point, i, j, h, want)
					}
				}
			}
		}
	})
}

func TestDerivativesAtSingularPoints(t *testing.T) {
	const anyFinite = -1
	onEveryLevel(t, func(t *testing.T) {
		for text, curvature := range map[string]float64{ // the second derivative by v1, at 0
			"v1^2": 2, "abs(v1)^2": 2, "norm(v)^2": 2, "sqrt(v1^2 + v2^2)^2": 2, "v1^4": 0, "abs(v1)^3": 0,
			"norm2(v)^1.5": 0, "norm2(v)^1.25": 0, "sqrt(v1^2 + v2^2)^3": 0, "norm(v)^3": 0, "norm2(v)*norm(v)": 0,
			"norm2(v)^(1.5 + t + x1^2)": 0, "min(1, 1/norm2(v))": 0, "exp(-1/v1^2)": 0, "exp(-1/max(0, v1 - 1))": 0,
			"max(0, v1 - 1)^1.5": 0, "sqrt(max(0, v1 - 1))": 0,
			"abs(v1)^1.5": anyFinite, "norm2(v)^0.75": anyFinite, "abs(v1)": anyFinite, "norm(v)": anyFinite,
			"sqrt(norm2(v))": anyFinite, "v1^1.5": anyFinite, "cosh(norm(v))": anyFinite, "max(v1, -v1)": anyFinite,
		} {
			got := jetAt(compile(t, text, plane), make([]float64, 4), 0, 0)
			if math.IsNaN(got.value) || !slices.Equal(got.gradient, make([]float64, 4)) {
				t.Errorf("%s: value %v, gradient %v", text, got.value, got.gradient)
			}
			for pair, h := range got.hessian {
				if math.IsNaN(h-h) || pair == [2]int{2, 2} && curvature != anyFinite && h != curvature {
					t.Errorf("%s: derivative %v is %v", text, pair, h)
				}
			}
		}
	})
}

func TestUndefinedValuesStayUndefined(t *testing.T) {
	for _, text := range []string{"max(0, log(x1))", "min(sqrt(x1), 1)", "sqrt(x1)^2", "x1^0.3", "x2*log(x2)", "sign(log(x1))"} {
		if got := jetAt(compile(t, text, plane), []float64{-1, 0, 0, 0}, 0, 0).value; !math.IsNaN(got) {
			t.Errorf("%s = %v at x = (-1, 0)", text, got)
		}
	}
}

func TestTenThousandDimensions(t *testing.T) {
	const dim = 10_000
	f := compile(t, "exp(-norm2(x - [1])/d) + dot(x, v) + norm2(v)^2", formula.Scope{Dim: dim, Variables: vectors("x", "v")})
	r := rand.New(rand.NewPCG(3, 4))
	point := make([]float64, 2*dim)
	for j := range point {
		point[j] = r.NormFloat64()
	}
	x, v := point[:dim], point[dim:]
	z := slices.Clone(x)
	z[0]--
	bell, speed := math.Exp(-floats.Dot(z, z)/dim), floats.Dot(v, v)

	got := jetAt(f, point, 0, 0)
	if !near(got.value, bell+floats.Dot(x, v)+speed*speed, 1e-12) || len(got.hessian) != 2*dim || !f.Shape().Partial {
		t.Fatalf("value %v with %d second derivatives", got.value, len(got.hessian))
	}
	for j := range dim {
		k := dim + j
		if !near(got.gradient[j], v[j]-2*z[j]*bell/dim, 1e-12) || !near(got.gradient[k], x[j]+4*speed*v[j], 1e-12) ||
			!near(dim*got.hessian[[2]int{j, j}], (4*z[j]*z[j]/dim-2)*bell, 1e-12) ||
			!near(got.hessian[[2]int{k, k}], 4*speed+8*v[j]*v[j], 1e-12) {
			t.Fatalf("wrong derivatives on axis %d", j+1)
		}
	}
}

// FuzzCompile checks that an error is one short harmless line, that a result
// depends neither on the order of derivatives nor on the other lanes, and that
// no formula shows from a branch that is not taken.
func FuzzCompile(f *testing.F) {
	for _, seed := range []string{
		"3/2 + (cos(6*pi*x1) + cos(2×π·x₂))/2", "60*max(0, x1² − 5*x2**2, t)", "norm(v - [0, -1e-3])^1.5/dot(x, v)",
		"sum(mod(x, depth))^-x1", "atan2(½, √(v1))*erf(min(x))", "-(-(1_0.5e+3", "1+m", "sqrt(norm(v - 1))/dot(x, !x)", "x[1] ? `a` : {b}",
		"0.3 < x_1 <= 0.6 and not v1 == 0 or t ~= 1", "(x1 > 0) & ~(x2 >= 0) | !(v1 != 0) && t < 1 || off", "np.where(v2 > 0, np.log(v2), x1.^2./x2.*math.pi)",
		"sum(heaviside(x - 0.3).*(x - 0.3)) + np.heaviside(v2, 1)*arctan2(v1, x2)", "where(abs(v2) > 0, sin(v2)/v2, any(x < 0))", "where(x1 < x2, x1, where(x2 > 0, sqrt(x2), 0))",
	} {
		f.Add(seed)
	}
	point := []float64{0.3, -0.7, 1.5, 0}
	mixed := rows(point)
	for j := range mixed {
		mixed[j][0] = 0
	}
	f.Fuzz(func(t *testing.T, source string) {
		compiled, err := formula.Compile(source, plane)
		if err != nil {
			if message := err.Error(); message != text.Clip(message, 160) {
				t.Fatalf("message %q", message)
			}
			return
		}
		const untaken = "x1*x2 + where(x1 > 0.5, %s, 0)"
		if wrapped, err := formula.Compile(fmt.Sprintf(untaken, source), plane); err == nil {
			got := jetAt(wrapped, point, sampleTime, 0)
			maps.DeleteFunc(got.hessian, func(_ [2]int, h float64) bool { return h == 0 })
			if got.value != point[0]*point[1] || !slices.Equal(got.gradient, []float64{point[1], point[0], 0, 0}) || !maps.Equal(got.hessian, map[[2]int]float64{{0, 1}: 1}) {
				t.Fatalf("in a branch that is not taken it gives %v", got)
			}
		}
		formula.CompileSwitches(source, plane) // which must not panic
		same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
		want, shape := jetAt(compiled, point, sampleTime, 0), compiled.Shape()
		for order := range scalar.Hessian + 1 {
			jet := compiled.NewEvaluator().Eval(scalar.Args{In: mixed, T: sampleTime, Order: order})
			if !same(jet.Value[5], want.value) {
				t.Fatalf("order %d: value %v, want %v", order, jet.Value[5], want.value)
			}
			for k, row := range jet.Gradient {
				if !same(row[5], want.gradient[shape.Inputs[k]]) {
					t.Fatalf("order %d: derivative %d is %v, want %v", order, k, row[5], want.gradient)
				}
			}
			for k, row := range jet.Hessian {
				if !same(row[5], want.hessian[shape.Pairs[k]]) {
					t.Fatalf("second derivative %v is %v, want %v", shape.Pairs[k], row[5], want.hessian)
				}
			}
		}
	})
}
