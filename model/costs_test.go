package model_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

func TestKineticCosts(t *testing.T) {
	const convex, superlinear, strict = "not convex", "not superlinear", "not strictly convex"
	for _, c := range []struct {
		dim         int
		cost, fault string
	}{
		{1, "v^4/4", ""}, {1, "abs(v)^1.5", ""}, {1, "abs(v)^1.01", ""}, {1, "cosh(v)", ""}, {1, "cosh(30*v) - 1", ""},
		{1, "exp(v^2)", ""}, {1, "v^2/2 + abs(v)", ""}, {1, "(v - sin(2*pi*x))^2/2", ""}, {1, "(2 + cos(2*pi*x))*v^2", ""},
		{1, "v^8 + 100 + cos(2*pi*x)", ""}, {1, "v^30", ""}, {1, "1e-9*v^4", ""}, {1, "1e12*(v - 3)^2", ""}, {1, "v^2 - 50*v", ""},
		{1, "v*log(v + sqrt(1 + v^2)) - sqrt(1 + v^2)", ""}, {1, "(1 + abs(v))*log(1 + abs(v)) - abs(v)", ""},
		{1, "sqrt(1 + v^2) + 1e-6*v^2", ""}, {1, "exp(v) + v^2", ""},
		{2, "norm2(v)^2/4", ""}, {2, "norm2(v)^0.75", ""}, {2, "v1^4 + v2^4", ""}, {2, "v1^2 + v1*v2 + v2^2", ""},
		{2, "cosh(v1) + v2^2", ""}, {2, "abs(v1)^1.5 + abs(v2)^3", ""}, {2, "cosh(sqrt(norm2(v)))", ""}, {3, "norm2(v - [1])/2 + norm2(v)^2", ""},

		{1, "-v^2", convex}, {1, "v^3", convex}, {1, "v^4 - v^2", convex}, {1, "v^2/2 + cos(3*v)", convex}, {1, "sqrt(abs(v))", convex},
		{1, "cos(2*pi*x)*v^2", convex}, {1, "v^2 - 1e-8*v^4", convex}, {1, "min((v - 1)^2, (v + 1)^2)", convex}, {1, "log(1 + v^2)", convex},
		{2, "v1^2 - v2^2", convex}, {2, "v1^2 + 2.001*v1*v2 + v2^2", convex},
		{1, "abs(v)", superlinear}, {1, "sqrt(1 + v^2)", superlinear}, {1, "log(cosh(v))", superlinear}, {1, "exp(v)", superlinear},
		{1, "0", superlinear}, {1, "v", superlinear}, {1, "abs(v) - 2*sqrt(1 + abs(v))", superlinear}, {1, "sin(pi*x)^2*v^2", superlinear},
		{2, "v1^2", superlinear}, {2, "v1^2 + abs(v2)", superlinear}, {2, "sqrt(1 + norm2(v))", superlinear},
		{1, "max(0, abs(v) - 1)^2", strict}, {2, "(v1 + 2*v2)^2", strict},
		{1, "v^1.5", "not finite"}, {1, "-log(1 - v^2)", "not finite"},
	} {
		err := model.Problem{Dimension: c.dim, Cost: model.Cost{Kinetic: c.cost}}.Validate()
		if c.fault == "" && err != nil || c.fault != "" && (err == nil || !containsAll(err.Error(), "cost.kinetic", c.fault)) {
			t.Errorf("%s: got %v, want %q", c.cost, err, c.fault)
		}
	}
}

func TestKineticCostInManyDimensions(t *testing.T) {
	p := model.Problem{Dimension: 1000, Domain: "space", Initial: model.Initial{Sample: "box"}, Grid: model.Grid{Agents: 2}}
	build(t, p, "cost.kinetic=norm2(v)^2 + dot(x, v)")
	if _, err := try(p, "cost.kinetic=norm2(v) - v500^2"); err == nil || !containsAll(err.Error(), "cost.kinetic", "superlinear") {
		t.Errorf("a cost that leaves out an axis gives %v", err)
	}
}

