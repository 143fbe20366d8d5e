package model_test

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func TestJumpsOnPathsAreFound(t *testing.T) {
	const plane, box, space = "dimension=2;", "domain=box;bounds=[[10,14]];", "domain=space;initial.sample=normal;"
	const two = "populations.a.mass=1;populations.b.mass=1;"
	for settings, want := range map[string]struct {
		where  string
		narrow bool
	}{
		"cost.terminal=2*(x > 0.25)":                   {"cost.terminal jumps by 2 at x = 0.25", false},
		"cost.terminal=sign(x - 0.25) + cos(2*pi*x)":   {"jumps by 2 at x = 0.25", false},
		"cost.terminal=1e-4*floor(2*x) + cos(2*pi*x)":  {"jumps by 0.0001 at x = 0.5", false},
		"cost.terminal=round(x)":                       {"jumps by 1 at x = 0.5", false},
		"cost.terminal=abs(x - 0.3) < 1e-4":            {"jumps by 1", false},
		"cost.running=t > 0.5 and x > t":               {"cost.running jumps by 1", false},
		"cost.kinetic=where(x > 0.5, v^2, v^2/2)":      {"cost.kinetic jumps by 0.5 at x = 0.5", false},
		`kernel.features=["1", "x < 0.5"]`:             {"feature 2 jumps by 1", false},
		box + "cost.terminal=x > 11":                   {"at x = 11", false},
		space + "cost.terminal=-(x > 3)":               {"at x = 3", false},
		plane + "cost.terminal=-(0.2 < x1 < x2 < 0.7)": {"jumps by 1", false},

		two + "populations.b.cost.terminal=2*(x > 0.25)":                      {`population "b": cost.terminal jumps by 2 at x = 0.25`, false},
		two + "populations.a.cost.running=x > 0.5":                            {`population "a": cost.running jumps by 1 at x = 0.5`, false},
		two + "populations.b.cost.kinetic=where(x > 0.5, v^2, v^2/2)":         {`population "b": cost.kinetic jumps by 0.5`, false},
		two + "cost.terminal=x > 0.5;populations.a.cost.terminal=0":           {"cost.terminal jumps by 1 at x = 0.5", false},
		two + "cost.terminal=x > 0.5;populations.b.cost.terminal=-(x == 0.3)": {`population "b": cost.terminal jumps by 1 at x = 0.3`, true},
		"cost.terminal=x > 0.5;populations.a.cost.terminal=0":                 {},

		"cost.terminal=-(abs(x - 0.3) < 1e-4)":                {"jumps by 1", true},
		"cost.terminal=cos(2*pi*x) - (0.3 < x < 0.301)":       {"jumps by 1 at x = 0.3", true},
		"cost.terminal=-(x == 0.3)":                           {"jumps by 1 at x = 0.3", true},
		"cost.terminal=(x < 0.5)*x + (x > 0.5)*(1 - x)":       {"jumps by 0.5 at x = 0.5", true},
		"cost.terminal=x > 0.5;cost.running=x != 0.3":         {"cost.running", true},
		plane + "cost.terminal=norm2(x - [0.3, 0.6]) >= 1e-8": {"jumps by 1", true},

		"cost.terminal=where(x > 0.5, x - 0.5, 0.5 - x)":                         {},
		"cost.terminal=(x - 0.3 - round(x - 0.3))^2 + abs(mod(x, 0.5) - 0.25)":   {},
		"cost.terminal=sign(x - 0.5)*cbrt(abs(x - 0.5))":                         {},
		"cost.terminal=tanh(1e5*(x - 0.5))*(x > 0.5) + (x > 2) + (x < 0)":        {},
		"cost.running=(t > 0.5)*cos(2*pi*x)":                                     {},
		"cost.terminal=floor(x) + mod(x, 1)":                                     {},
		"cost.terminal=x > 0.5;diffusion=0.1":                                    {},
		"cost.kinetic=v^2 + where(abs(v) < 1, v^2/2, abs(v) - 0.5)":              {},
		space + "cost.terminal=where(abs(x) < 1, exp(-1/(1 - x^2)), 0)":          {},
		plane + "cost.terminal=where(norm(x - 0.5) < 0.2, norm2(x - 0.5), 0.04)": {},
	} {
		game := build(t, model.Problem{Dimension: 1, Grid: model.Grid{Agents: 4}}, strings.Split(settings, ";")...)
		switch jump := discrete.Of(game).Jump; {
		case jump == nil && want.where == "":
		case jump == nil, want.where == "", jump.Narrow != want.narrow, !warns(game, jump.Where, want.where):
			t.Errorf("%s: found %v, want %v", settings, jump, want)
		}
	}
}

func TestOnlyAPoleThatIsChosenIsRefused(t *testing.T) {
	for running, refused := range map[string]bool{"where(x > 2, 1/m, m)": false, "where(m > 1, 1/m, 1)": false, "where(x > 0.5, 1/m, m)": true, "where(t > 0.5, 1/m, m)": true} {
		if _, err := try(model.Problem{Dimension: 1}, "diffusion=0.1", "cost.running="+running); (err != nil) != refused || refused && !strings.Contains(err.Error(), "integral") {
			t.Errorf("%s: got %v", running, err)
		}
	}
}
