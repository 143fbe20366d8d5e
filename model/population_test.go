package model_test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/model"
)

const hunt = `dimension = 1
diffusion = 0.05
domain = "box"
bounds = [[0, 2]]
grid.cells = 32
kernel.type = "gaussian"
cost.running = "m"
parameters.fear = 0.5
[populations.wolves]
mass = "fear/2"
initial.density = "x"
minds = { sheep = "-fear" }
[populations.sheep]
cost.running = "m + 10*m_wolves + 100*m_sheep"
[populations.sheep.minds]
wolves = 2
`

func TestPopulationsFillTheDiscreteGame(t *testing.T) {
	g := discrete.Of(build(t, parse(t, hunt)))
	wolves, sheep := g.Populations[0], g.Populations[1]
	if wolves.Name != "wolves" || sheep.Name != "sheep" || sheep.Kernel != g.Kernel || sheep.Basis == nil || sheep.Populations != nil || g.Density != nil {
		t.Fatalf("got %+v and %+v", wolves, sheep)
	}
	near(t, "masses and minds", slices.Concat([]float64{wolves.Mass, sheep.Mass}, wolves.Minds, sheep.Minds), []float64{0.25, 1, 1, -0.5, 2, 1}, 0)
	for cell, x := range g.Mesh.Centres() {
		near(t, "starts", []float64{wolves.Start[cell], sheep.Start[cell], g.Start[cell]}, []float64{x / 2, 0.5, 0.2*x/2 + 0.8*0.5}, 1e-15)
	}
	near(t, "costs", []float64{
		scalar.Sample(wolves.Local.Running.Function, 4, []float64{0, 3, 1, 2}, 0)[0],
		scalar.Sample(sheep.Local.Running.Function, 4, []float64{0, 3, 1, 2}, 0)[0],
		scalar.Sample(sheep.Running, 1, []float64{0}, 0)[0],
	}, []float64{3, 213, (1.25 + 2.5 + 100) / 2}, 1e-13)
	if sheep.Local.Running.Mean != nil {
		t.Error("a cost of a population's own density has a mean over m")
	}
}

func TestAPopulationStartsAsItWouldAlone(t *testing.T) {
	const shared = "dimension = 2\ndomain = 'space'\ngrid.agents = 12\n"
	g := discrete.Of(build(t, parse(t, shared+`initial = { sample = "box", centres = [[1], [2]], weights = [1, 3], spread = 0.5 }
populations.same = {}
populations.moved = { mass = 2, initial.centres = [[5, 5]], cost.kinetic = "norm2(v)" }
populations.normal.initial.sample = "normal"`)))
	var starts, mass []float64
	for i, initial := range []string{
		`sample = "box", centres = [[1], [2]], weights = [1, 3]`, `sample = "box", centres = [[5, 5]]`, `centres = [[1], [2]], weights = [1, 3]`,
	} {
		alone := discrete.Of(build(t, parse(t, shared+"initial = { spread = 0.5, "+initial+" }")))
		near(t, initial, slices.Concat(g.Populations[i].Starts, g.Populations[i].Game.Mass), slices.Concat(alone.Starts, alone.Mass), 0)
		starts, mass = append(starts, alone.Starts...), append(mass, slices.Repeat([]float64{[]float64{1, 2, 1}[i] / 48}, 12)...)
	}
	near(t, "the whole", slices.Concat(g.Starts, g.Mass, g.Inertia, g.Populations[1].Inertia), slices.Concat(starts, mass, []float64{1, 1, 2, 2}), 1e-16)
}

func TestSettingsReachPopulations(t *testing.T) {
	p := parse(t, hunt)
	changed := build(t, p, "parameters.fear=3", `populations."sheep".minds.sheep=fear^2`, "populations.sheep.initial.sample=box", "populations.sheep.initial.centres=1").Problem()
	for key, want := range map[string][2]string{
		"wolves.mass": {"0.25", "1.5"}, "wolves.minds.sheep": {"-0.5", "-3"}, "sheep.minds.sheep": {"1", "9"},
		"wolves.cost.running": {"m", "m"}, "sheep.initial.spread": {"[]", "0.1"},
	} {
		before, _ := p.Get("populations." + key)
		if after, _ := changed.Get("populations." + key); [2]string{before, after} != want {
			t.Errorf("%s went from %s to %s, want %q", key, before, after, want)
		}
	}
	want := crowdNumbers(build(t, changed))
	var keys []string
	for _, s := range changed.Settings() {
		value, _ := changed.Get(s.Key)
		near(t, s.Key, crowdNumbers(build(t, changed, s.Key+"="+value)), want, 0)
		keys = append(keys, s.Key)
	}
	if !slices.Contains(keys, "populations.sheep.initial.spread") || slices.Contains(keys, "initial.density") {
		t.Errorf("the settings are %q", keys)
	}
}

