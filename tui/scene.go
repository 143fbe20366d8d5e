package tui

import (
	"cmp"
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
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
	draw func(sketch) string
}{
	overview:    {"Overview", sketch.overview},
	densityView: {"Density", sketch.densityView},
	pathsView:   {"Paths", sketch.pathsView},
	problemView: {"Problem", sketch.problemView},
	valueView:   {"Value", sketch.valueView},
	compareView: {"Compare", sketch.compareView},
}

// A subject is a solve at one moment.
type subject struct {
	name     string
	game     *model.Game
	problem  *model.Problem // the game's, which is costly to ask for
	snapshot *solver.Snapshot
}

func subjectOf(name string, game *model.Game, snapshot *solver.Snapshot) subject {
	problem := game.Problem()
	return subject{cmp.Or(name, "problem"), game, &problem, snapshot}
}

// An angle is how the user has chosen to look at any subject.
type angle struct {
	view view
	// time is a share of the horizon, so that it outlasts a change of steps.
	time float64
	axes [2]int
	// zoom indexes zooms.
	zoom int
	// comparePaths makes a Compare view with room for one row show the paths.
	comparePaths bool
}

// A scene is everything that the charts on the screen depend on. All that it
// points to is immutable, so equal scenes look the same and are drawn once.
type scene struct {
	theme         *theme.Theme
	width, height int
	subject
	angle
	// superseded says that the subject has given way to a solve that has
	// nothing to show yet.
	superseded bool
	past       *past
	pins       [maxPins]subject
	// preview, if not nil, is drawn in place of a view.
	preview *preview
}

// standsFor reports whether s may stay on the screen while want is drawn: it
// has the same layout and is of the same solve.
func (s scene) standsFor(want scene) bool {
	return s.theme == want.theme && s.width == want.width && s.height == want.height && s.view == want.view &&
		s.game == want.game && s.past == want.past && s.superseded == want.superseded &&
		(s.preview == nil) == (want.preview == nil)
}

// A sketch is a scene with the tools to draw it.
type sketch struct {
	scene
	*studio
}

func (s sketch) draw() string {
	switch {
	case s.preview != nil:
		return s.previewPanes()
	case s.snapshot == nil && s.view != compareView:
		return note(s.theme, "waiting for the first iteration", s.width, s.height)
	}
	return views[s.view].draw(s)
}

func (s sketch) discrete() *discrete.Game { return discrete.Of(s.game) }

// node is the node nearest to the chosen time.
func (s sketch) node() int { return int(math.Round(s.time * float64(s.discrete().Steps))) }

// plane is the chosen pair of axes, or the first two where the game lacks them.
func (s sketch) plane() [2]int {
	switch dim := s.discrete().Dim; {
	case dim == 1:
		return [2]int{}
	case max(s.axes[0], s.axes[1]) >= dim:
		return [2]int{0, 1}
	}
	return s.axes
}

// axisName is that of the axis that runs across (0) or up (1).
func (s sketch) axisName(k int) string {
	if s.discrete().Dim == 1 {
		return [2]string{"x", "t"}[k]
	}
	return fmt.Sprintf("x%d", s.plane()[k]+1)
}

// axisNames says which way a map's axes run.
func (s sketch) axisNames() string {
	if s.theme.Glyphs == theme.ASCII {
		return s.axisName(0) + " across, " + s.axisName(1) + " up"
	}
	return s.axisName(0) + s.theme.Right + " " + s.axisName(1) + s.theme.Up
}

func (s sketch) timeLabel(node int) string {
	g := s.discrete()
	decimals := max(2, min(int(math.Ceil(-math.Log10(g.Step()))), 9))
	return fmt.Sprintf("t = %.*f", decimals, g.Time(node))
}

// figure writes a number of the subject's, unless it would be taken for one
// of the solve that follows.
func (s sketch) figure(v float64, digits int) string {
	if s.superseded {
		return "-"
	}
	return chart.Number(v, digits)
}

// pane starts a pane that shows the subject's state.
func (s sketch) pane(title, detail string) pane {
	if s.superseded {
		detail = "(previous)"
	}
	return pane{title: title, detail: detail}
}
