package tui

import (
	"image"
	"math"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

// sliderRows is the height of the time slider under a map.
const sliderRows = 1

// mapPaneWidth is the width that a map with a colour bar fills in a pane of some
// height, and mapPaneHeight the reverse. A tall map gets the pane of a square one,
// which its title and its bar need.
func (s renderer) mapPaneWidth(height int) int {
	return int(2*max(s.window().Aspect(), 1)*float64(height-4)) + chart.MapGutter + 3
}

func (s renderer) mapPaneHeight(width int) int {
	return int(float64(width-chart.MapGutter-2)/(2*s.window().Aspect())) + 4
}

// mapIn is the size of the largest map inside a pane.
func (s renderer) mapIn(width, height int, bar bool) image.Point {
	return chart.Fit(chart.MapRoom(width-2, height-2, bar), s.window().Aspect())
}

// A windowKey is what a window depends on.
type windowKey struct {
	snapshot *solver.Snapshot
	axes     [2]int
}

// window is the part of space that the subject's whole crowd takes up.
func (s renderer) window() raster.Window {
	return s.windows.get(windowKey{s.snapshot, s.plane()}, func() raster.Window {
		w := s.whole().Frame(s.plane())
		// The starts alone show little of the costs. Most games play about the origin.
		const nearby = 10
		far := max(-w.Min[0], w.Max[0], -w.Min[1], w.Max[1])
		if s.preview != nil && !w.Bounded() && far < nearby*(w.Max[0]-w.Min[0]) {
			w = w.Cover(raster.Window{Min: [2]float64{-far, -far}, Max: [2]float64{far, far}})
		}
		return w
	})
}

// emptyMap has the axes of a window, and its walls, exits and hops. In one dimension time runs up.
func (s renderer) emptyMap(w raster.Window) chart.Map {
	m := chart.Map{X: chart.Axis{Min: w.Min[0], Max: w.Max[0]}, Y: chart.Axis{Min: w.Min[1], Max: w.Max[1]}, Room: s.room(), Hops: s.solution().Hops(w)}
	if g := s.discrete(); g.Dim == 1 {
		now := g.Time(s.node())
		m.Y, m.Cursor = chart.Axis{Max: g.Horizon}, &now
	}
	return m
}

// A layer is a function of space and time, sampled at a node.
type layer struct {
	name string
	at   func(node, nx, ny int) raster.Image
}

// layerOf makes a layer of one of the solution's functions.
func (s renderer) layerOf(name string, w raster.Window, f func(w raster.Window, t float64, nx, ny int) raster.Image) layer {
	return layer{name, func(node, nx, ny int) raster.Image { return f(w, s.discrete().Time(node), nx, ny) }}
}

// image is the layer as a map shows it: at a node or, in one dimension, at all.
func (s renderer) image(l layer, node int, size image.Point) raster.Image {
	nx, ny := s.charts.Pixels(size)
	g := s.discrete()
	if g.Dim > 1 {
		return l.at(node, nx, ny)
	}
	rows := min(g.Steps, max(ny-1, 1))
	return raster.OverTime(rows, func(row int) raster.Image { return l.at((2*row*g.Steps+rows)/(2*rows), nx, 1) })
}

// A scaleKey is what a layer's colour scale depends on: not on the time shown.
type scaleKey struct {
	layer, population string
	snapshot          *solver.Snapshot
	window            raster.Window
	size              image.Point
}

// scale spans a layer over the whole horizon, so that it holds still while time
// is played. While the solve moves, a few nodes stand for all.
func (s renderer) scale(l layer, w raster.Window, size image.Point) chart.Scale {
	return s.scales.get(scaleKey{l.name, s.population, s.snapshot, w, size}, func() chart.Scale {
		g, intervals := s.discrete(), 20
		if s.snapshot.Status == solver.Solving || g.Dim > 3 {
			intervals = 2
		}
		intervals = min(intervals, g.Steps)
		var extent chart.Extent
		for i := range intervals + 1 {
			extent.Add(chart.Range(s.image(l, i*g.Steps/intervals, size).Values))
			if g.Dim == 1 {
				break
			}
		}
		return chart.Scale{Min: extent.Min, Max: extent.Max}
	})
}

// withTerrain puts the running cost, if there is one that all pay, under a map.
func (s renderer) withTerrain(m chart.Map, w raster.Window, node int, size image.Point) chart.Map {
	g := s.discrete()
	if g.Running == nil {
		return m
	}
	m.Terrain = s.image(s.layerOf("running", w, s.solution().Running), node, size)
	m.TerrainScale.Min, m.TerrainScale.Max = chart.Range(m.Terrain.Values)
	// In open space a cost grows without bound, and its foot is what matters.
	m.TerrainScale.Root = !g.Domain.Bounded()
	return m
}

// mapCaption names a map's axes and what is shaded.
func (s renderer) mapCaption(m chart.Map) string {
	switch congested, _ := picture.Congested(s.discrete()); {
	case m.TerrainScale.Min == m.TerrainScale.Max:
		return s.axisNames()
	case congested:
		return s.axisNames() + ", V(mean m) shaded"
	}
	return s.axisNames() + ", V shaded"
}

// slider shows where the chosen time lies, under a map of some size.
func (s renderer) slider(size image.Point) string {
	t, length := s.theme, size.X
	if length < 2 {
		return ""
	}
	at := s.node() * (length - 1) / s.discrete().Steps
	return t.Muted.Render(t.Pad("  t", chart.MapGutter)) +
		t.Warn.Render(strings.Repeat(t.Bar, at)+t.Knob) + t.Faint.Render(strings.Repeat(t.Track, length-1-at))
}

// drawMap puts a map in the middle of a pane.
func (s renderer) drawMap(p pane, width, height int, blocks ...string) string {
	return p.draw(s.theme, centre(stack(blocks...), width-2, height-2), width, height)
}

// drawPlot puts a plot and its legend in a pane.
func (s renderer) drawPlot(p pane, plot chart.Plot, legend []string, width, height int) string {
	lines := flow(legend, width-2)
	return p.draw(s.theme, stack(append(lines, s.charts.Plot(plot, width-2, height-2-len(lines)))...), width, height)
}

// drawProfiles is drawPlot for functions of a one-dimensional game, among its walls
// and exits.
func (s renderer) drawProfiles(p pane, plot chart.Plot, legend []string, width, height int) string {
	plot.Room = s.room()
	p.legend = s.charts.RoomKeys(plot.Room)
	return s.drawPlot(p, plot, legend, width, height)
}

// curve is the first row of an image as a line, broken where it has no value.
func curve(m raster.Image) [][]picture.Point {
	lines := [][]picture.Point{nil}
	for i, x := range m.X {
		if last := len(lines) - 1; !math.IsNaN(m.At(i, 0)) {
			lines[last] = append(lines[last], picture.Point{X: x, Y: m.At(i, 0)})
		} else if lines[last] != nil {
			lines = append(lines, nil)
		}
	}
	return lines
}

// curves is a plot of functions of the window's first axis.
func curves(w raster.Window, series ...chart.Series) chart.Plot {
	return chart.Plot{X: chart.Axis{Min: w.Min[0], Max: w.Max[0]}, Y: heights(series...).Axis(), Series: series}
}
