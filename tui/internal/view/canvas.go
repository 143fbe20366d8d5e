package view

import (
	"fmt"
	"math"
	"slices"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// A Canvas is a scene with the tools that all views draw it with. It is passed by
// value, so a view may narrow its copy to one population or to another subject.
type Canvas struct {
	Scene
	cache  *Cache
	charts *chart.Drawer
	// named puts the population's name in the titles of panes.
	named bool
	// unsolved says that the snapshot holds only the start of a game.
	unsolved bool
}

// whole is the solution of all populations, and solution that of those shown.
func (c Canvas) whole() picture.Solution {
	return c.cache.solutions.get(c.Subject, func() picture.Solution { return picture.Of(discrete.Of(c.Game), engine.ViewOf(c.Snapshot)) })
}

func (c Canvas) solution() picture.Solution { return c.whole().Only(c.Population) }

// shownGame is the game of the populations shown.
func (c Canvas) shownGame() *discrete.Game { return c.solution().Game }

func (c Canvas) node() int { return c.NodeOf(c.shownGame().Steps) }

// plane is the chosen pair of axes, or the first two where the game lacks them.
func (c Canvas) plane() [2]int {
	switch dim := c.shownGame().Dim; {
	case dim == 1:
		return [2]int{}
	case max(c.Axes[0], c.Axes[1]) >= dim:
		return [2]int{0, 1}
	}
	return c.Axes
}

// axisName is that of the axis that runs across (0) or up (1).
func (c Canvas) axisName(k int) string {
	if c.shownGame().Dim == 1 {
		return [2]string{"x", "t"}[k]
	}
	return fmt.Sprintf("x%d", c.plane()[k]+1)
}

// axisNames says which way a map's axes run.
func (c Canvas) axisNames() string {
	if c.Theme.Glyphs == theme.ASCII {
		return c.axisName(0) + " across, " + c.axisName(1) + " up"
	}
	return c.axisName(0) + c.Theme.Right + " " + c.axisName(1) + c.Theme.Up
}

// otherAxes says where a function of more than two axes is cut.
func (c Canvas) otherAxes() string {
	if c.shownGame().Domain.HasSides() {
		return "mid"
	}
	return "0"
}

func (c Canvas) timeLabel(node int) string {
	g := c.shownGame()
	decimals := max(2, min(int(math.Ceil(-math.Log10(g.Step()))), 9))
	return fmt.Sprintf("t = %.*f", decimals, g.Time(node))
}

// figure writes a number of the subject's, unless it would be taken for one
// of the solve that follows.
func (c Canvas) figure(v float64, digits int) string {
	if c.Superseded {
		return "-"
	}
	return chart.Number(v, digits)
}

// pane starts a pane that shows the subject's state.
func (c Canvas) pane(title, detail string) block.Pane {
	if c.Superseded {
		detail = "(previous)"
	}
	if c.named {
		title = c.Theme.Text(c.Population) + ": " + title
	}
	return block.Pane{Title: title, Detail: detail}
}

// fact is a name and a value. The name gives way, so that a figure never loses
// its digits or its iteration.
func (c Canvas) fact(name, value string, width int) string {
	return c.Theme.Clip(name, max(width-1-lipgloss.Width(value), 4)) + " " + value
}

// key is a series' entry in a legend.
func (c Canvas) key(series chart.Series, name string) string {
	return c.charts.Swatch(series) + " " + c.Theme.Muted.Render(name)
}

// checked writes a figure that only a check gives: the subject's own, or the
// last one with the iteration that it belongs to.
func (c Canvas) checked(read figureOf, digits int) string {
	own, last := read(c.Snapshot.Figures), c.Snapshot.LastCheck
	if !math.IsNaN(own) || last == nil || math.IsNaN(read(*last)) || c.Superseded {
		return c.figure(own, digits)
	}
	return c.figure(read(*last), digits) + c.Theme.Muted.Render(" @"+format.ShortCount(last.Iteration))
}

// A paneFunc draws a pane of some size.
type paneFunc func(c Canvas, width, height int) string

// row draws panes side by side, in equal shares of the canvas's width.
func (c Canvas) row(height int, panes ...paneFunc) string {
	blocks := make([]string, len(panes))
	for i, draw := range panes {
		blocks[i] = draw(c, block.Share(c.Width, len(panes), i), height)
	}
	return block.Beside(blocks...)
}

// A Cache holds what is worth keeping from one scene to the next. Its zero value is empty.
type Cache struct {
	drawers   memo[*theme.Theme, *chart.Drawer]
	solutions memo[Subject, picture.Solution]
	windows   memo[windowKey, raster.Window]
	scales    memo[scaleKey, chart.Scale]
	courses   memo[courseKey, probedAgent]
	spectra   memo[*model.Game, []float64]
	problems  memo[problemPane, string]
}

// A memo remembers the last few results of a function. Its zero value is empty.
type memo[K comparable, V any] struct {
	keys   []K
	values []V
}

// memoSize serves a full Compare view. Keys hold on to games and snapshots, so
// it should be no larger.
const memoSize = MaxPins + 1

func (m *memo[K, V]) get(key K, compute func() V) V {
	if i := slices.Index(m.keys, key); i >= 0 {
		return m.values[i]
	}
	value := compute()
	if len(m.keys) == memoSize {
		m.keys, m.values = append(m.keys[:0], m.keys[1:]...), append(m.values[:0], m.values[1:]...)
	}
	m.keys, m.values = append(m.keys, key), append(m.values, value)
	return value
}