// crowdNumbers lists all that defines each population.
func crowdNumbers(game *model.Game) (all []float64) {
	for _, own := range discrete.Of(game).AllPopulations() {
		all = slices.Concat(all, []float64{own.Mass}, own.Minds, own.Starts, own.Game.Mass, own.Inertia)
		if own.Mesh != nil {
			all = append(all, own.Start...)
		}
		if own.Running != nil {
			all = append(all, scalar.Sample(own.Running, own.Dim, []float64{0.3}, 0)...)
		}
	}
	return all
}

func TestAnyNameAndItsPointsAreWrittenBack(t *testing.T) {
	names := []string{"../up", "a", "a.mass", "red team", "волки", `"=cmd|'\`, " b ", "minds"}
	dir := t.TempDir()
	file := "dimension = 1\nkernel.type = 'gaussian'\nsolver.goal = 'planner'\nparameters.k = 2\ninitial.points = '0.csv'\n"
	for i, name := range names {
		write(t, dir, fmt.Sprint(i, ".csv"), fmt.Sprintf("x,mass\n0.%d,1\n0.95,3\n", i))
		file += fmt.Sprintf("[populations.%s]\nmass = 'k + %d'\nminds.%s = %d\n", tomlfile.Quote(name), i, tomlfile.Quote(names[(i+1)%len(names)]), -i)
		if i > 0 {
			file += fmt.Sprintf("initial.points = '%d.csv'\ncost.running = '%d'\n", i, i)
		}
	}
	p := load(t, write(t, dir, "in.toml", file))
	files, err := p.Files("out.toml")
	if err != nil {
		t.Fatal(err)
	}
	saved := t.TempDir()
	for _, f := range files {
		if !strings.HasPrefix(f.Name, "out") || f.Name != filepath.Base(f.Name) {
			t.Fatalf("a file is called %q", f.Name)
		}
		write(t, saved, f.Name, string(f.Data))
	}
	back := load(t, filepath.Join(saved, "out.toml"))
	if again, _ := back.Files("out.toml"); !reflect.DeepEqual(again, files) {
		t.Errorf("wrote\n%s\nand then\n%s", files, again)
	}
	near(t, "read back", crowdNumbers(build(t, back)), crowdNumbers(build(t, p)), 0)
	for i, name := range names {
		key := "populations." + tomlfile.KeyPart(name)
		g := discrete.Of(build(t, back, "parameters.k=5", key+".minds."+tomlfile.KeyPart(name)+"=7", key+".initial.points="+filepath.Join(dir, "3.csv")))
		own, next := g.Populations[i], (i+1)%len(names)
		near(t, name, []float64{own.Mass, own.Minds[i], own.Minds[next], own.Starts[0]}, []float64{float64(5 + i), 7, float64(-i), 0.3}, 0)
		if next > 0 {
			near(t, names[next], g.Populations[next].Starts, []float64{float64(next) / 10, 0.95}, 0)
		}
		if own.Name != name || !g.Planner {
			t.Errorf("%q came back as %q, planner %v", name, own.Name, g.Planner)
		}
	}
}

func TestAPlainProblemIsWrittenWithoutAGoal(t *testing.T) {
	if files, err := parse(t, wells).Files("a.toml"); err != nil || strings.Contains(string(files[0].Data), "goal") {
		t.Errorf("got %s, %v", files, err)
	}
}

func TestBadPopulationsAreRefusedAtTheirLine(t *testing.T) {
	var many string
	for i := range 15 {
		many += fmt.Sprintf("[populations.p%d]\n", i)
	}
	for added, words := range map[string][]string{
		"[populations.x]\nminds = { shep = 1 }":                        {":18: populations.x.minds.shep", "did you mean sheep?"},
		"[populations.x]\nminds = 1":                                   {":18:", "minds = { NAME"},
		"[populations.x]\nmass = 0":                                    {":18: populations.x.mass", "above 0"},
		"[populations.x]\nmass = inf":                                  {":18:", "finite"},
		"[populations.x]\nmass = '-fear'":                              {":18: populations.x.mass", "above 0"},
		"[populations.x]\nmas = 1":                                     {"did you mean populations.x.mass?"},
		"[populations.x]\nrunning = 1":                                 {"did you mean populations.x.cost.running?"},
		"[populations.x]\ndiffusion = 1":                               {"all populations share diffusion"},
		"[populations.x]\ncost.terminal = 'm_wolfs'":                   {":18: populations.x.cost.terminal", `did you mean "m_wolves"?`},
		"[populations.'a b c']\ncost.running='m_a_b_c'":                {"rename the population"},
		"[populations.x]\ninitial.density = '-1'":                      {":18: populations.x.initial.density", "negative"},
		"[populations.x]\ninitial.points = 'no.csv'":                   {":18: populations.x.initial.points", "no.csv"},
		"[populations.x]\ninitial.centres = [[9]]":                     {"populations.x.initial.sample", "outside the box"},
		"[populations.x]\ninitial = { density = '1', sample = 'box' }": {":18: populations.x.initial.sample", "one way"},
		"[populations.x]\ncost.running = '1/(x > 1)'":                  {":18: populations.x.cost.running", "not finite"},
		"[populations.'sheep']":                                        {":17:", "twice"},
		"[populations.'']":                                             {":17:", "empty"},
		`[populations."a\u001b[2J"]`:                                   {":17:", "control characters"},
		"[populations." + strings.Repeat("a", 65) + "]":                {":17:", "64 characters"},
		"[populations]\nmass = 1":                                      {":18:", "[populations.NAME]"},
		many:                                                           {":31:", "limit of 16 populations"},
	} {
		p, err := model.Load(write(t, t.TempDir(), "a.toml", hunt+added))
		if err == nil {
			err = p.Validate()
		}
		if err == nil || !containsAll(err.Error(), words...) {
			t.Errorf("%s: got %v, want %q", added, err, words)
		}
	}
	expectRefusals(t, hunt, map[string][]string{
		"populations.shep.mass=1":          {"did you mean sheep?"},
		"populations.sheep=1":              {"a population has mass"},
		"diffusion=0;cost.running=m_sheep": {`for population "wolves"`, "needs diffusion"},
		"diffusion=0;solver.method=pdhg":   {"solver.method", "no populations"},
	})
	expectRefusals(t, wells, map[string][]string{
		"solver.goal=planner;solver.method=pdhg": {"solver.method", "no planner"},
		"solver.goal=planer":                     {"did you mean planner?"},
		"populations.mass=1":                     {"the problem has none"},
	})
	for want, populations := range map[string][]model.Population{
		"two populations": {{Name: "a"}, {Name: "a"}}, "empty": {{}}, "finite": {{Name: "a", Mass: math.NaN()}},
		"2 weights for 1": {{Name: "a", Minds: []float64{1, 2}}}, "not one of": {{Name: "a", Initial: model.Initial{Sample: "ball"}}},
	} {
		if err := (model.Problem{Populations: populations}).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWarningsOfPopulationsAndPlanners(t *testing.T) {
	const planner = "solver.goal=planner;"
	expectWarnings(t, hunt, map[string][]string{
		"populations.sheep.minds.wolves=2.4":           nil, // (2.4 − 0.5)/2 < 1
		"populations.sheep.minds.wolves=2.6":           {"coupling", "indefinite", "several equilibria"},
		planner + "populations.sheep.minds.wolves=2.6": {"coupling", "may be local"},
		// With w and s for the densities, all pay w² + (2 + k)ws + s², which is convex for k from −4 to 0.
		planner + "populations.sheep.cost.running=m - 3.9*m_wolves":   nil,
		planner + "populations.sheep.cost.running=m + 0.1*m_wolves":   {"not convex", "may be local"},
		planner + "populations.sheep.cost.running=m;cost.terminal=-m": {"may be local"},
		"parameters.m_sheep=1":                           {"m_sheep is the parameter"},
		"domain=torus;populations.sheep.cost.terminal=x": {`population "sheep": cost.terminal is not periodic`},
	})
	expectWarnings(t, "dimension = 1\ndiffusion = 0.1\nsolver.goal = 'planner'", map[string][]string{
		"cost.running=log(m) + 1e3*cos(2*pi*x)": nil,
		"cost.running=-1/sqrt(m)":               nil,
		"cost.running=1/m":                      nil,
		"cost.running=tanh(m)":                  {"may be local"},
		"cost.running=(0.5 - t)*m":              {"may be local"},
	})
	expectWarnings(t, "dimension = 1\ncost.running = 1\npopulations.a = { minds.a = 2, cost.running = 2 }", map[string][]string{
		"name=a": {"cost.running is ignored"}, "name=b": {"minds.a is ignored"},
	})
}

func TestProbesTellPopulationsApart(t *testing.T) {
	for cost, want := range map[string][4]bool{ // the whole rises; it, the wolves and the sheep are singular
		"m_wolves":              {true},
		"2*m_sheep - m_wolves":  {},
		"log(m)":                {true, true, true, true},
		"log(m_wolves)":         {true, true, true, false},
		"-m_wolves/m_sheep":     {false, true, true, true},
		"m_wolves*log(m_sheep)": {false, true, false, true},
	} {
		g := discrete.Of(build(t, parse(t, hunt), "populations.sheep.cost.running="+cost))
		if got := [4]bool{g.Local.Rising, g.Local.Singular, g.Populations[0].Local.Singular, g.Populations[1].Local.Singular}; got != want {
			t.Errorf("%s: got %v, want %v", cost, got, want)
		}
	}
}

func TestAPlannerHasEverySecondDerivativeWhereNoOneIs(t *testing.T) {
	p := model.Problem{Diffusion: 0.1, Solver: model.Solver{Goal: "planner"}, Grid: model.Grid{Cells: 16}}
	sum := "m"
	for i := range 16 {
		p.Populations = append(p.Populations, model.Population{Name: fmt.Sprint(i)})
		sum += fmt.Sprint(" + m_", i)
	}
	cost := discrete.Of(build(t, p, "cost.running=(2 + cos(2*pi*x))*log("+sum+")")).Local.Running
	in := vec.Rows(18)
	for j := range in[1:] {
		vec.Fill(&in[1+j], cost.Floor)
	}
	jet, count := cost.Function.NewEvaluator().Eval(scalar.Args{In: in, Order: scalar.Hessian}), 0
	for n, pair := range cost.Function.Shape().Pairs {
		if pair[0] > 0 {
			count++
			near(t, fmt.Sprint(pair), []float64{jet.Hessian[n][0] * math.Pow(17*cost.Floor, 2)}, []float64{-3}, 1e-12)
		}
	}
	if count != 17*18/2 {
		t.Errorf("%d second derivatives by 17 densities", count)
	}
}

func TestMemoryCountsEachPopulation(t *testing.T) {
	for _, diffusion := range []float64{0, 0.1} {
		p := model.Problem{Diffusion: diffusion, Kernel: model.Kernel{Mu: 1}}
		one := p.Memory()
		if p.Populations = []model.Population{{Name: "a"}, {Name: "b"}, {Name: "c"}}; p.Memory() != 3*one {
			t.Errorf("one needs %d bytes, and three %d", one, p.Memory())
		}
	}
}

func TestASettingAddsAPopulation(t *testing.T) {
	game := build(t, parse(t, hunt), "populations.dogs.cost.running=m_wolves", "populations.dogs.mass=3", "populations.wolves.minds.dogs=0.5")
	written := build(t, parse(t, strings.Replace(hunt, `sheep = "-fear"`, `sheep = "-fear", dogs = 0.5`, 1)+"[populations.dogs]\nmass = 3\ncost.running = 'm_wolves'"))
	near(t, "the game", crowdNumbers(game), crowdNumbers(written), 0)
	if !warns(game, `adds the population "dogs"`) || len(game.Warnings()) != len(written.Warnings())+1 {
		t.Errorf("it says %q, and the file %q", game.Warnings(), written.Warnings())
	}
	if only := build(t, parse(t, wells), `populations."red team".mass=2`).Problem().Populations; len(only) != 1 || only[0].Name != "red team" || only[0].Mass != 2 {
		t.Errorf("a game without populations gets %+v", only)
	}
	expectRefusals(t, hunt, map[string][]string{
		"populations.Sheep.mass=1":                        {"did you mean sheep?"},
		"populations.dogs.mass=1;populations.dgos.mass=2": {"did you mean dogs?"},
		"populations.sheep.minds.dogs=1":                  {`unknown population "dogs"`},
		"populations.cost.running=1":                      {`unknown population "cost"`},
		"populations..mass=1":                             {"empty"},
	})
}