func TestPeriodicityWarnings(t *testing.T) {
	p := model.Problem{Dimension: 2, Grid: model.Grid{Agents: 3, Modes: 3}}
	for _, c := range []struct {
		key, formula string
		axis         string // where it is not periodic
	}{
		{"cost.terminal", "x2", "x2"}, {"cost.terminal", "cos(pi*x1)", "x1"}, {"cost.terminal", "sin(3.14*2*x1)", "x1"},
		{"cost.terminal", "(x1 - 0.5)^2", "x1"}, {"cost.running", "t*x1", "x1"}, {"cost.kinetic", "(1 + x2)*norm2(v)", "x2"},
		{"kernel.formula", "x1*y1", "x1"}, {"kernel.formula", "y2", "y2"}, {"kernel.features", "1, x2", "x2"},
		{"cost.terminal", "1e9 + cos(40*pi*x1)", ""}, {"cost.terminal", "sin(2*pi*x1)^2 + cos(2*pi*x1)^2", ""},
		{"cost.terminal", "abs(x1 - 0.5)", ""}, {"cost.terminal", "sqrt(abs(sin(pi*x1)))", ""},
		{"cost.terminal", "exp(-100*norm2(x - [0.5, 0.5]))", ""}, {"cost.running", "sin(2*pi*(x1 - t))", ""},
		{"cost.kinetic", "norm2(v)^2 + v1*sin(2*pi*x2)", ""}, {"kernel.formula", "cos(2*pi*(x1 - y1))", ""},
	} {
		game := build(t, p, c.key+"="+c.formula)
		if c.axis == "" && warns(game, "periodic") || c.axis != "" && !warns(game, c.key, "not periodic", c.axis) {
			t.Errorf("%s = %s: %q", c.key, c.formula, game.Warnings())
		}
	}
	if game := build(t, p, "domain=space", "initial.sample=box", "initial.centres=2", "cost.terminal=-log(x1)"); len(game.Warnings()) > 0 {
		t.Errorf("in space: %q", game.Warnings())
	}
}

func TestGoFunctionsGiveTheGameOfTheirFormulas(t *testing.T) {
	const tau = 2 * math.Pi
	formulas := model.Problem{
		Initial: model.Initial{Density: "1 + x"},
		Cost:    model.Cost{Terminal: "cos(2*pi*x)", Running: "t*sin(2*pi*x)", Kinetic: "v^4 + v*sin(2*pi*x)"},
		Kernel:  model.Kernel{Formula: "exp(sin(2*pi*(x - 2*y)))"},
	}
	functions := model.Problem{
		Initial: model.Initial{DensityFunc: func(x []float64) float64 { return 1 + x[0] }},
		Cost: model.Cost{
			TerminalFunc: func(x []float64) float64 { return math.Cos(tau * x[0]) },
			RunningFunc:  func(x []float64, t float64) float64 { return t * math.Sin(tau*x[0]) },
			KineticFunc:  func(x, v []float64) float64 { return math.Pow(v[0], 4) + v[0]*math.Sin(tau*x[0]) },
		},
		Kernel: model.Kernel{Func: func(x, y []float64) float64 { return math.Exp(math.Sin(tau * (x[0] - 2*y[0]))) }},
	}
	near(t, "Go functions", numbers(build(t, functions)), numbers(build(t, formulas)), 1e-13)
	near(t, "a formula in place of a function", numbers(build(t, functions, "cost.terminal=2")), numbers(build(t, formulas, "cost.terminal=2")), 1e-13)
	functions.Cost.KineticFunc = func(_, v []float64) float64 { return math.Abs(v[0]) }
	if err := functions.Validate(); err == nil || !containsAll(err.Error(), "superlinear") {
		t.Errorf("a linear Go function gives %v", err)
	}
}
