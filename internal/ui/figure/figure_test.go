package figure

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// drifting is a run of two steps in which every agent moves by shift·j along
// each axis j.
func drifting(t *testing.T, problem model.Problem, shift float64) Run {
	t.Helper()
	problem.Grid.Steps = 2
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	g := discrete.Of(game)
	crowd := engine.Paths{Dimension: g.Dim, Steps: 2, Mass: g.Mass}
	for agent := range g.Mass {
		crowd.Agent = append(crowd.Agent, agent)
		for node := range 3 {
			for j, y := range g.Starts[agent*g.Dim:][:g.Dim] {
				crowd.Positions = append(crowd.Positions, y+shift*float64((j+1)*node)/2)
			}
		}
	}
	return Run{Title: "run", Game: game, View: &engine.View{Times: g.Times(), Paths: crowd, Parts: []engine.Part{{Mass: 1}}}, Snapshot: &solver.Snapshot{Status: solver.Converged}}
}

var (
	circle = model.Problem{
		Initial: model.Initial{Density: "3 + 3*sin(2*pi*x)"}, Cost: model.Cost{Terminal: "cos(2*pi*x)"},
		Kernel: model.Kernel{Type: "gaussian", Sigma: 0.4, Mu: 2}, Grid: model.Grid{Agents: 8, Modes: 3},
	}
	room = model.Problem{
		Dimension: 3, Domain: "space", Horizon: 2, Initial: model.Initial{Points: [][]float64{{0, 0, 0}, {1, 1, 1}}},
		Cost: model.Cost{Running: "x3^2 + t"}, Kernel: model.Kernel{Type: "none"},
	}
)

