package tui

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/export"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/figure"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

// The toy engine shows that an engine needs its entry in the list and no other edit. Its
// crowd is a wave that a drift carries round the torus. Its state is the wave's amplitude,
// which each step takes a third of the way to 1/2.
var toy = engine.Kind{
	Name: "toy", Method: "toy",
	Accepts: func(game engine.Outline) bool { return game.Dim == 2 && game.Cells > 0 },
	Memory:  func(engine.Outline) float64 { return 1 << 20 },
	New: func(config engine.Config, _ *engine.View) (engine.Engine, error) {
		return &toyEngine{Config: config, amplitude: make([]vec.Row, 1)}, nil
	},
	Restore: func(config engine.Config, state engine.State) (_ engine.Engine, err error) {
		config.Iteration, err = engine.DecodeHead[int](state.Head)
		return &toyEngine{Config: config, amplitude: state.Arrays[0]}, err
	},
}

func toyDensity(amplitude, t, x1 float64) float64 { return 1 + amplitude*math.Cos(2*math.Pi*(x1-t)) }
func toyValue(t, x2 float64) float64              { return (1 - t) * math.Cos(2*math.Pi*x2) }
func toyDrift(t, x1 float64) (b1, b2 float64)     { return 1, (1 + t) * math.Sin(2*math.Pi*x1) }
func toyEffort(t, x1, x2 float64) float64         { return t + x1 + 10*x2 }

// toyMoment is the crowd's mean of cos 2πx1.
func toyMoment(amplitude, t float64) float64 { return amplitude / 2 * math.Cos(2*math.Pi*t) }

// A toyEngine is also the evaluation of its own state.
type toyEngine struct {
	engine.Config
	amplitude  []vec.Row
	assessment engine.Assessment
}

func (e *toyEngine) Measure(context.Context) engine.Evaluation {
	a := e.amplitude[0][0]
	e.assessment = engine.Assessment{
		Figures:  engine.Figures{Iteration: e.Iteration, Objective: a, LowerBound: math.NaN(), PrimalResidual: 0.5 - a},
		MeanCost: a, Checked: true, Verified: true, Global: true,
	}
	return e
}

func (e *toyEngine) Evaluate(ctx context.Context) engine.Evaluation {
	if e.Measure(ctx).Assessed().Settled(e.Tol) {
		e.assessment.Status = engine.Converged
	}
	return e
}

func (e *toyEngine) Step(context.Context) bool {
	e.amplitude[0][0] += (0.5 - e.amplitude[0][0]) / 3
	e.Iteration++
	return true
}

func (e *toyEngine) State() engine.State {
	return engine.State{Head: engine.EncodeHead(e.Iteration), Arrays: [][]vec.Row{e.amplitude}}
}

func (e *toyEngine) Warnings() []string           { return nil }
func (e *toyEngine) Assessed() *engine.Assessment { return &e.assessment }
func (e *toyEngine) Verify(context.Context) bool  { return true }
func (e *toyEngine) CostDeviation() float64       { return 0 }
func (e *toyEngine) MissedCost() float64          { return 0 }
func (e *toyEngine) Conclude(engine.Status) engine.Conclusion {
	return engine.Conclusion{KernelError: math.NaN()}
}

