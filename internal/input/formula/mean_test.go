package formula_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mfgtop/mfgtop/internal/input/formula"
)

// crowded has the inputs x and m.
var crowded = formula.Scope{Dim: 1, Variables: []formula.Variable{{Name: "x", Vector: true}, timeVariable, {Name: "m", Differentiated: true}}}

func TestMeansOverTheDensityAgreeWithQuadrature(t *testing.T) {
	const x, m, time = 0.3, 1.7, 0.6
	for _, text := range []string{
		"2", "sin(x) + t", "m", "-m", "3 - m", "m^2 - x", "m^7", "m^1.5", "x*m*m/t", "sqrt(2*m)", "1/sqrt(m)", "m^2/m", "m + m", "m - m^3/3",
		"log(m)", "log(x*m^2)", "log(1/m)", "(1 + x)*(log(m) + 2*m + 1)", "(m + log(m))/(1 + t)", "(2*m)^2.5", "1 - 2*(3 - m^2)",
		"where(x < 0.5, m^2, log(m))", "where(x > 0.5, m, log(m) + 1)", "(x < 0.5)*m*(t > 0)",
	} {
		mean, err := formula.CompileMean(text, crowded, "m")
		if mean == nil {
			t.Errorf("%s has no mean: %v", text, err)
			continue
		}
		f := compile(t, text, crowded)
		want := quad.Fixed(func(s float64) float64 { // in which the density is m·s⁴
			return 4 * s * s * s * jetAt(f, []float64{x, m * s * s * s * s}, time, 0).value
		}, 0, 1, 100, nil, 0)
		if got := jetAt(mean, []float64{x, m}, time, 0).value; !near(got, want, 1e-11) {
			t.Errorf("%s has the mean %v, want %v", text, got, want)
		}
	}
}

func TestFormulasWithoutAClosedMean(t *testing.T) {
	for text, want := range map[string]error{
		"log(1 + m)": nil, "m*log(m)": nil, "(m + 1)^2": nil, "x/(1 + m)": nil, "m^x": nil, "2^m": nil, "max(m, 1)": nil, "sin(m)": nil, "log(m)^2": nil, "(m > 1)*m": nil,
		"where(x > 2, 1/m, m)": nil,
		"1/m":                  formula.ErrNotIntegrable, "m + x/m^2": formula.ErrNotIntegrable,
	} {
		if mean, err := formula.CompileMean(text, crowded, "m"); mean != nil || !errors.Is(err, want) {
			t.Errorf("%s: got a mean %v, and the error %v", text, mean != nil, err)
		}
	}
}
