package formula_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/formula"
)

// sameJet compares two formulas and their derivatives at a point.
func sameJet(t *testing.T, text, plain string, point []float64, smoothing float64) {
	t.Helper()
	got, want := jetAt(compile(t, text, plane), point, sampleTime, smoothing), jetAt(compile(t, plain, plane), point, sampleTime, smoothing)
	same := near(got.value, want.value, 1e-13)
	for i := range point {
		same = same && near(got.gradient[i], want.gradient[i], 1e-12)
		for j := range point {
			same = same && near(got.hessian[[2]int{i, j}], want.hessian[[2]int{i, j}], 1e-12)
		}
	}
	if !same {
		t.Errorf("at %v, smoothing %v: %s is %v, but %s is %v", point, smoothing, text, got, plain, want)
	}
}

func somePoints() (points [][]float64) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 24 {
		points = append(points, []float64{r.Float64(), r.Float64(), r.NormFloat64(), r.NormFloat64()})
	}
	return points
}

func TestConditions(t *testing.T) {
	for text, want := range map[string]float64{ // at x = (3, -2), v = (0.5, 4), t = 0.25
		"x1 < 3": 0, "x1 <= 3": 1, "x1 > 3": 0, "x1 >= 3": 1, "x1 == 3": 1, "x1 != 3": 0, "x1 ~= 2": 1, "x1 ≤ 3 ≥ x2": 1, "x1 ≠ 3": 0,
		"x2 < x1 < 2": 0, "(x2 < x1) < 2": 1, "2 < x1 < 4 <= v2": 1, "x1 + 1 > 2*v1": 1, "x1>-x2": 1, "t < 0.5": 1, "(x1 > 0) + (v1 > 0)": 2,
		"x1 > 0 and x2 > 0": 0, "x1 > 0 or x1 < 0 and x2 > 0": 1, "not x1 < 2": 1, "not x1 > 0 or v1 > 0": 1, "not not x1": 1, "not (x1 > 0) and x2 > 0": 0,
		"x1 > 0 & x2 < 0": 1, "x1 > 0 | x1 < 0 & x2 > 0": 1, "(x1 > 0) & ~(x2 > 0)": 1, "x1 > 0 && !(x2 < 0) || v1 > 1": 0, "x1 > 0.5 & (x2 < 0)": 1,
		"3*not(x1 < 0)": 3, "~(x1 < 0)*3": 3, "x1 > 0 & not(x2 > 0)": 1, "and(x1, off)": 0, "or(x1, off)": 1, "xor(x1, x2)": 0, "off or x1 > 0": 1,
		"np.logical_and(x1 > 0, np.logical_not(x2 > 0))": 1, "all(x > 0)": 0, "any(x > 0)": 1, "sum(x > -5)": 2, "sum(where(x > 0, x, v))": 7,
		"where(x2, 1, 2)": 1, "where(x1 > 0, x2 > 0, v1 > 0) or off": 0, "heaviside(x1 - 3)": 0.5, "np.heaviside(x1 - 3, 0.2)": 0.2, "heaviside(x2, 1) + heaviside(x1, 0)": 1,
		"log(x2) < 0": 0, "x2 > 0 and log(x2) < 1": 0, "np.round(v1) + 2*round(v1)": 2, "2.**3.**2": 512, "(x1.^2).^2": 81,
	} {
		if got := jetAt(compile(t, text, plane), []float64{3, -2, 0.5, 4}, 0.25, 0).value; got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	for text, plain := range map[string]string{
		"x1.*x2./v1.^2": "x1*x2/v1^2", "2.*x1 + 2.^x2 + 1./x1 + 0.5.*x2.^-2": "2*x1 + 2^x2 + 1/x1 + x2^-2/2", "-x_1.^2.*v_2": "-(x1^2)*v2",
		"np.sin(2*np.pi*x1) + math.exp(x2)*numpy.e + math.tau": "sin(2*pi*x1) + exp(x2)*e + 2*pi", "np.linalg.norm(x - np.array([1, 2]))": "norm(x - [1, 2])",
		"arcsin(x1) + np.arccos(x2)*arctan(v1) + arctan2(v1, v2)": "asin(x1) + acos(x2)*atan(v1) + atan2(v1, v2)",
		"arcsinh(v1) + arccosh(2 + x1)*arctanh(x2)":               "asinh(v1) + acosh(2 + x1)*atanh(x2)",
		"np.maximum(x1, x2) + np.minimum(v1, 0)":                  "max(x1, x2) + min(v1, 0)", "np.clip(v1, 0, x1)": "min(max(v1, 0), x1)", "np.max(x)": "max(x1, x2)",
		"np.power(x1, 3) + np.square(x2) + math.fabs(v1)": "x1^3 + x2^2 + abs(v1)", "prod(cos(x)) + np.mean(v)": "cos(x1)*cos(x2) + (v1 + v2)/2",
		"double(x1 > 0.5)": "(1 + sign(x1 - 0.5))/2", "where(x1 > 0.5, x2^2, v1)": "(x2^2 + v1 + sign(x1 - 0.5)*(x2^2 - v1))/2",
		"min(x1 > 0.5, x2 > 0.5)*v1": "(x1 > 0.5 and x2 > 0.5)*v1", "max(x1 > 0.5, x2 > 0.5)*v1": "(x1 > 0.5 or x2 > 0.5)*v1",

		// Corners, which smoothing must round alike.
		"where(x1 > 0.5, x1 - 0.5, 0.5 - x1)": "abs(x1 - 0.5)", "(x1 > 0.5)*(x1 - 0.5)": "max(x1 - 0.5, 0)", "v1*heaviside(v1)": "max(v1, 0)",
		"v1*np.heaviside(v1, 1)": "max(v1, 0)", "v1*sign(v1)": "abs(v1)", "sqrt((x1 - 0.5)^2)": "abs(x1 - 0.5)", "(v1^2 + v2^2)^0.5": "norm(v)",
		"(x1 > 0.5).*x1 + (x1 <= 0.5).*(1 - x1)": "0.5 + abs(x1 - 0.5)", "where(x1 < x2, x1, x2)": "min(x1, x2)", "where(v1 > t, 0, t - v1)": "max(t - v1, 0)",
		"3*(x1 >= 0.1)*cos(x2)*(3*x1 - 0.3)": "9*cos(x2)*max(x1 - 0.1, 0)", "(x1 > 0.5)*(x1 - 0.5)^2": "max(x1 - 0.5, 0)^2",
		"where(x1 + x2 > 1, x1 + x2 - 1, 0)": "max(x1 + x2 - 1, 0)", "where(x1 < 0.5, x1^2, 0.25)": "min(x1, 0.5)^2", "sum(where(v < 0, -v, v))": "sum(abs(v))",
		"where(x1 < 0.3, 0.3 - x1, where(x1 > 0.8, x1 - 0.8, 0))": "max(0.3 - x1, 0) + max(max(x1, 0.3) - 0.8, 0)",
		"where(x1 < 0.5, sin(2*pi*x1), 0)":                        "sin(2*pi*min(x1, 0.5))", "(abs(v1) < 1)*(1 - abs(v1))": "max(0, 1 - abs(v1))",
		"(x2 > 0.5)*(x1 > 0.5)*(x1 - 0.5)": "(1 + sign(x2 - 0.5))/2*max(x1 - 0.5, 0)",
	} {
		if got, want := compile(t, text, plane).Shape().Kinked, compile(t, plain, plane).Shape().Kinked; got != want {
			t.Errorf("%s: kinked is %v", text, got)
		}
		for _, point := range somePoints() {
			sameJet(t, text, plain, point, 0)
			sameJet(t, text, plain, point, 0.2)
		}
	}
}

func TestJumpsAreNotRounded(t *testing.T) {
	for _, text := range []string{"(x1 > 0.5)*x1", "where(x1 > 0.5, x1 - 0.4999999, 0)", "where(x1 > x2, x1, v1)", "1e-30*(x1 > 0.5)", "0.3 < x1 < 0.6", "sqrt(1 + x1^2)", "x2*(floor(x1) == 0)", "(x1 < 0.5)*x1 + (x1 > 0.5)*(1 - x1)"} {
		if compile(t, text, plane).Shape().Kinked {
			t.Errorf("%s is said to have a corner", text)
		}
	}
}

func TestBranchNotTakenIsHarmless(t *testing.T) {
	for _, branch := range []string{
		"log(x1 - 1)", "sqrt(x1 - 1)*x2^2", "x2/v1", "exp(1e4*x1)*x2", "(x1 - 1)^x2", "x1*log(t - 1)", "x1^2*x2*sqrt(-t)/t", "max(x2, asin(9*x1))",
		"where(x2 > 0, log(-x1), x1/v1)", "(x1 > 1)*log(-x1)*x2 + x2*log(-x1)", "(x1 - 1)*log(x1 - 1)", "sqrt(x1 - 1)",
	} {
		for _, form := range []string{"where(x1 > 1, B, 0)", "where(t < 1, 0, B)", "(x1 > 1)*(B)", "where(x1 < 1 or B > 2, 0, B)", "where(off, B + x1/off + log(off), 0)"} {
			text := "sin(x1*x2 + " + strings.ReplaceAll(form, "B", branch) + ")"
			sameJet(t, text, "sin(x1*x2)", []float64{0.3, 0.7, 0, 0}, 0)
			sameJet(t, text, "sin(x1*x2)", []float64{0.3, 0.7, 0, 0}, 0.1)
		}
	}
	for _, text := range []string{"where(abs(v1) > 0, x1*sin(v1)/v1, x1)", "where(norm(v) > 1e-9, x1/norm2(v), x1)", "where(min(v1, 0) < 0, log(-v1), x1)"} {
		sameJet(t, text, "x1", []float64{0.3, 0.7, 0, 0}, 0.1)
	}
	if got := jetAt(compile(t, "where(x1 < 1, log(-x1), 0)", plane), []float64{0.3, 0, 0, 0}, 0, 0.1).value; !math.IsNaN(got) {
		t.Errorf("the branch taken is %v", got)
	}
}

func TestTwoReadingsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"x1.^2.^3": "(a^b)^c for MATLAB's, or a^(b^c) for Python's", "2^-x1.^2": "two readings", "x1².^2": "ambiguous",
		"x1 > 0 & (x2 < 1)": "(a < b) & c for MATLAB's, or a < (b & c) for", "(x1 < 1) | 0 < x2": "a | (b < c) for MATLAB's", "x1 > 0 & 1 > x1": "two readings",
		"x1 < 1 == x2": "(a < b) == c for MATLAB's, or a < b and b == c", "~x1 < 0.5": "(~a) < b, as MATLAB reads it, or ~(a < b)",
		"not(x1 < 1)*3": "(not(a)) * b for MATLAB's, or not (a * b)", "not (x1 < 1) & (x2 < 1)": "two readings", "np.max(x1, 0)": "np.maximum",
		"x1 > 0 and 3": "no condition", "x1 | x2": "no condition", "2*not x1": "write not(…)", "x1 if x1 > 0 else 0": "where(",
		"np.inf": "must be finite", "np.x1": "unknown name", "np.sinn(x1)": `did you mean "sin"`, "np.sin": "no brackets", "x_3": "beyond the dimension",
		"x1 = 1": "== to compare", "where(x1, 1)": "takes 3 arguments", "heaviside()": "1 or 2 arguments", "where(off, nope, 1)": "unknown name",
		"where(1, 1/off, 0)": "division by zero", "||x||": "norm", strings.Repeat("not ", 501) + "1": "nested too deeply",
	} {
		if _, err := formula.Compile(text, plane); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 160 {
			t.Errorf("%.40q: got %v, want a short error with %q", text, err, want)
		}
	}
}