func scene(t *testing.T, view Options, runs ...Run) *Scene {
	t.Helper()
	s, err := NewScene(runs, view)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func page(t *testing.T, figures []Figure, name string) sheet.Page {
	t.Helper()
	chosen, err := Select(figures, []string{name})
	if err != nil {
		t.Fatal(err)
	}
	return chosen[0].Page()
}

func names(figures []Figure) string {
	var names []string
	for _, f := range figures {
		names = append(names, f.Name)
	}
	return strings.Join(names, " ")
}

func expectGraph(t *testing.T, line sheet.Line, f func(x float64) float64) {
	t.Helper()
	if len(line.Points) < 100 {
		t.Fatalf("%d points", len(line.Points))
	}
	for _, p := range line.Points {
		if !(math.Abs(p.Y-f(p.X)) < 1e-9) {
			t.Fatalf("%q at %v: %v, want %v", line.Label, p.X, p.Y, f(p.X))
		}
	}
}

func TestCurvesAreTheGamesFunctions(t *testing.T) {
	figures := scene(t, Options{}, drifting(t, circle, 0.3)).Figures()
	lines := page(t, figures, "profiles").Rows[0].Panels[0].Lines
	expectGraph(t, lines[0], func(x float64) float64 { return 1 + math.Sin(2*math.Pi*x) })
	expectGraph(t, lines[2], func(x float64) float64 { return math.Cos(2 * math.Pi * x) })
	expectGraph(t, page(t, figures, "kernel").Rows[0].Panels[0].Lines[0], func(x float64) float64 {
		return 2 * (1 + 2*math.Exp(-math.Pow(0.4*math.Pi, 2)/2)*math.Cos(2*math.Pi*x))
	})
}

func TestOpenSpaceFollowsTheAxesAndTheTime(t *testing.T) {
	moment := 0.5
	figures := scene(t, Options{Axes: []int{3, 1}, Time: &moment}, drifting(t, room, 1), drifting(t, room, -2)).Figures()
	row := page(t, figures, "density").Rows[0]
	if row.X.Label != sheet.Math("x3") || row.X.Min > -6 || row.X.Max < 4 || row.X.Max-row.X.Min > 15 {
		t.Errorf("the axis %+v should hold x3 of both runs, -6 to 4", row.X)
	}
	for i, shift := range []float64{1, -2} {
		p := row.Panels[i]
		var mass, x3, x1 float64
		for ix, x := range p.Heat.Image.X {
			if got := p.Under.Image.At(ix, 7); math.Abs(got-(x*x+moment)) > 1e-12 {
				t.Fatalf("V at %v: %v", x, got)
			}
			for iy, y := range p.Heat.Image.Y {
				m := p.Heat.Image.At(ix, iy)
				mass, x3, x1 = mass+m, x3+m*x, x1+m*y
			}
		}
		if math.Hypot(x3/mass-(0.5+3*shift/4), x1/mass-(0.5+shift/4)) > 1e-3 {
			t.Errorf("run %d has its mean at (%v, %v)", i, x3/mass, x1/mass)
		}
	}
}

func TestEveryFigureOfADivergedRunIsDrawn(t *testing.T) {
	for _, c := range []struct {
		problem model.Problem
		want    string
	}{
		{circle, "overview initial terminal kernel kernel-xy paths density profiles convergence"},
		{room, "overview initial terminal running paths paths-time density snapshots convergence"},
	} {
		run := drifting(t, c.problem, 1e60)
		run.View.Paths.At(0, 1)[0], run.View.Paths.At(1, 2)[0] = math.NaN(), math.Inf(-1)
		run.Snapshot.Status = solver.Diverged
		run.Snapshot.History = []solver.Figures{{Iteration: 1, Objective: 1e308, PrimalResidual: math.Inf(1)}}
		run.View.Parts[0].Value = &engine.Function{Iteration: -1} // of another state, so not to be drawn
		figures := scene(t, Options{}, run).Figures()
		if got := names(figures); got != c.want {
			t.Errorf("figures %s, want %s", got, c.want)
		}
		for _, f := range figures {
			var svg strings.Builder
			if err := f.Page().WriteSVG(&svg, 20); err != nil {
				t.Fatal(err)
			}
			if s := svg.String(); strings.Contains(s, "NaN,") || strings.Contains(s, `"NaN`) || strings.Contains(s, "+Inf,") {
				t.Errorf("%s has a coordinate that is not finite", f.Name)
			}
		}
		if subtitle := figures[0].Page().Rows[0].Panels[0].Subtitle; !strings.Contains(string(subtitle), "diverged") {
			t.Errorf("the subtitle %q hides the status", subtitle)
		}
		if err := figures[0].Page().WritePNG(io.Discard, 50); err != nil {
			t.Error(err)
		}
	}
}

func TestFilmKeepsItsScales(t *testing.T) {
	pages := slices.Collect(scene(t, Options{}, drifting(t, room, 1)).Film())
	first, last := pages[0].Rows[0], pages[len(pages)-1].Rows[0]
	if first.Colour.Max <= 0 || first.Colour.Max != last.Colour.Max || first.Grey.Max != last.Grey.Max {
		t.Errorf("scales %+v, then %+v", first.Colour, last.Colour)
	}
	dots := last.Panels[0].Lines
	if got, want := slices.Concat(dots[0].Points, dots[1].Points), []sheet.Point{{X: 1, Y: 2}, {X: 2, Y: 3}}; !slices.Equal(got, want) {
		t.Errorf("the agents end at %v, want %v", got, want)
	}
}

func TestViewsThatDoNotFitAreRefused(t *testing.T) {
	flat, solid, late := drifting(t, circle, 0), drifting(t, room, 0), 2.5
	for want, c := range map[string]struct {
		view Options
		runs []Run
	}{
		"cannot share axes":   {Options{}, []Run{flat, solid}},
		"names axis 4":        {Options{Axes: []int{1, 4}}, []Run{solid}},
		"has dimension 1":     {Options{Axes: []int{1, 2}}, []Run{flat}},
		"two different axes":  {Options{Axes: []int{2, 2}}, []Run{solid}},
		"outside the horizon": {Options{Time: &late}, []Run{solid}},
	} {
		if _, err := NewScene(c.runs, c.view); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
