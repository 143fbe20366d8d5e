package tui

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// A view is one way to look at a solve.
type view int

const (
	overview view = iota
	densityView
	pathsView
	problemView
	valueView
	compareView
)

// views lists the tabs in order. A new view is a constant and a line here.
var views = [...]struct {
	name string
	draw func(renderer) string
}{
	overview:    {"Overview", renderer.overview},
	densityView: {"Density", renderer.densityView},
	pathsView:   {"Paths", renderer.pathsView},
	problemView: {"Problem", renderer.problemView},
	valueView:   {"Value", renderer.valueView},
	compareView: {"Compare", renderer.compareView},
}

// A subject is a solve at one moment.
type subject struct {
	name     string
	given    *model.Game
	problem  *model.Problem // the given game's, which is costly to ask for
	game     *model.Game    // what the snapshot describes, which an accuracy makes finer
	snapshot *solver.Snapshot
}

func subjectOf(name string, game *model.Game, snapshot *solver.Snapshot) subject {
	problem := game.Problem()
	return subject{name: cmp.Or(name, "problem"), given: game, problem: &problem}.at(snapshot)
}

// at is the same solve at another moment.
func (s subject) at(snapshot *solver.Snapshot) subject {
	s.game, s.snapshot = results.Described(s.given, snapshot), snapshot
	return s
}

// viewOptions are how the user has chosen to look at any subject.
type viewOptions struct {
	view view
	// time is a share of the horizon, so that it outlasts a change of steps.
	time float64
	axes [2]int
	// zoom indexes zooms.
	zoom int
	// comparePaths makes a Compare view with room for one row show the paths.
	comparePaths bool
	// population is shown alone by the games that have one of this name.
	population string
	probe      probe
	// noEquations leaves the whole Problem view to the pictures.
	noEquations bool
}

// nodeOf is the node nearest to the chosen time, on a grid of some steps.
func (o viewOptions) nodeOf(steps int) int { return int(math.Round(o.time * float64(steps))) }

// A scene is everything that the charts on the screen depend on. All that it
// points to is immutable, so equal scenes look the same and are drawn once.
type scene struct {
	theme         *theme.Theme
	width, height int
	subject
	viewOptions
	// superseded says that the subject has given way to a solve that has
	// nothing to show yet.
	superseded bool
	past       *past
	pins       pinList
	// preview, if not nil, is drawn in place of a view.
	preview *preview
}

// standsFor reports whether s may stay on the screen while want is drawn: it
// has the same layout and is of the same solve.
func (s scene) standsFor(want scene) bool {
	return s.theme == want.theme && s.width == want.width && s.height == want.height && s.view == want.view &&
		s.given == want.given && s.past == want.past && s.superseded == want.superseded &&
		(s.preview == nil) == (want.preview == nil)
}

// A renderer is a scene with the tools to draw it.
type renderer struct {
	scene
	*drawCache
	charts *chart.Drawer
	// named puts the population's name in the titles of panes.
	named bool
}

func (s renderer) draw() string {
	switch {
	case s.preview != nil:
		return s.previewPanes()
	case s.snapshot == nil && s.view != compareView:
		return note(s.theme, "waiting for the first iteration", s.width, s.height)
	case s.view == compareView: // whose columns have their own legends
		return views[s.view].draw(s)
	}
	legend := s.populationLegend(s.width, s.height-leastViewHeight)
	legend = append(legend, s.probeLines(s.width, s.height-leastViewHeight-len(legend))...)
	s.height -= len(legend)
	return stack(append(legend, views[s.view].draw(s))...)
}

// whole is the solution of all populations, and solution that of those shown.
func (s renderer) whole() picture.Solution {
	return s.solutions.get(s.subject, func() picture.Solution { return picture.Of(discrete.Of(s.game), s.snapshot) })
}

func (s renderer) solution() picture.Solution { return s.whole().Only(s.population) }

// discrete is the game of the populations shown.
func (s renderer) discrete() *discrete.Game { return s.solution().Game }

func (s renderer) node() int { return s.nodeOf(s.discrete().Steps) }

// plane is the chosen pair of axes, or the first two where the game lacks them.
func (s renderer) plane() [2]int {
	switch dim := s.discrete().Dim; {
	case dim == 1:
		return [2]int{}
	case max(s.axes[0], s.axes[1]) >= dim:
		return [2]int{0, 1}
	}
	return s.axes
}

// axisName is that of the axis that runs across (0) or up (1).
func (s renderer) axisName(k int) string {
	if s.discrete().Dim == 1 {
		return [2]string{"x", "t"}[k]
	}
	return fmt.Sprintf("x%d", s.plane()[k]+1)
}

// axisNames says which way a map's axes run.
func (s renderer) axisNames() string {
	if s.theme.Glyphs == theme.ASCII {
		return s.axisName(0) + " across, " + s.axisName(1) + " up"
	}
	return s.axisName(0) + s.theme.Right + " " + s.axisName(1) + s.theme.Up
}

// otherAxes says where a function of more than two axes is cut.
func (s renderer) otherAxes() string {
	if s.discrete().Domain.HasSides() {
		return "mid"
	}
	return "0"
}

func (s renderer) timeLabel(node int) string {
	g := s.discrete()
	decimals := max(2, min(int(math.Ceil(-math.Log10(g.Step()))), 9))
	return fmt.Sprintf("t = %.*f", decimals, g.Time(node))
}

// figure writes a number of the subject's, unless it would be taken for one
// of the solve that follows.
func (s renderer) figure(v float64, digits int) string {
	if s.superseded {
		return "-"
	}
	return chart.Number(v, digits)
}

// pane starts a pane that shows the subject's state.
func (s renderer) pane(title, detail string) pane {
	if s.superseded {
		detail = "(previous)"
	}
	if s.named {
		title = s.theme.Text(s.population) + ": " + title
	}
	return pane{title: title, detail: detail}
}
