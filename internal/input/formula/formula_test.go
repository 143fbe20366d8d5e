package formula_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

var timeVariable = formula.Variable{Name: "t", Uniform: true}

func vectors(names ...string) (variables []formula.Variable) {
	for _, name := range names {
		variables = append(variables, formula.Variable{Name: name, Vector: true, Differentiated: true})
	}
	return variables
}

func periodic(names ...string) []formula.Variable {
	variables := vectors(names...)
	for i := range variables {
		variables[i].Periodic = true
	}
	return variables
}

// plane has the inputs x1, x2, v1, v2.
var plane = formula.Scope{Dim: 2, Variables: append(vectors("x", "v"), timeVariable), Parameters: map[string]float64{
	"depth": 0.5, "off": 0, "in": 7, "µ": 4, "floor": 9,
}}

func compile(t testing.TB, text string, scope formula.Scope) *formula.Formula {
	t.Helper()
	f, err := formula.Compile(text, scope)
	if err != nil {
		t.Fatalf("%.60s: %v", text, err)
	}
	return f
}

// rows holds one point in every lane.
func rows(point []float64) []vec.Row {
	in := vec.Rows(len(point))
	for j, x := range point {
		vec.Fill(&in[j], x)
	}
	return in
}

// dense is a jet at one point, with the derivatives that Shape leaves out.
type dense struct {
	value    float64
	gradient []float64
	hessian  map[[2]int]float64
}

