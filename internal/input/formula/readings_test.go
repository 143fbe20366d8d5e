package formula_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/formula"
)

var space = formula.Scope{Dim: 3, Variables: vectors("x")}

func TestAShortVectorIsPaddedOnlyBesideAFullOne(t *testing.T) {
	for text, want := range map[string]float64{ // at (3.5, 4.5, 2)
		"min([x1, x2])": 3.5, "max(-[x1, x2])": -3.5, "np.min([x1])": 3.5, "norm([x1, x2] - 0.5)": 5, "mean([x1, x2])": 4,
		"all(abs([x1, x2] - 4) < 0.6)": 1, "any([x1, x2] < 1)": 0, "prod(2*[x1, x2])": 63, "sum(1/[2, 4])": 0.75, "sum(cos([0, 0]))": 2,
		"sum(log([1]))": 0, "dot([x1, x2] + 1, [2, 2])": 20, "sum(where([x1, x2] > 4, 1, 5))": 6, "sum(max([x1, x2], 4))": 8.5,
		"all([x1, x2] > 1 and [x1, x2] < 5)": 1, "sum(~[0, 1])": 1, "sum(x - min([1, 2]))": 7,
		"norm2(x - [3.5])": 24.25, "dot(x, [2])": 7, "sum(x*([1, 1] + 1))": 16, "sum([1, 1] + 1 + x)": 14, "sum(x + [1, 1] + 1)": 15,
		"sum([1] + x + [1, 1])": 13, "sum(min(x, [4, 4]))": 7.5, "sum(x > [4] or [1, 1] > 0)": 3, "sum(x" + strings.Repeat(" + [1] + 1", 9) + ")": 46,
		"sum([x1 - 1, x2-1, (x3 -1)])": 7, "sum([ -1, sin (0), 2 * -1 ])": -3,
	} {
		if got := jetAt(compile(t, text, space), []float64{3.5, 4.5, 2}, 0, 0).value; got != want {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestRefusalsAdviseWhatMeansTheSame(t *testing.T) {
	const bothReadings, commas, tower = "[a, -b] with a comma for MATLAB's, or [a - b] for Python's", "with commas", "(a^b)^c for MATLAB's"
	for text, want := range map[string]string{
		"norm2(x - [0.5 -0.25])": bothReadings, "sum([1, x1 −x2])": bothReadings, "sum([(1) +2])": "[a, +b]",
		"norm2(x - [0.5 0.25])": commas, "sum([x1 (x2)])": commas, "sum([1 np.pi])": commas, "sum([1 ~x1])": commas, "sum([1; 2])": commas,
		"2.^3.^2": tower, "2.^x1^2": tower, "x1^2.^3": tower,
		"sum([1] + [1, 2])": "vectors of 1 and 2", "[x1]": "gives a vector", "sum([[1], 2])": "inside a vector", "sum([])": "empty",
		"np.fmod(x1, 2)": "sign(a)*mod(abs(a), abs(b))", "sinc(x1)": "sin(pi*a)/(pi*a)", "cot(x1)": "1/tan(a)", "sind(x1)": "pi/180",
		"x(1)": "write x1", "x(3)": "write x3", "x(0)": "write x1", "x[0]": "write x1 for", "x[1]": "write x2 for", "x[:, 0]": "x1, x2", "x1(2)": "write *",
		"Sin(x1)": `mean "sin"`, "sqt(x1)": `mean "sqrt"`, "heavyside(x1)": `mean "heaviside"`,
	} {
		if _, err := formula.Compile(text, space); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", text, err, want)
		}
	}
	for _, other := range strings.Fields("erfi erfinv erfcx acot asind logm sqrtm cumsum normpdf argmin signbit mode logit") {
		if _, err := formula.Compile(other+"(x1)", space); err == nil || strings.Contains(err.Error(), "did you mean") {
			t.Errorf("%s: got %v, want no suggestion", other, err)
		}
	}
}

// Each case is tried on constants, on rows and on uniforms, which are computed apart.
func TestFunctionsAreExactOnWholeNumbers(t *testing.T) {
	scope := formula.Scope{Dim: 3, Variables: append(vectors("x"), timeVariable)}
	check := func(form string, a, b, want float64) {
		t.Helper()
		first, second := fmt.Sprintf("(%v)", a), fmt.Sprintf("(%v)", b)
		for _, names := range [][2]string{{first, second}, {"x1", second}, {first, "x2"}, {"x1", "x2"}, {"t", second}} {
			text := strings.NewReplacer("A", names[0], "B", names[1]).Replace(form)
			if got := jetAt(compile(t, text, scope), []float64{a, b, 0}, a, 0).value; got != want {
				t.Errorf("%s at %v, %v is %v, want %v", text, a, b, got, want)
			}
		}
	}
	for a := -12; a <= 12; a++ {
		n, size := float64(a), float64(max(a, -a))
		for _, b := range []int{-7, -4, -3, 1, 2, 3, 5, 10, 49} {
			check("mod(A, B)", n, float64(b), float64((a%b+b)%b))
		}
		for form, want := range map[string]float64{
			"floor(A)": n, "ceil(A)": n, "round(A)": n, "rint(A)": n, "double(A)": n, "abs(A)": size, "sign(A)*abs(A)": n, "square(A)": n * n,
			"min(A, B)": min(n, 3), "max(A, B)": max(n, 3), "minimum(A, B)": min(n, 3), "maximum(A, B)": max(n, 3), "clip(A, 0, B)": min(max(n, 0), 3),
			"pow(A, B)": n * n * n, "sum([A, B])": n + 3, "prod([A, B])": 3 * n, "mean([A, 2*A, B*A])": 2 * n, "dot([A, B], [B, A])": 6 * n, "norm2([A, B])": n*n + 9,
		} {
			check(form, n, 3, want)
		}
		check("sqrt(A)", n*n, 0, size)
		check("cbrt(A)", n*n*n, 0, n)
		check("hypot(A, B)", 3*n, 4*n, 5*size)
		check("norm([A, B])", 5*n, 12*n, 13*size)
	}
	for k, two, three, ten := 0.0, 1.0, 1.0, 1.0; k <= 22; k, two, three, ten = k+1, 2*two, 3*three, 10*ten {
		check("log2(A)", two, 0, k)
		check("log2(A)", 1/two, 0, -k)
		check("log10(A)", ten, 0, k)
		check("log10(A)", 1/ten, 0, -k)
		check("A^B", 2, k, two)
		check("pow(A, B)", 3, k, three)
		check("A^B", 10, k, ten)
	}
	check("mod(A, B)", 1e17, 3, 1)
	check("mod(A, B)", 4, 1.5, 1)
	check("mod(A, B)", 1, 0.1, 0)
	for _, name := range strings.Fields("sin tan asin atan sinh tanh asinh atanh expm1 log1p erf") {
		check(name+"(A)", 0, 0, 0)
	}
	for _, name := range strings.Fields("cos cosh exp erfc") {
		check(name+"(A)", 0, 0, 1)
	}
	for _, form := range strings.Fields("log(A) ln(A) acos(A) acosh(A) atan2(B,A) heaviside(-A)") {
		check(form, 1, 0, 0)
	}
}

func TestTheExactFunctionsKeepTheirDerivativesAndJumps(t *testing.T) {
	point := []float64{7.3, 1.7, 0, 0}
	sameJet(t, "mod(x1^2, x2)", "x1^2 - 31*x2", point, 0)
	sameJet(t, "log2(x1)*log10(x2)*3^x2", "log(x1)/log(2)*log(x2)/log(10)*exp(x2*log(3))", point, 0)
	switches := formula.CompileSwitches("mod(x1, 3)", plane)
	if len(switches) != 1 || jetAt(switches[0], []float64{6, 0, 0, 0}, 0, 0).value != 0 {
		t.Error("mod(x1, 3) is not known to jump at 6")
	}
	mean, err := formula.CompileMean("log2(m)", crowded, "m")
	if err != nil || mean == nil || !near(jetAt(mean, []float64{0, 8}, 0, 0).value, 3-1/math.Ln2, 1e-14) {
		t.Errorf("log2(m) has no mean in closed form, or a wrong one: %v", err)
	}
}

// The values are those that commit 6d3a258 gives.
func TestOldFormulasKeepTheirReading(t *testing.T) {
	for text, want := range map[string]float64{
		"sum([0.5 -0.25])": 0.25, "2.^3.^2": 512, "min([x1, x2])": 0, "mod(7, 3)": 1.0000000000000004, "floor(mod(4, 3))": 0, "floor(log2(8))": 2,
	} {
		scope := space
		scope.OldFormulas = []string{text}
		if got := jetAt(compile(t, text, scope), []float64{1, 1, 1}, 0, 0).value; got != want || formula.Corrected(text, 3, nil) == "" {
			t.Errorf("%s = %v, want %v and a correction", text, got, want)
		}
	}
	for _, text := range []string{"norm2(x - [0, -1])", "mod(x1, 1) + mod(t, 2)", "2^3^2", "2.^x1^", "e^x1", "dot([x1, x2], [1, 2])*m_a", "mean(v^2)", "log2(4)"} {
		if change := formula.Corrected(text, 3, nil); change != "" {
			t.Errorf("%s is read as before, but %s", text, change)
		}
	}
}

func TestAMeanOfTheCrowdGetsAWarning(t *testing.T) {
	for _, c := range []struct {
		dim    int
		warned bool
		texts  []string
	}{
		{1, true, []string{"(x - mean(x))^2", "mean(m)", "sum(x*m)", "np.sum(m_prey)", "np.mean(x^2)"}},
		{2, true, []string{"norm2(x - mean(x))", "x1 - mean(x)", "(x1 - mean(x1))^2", "sum(x*m)", "sum(x1*m)"}},
		{1, false, []string{"sum(cos(2*pi*x))/d", "m*sum(x^2)", "mean(3)"}},
		{2, false, []string{"mean(cos(x))", "mean(x)^2", "sum([m_a, m_b])", "mean([x1, x2])"}},
	} {
		for _, text := range c.texts {
			if warning := formula.CrowdMeanWarning(text, c.dim, nil); strings.Contains(warning, "features") != c.warned {
				t.Errorf("%s in dimension %d: got the warning %q", text, c.dim, warning)
			}
		}
	}
}
