package formula_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// economy has every kind of variable. Its rows are a, c, w1 and w2, which are
// inputs 0 to 3, and its uniforms are t, r, p1 and p2, which are inputs 4 to 7.
var economy = formula.Scope{Dim: 2, Parameters: map[string]float64{"k": 3}, Variables: []formula.Variable{
	{Name: "a"},
	timeVariable,
	{Name: "c", Differentiated: true},
	{Name: "r", Uniform: true, Differentiated: true},
	{Name: "w", Vector: true, Differentiated: true},
	{Name: "p", Vector: true, Uniform: true},
}}

// checkJet compares one lane of a jet with a value, its gradient and its Hessian.
func checkJet(t *testing.T, what string, jet *scalar.Jet, lane int, want ...float64) {
	t.Helper()
	var got []float64
	for _, row := range slices.Concat([]*vec.Row{jet.Value}, jet.Gradient, jet.Hessian) {
		got = append(got, row[lane])
	}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-14) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestEveryKindOfVariable(t *testing.T) {
	f := compile(t, "a*exp(r*c) + t*w_2^2 + dot(p, [1, k])", economy)
	if got, want := fmt.Sprint(f.Shape()), "{[0 1 3 5] [[1 1] [1 5] [3 3] [5 5]] false true false}"; got != want {
		t.Fatalf("shape %s, want %s", got, want)
	}
	const a, w2, lane = 2.0, -1.5, 7
	in, e := rows([]float64{a, 0, 9, w2}), f.NewEvaluator()
	in[1][lane] = 0.7
	// One uniform changes at a time, and in the caller's own slice.
	uniforms := []float64{0, 0, 0, 0}
	for changed, value := range []float64{0.25, 0.4, 5, -1} {
		uniforms[changed] = value
		time, r, c := uniforms[0], uniforms[1], in[1][lane]
		growth := a * math.Exp(r*c)
		args := scalar.Args{In: in, Uniforms: uniforms, Order: scalar.Hessian}
		checkJet(t, fmt.Sprint(uniforms), e.Eval(args), lane,
			growth+time*w2*w2+uniforms[2]+3*uniforms[3],
			0, r*growth, 2*time*w2, c*growth,
			r*r*growth, (1+r*c)*growth, 2*time, c*c*growth)
		if n := testing.AllocsPerRun(3, func() { e.Eval(args) }); n != 0 {
			t.Errorf("an evaluation allocates %v times", n)
		}
	}
}

func TestFormulaOfUniformsAlone(t *testing.T) {
	f := compile(t, "r^3 + abs(r - 1)*t", economy)
	args := scalar.Args{Uniforms: []float64{5, 0.9}, Order: scalar.Hessian, Smoothing: 0.5}
	checkJet(t, "a kink in uniforms stays sharp", f.NewEvaluator().Eval(args), vec.Width-1, 0.729+0.5, 3*0.81-5, 6*0.9)
	if f.Shape().Kinked {
		t.Error("the shape says that smoothing matters")
	}
}

func TestNumbersMayHaveTheNamesOfVectors(t *testing.T) {
	scope := formula.Scope{Dim: 2, Variables: []formula.Variable{{Name: "y"}, {Name: "v"}, {Name: "d"}, {Name: "θ₁"}}}
	if got := scalar.Sample(compile(t, "y - v/d + θ1", scope), 4, []float64{1, 6, 3, 10}, 0)[0]; got != 9 {
		t.Errorf("got %v, want 9", got)
	}
}

