package tui

import (
	"fmt"
	"math"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

// costsHeight is that of the pane that splits the objective.
const costsHeight = 6

// valueView shows what an agent faces: its cost to go, the others' field, and
// what the crowd's cost is made of. Several populations have a cost to go each.
func (s renderer) valueView() string {
	if s.solution().Mixed() {
		return stack(s.apart(renderer.valuePane, s.width, s.height-costsHeight), s.costsPane(s.width, costsHeight))
	}
	panes := []func(width, height int) string{s.valuePane}
	congested, _ := picture.Congested(s.discrete())
	if !congested || s.discrete().Basis.Size() > 0 {
		panes = append(panes, s.fieldPane)
	}
	if congested {
		panes = append(panes, s.congestionPane)
	}
	return stack(row(s.width, s.height-costsHeight, panes...), s.costsPane(s.width, costsHeight))
}

func (s renderer) valuePane(width, height int) string {
	g, u := s.discrete(), s.solution().Part.Value
	p := s.pane("value u", s.timeLabel(s.node()))
	if u == nil {
		why := "u comes with the check for better routes, which has not run"
		if s.snapshot.Status == solver.Diverged {
			why = "the solve diverged before it had u"
		} else if g.Dim > 2 {
			why = "without diffusion, u is computed in one and two dimensions only"
		}
		return p.draw(s.theme, note(s.theme, why, width-2, height-2), width, height)
	}
	p.caption = s.meanCaption()
	if u.Iteration != s.snapshot.Iteration {
		p.caption = "at iteration " + count(u.Iteration)
	}
	return s.layerPane(p, width, height, s.layerOf("value", s.window(), s.solution().Value))
}

// meanCaption names the axes of a map that is a mean over the one not shown.
func (s renderer) meanCaption() string {
	if s.discrete().Dim > 2 {
		return s.axisNames() + ", crowd's mean"
	}
	return s.axisNames()
}

// congestionPane is the running cost at the crowd's own density.
func (s renderer) congestionPane(width, height int) string {
	p := s.pane("V(x, t, m)", s.timeLabel(s.node()))
	p.caption = s.meanCaption()
	return s.layerPane(p, width, height, s.layerOf("congestion", s.window(), s.solution().Congestion))
}

func (s renderer) fieldPane(width, height int) string {
	g := s.discrete()
	p := s.pane("interaction", s.timeLabel(s.node()))
	if g.Basis.Size() == 0 {
		return s.noKernel(p, width, height)
	}
	p.caption = s.axisNames()
	if g.Dim > 2 {
		p.caption += ", others " + s.otherAxes()
	}
	return s.layerPane(p, width, height, layer{"field", func(node, nx, ny int) raster.Image {
		return picture.Field(g, s.solution().Part.Field, s.window(), node, nx, ny)
	}})
}

func (s renderer) layerPane(p pane, width, height int, l layer) string {
	w, size := s.window(), s.mapIn(width, height, true)
	m := s.emptyMap(w)
	m.Heat, m.Scale = s.image(l, s.node(), size), s.scale(l, w, size)
	m.Bar, m.BarRoom = true, width-2
	return s.drawMap(s.withRoomLegend(p), width, height, s.charts.Map(s.withProbe(m), size))
}

// costsPane draws the four parts of the objective as bars.
func (s renderer) costsPane(width, height int) string {
	t, costs := s.theme, s.snapshot.Costs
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
		label := fmt.Sprintf(" %s %10s ", t.Muted.Render(t.Pad(part.name, 11)), s.figure(part.value, 5))
		room, length := max(width-3-lipgloss.Width(label), 0), 0
		if share := math.Abs(part.value) / total; scalar.Finite(share) {
			length = int(math.Round(share * float64(room)))
		}
		lines = append(lines, label+part.style.Render(strings.Repeat(t.Bar, length))+t.Faint.Render(strings.Repeat(t.Track, room-length)))
	}
	p := s.pane("cost", t.Strong.Render(s.figure(s.snapshot.Objective, 7)))
	p.caption = s.meanCost(width)
	return p.draw(t, stack(lines...), width, height)
}

// meanCost is a pane's caption, with the digits that its width has room for.
func (s renderer) meanCost(width int) string {
	return "mean cost " + s.figure(s.snapshot.MeanCost, max(2, min(width-20, 7)))
}