func TestParametersKeepTheNewWords(t *testing.T) {
	scope := formula.Scope{Dim: 1, Parameters: map[string]float64{"and": 2, "or": 3, "not": 5, "where": 7, "x_1": 11, "np": 13, "e": 17, "if": 19}}
	for text, want := range map[string]float64{
		"and*or": 6, "not - 1": 4, "where + x_1": 18, "np.*2 + if": 45, "np.e": math.E, "where(and < or and not > 1, where, 0)": 7, "not(not)": 0,
	} {
		if got, ok := compile(t, text, scope).Constant(); !ok || got != want {
			t.Errorf("%s = %v, want the constant %v", text, got, want)
		}
	}
}

// Rounding moves a value by no more than a multiple of the smoothing, so with a
// tiny one any formula must keep its value and gradient, however it was rewritten.
func TestRandomConditionsKeepTheirMeaning(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	pieces := []struct {
		text string
		at   func(a, b float64) float64
	}{
		{"where(A > B, A - B, 2*(B - A))", func(a, b float64) float64 { return max(a-b, 2*(b-a)) }},
		{"(A >= 0.4).*(A - 0.4).*B", func(a, b float64) float64 { return max(a-0.4, 0) * b }},
		{"np.where(A < 0.2, A*B, 0.2*B)", func(a, b float64) float64 { return min(a, 0.2) * b }},
		{"heaviside(A - 0.3)*B + A", func(a, b float64) float64 { return (1+math.Copysign(1, a-0.3))/2*b + a }},
		{"where(A > 0.1 and not (B <= 0.5), log(A), B)", func(a, b float64) float64 {
			if a > 0.1 && b > 0.5 {
				return math.Log(a)
			}
			return b
		}},
		{"(-0.3 < A < 0.7)*(0.7 - A)*(A + 0.3) + B", func(a, b float64) float64 { return max(0, (0.7-a)*(a+0.3)) + b }},
		{"abs(A) - sin(B)", func(a, b float64) float64 { return math.Abs(a) - math.Sin(b) }},
	}
	var nest func(depth int) sample
	nest = func(depth int) sample {
		if depth == 0 {
			j := r.IntN(4)
			return sample{[]string{"x_1", "x2", "v1", "v_2"}[j], func(in []float64) float64 { return in[j] }}
		}
		a, b, p := nest(depth-1), nest(r.IntN(depth)), pieces[r.IntN(len(pieces))]
		return sample{strings.NewReplacer("A", "("+a.text+")", "B", "("+b.text+")").Replace(p.text), func(in []float64) float64 { return p.at(a.at(in), b.at(in)) }}
	}
	for range 300 {
		s := nest(1 + r.IntN(3))
		f := compile(t, s.text, plane)
		for _, point := range somePoints()[:6] {
			for _, smoothing := range []float64{0, 1e-12} {
				got := jetAt(f, point, 0, smoothing)
				same := near(got.value, s.at(point), 1e-9)
				for j := range point {
					same = same && near(got.gradient[j], difference(s.at, point, j), 1e-6)
				}
				if !same {
					t.Fatalf("%s at %v, smoothing %v: got %v, want the value %v", s.text, point, smoothing, got, s.at(point))
				}
			}
		}
	}
}