func TestMessagesNameTheVariablesInScope(t *testing.T) {
	for text, want := range map[string]string{
		"x1":  `"x1" is not allowed at character 1; this formula is in a, t, c, r, w1, w2, p1, p2`,
		"w3":  "the last axis is w2",
		"p0":  "the first axis is p1",
		"W2":  `did you mean "w2"`,
		"c1":  `unknown name "c1"`,
		"p*c": "gives a vector",
	} {
		if _, err := formula.Compile(text, economy); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestFix(t *testing.T) {
	f := compile(t, "a*c + t*w1/w2", economy).Fix(1, 5, 4)
	if got := scalar.Sample(f, 1, []float64{2, 3}, 0.5); !slices.Equal(got, []float64{10.5, 15.5}) || !slices.Equal(f.Shape().Inputs, []int{0}) {
		t.Errorf("got %v, a function of the inputs %v", got, f.Shape().Inputs)
	}
}

func TestDegree(t *testing.T) {
	for want, texts := range map[formula.Degree][]string{ // in c and w together
		formula.Independent: {"2", "exp(a)*r + t", "0*c", "c - c"},
		formula.Affine:      {"c", "r*a + 1 - c", "dot(p, w)/a + sin(a)*c", "where(a > 0, c, w1)", "(a > 1)*(a - 1)*c"},
		formula.Quadratic: {
			"c^2/2", "c*w1", "norm(w - p)^2*log(a)", "(c - a)*(c + r) + abs(a)", "where(a > 1, a - 1, 0) + c^2",
		},
		formula.General: {
			"c^3", "c*w1*w2", "norm2(w)^2", "c^64", "1/c", "a/w2", "log(c)", "abs(c)", "sqrt(c^2)", "c^1.5", "c^a", "2^c",
			"max(c, 0)^2", "(c > 0)*a", "where(c > 0, c, 0)", "sin(w1)", "mod(c, 1)",
		},
	} {
		for _, text := range texts {
			if got := compile(t, text, economy).Degree("c", "w"); got != want {
				t.Errorf("%s has degree %d, want %d", text, got, want)
			}
		}
	}
	f := compile(t, "r*a^2*exp(c)", economy)
	for name, want := range map[string]formula.Degree{"r": formula.Affine, "a": formula.Quadratic, "c": formula.General, "t": formula.Independent} {
		if got := f.Degree(name); got != want {
			t.Errorf("the degree in %s is %d, want %d", name, got, want)
		}
	}
}

func TestJoinedFormulas(t *testing.T) {
	other := economy
	other.Parameters = map[string]float64{"k": 5}
	e := formula.Join(
		compile(t, "sin(k*c)", economy), compile(t, "a*cos(k*c)", economy), compile(t, "sin(k*c)", other),
		compile(t, "norm(w)^3 + abs(c)^1.5", economy), compile(t, "t", economy), compile(t, "c", economy),
	).NewEvaluator()
	const a, c, time = 2.0, 0.25, 0.6
	args := scalar.Args{In: rows([]float64{a, c, 0, 0}), T: time, Order: scalar.Hessian}
	jets := e.Eval(args)
	sin, cos := math.Sincos(3 * c)
	checkJet(t, "the sine", jets[0], 0, sin, 3*cos, -9*sin)
	checkJet(t, "the cosine", jets[1], 0, a*cos, 0, -3*a*sin, -9*a*cos)
	checkJet(t, "another parameter", jets[2], 0, math.Sin(5*c), 5*math.Cos(5*c), -25*math.Sin(5*c))
	checkJet(t, "a singular point", jets[3], 0, 0.125, 0.75, 0, 0, 1.5, 0, 0, 0)
	checkJet(t, "a uniform", jets[4], 0, time)
	checkJet(t, "an input", jets[5], 0, c, 1)
	if n := testing.AllocsPerRun(3, func() { e.Eval(args) }); n != 0 {
		t.Errorf("an evaluation allocates %v times", n)
	}
}

func TestJoinedFormulasShareTheirWork(t *testing.T) {
	// The first is a derivative of the last, and the other two are one product.
	texts := []string{"cos(c)", "a*exp(c)", "exp(c)*a", "sin(c) + w1"}
	var formulas []*formula.Formula
	for _, text := range texts {
		formulas = append(formulas, compile(t, text, economy))
	}
	jets := formula.Join(formulas...).NewEvaluator().Eval(scalar.Args{In: vec.Rows(4), Order: scalar.Gradient})
	if jets[1].Value != jets[2].Value || jets[0].Value != jets[3].Gradient[0] {
		t.Error("equal subexpressions are in different rows")
	}
}

func TestJoiningChangesNoBit(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 10))
	in := vec.Rows(4)
	for n := range vec.Flat(in) {
		vec.Flat(in)[n] = float64(r.IntN(9)-4) / 4 // with zeros, where roots are singular
	}
	formulas := make([]*formula.Formula, 60)
	for k := range formulas {
		formulas[k] = compile(t, draw(r, 2).text+[]string{"", "*norm(v)"}[k%2], plane)
	}
	joined := formula.Join(formulas...).NewEvaluator()
	for order := range scalar.Hessian + 1 {
		args := scalar.Args{In: in, T: sampleTime, Order: order}
		for k, got := range joined.Eval(args) {
			if want := formulas[k].NewEvaluator().Eval(args); !reflect.DeepEqual(got, want) {
				t.Errorf("formula %d differs at order %d", k, order)
			}
		}
	}
}
