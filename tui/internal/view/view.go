// Package view draws the dashboard's views. It knows nothing of keys or of time
// passing: a Scene goes in, and text comes out.
package view

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// A View is one way to look at a solve. Its fields are its options. It must be
// comparable, since a scene is drawn again only if it has changed.
type View interface {
	Info() Info
	// Draw returns the view at the canvas's size.
	Draw(c Canvas) string
}

// Tabs lists the views in the order of their tabs, with their first options.
var Tabs = [...]View{
	Overview{},
	Density{},
	Paths{},
	Problem{},
	Value{},
	Compare{},
}

// Info is what the dashboard needs to know of a view.
type Info struct {
	Name string
	// Figures names the figures of the plot command that show the same on paper.
	Figures []string
	// Table names the table of the export command that holds its data. If it is
	// empty, the command's default is written.
	Table string
	// Probed says that its maps show the probe.
	Probed bool
	// Bare says that it is drawn without the shared legends, and even if the
	// subject has no snapshot.
	Bare bool
}

// Tab is the index in Tabs of the view of a type.
func Tab[V View]() int {
	return slices.IndexFunc(Tabs[:], func(v View) bool {
		_, ok := v.(V)
		return ok
	})
}

// The room from which more fits.
const (
	narrowestPane   = 20  // columns for a pane beside a map
	narrowestColumn = 24  // columns for a solve in Compare
	widePanesWidth  = 100 // columns for one more map in a row of them
	profileHeight   = 8   // rows for a profile under a map
	twoMapsHeight   = 24  // rows for both density and paths in Compare
)

// A Subject is a solve at one moment.
type Subject struct {
	Name string
	// Given is the game that the solve was asked for, and Problem is its problem.
	Given   *model.Game
	Problem *model.Problem
	// Settings are the problem's, in the order of the panel. They are behind a
	// pointer so that subjects can be compared.
	Settings *[]Setting
	// Game is the one that the snapshot describes. An accuracy makes it finer than Given.
	Game     *model.Game
	Snapshot *solver.Snapshot
}

// A Setting is a key that a problem reads, with its short name and its value.
type Setting struct{ Key, Name, Value string }

// At is the same solve at another moment.
func (s Subject) At(snapshot *solver.Snapshot) Subject {
	s.Game, s.Snapshot = results.Described(s.Given, snapshot), snapshot
	return s
}

// setting is the value of a key, if the problem reads it.
func (s Subject) setting(key string) (value string, ok bool) {
	for _, setting := range *s.Settings {
		if setting.Key == key {
			return setting.Value, true
		}
	}
	return "", false
}

// Options are the choices that hold in every view.
type Options struct {
	// Time is a share of the horizon, so that it outlasts a change of steps.
	Time float64
	Axes [2]int
	// Population is shown alone by the games that have one of this name.
	Population string
	Probe      Probe
}

// NodeOf is the node nearest to the chosen time, on a grid of some steps.
func (o Options) NodeOf(steps int) int { return int(math.Round(o.Time * float64(steps))) }

// A Scene is everything that the charts on the screen depend on. All that it
// points to is immutable, so equal scenes look the same and are drawn once.
type Scene struct {
	Theme         *theme.Theme
	Width, Height int
	View          View
	Subject
	Options
	// Superseded says that the subject has given way to a solve that has
	// nothing to show yet.
	Superseded bool
	Earlier    *EarlierSolve
	Pins       Pins
}

// StandsFor reports whether s may stay on the screen while want is drawn: it
// has the same layout and is of the same solve.
func (s Scene) StandsFor(want Scene) bool {
	return s.Theme == want.Theme && s.Width == want.Width && s.Height == want.Height && s.View.Info().Name == want.View.Info().Name &&
		s.Given == want.Given && s.Earlier == want.Earlier && s.Superseded == want.Superseded
}

// Draw returns the scene's view, under the legends that all views share.
func (s Scene) Draw(cache *Cache) string {
	c := Canvas{Scene: s, cache: cache, charts: cache.drawers.get(s.Theme, func() *chart.Drawer { return chart.New(s.Theme) })}
	switch {
	case s.View.Info().Bare:
		return s.View.Draw(c)
	case s.Snapshot == nil:
		return block.Note(s.Theme, "waiting for the first iteration", s.Width, s.Height)
	}
	legend := populationLegend(c, s.Width, s.Height-leastViewHeight)
	legend = append(legend, probeLines(c, s.Width, s.Height-leastViewHeight-len(legend))...)
	c.Height -= len(legend)
	return block.Stack(append(legend, s.View.Draw(c))...)
}

// An EarlierSolve is the history of a solve that a change of a setting ended.
type EarlierSolve struct {
	History []solver.Figures
	// Change names that change, in ASCII.
	Change   string
	Previous *EarlierSolve
}

// UpTo is a copy of the chain with at most n solves.
func (e *EarlierSolve) UpTo(n int) *EarlierSolve {
	if e == nil || n == 0 {
		return nil
	}
	return &EarlierSolve{e.History, e.Change, e.Previous.UpTo(n - 1)}
}
