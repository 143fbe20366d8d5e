package model_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func get(t *testing.T, p model.Problem, key string) string {
	t.Helper()
	value, ok := p.Get(key)
	if !ok {
		t.Fatalf("no value for %s", key)
	}
	return value
}

func TestDefaultsAreTheSameInGoAndInAFile(t *testing.T) {
	for _, p := range []model.Problem{{}, parse(t, "dimension = 1")} {
		for key, want := range map[string]string{
			"domain": "torus", "horizon": "1", "cost.running": "0", "grid.rule": "right", "grid.placement": "paper", "kernel.type": "none",
			"solver.method": "auto", "solver.tol": "1e-6", "solver.check": "true", "solver.seed": "1", "solver.theta": "1",
		} {
			if got := get(t, p, key); got != want {
				t.Errorf("%s is %s, want %s", key, got, want)
			}
		}
		game := build(t, p)
		if g := discrete.Of(game); g.Running != nil || !slices.Equal(g.Inertia, []float64{1}) || game.Problem().Solver.Omega != 1.0/12 {
			t.Errorf("running %v, inertia %v, solver %+v", g.Running, g.Inertia, game.Problem().Solver)
		}
	}
}

func TestAZeroThatWasGivenStays(t *testing.T) {
	game := build(t, parse(t, strings.Replace(wells, "0.75", "0", 1)+"[solver]\ntheta = 0\nseed = 0\ncheck = false"))
	p := build(t, game.Problem(), "grid.steps=1", "grid.agents=1", "grid.modes=2").Problem()
	if p.Kernel.Mu != 0 || p.Solver.Theta != 0 || p.Solver.Seed != 0 || !p.Solver.SkipCheck {
		t.Errorf("mu %v, solver %+v", p.Kernel.Mu, p.Solver)
	}
	if p := parse(t, strings.Replace(wells, "mu = 0.75", "", 1)); p.Kernel.Mu != 1 {
		t.Errorf("a file without mu has %v", p.Kernel.Mu)
	}
}

func variety(t *testing.T) []model.Problem {
	return []model.Problem{
		parse(t, wells),
		build(t, model.Problem{Name: ` "odd" `, Kernel: model.Kernel{Formula: "cos(2*pi*(x - y))"}}).Problem(),
		{Kernel: model.Kernel{Features: []string{"1", "max(x, 1 - x)"}, Matrix: [][]float64{{1, 0.1}, {0.1, 1}}}},
		{Dimension: 3, Domain: "space", Initial: model.Initial{Centres: [][]float64{{1}, {0, 1}}}, Kernel: model.Kernel{Mu: 1, Axes: []int{2}}},
		{Diffusion: 0.02, Cost: model.Cost{Running: "x + log(m)"}, Grid: model.Grid{Cells: 40}},
		{Dimension: 2, Domain: "box", Bounds: [][]float64{{-1, 0.3}, {2, 3}}, Diffusion: 0.1, Walls: "0.1 - abs(x1)", Exits: "x2 - 2.9", Grid: model.Grid{Cells: 20}},
	}
}

func TestWithTakesWhatGetGives(t *testing.T) {
	unseen := model.Keys()
	for _, p := range variety(t) {
		want := numbers(build(t, p))
		for _, s := range p.Settings() {
			value := get(t, p, s.Key)
			game := build(t, p, s.Key+"="+value)
			near(t, s.Key, numbers(game), want, 0)
			if again := get(t, game.Problem(), s.Key); again != value || s.Help == "" {
				t.Errorf("%s: %q became %q; help %q", s.Key, value, again, s.Help)
			}
			unseen = slices.DeleteFunc(unseen, func(key string) bool { return key == s.Key })
		}
	}
	if !slices.Equal(unseen, []string{"initial.points"}) {
		t.Errorf("keys never offered: %v", unseen)
	}
}

func TestWithLeavesTheOriginalAlone(t *testing.T) {
	p := parse(t, wells)
	want := numbers(build(t, p))
	game := build(t, p, "parameters.depth=3", "kernel.sigma=depth/2", "solver.theta=0")
	game.Problem().Parameters["depth"] = 9
	near(t, "the original", numbers(build(t, p)), want, 0)
	if got := game.Problem(); got.Parameters["depth"] != 3 || got.Kernel.Sigma != 1.5 {
		t.Errorf("the game's problem is %+v", got)
	}
}

func TestChangesComeInAnyOrder(t *testing.T) {
	settings := []string{
		"domain=space", "dimension=5", "initial.sample=normal", "kernel.type=rbf", "kernel.axes=[4, 5]", "grid.modes=2",
		"cost.running=tilt*x5", "parameters.tilt=2", "kernel.sigma=sqrt(d - 1)",
	}
	forward := build(t, parse(t, wells), settings...)
	slices.Reverse(settings)
	backward := build(t, parse(t, wells), settings...)
	near(t, "reversed", numbers(backward), numbers(forward), 0)
	if sigma := backward.Problem().Kernel.Sigma; sigma != 2 || len(backward.Warnings()) > 0 {
		t.Errorf("sigma %v, warnings %q", sigma, backward.Warnings())
	}
}

