package view

import (
	"image"
	"math"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// sliderRows is the height of the time slider under a map.
const sliderRows = 1

// mapPaneWidth is the width that a map with a colour bar fills in a pane of some
// height, and mapPaneHeight the reverse. A tall map gets the pane of a square one,
// which its title and its bar need.
func (c Canvas) mapPaneWidth(height int) int {
	return int(2*max(c.window().Aspect(), 1)*float64(height-4)) + chart.MapGutter + 3
}

func (c Canvas) mapPaneHeight(width int) int {
	return int(float64(width-chart.MapGutter-2)/(2*c.window().Aspect())) + 4
}

// mapIn is the size of the largest map inside a pane.
func (c Canvas) mapIn(width, height int, bar bool) image.Point {
	return chart.Fit(chart.MapRoom(width-2, height-2, bar), c.window().Aspect())
}

// A windowKey is what a window depends on.
type windowKey struct {
	snapshot *solver.Snapshot
	axes     [2]int
}

// window is the part of space that the subject's whole crowd takes up.
func (c Canvas) window() raster.Window {
	return c.cache.windows.get(windowKey{c.Snapshot, c.plane()}, func() raster.Window {
		w := c.whole().Frame(c.plane())
		// The starts alone show little of the costs. Most games play about the origin.
		const nearby = 10
		far := max(-w.Min[0], w.Max[0], -w.Min[1], w.Max[1])
		if c.unsolved && !w.Bounded() && far < nearby*(w.Max[0]-w.Min[0]) {
			w = w.Cover(raster.Window{Min: [2]float64{-far, -far}, Max: [2]float64{far, far}})
		}
		return w
	})
}

// emptyMap has the axes of a window, and its walls, exits and hops. In one dimension time runs up.
func (c Canvas) emptyMap(w raster.Window) chart.Map {
	m := chart.Map{X: chart.Axis{Min: w.Min[0], Max: w.Max[0]}, Y: chart.Axis{Min: w.Min[1], Max: w.Max[1]}, Room: c.room(), Hops: c.solution().Hops(w)}
	if g := c.shownGame(); g.Dim == 1 {
		now := g.Time(c.node())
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
func layerOf(c Canvas, name string, w raster.Window, f func(w raster.Window, t float64, nx, ny int) raster.Image) layer {
	return layer{name, func(node, nx, ny int) raster.Image { return f(w, c.shownGame().Time(node), nx, ny) }}
}

// layerImage is the layer as a map shows it: at a node or, in one dimension, at all.
func layerImage(c Canvas, l layer, node int, size image.Point) raster.Image {
	nx, ny := c.charts.Pixels(size)
	g := c.shownGame()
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

// layerScale spans a layer over the whole horizon, so that it holds still while time
// is played. While the solve moves, a few nodes stand for all.
func layerScale(c Canvas, l layer, w raster.Window, size image.Point) chart.Scale {
	return c.cache.scales.get(scaleKey{l.name, c.Population, c.Snapshot, w, size}, func() chart.Scale {
		g, intervals := c.shownGame(), 20
		if c.Snapshot.Status == solver.Solving || g.Dim > 3 {
			intervals = 2
		}
		intervals = min(intervals, g.Steps)
		var extent chart.Extent
		for i := range intervals + 1 {
			extent.Add(chart.Range(layerImage(c, l, i*g.Steps/intervals, size).Values))
			if g.Dim == 1 {
				break
			}
		}
		return chart.Scale{Min: extent.Min, Max: extent.Max}
	})
}

// withTerrain puts the running cost, if there is one that all pay, under a map.
func withTerrain(c Canvas, m chart.Map, w raster.Window, node int, size image.Point) chart.Map {
	g := c.shownGame()
	if g.Running == nil {
		return m
	}
	m.Terrain = layerImage(c, layerOf(c, "running", w, c.solution().Running), node, size)
	m.TerrainScale.Min, m.TerrainScale.Max = chart.Range(m.Terrain.Values)
	// In open space a cost grows without bound, and its foot is what matters.
	m.TerrainScale.Root = !g.Domain.Bounded()
	return m
}

// mapCaption names a map's axes and what is shaded.
func mapCaption(c Canvas, m chart.Map) string {
	switch congested, _ := picture.Congested(c.shownGame()); {
	case m.TerrainScale.Min == m.TerrainScale.Max:
		return c.axisNames()
	case congested:
		return c.axisNames() + ", V(mean m) shaded"
	}
	return c.axisNames() + ", V shaded"
}

// slider shows where the chosen time lies, under a map of some size.
func slider(c Canvas, size image.Point) string {
	t, length := c.Theme, size.X
	if length < 2 {
		return ""
	}
	at := c.node() * (length - 1) / c.shownGame().Steps
	return t.Muted.Render(t.Pad("  t", chart.MapGutter)) +
		t.Warn.Render(strings.Repeat(t.Bar, at)+t.Knob) + t.Faint.Render(strings.Repeat(t.Track, length-1-at))
}

// drawMap puts a map in the middle of a pane.
func (c Canvas) drawMap(p block.Pane, width, height int, blocks ...string) string {
	return p.Draw(c.Theme, block.Centre(block.Stack(blocks...), width-2, height-2), width, height)
}

// drawPlot puts a plot and its legend in a pane.
func (c Canvas) drawPlot(p block.Pane, plot chart.Plot, legend []string, width, height int) string {
	lines := block.Flow(legend, width-2)
	return p.Draw(c.Theme, block.Stack(append(lines, c.charts.Plot(plot, width-2, height-2-len(lines)))...), width, height)
}

// drawProfiles is drawPlot for functions of a one-dimensional game, among its walls
// and exits.
func drawProfiles(c Canvas, p block.Pane, plot chart.Plot, legend []string, width, height int) string {
	plot.Room = c.room()
	p.Legend = c.charts.RoomKeys(plot.Room)
	return c.drawPlot(p, plot, legend, width, height)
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

// room is the walls and exits on the chosen axes.
func (c Canvas) room() picture.Room { return picture.RoomOf(c.shownGame(), c.window()) }

func (c Canvas) hasExits() bool { return picture.HasExits(c.shownGame()) }

// exitedShare is the share of all populations that has left by the horizon.
func exitedShare(c Canvas) string { return c.figure(c.Snapshot.Exited, format.ExitedDigits) }

// withRoomLegend names a map's walls, exits and hops in a pane's lower edge.
func withRoomLegend(c Canvas, p block.Pane) block.Pane {
	p.Legend = c.charts.RoomKeys(c.room())
	if len(c.whole().View.Hops) > 0 {
		p.Legend = append(p.Legend, c.charts.HopKey())
	}
	return p
}

// onMap is where a map has a place. In one dimension time runs up.
func (c Canvas) onMap(p picture.Place) picture.Point {
	if g := c.shownGame(); g.Dim == 1 {
		return picture.Point{X: p.X, Y: p.T * g.Horizon}
	}
	return picture.Point{X: p.X, Y: p.Y}
}