func jetAt(f scalar.Function, point []float64, t, smoothing float64) dense {
	jet := f.NewEvaluator().Eval(scalar.Args{In: rows(point), T: t, Order: scalar.Hessian, Smoothing: smoothing})
	d := dense{jet.Value[5], make([]float64, len(point)), map[[2]int]float64{}}
	for k, input := range f.Shape().Inputs {
		d.gradient[input] = jet.Gradient[k][5]
	}
	for k, pair := range f.Shape().Pairs {
		d.hessian[pair] = jet.Hessian[k][5]
	}
	return d
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{ // at x = (3, -2), v = (0.5, 4), t = 0.25
		"-x1^2": -9, "1/6": 1.0 / 6, "2^-1": 0.5, "2**3**2": 512, "-2^2": -4, "2^-x2*3": 12,
		"1e-3": 0.001, "1E+2": 100, ".5 + 5.": 5.5, "1_000": 1000, "010": 10, "8/2/2": 2, "1-2-3": -4,
		"100000000000000000000000": 1e23, "9223372036854775807 + 1": 0x1p63, "2^64": 0x1p64,
		"x1 - -x2": 1, "+x1": 3, "x2^3": -8, "x2^-2": 0.25, "x1^x2": 1.0 / 9, "x2^v2": 16, "v2^1.5": 8,
		"v2^-2.5": 1.0 / 32, "v2^0.25": math.Sqrt2, "v2^10.5": 1 << 21, "(x1+x2)^2001": 1, "x1^0": 1,
		"2×π": 2 * math.Pi, "−x1² · 2": -18, "x₁³÷𝜋": 27 / math.Pi, "x2⁻¹": -0.5, "x2¹⁰": 1024, "1e−3": 0.001,
		"½*√(v2)": 1, "（x1\u00a0–\u200b1）": 2, "(x1)²/2": 4.5, "x1\r\n\t+ 1": 4,
		"depth*t": 0.125, "in + µ + floor": 20, "floor(floor/2)": 4, "off*x1": 0, "d + log(e)": 3,
		"min(x1, x2, v1)": -2, "max(1, t, x1, 2)": 3, "max(x)": 3, "mod(x2, 3)": 1, "hypot(x1, v2)": 5,
		"norm2(x)": 13, "dot(x, v)": -6.5, "norm2(x - [0, -1])": 10, "norm2(x - [1])": 8, "norm(x - [0, 2])": 5,
		"norm2(x - 1)": 13, "sum(x^3)": 19, "dot(v, [t, x1])": 12.125, "norm2(2*x - v)": 94.25,
		"sum(max(x, 0))": 3, "sign(x2) + ceil(v1) + round(t)": 0, "cbrt(4*x2)": -2, "abs(t - 1)": 0.75,
		"(1e200*x1)*(1e-200*x2)": -6,
	} {
		if got := jetAt(compile(t, text, plane), []float64{3, -2, 0.5, 4}, 0.25, 0).value; !near(got, want, 1e-14) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestScope(t *testing.T) {
	for _, c := range []struct {
		text  string
		scope formula.Scope
		point []float64
		want  float64
	}{
		{"x + 10*y1", formula.Scope{Dim: 1, Variables: periodic("x", "y")}, []float64{-0.25, 3.5}, 5.75},
		{"x + 10*v", formula.Scope{Dim: 1, Variables: append(periodic("x"), vectors("v")...)}, []float64{-0.25, 3.5}, 35.75},
		{"x", formula.Scope{Dim: 1, Variables: periodic("x")}, []float64{-1e-20}, math.Nextafter(1, 0)},
		{"d*e", formula.Scope{Dim: 1, Parameters: map[string]float64{"d": 5, "e": 3}}, []float64{0}, 15},
		{"norm2(x - [1]) + max(x)", formula.Scope{Dim: 1, Variables: vectors("x")}, []float64{3}, 7},
	} {
		if got := jetAt(compile(t, c.text, c.scope), c.point, 0, 0).value; got != c.want {
			t.Errorf("%s = %v, want %v", c.text, got, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		" ":            "empty",
		"1 + sinn(x1)": `unknown function "sinn" at character 5; did you mean "sin"?`,
		"π×dpeth":      `unknown name "dpeth" at character 3; did you mean "depth"?`,
		"x3":           `"x3" is beyond the dimension at character 1; the last axis is x2`,
		"X2":           `did you mean "x2"`, "PI": `did you mean "pi"`, "x0": "the first axis is x1",
		"x99999999999999999999": "beyond the dimension", "y1": "this formula is in x1, x2, v1, v2, t",
		"x + 1": "gives a vector", "x[1]": "x1, x2", "norm2(x - [1, 2, 3])": "the dimension is 2", "sum([x])": "inside a vector",
		"2x1": `no operator between "2" and "x1"`, "2πx1": "write *", "(x1)(x2)": "write *", "pi(x1)": "not a function",
		"sin x1": "write sin(…)", "sin": "write sin(…)", "sin²(x1)": "sin(…)^2", "x1²^3": "ambiguous", "x1⁻": "not a number",
		"sin(x1, x2)": "takes 1 argument but has 2", "max()": "takes arguments", "max(x1)": "nothing to compare",
		"(x1": `unclosed "("`, "x1)": `unmatched ")"`, "(x1]": `unmatched "]"`, "x1 +": `nothing follows "+"`,
		"()": `unexpected ")"`, "x1 * * 2": `unexpected "*" at character 6`, "x1 // 2": `unexpected "/"`, "0,5": "decimals take a point",
		"x1/off": "division by zero", "log(0)": `"log" gives a value that is not finite`, "x1 + sqrt(-1)": "not finite",
		"10^400": "not finite", "1e999": "too large", "nan": "unknown name", "inf": "unknown name",
		"x1 > 0 ? 1 : 0": "where(", "|x1|": "abs", "x1 % 2": "mod", `"a"`: "unexpected", "true": "unknown name",
		"let a = 1; a": "right-hand side", "len([1])": "unknown function", "1..3": "no operator", "0x10": "no operator",
		"x1\x1b[2J": `unexpected '\x1b'`, "x1 + \xff": "unexpected", "eˣ": "unexpected",

		strings.Repeat("a", 5000): "unknown name",
		strings.Repeat("(", 200_000) + "1" + strings.Repeat(")", 200_000): "too long",
		strings.Repeat("(", 501) + "1" + strings.Repeat(")", 501):         "nested too deeply",
		strings.Repeat("-", 501) + "1":                                    "nested too deeply",
		strings.Repeat("1^", 501) + "1":                                   "nested too deeply",
	} {
		_, err := formula.Compile(text, plane)
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 160 {
			t.Errorf("%.40q: got %v, want a short error with %q", text, err, want)
		}
	}
	if _, err := formula.Compile("t", formula.Scope{Dim: 1, Variables: vectors("x")}); err == nil {
		t.Error("t was accepted in a scope without it")
	}
}

func TestLimitsAdmitWhatTheyState(t *testing.T) {
	terms := formula.MaxLength / 3
	for text, want := range map[string]float64{
		strings.Repeat("abs(", formula.MaxDepth) + "x1" + strings.Repeat(")", formula.MaxDepth): 1,
		strings.Repeat("x1+", terms) + "1": float64(terms + 1),
		strings.Repeat("x1*", terms) + "1": 1,
	} {
		if got := jetAt(compile(t, text, plane), []float64{1, 1, 1, 1}, 0, 0).value; got != want {
			t.Errorf("%.20s… = %v, want %v", text, got, want)
		}
	}
}

func TestShortFormulaOfHugeSizeIsRefused(t *testing.T) {
	for text, dim := range map[string]int{"norm2(x)": math.MaxInt32, "sum(" + strings.Repeat("x*", 300) + "x)": 10_000} {
		if _, err := formula.Compile(text, formula.Scope{Dim: dim, Variables: vectors("x")}); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("%.20s: got %v, want too large", text, err)
		}
	}
}

func TestReserved(t *testing.T) {
	for name, want := range map[string]bool{
		"x": true, "v12": true, "y1": true, "t": true, "pi": true, "sin": true,
		"d": false, "e": false, "depth": false, "xi": false, "sign": false,
	} {
		if formula.Reserved(name) != want {
			t.Errorf("Reserved(%q) is not %v", name, want)
		}
	}
}

func TestConstant(t *testing.T) {
	if c, ok := compile(t, "2*depth + off*sin(x1)", plane).Constant(); !ok || c != 1 {
		t.Errorf("got %v, %v, want 1", c, ok)
	}
	for _, text := range []string{"t", "x1"} {
		if _, ok := compile(t, text, plane).Constant(); ok {
			t.Errorf("%s is called constant", text)
		}
	}
}

func TestInertia(t *testing.T) {
	for text, want := range map[string][]float64{
		"(v1^2 + v2^2)/2": {1, 1}, "norm2(v)/4": {0.5, 0.5}, "0.5*v1*v1 + (2*v2)**2": {1, 8},
		"depth*norm(v)^2": {1, 1}, "abs(v1)^2 + v2²": {2, 2},
		"v1^2": nil, "v1^2 - v2^2": nil, "norm2(v) + 1": nil, "norm2(v) + v1*v2": nil, "norm2(v - [1])": nil,
		"norm2(v)*(1 + t)": nil, "norm2(v) + x1^2": nil, "norm2(v)^2": nil, "0": nil,
	} {
		if got := compile(t, text, plane).Inertia("v"); !slices.Equal(got, want) {
			t.Errorf("%s: inertia %v, want %v", text, got, want)
		}
	}
}

func TestShape(t *testing.T) {
	for text, want := range map[string]string{ // inputs, pairs, partial, timed, kinked
		"3":                       "{[] [] false false false}",
		"v2 + 2*x1":               "{[0 3] [] false false false}",
		"dot(x, v)":               "{[0 1 2 3] [[0 2] [1 3]] false false false}",
		"abs(t)*(x1^2 + cos(x2))": "{[0 1] [[0 0] [1 1]] false true false}",
		"max(0, x1 - v1)":         "{[0 2] [[0 0] [0 2] [2 2]] false false true}",
	} {
		if got := fmt.Sprint(compile(t, text, plane).Shape()); got != want {
			t.Errorf("%s: shape %s, want %s", text, got, want)
		}
	}
	const most = scalar.MaxGroup
	for dim, pairs := range map[int]int{most: most * (most + 1) / 2, most + 1: most + 1} {
		shape := compile(t, "exp(-norm2(x))", formula.Scope{Dim: dim, Variables: vectors("x")}).Shape()
		if len(shape.Pairs) != pairs || shape.Partial != (dim > most) {
			t.Errorf("dimension %d: %d pairs, partial %v", dim, len(shape.Pairs), shape.Partial)
		}
	}
}

func TestEvaluatorIsReusable(t *testing.T) {
	e := compile(t, "sin(t)*x1^2 + sqrt(norm2(v))^3 + x2", plane).NewEvaluator()
	for _, time := range []float64{0, 1, 1, 2} {
		for order := range scalar.Hessian + 1 {
			args := scalar.Args{In: rows([]float64{2, time, 0, 0}), T: time, Order: order}
			if got, want := e.Eval(args).Value[0], 4*math.Sin(time)+time; !near(got, want, 1e-15) {
				t.Errorf("t = %v, order %d: got %v, want %v", time, order, got, want)
			}
			if n := testing.AllocsPerRun(3, func() { e.Eval(args) }); n != 0 {
				t.Errorf("order %d allocates %v times", order, n)
			}
		}
	}
}

func BenchmarkGradient(b *testing.B) {
	e := compile(b, "3/2 + (cos(6*pi*x1) + cos(2*pi*x2))/2", formula.Scope{Dim: 2, Variables: periodic("x")}).NewEvaluator()
	args := scalar.Args{In: rows([]float64{0.3, 0.7}), Order: scalar.Gradient}
	for b.Loop() {
		e.Eval(args)
	}
}
