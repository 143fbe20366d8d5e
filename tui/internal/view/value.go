package view

import (
	"fmt"
	"math"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// costsHeight is that of the pane that splits the objective.
const costsHeight = 6

// Value shows what an agent faces: its cost to go, the others' field, and
// what the crowd's cost is made of. Several populations have a cost to go each.
type Value struct{}

// Info describes the view.
func (Value) Info() Info {
	return Info{Name: "Value", Figures: []string{"value"}, Table: "value", Probed: true}
}

// Draw returns the view.
func (Value) Draw(c Canvas) string {
	if c.solution().Mixed() {
		return block.Stack(apart(c, valuePane, c.Height-costsHeight), costsPane(c, c.Width, costsHeight))
	}
	panes := []paneFunc{valuePane}
	congested, _ := picture.Congested(c.shownGame())
	if !congested || c.shownGame().Basis.Size() > 0 {
		panes = append(panes, fieldPane)
	}
	if congested {
		panes = append(panes, congestionPane)
	}
	for _, name := range c.solution().View.FunctionNames() {
		panes = append(panes, namedPane(name))
	}
	return block.Stack(c.row(c.Height-costsHeight, panes...), costsPane(c, c.Width, costsHeight))
}

func valuePane(c Canvas, width, height int) string {
	g, u := c.shownGame(), c.solution().Part.Value
	p := c.pane("value u", c.timeLabel(c.node()))
	if u == nil {
		why := "u comes with the check for better routes, which has not run"
		if c.Snapshot.Status == solver.Diverged {
			why = "the solve diverged before it had u"
		} else if g.Dim > 2 && c.solution().View.Mesh == nil {
			why = "without diffusion, u is computed in one and two dimensions only"
		}
		return p.Draw(c.Theme, block.Note(c.Theme, why, width-2, height-2), width, height)
	}
	p.Caption = meanCaption(c)
	if u.Iteration != c.Snapshot.Iteration {
		p.Caption = "at iteration " + format.Count(u.Iteration)
	}
	return layerPane(c, p, width, height, layerOf(c, "value", c.window(), c.solution().Value))
}

// meanCaption names the axes of a map that is a mean over the one not shown.
func meanCaption(c Canvas) string {
	if c.shownGame().Dim > 2 {
		return c.axisNames() + ", crowd's mean"
	}
	return c.axisNames()
}

// congestionPane is the running cost at the crowd's own density.
func congestionPane(c Canvas, width, height int) string {
	p := c.pane("V(x, t, m)", c.timeLabel(c.node()))
	p.Caption = meanCaption(c)
	return layerPane(c, p, width, height, layerOf(c, "congestion", c.window(), c.solution().Congestion))
}

// namedPane shows one of the view's named functions.
func namedPane(name string) paneFunc {
	return func(c Canvas, width, height int) string {
		p := c.pane(c.Theme.Text(name), c.timeLabel(c.node()))
		p.Caption = meanCaption(c)
		return layerPane(c, p, width, height, layerOf(c, name, c.window(), func(w raster.Window, t float64, nx, ny int) raster.Image {
			return c.solution().Named(name, w, t, nx, ny)
		}))
	}
}

func fieldPane(c Canvas, width, height int) string {
	g := c.shownGame()
	p := c.pane("interaction", c.timeLabel(c.node()))
	if g.Basis.Size() == 0 {
		return noKernel(c, p, width, height)
	}
	p.Caption = c.axisNames()
	if g.Dim > 2 {
		p.Caption += ", others " + c.otherAxes()
	}
	return layerPane(c, p, width, height, layer{"field", func(node, nx, ny int) raster.Image {
		return picture.Field(g, c.solution().Part.Coefficients, c.window(), node, nx, ny)
	}})
}

func layerPane(c Canvas, p block.Pane, width, height int, l layer) string {
	w, size := c.window(), c.mapIn(width, height, true)
	m := c.emptyMap(w)
	m.Heat, m.Scale = layerImage(c, l, c.node(), size), layerScale(c, l, w, size)
	m.Bar, m.BarRoom = true, width-2
	return c.drawMap(withRoomLegend(c, p), width, height, c.charts.Map(withProbe(c, m), size))
}

// costsPane draws the four parts of the objective as bars.
func costsPane(c Canvas, width, height int) string {
	t, costs := c.Theme, c.Snapshot.Costs
	parts := []struct {
		name  string
		value float64
		style lipgloss.Style
	}{
		{"kinetic", costs.Kinetic, t.Accent}, {"running", costs.Running, t.Special},
		{"interaction", costs.Interaction, t.Warn}, {"terminal", costs.Terminal, t.Good},
	}
	var total float64
	for _, part := range parts {
		total += math.Abs(part.value)
	}
	var lines []string
	for _, part := range parts {
		label := fmt.Sprintf(" %s %10s ", t.Muted.Render(t.Pad(part.name, 11)), c.figure(part.value, 5))
		room, length := max(width-3-lipgloss.Width(label), 0), 0
		if share := math.Abs(part.value) / total; scalar.Finite(share) {
			length = int(math.Round(share * float64(room)))
		}
		lines = append(lines, label+part.style.Render(strings.Repeat(t.Bar, length))+t.Faint.Render(strings.Repeat(t.Track, room-length)))
	}
	p := c.pane("cost", t.Strong.Render(c.figure(c.Snapshot.Objective, 7)))
	p.Caption = meanCost(c, width)
	return p.Draw(t, block.Stack(lines...), width, height)
}

// meanCost is a pane's caption, with the digits that its width has room for.
func meanCost(c Canvas, width int) string {
	return "mean cost " + c.figure(c.Snapshot.MeanCost, max(2, min(width-20, 7)))
}