func TestANumberSetInGoReplacesItsFormula(t *testing.T) {
	p := parse(t, strings.Replace(wells, "0.3", `"d/4"`, 1))
	p.Dimension = 3
	if got := get(t, p, "kernel.sigma"); got != "0.75" {
		t.Errorf("sigma follows d to %s", got)
	}
	p.Kernel.Sigma = 0.4
	if got := get(t, p, "kernel.sigma"); got != "0.4" {
		t.Errorf("sigma is %s", got)
	}
}

func TestKeysOfAnotherKernel(t *testing.T) {
	if game := build(t, parse(t, wells), "kernel.type=none"); len(game.Warnings()) > 0 || discrete.Of(game).Basis.Size() != 0 {
		t.Errorf("switching the type gives %q", game.Warnings())
	}
	if game := build(t, parse(t, wells), "kernel.epsilon=0.1"); !warns(game, "kernel.epsilon", "ignored") {
		t.Errorf("a key without effect gives %q", game.Warnings())
	}
}

func TestBadSettings(t *testing.T) {
	space := []string{"domain=space", "initial.sample=box", "kernel.type=rbf"}
	features := []string{"kernel.type=features", "kernel.features=1,x1"}
	for want, settings := range map[string][]string{
		"mu: unknown key; did you mean kernel.mu?":             {"mu=1"},
		"depth: unknown key; did you mean parameters.depth?":   {"depth=1"},
		"parameters.dpeth: unknown parameter":                  {"parameters.dpeth=1"},
		"did you mean centred?":                                {"grid.placement=centered"},
		"solver.check: must be true or false":                  {"solver.check=maybe"},
		"solver.tol: must be above 0":                          {"solver.tol=0"},
		"solver.tol: must be a finite number":                  {"solver.tol=NaN"},
		"solver.theta: must be from 0 to 1":                    {"solver.theta=2"},
		"horizon: must be a finite number":                     {"horizon=x1"},
		"initial.density: only the torus":                      {"domain=space"},
		"kernel.type: gaussian needs the torus":                space[:2],
		"kernel.axes: axis 3 is beyond":                        append(space, "kernel.axes=3"),
		"kernel.axes: axis 1 is listed twice":                  append(space, "kernel.axes=1,1"),
		"kernel.axes: must be at least 1":                      append(space, "kernel.axes=0,1"),
		"grid.modes: must be even":                             append(space, "grid.modes=7"),
		"initial.centres: centre 1 has 3":                      append(space, "initial.centres=1,2,3"),
		"initial.weights: has 2 numbers for 1":                 append(space, "initial.weights=1,2"),
		"initial.spread: must be at least 0":                   append(space, "initial.spread=-1"),
		"kernel.matrix: needs a row for each":                  append(features, "kernel.matrix=[[1,2]]"),
		"kernel.matrix: row 2 needs":                           append(features, "kernel.matrix=[[1,2],[3]]"),
		"kernel.matrix: item 1: item 2: must be a finite numb": append(features, "kernel.matrix=[[1,nan],[3,4]]"),
		"kernel.features: feature 2":                           append(features, "kernel.features=1,x7"),
		"kernel.formula: is not finite":                        {"kernel.type=formula", "kernel.formula=1/(x1 - y1)"},
	} {
		if _, err := try(parse(t, wells), settings...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", settings, err, want)
		}
	}
}

func TestStep(t *testing.T) {
	p := parse(t, wells)
	settings := p.Settings()
	for key, want := range map[string][]string{
		"kernel.sigma":     {"0.075", "0.1", "0.125", "0.15", "0.2"},
		"kernel.mu":        {"0", "0.01", "0.0125"},
		"parameters.depth": {"-0.0125", "-0.01", "0", "0.01"},
		"grid.agents":      {"19", "20", "25", "30"},
		"solver.tol":       {"1e-7", "1e-6", "1e-5"},
		"solver.theta":     {"0.2", "0.3", "0.4"},
		"kernel.type":      {"none", "gaussian", "hat", "none"},
		"cost.terminal":    {"1", "1"},
	} {
		s := settings[slices.IndexFunc(settings, func(s model.Setting) bool { return s.Key == key })]
		for i := range len(want) - 1 {
			if up, down := s.Step(want[i], 1), s.Step(want[i+1], -1); up != want[i+1] || down != want[i] {
				t.Errorf("%s: %s goes up to %s, and %s down to %s", key, want[i], up, want[i+1], down)
			}
		}
	}
	for _, s := range settings {
		for _, direction := range []int{-1, 1} {
			value := get(t, p, s.Key)
			for range 150 {
				value = s.Step(value, direction)
				if _, err := p.With(s.Key, value); err != nil {
					t.Fatalf("stepping leaves the range: %v", err)
				}
			}
		}
	}
}

func TestMemory(t *testing.T) {
	million := model.Problem{Dimension: 2, Grid: model.Grid{Agents: 1000}, Kernel: model.Kernel{Mu: 1}}
	const array = 1e6 * 21 * 2 * 8
	if got := million.Memory(); got < 9*array || got > 4e9 || build(t, million).Agents() != 1e6 {
		t.Errorf("a million agents need %d bytes", got)
	}
	million.Solver.Method = "pdhg"
	if got := million.Memory(); got < 3*array || got > 4*array {
		t.Errorf("under pdhg they need %d bytes", got)
	}
	million.Grid.Agents = 1 << 62
	if got := million.Memory(); got < 1<<62 {
		t.Errorf("the estimate wrapped to %d", got)
	}
}