// View has fewer cells on the second axis than on the first, and fewer times if it is bounded.
func (e *toyEngine) View(detail engine.Detail) *engine.View {
	g, a := e.Game, e.amplitude[0][0]
	v := &engine.View{Times: g.Times(), Mesh: g.Mesh.Coarsened(g.Mesh.Side(), 8), Sampled: true, Parts: engine.NewParts(g, nil)}
	if detail == engine.Bounded {
		v.Times = []float64{0, g.Horizon / 2, g.Horizon}
	}
	var m, u, b1, b2, effort, moment []float64
	for _, t := range v.Times {
		moment = append(moment, toyMoment(a, t))
		for x := range slices.Chunk(v.Mesh.Centres(), 2) {
			across, up := toyDrift(t, x[0])
			b1, b2 = append(b1, across), append(b2, up)
			m, u, effort = append(m, toyDensity(a, t, x[0])), append(u, toyValue(t, x[1])), append(effort, toyEffort(t, x[0], x[1]))
		}
	}
	v.Series = []engine.Array{{Name: "aggregate_wave", Values: moment}}
	for n := range v.Parts {
		part := &v.Parts[n]
		part.MeanCost, part.Density, part.Drift = a, floats.ScaleTo(make([]float64, len(m)), part.Mass, m), [][]float64{b1, b2}
		part.Value = &engine.Function{Iteration: e.Iteration, Times: v.Times, Axes: v.Mesh.Axes(), Values: u}
		part.Functions = []engine.Array{{Name: "control_effort", Values: effort}}
	}
	return v
}

const toyGame = `name = "wave"
dimension = 2
diffusion = 0.1
grid = {steps = 4, cells = 12}
solver = {method = "toy", tol = 1e-6}
`

// toyAmplitude is that after 33 steps, the first number n at which (2/3)ⁿ/2 is below 1e-6.
var toyAmplitude = (1 - math.Pow(2.0/3, 33)) / 2

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAnEngineNeedsOnlyItsEntry(t *testing.T) {
	defer func(all []engine.Kind) { engines.All = all }(engines.All)
	engines.All = append(engines.All, toy)

	for _, source := range []string{toyGame, toyGame + "populations.a = {}\npopulations.b = {mass = 2}\n"} {
		game := planFor(t, source).Game
		unbroken, err := solver.Solve(t.Context(), game, solver.Options{})
		noError(t, err)
		if unbroken.Status != solver.Converged || unbroken.Iteration != 33 || math.Abs(unbroken.Objective-toyAmplitude) > 1e-15 {
			t.Fatalf("the solve ended as %s with %+v", unbroken.Status, unbroken.Figures)
		}

		// The run stops midway, and a second solve takes it up from its checkpoint on the disk.
		dir := t.TempDir() + "/run"
		for _, limit := range []int{10, 0} {
			summary, err := job.Complete(t.Context(), dir, game, job.Config{MaxIterations: limit})
			noError(t, err)
			if summary.Iterations != cmp.Or(limit, 33) {
				t.Fatalf("with the limit %d the run ended as %+v", limit, summary)
			}
			if limit > 0 {
				saved, err := run.ReadCheckpoint(dir)
				noError(t, err)
				if saved.Checkpoint.Iteration() != limit {
					t.Fatalf("the checkpoint is of iteration %d", saved.Checkpoint.Iteration())
				}
				resumed, err := solver.Solve(t.Context(), game, solver.Options{Resume: saved.Checkpoint})
				noError(t, err)
				if resumed.Iteration != unbroken.Iteration || resumed.Objective != unbroken.Objective {
					t.Fatalf("a resumed solve ends with %+v, and an unbroken one with %+v", resumed.Figures, unbroken.Figures)
				}
			}
		}
		loaded, err := run.Load(dir)
		noError(t, err)
		for _, views := range [][2]*engine.View{{loaded.View, engine.ViewOf(unbroken)}, {engine.ViewOf(loaded.Snapshot), engine.ViewOf(&unbroken.Snapshot)}} {
			for n := range views[1].Parts {
				views[1].Parts[n].Coefficients = nil // An empty list is read back as nil.
			}
			if loaded.Warnings != nil || !reflect.DeepEqual(views[0], views[1]) {
				t.Fatalf("with the warnings %q the run has\n%+v, and an unbroken solve\n%+v", loaded.Warnings, views[0], views[1])
			}
		}
		expectToyTables(t, loaded)
		expectToyFigures(t, loaded)
		if loaded.View.Populations() == nil {
			expectToyDashboard(t, loaded.Snapshot)
		}
	}
}

