package figure

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Run is one solve to draw.
type Run struct {
	Title    string
	Game     *model.Game
	Snapshot *solver.Snapshot
	// View is the snapshot's own, or the whole one of its iteration.
	View *engine.View
}

// Options say what to look at. The zero value leaves that to each figure.
type Options struct {
	// Axes are the two axes to project on, from 1.
	Axes []int
	// Time is the moment shown by the figures that show one.
	Time *float64
	// Population, if not empty, is drawn alone.
	Population string
}

// Scene is several runs on shared axes.
type Scene struct {
	subjects []subject
	// flat says that the games have one dimension.
	flat    bool
	window  raster.Window
	horizon float64 // the longest
	time    *float64
}

type subject struct {
	Run
	// game and solution are those of the populations that are drawn.
	game     *discrete.Game
	solution picture.Solution
	window   raster.Window
	// names lists the populations that the scene overlays, so that each has one
	// colour in all runs. ink has that of one among them, and its label.
	names []string
	ink   *sheet.Line
}

// MaxRuns is the most runs in one figure.
const MaxRuns = sheet.MaxSeries

// NewScene checks that the runs can share figures, and that the options fit them.
func NewScene(runs []Run, options Options) (*Scene, error) {
	if len(runs) == 0 || len(runs) > MaxRuns {
		return nil, fmt.Errorf("a figure holds 1 to %d runs, not %d", MaxRuns, len(runs))
	}
	axes := [2]int{0, 1}
	if options.Axes != nil {
		if len(options.Axes) != 2 || options.Axes[0] == options.Axes[1] || min(options.Axes[0], options.Axes[1]) < 1 {
			return nil, errors.New("--axes takes two different axes, counted from 1, such as 1,3")
		}
		axes = [2]int{options.Axes[0] - 1, options.Axes[1] - 1}
	}
	s := &Scene{flat: discrete.Of(runs[0].Game).Dim == 1, time: options.Time}
	var names []string
	for i, run := range runs {
		g := discrete.Of(run.Game)
		switch {
		case s.flat != (g.Dim == 1):
			return nil, fmt.Errorf("%q and %q cannot share axes: only one of them has one dimension", runs[0].Title, run.Title)
		case options.Axes != nil && max(axes[0], axes[1]) >= g.Dim:
			return nil, fmt.Errorf("--axes names axis %d, but %q has dimension %d", max(axes[0], axes[1])+1, run.Title, g.Dim)
		case options.Time != nil && !(*options.Time >= 0 && *options.Time <= g.Horizon):
			return nil, fmt.Errorf("--time %v is outside the horizon of %q, 0 to %v", *options.Time, run.Title, g.Horizon)
		}
		solution := picture.Of(g, run.View)
		w := solution.Frame(axes)
		if i == 0 {
			s.window = w
		}
		s.window, s.horizon = s.window.Cover(w), max(s.horizon, g.Horizon)
		sub := subject{Run: run, game: g, solution: solution, window: w}
		if options.Population != "" {
			if err := sub.checkPopulation(options.Population); err != nil {
				return nil, err
			}
			sub = sub.only(options.Population)
		}
		for _, name := range sub.game.PopulationNames() {
			if sub.solution.Mixed() && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		s.subjects = append(s.subjects, sub)
	}
	for i, sub := range s.subjects {
		s.subjects[i].names = names
		if !sub.game.Domain.Bounded() {
			s.subjects[i].window = sub.window.Cover(s.window)
		}
	}
	return s, nil
}

func (s *Scene) all(test func(subject) bool) bool {
	return !slices.ContainsFunc(s.subjects, func(sub subject) bool { return !test(sub) })
}

// moment is the time asked for, or else that share of the shortest horizon.
func (s *Scene) moment(share float64) float64 {
	if s.time != nil {
		return *s.time
	}
	shortest := s.horizon
	for _, sub := range s.subjects {
		shortest = min(shortest, sub.game.Horizon)
	}
	return share * shortest
}

// row makes one titled panel of each run.
func (s *Scene) row(row sheet.Row, panel func(subject) sheet.Panel) sheet.Row {
	for _, sub := range s.subjects {
		p := panel(sub)
		p.Title, p.Subtitle = sub.title(), sub.subtitle()
		row.Panels = append(row.Panels, p)
	}
	return row
}

// subtitle gives the diffusion, if there is any, and the kernel's parameters.
func (sub subject) subtitle() sheet.Text {
	var parts []string
	problem := sub.Game.Problem()
	if problem.Diffusion > 0 {
		parts = append(parts, string(sheet.Math("ν")+" = "+sheet.Plain(short(problem.Diffusion))))
	}
	for _, setting := range problem.Settings() {
		if row, _ := schema.Lookup(setting.Key); row.Symbol != "" && strings.HasPrefix(setting.Key, "kernel.") {
			value := setting.Value
			if v, err := strconv.ParseFloat(value, 64); err == nil {
				value = short(v)
			}
			parts = append(parts, string(sheet.Math(row.Symbol)+" = "+sheet.Plain(value)))
		}
	}
	return sub.withStatus(parts...)
}

// withStatus joins the parts of a subtitle, and owns up to a planner and to a solve
// that did not converge.
func (sub subject) withStatus(parts ...string) sheet.Text {
	if discrete.Of(sub.Game).Planner {
		parts = slices.Insert(parts, 0, "planner")
	}
	if sub.Snapshot.Status != solver.Converged {
		parts = append(parts, string(sheet.Plain(string(sub.Snapshot.Status))))
	}
	return sheet.Text(strings.Join(parts, ", "))
}

// space is the window's k-th axis.
func (s *Scene) space(k int) sheet.Axis {
	name := "x"
	if !s.flat {
		name += strconv.Itoa(s.window.Axes[k] + 1)
	}
	return sheet.Axis{Label: sheet.Math(name), Min: s.window.Min[k], Max: s.window.Max[k]}
}

func (s *Scene) timeAxis() sheet.Axis { return sheet.Axis{Label: sheet.Math("t"), Max: s.horizon} }

// plane is an empty row over the two axes or, in one dimension, over space
// and time.
func (s *Scene) plane() sheet.Row {
	if s.flat {
		return sheet.Row{X: s.space(0), Y: s.timeAxis()}
	}
	return sheet.Row{X: s.space(0), Y: s.space(1), Aspect: s.window.Aspect()}
}

// anyTime stands for the time of a row whose panels each have their own.
const anyTime = -1

// ofTime labels a function of x and t as a plane shows it.
func (s *Scene) ofTime(name string, t float64) sheet.Text {
	if s.flat || t == anyTime {
		return sheet.Math(name + "(x, t)")
	}
	return at(name, t)
}

func at(name string, t float64) sheet.Text {
	return sheet.Math(name+"(x, ") + sheet.Plain(short(t)+")")
}

func short(v float64) string { return strconv.FormatFloat(v, 'g', 4, 64) }

// The cells of a sampled function: along a curve, and on a side of an image.
const (
	curveCells = 400
	imageCells = 200
)

// sampler gives a function on a grid at time t.
type sampler func(t float64, nx, ny int) raster.Image

// heat shows f over a plane: at time t or, in one dimension, at all times.
func (sub subject) heat(f sampler, t float64) sheet.Heat {
	w := sub.window
	h := sheet.Heat{Min: picture.Point{X: w.Min[0], Y: w.Min[1]}, Max: picture.Point{X: w.Max[0], Y: w.Max[1]}}
	if sub.game.Dim > 1 {
		h.Image = f(t, imageCells, imageCells)
		return h
	}
	h.Min.Y, h.Max.Y = 0, sub.game.Horizon
	h.Image = raster.OverTime(imageCells-1, func(i int) raster.Image {
		return f(sub.game.Horizon*(float64(i)+0.5)/imageCells, curveCells, 1)
	})
	return h
}

func (sub subject) density(t float64, nx, ny int) raster.Image {
	return sub.solution.Density(sub.window, t, nx, ny)
}

func (sub subject) initial(_ float64, nx, ny int) raster.Image {
	return sub.solution.Initial(sub.window, nx, ny)
}

func (sub subject) terminal(_ float64, nx, ny int) raster.Image {
	return picture.Function(sub.game, sub.game.Terminal, sub.window, sub.game.Horizon, nx, ny)
}

func (sub subject) running(t float64, nx, ny int) raster.Image {
	return sub.solution.Running(sub.window, t, nx, ny)
}

func (sub subject) value(t float64, nx, ny int) raster.Image {
	return sub.solution.Value(sub.window, t, nx, ny)
}

func (sub subject) kernel(_ float64, nx, ny int) raster.Image {
	return picture.Kernel(sub.game, sub.window, nx, ny)
}