func expectToyTables(t *testing.T, loaded *run.Stored) {
	dir := t.TempDir()
	files, _, err := export.Plan(loaded, export.Request{Path: dir})
	noError(t, err)
	for _, file := range files {
		noError(t, file.Write())
	}
	onMesh := 5 * 12 * 8 * len(loaded.View.Parts)
	for _, c := range []struct {
		table, column string
		rows          int
		want          func(t, x1, x2 float64) float64
	}{
		{"value", "value", onMesh, func(t, _, x2 float64) float64 { return toyValue(t, x2) }},
		{"velocity", "v1", onMesh, func(_, _, _ float64) float64 { return 1 }},
		{"velocity", "v2", onMesh, func(t, x1, _ float64) float64 { _, b2 := toyDrift(t, x1); return b2 }},
		{"control_effort", "control_effort", onMesh, toyEffort},
		{"series", "aggregate_wave", 5, func(t, _, _ float64) float64 { return toyMoment(toyAmplitude, t) }},
	} {
		data, err := os.ReadFile(dir + "/" + c.table + ".csv")
		noError(t, err)
		rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
		noError(t, err)
		if len(rows) != 1+c.rows {
			t.Fatalf("%s has %d rows, want %d", c.table, len(rows)-1, c.rows)
		}
		for _, row := range rows[1:] {
			cell := map[string]float64{}
			for i, name := range rows[0] {
				cell[name], _ = strconv.ParseFloat(row[i], 64) // A population's name is no number.
			}
			if want := c.want(cell["t"], cell["x1"], cell["x2"]); math.Abs(cell[c.column]-want) > 1e-12 {
				t.Fatalf("%s has the row %v, want %s = %v", c.table, row, c.column, want)
			}
		}
	}
}

func expectToyFigures(t *testing.T, loaded *run.Stored) {
	when := 0.25
	scene, err := figure.NewScene([]figure.Run{{Title: "toy", Game: loaded.Game, Snapshot: loaded.Snapshot, View: loaded.View}}, figure.Options{Time: &when})
	noError(t, err)
	panels := map[string]sheet.Panel{}
	for _, f := range scene.Figures() {
		page := f.Page()
		noError(t, page.WriteSVG(io.Discard, 50))
		panels[f.Name] = page.Rows[0].Panels[0]
	}
	line := panels["series"].Lines[0].Points
	if len(line) != 5 || line[2].X != 0.5 || math.Abs(line[2].Y+toyAmplitude/2) > 1e-12 {
		t.Errorf("the series is drawn as %v", line)
	}
	// A linear function is drawn exactly between the centres of the outermost cells.
	heat := panels["control_effort"].Heat.Image
	if ix, iy := heat.NX/3, heat.NY*3/4; math.Abs(heat.At(ix, iy)-toyEffort(when, heat.X[ix], heat.Y[iy])) > 1e-9 {
		t.Errorf("the function is drawn as %v at (%v, %v)", heat.At(ix, iy), heat.X[ix], heat.Y[iy])
	}
	solution := picture.Of(discrete.Of(loaded.Game), loaded.View)
	flow := solution.Flow(solution.Frame([2]int{0, 1}), when, 12, 8)
	for _, a := range flow.Arrows {
		if b1, b2 := toyDrift(when, a.At.X); math.Hypot(a.Velocity.X-b1, a.Velocity.Y-b2) > 1e-12 {
			t.Fatalf("the flow has the arrow %+v", a)
		}
	}
	if len(flow.Arrows) != 12*8 || len(panels["paths"].Lines) < len(flow.Arrows) {
		t.Errorf("%d arrows are drawn with %d lines", len(flow.Arrows), len(panels["paths"].Lines))
	}
}

func expectToyDashboard(t *testing.T, s *solver.Snapshot) {
	withHarness(t, &fakeHost{}, planFor(t, toyGame), plainLook, func(r *harness) {
		r.show(s)
		for _, digit := range strings.Split("123456", "") {
			r.press(digit)
			r.see("wave", "toy", "converged")
		}
		r.press("3")
		r.see("↗", "↘") // −∇u would point straight up or down.
		r.press("5")
		r.see("value u", "control_effort")
	})
}
