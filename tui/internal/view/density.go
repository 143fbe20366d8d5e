package view

import (
	"image"
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// Density is the density as large as it goes. Beside it is its profile in
// one dimension, and otherwise a strip of moments from start to end. With exits,
// the share inside is below those, or in their place.
type Density struct{}

// Info describes the view.
func (Density) Info() Info {
	return Info{Name: "Density", Figures: []string{"density", "profiles", "inside"}, Table: "density", Probed: true}
}

// Draw returns the view.
func (Density) Draw(c Canvas) string {
	left, flat := min(c.mapPaneWidth(c.Height-sliderRows), c.Width), c.shownGame().Dim == 1
	switch {
	case flat:
		left = min(left, c.Width/2+c.Width/10)
	case c.hasExits():
		left = min(left, c.Width-max(narrowestPane, c.Width/4))
	case c.Width-left < narrowestPane:
		return densityPane(c, c.Width, c.Height)
	}
	right, top := c.Width-left, c.Height
	var panes []string
	if c.hasExits() {
		top -= max(c.Height/3, profileHeight)
	}
	switch {
	case flat:
		panes = []string{profilePane(c, right, top)}
	case c.hasExits() && top < 2*profileHeight:
		top = 0
	default:
		count := max(2, min(top/14, 4))
		right = min(right, c.mapPaneWidth(top/count+1)+4)
		panes = stillPanes(c, count, c.mapIn(c.Width-right, c.Height-sliderRows, true), right, top)
	}
	if c.hasExits() {
		panes = append(panes, insidePane(c, right, c.Height-top))
	}
	return block.Beside(densityPane(c, c.Width-right, c.Height), block.Stack(panes...))
}

// stillPanes are panes that share a height, on the colour scale of a map of some size.
func stillPanes(c Canvas, count int, scaled image.Point, width, height int) []string {
	w, stills := c.window(), make([]string, count)
	scale := densityScale(c, w, scaled)
	for i := range stills {
		node, height := i*c.shownGame().Steps/(count-1), block.Share(height, count, i)
		size := c.mapIn(width, height, false)
		stills[i] = c.drawMap(c.pane(c.timeLabel(node), ""), width, height, c.charts.Map(densityMap(c, w, scale, node, size), size))
	}
	return stills
}

func densityLayer(c Canvas, w raster.Window) layer {
	return layerOf(c, "density", w, c.solution().Density)
}

// densityScale runs from 0 to a round number, so that it seldom moves during a
// solve.
func densityScale(c Canvas, w raster.Window, size image.Point) chart.Scale {
	top := layerScale(c, densityLayer(c, w), w, size).Max
	const huge = 1e300 // rounding a larger number up could overflow
	if !(top > 1/huge && top < huge) {
		return chart.Scale{Max: 1, Root: true}
	}
	unit := 2 * math.Pow(10, math.Floor(math.Log10(top))-1)
	return chart.Scale{Max: math.Ceil(top/unit) * unit, Root: true}
}

func densityMap(c Canvas, w raster.Window, scale chart.Scale, node int, size image.Point) chart.Map {
	m := withTerrain(c, c.emptyMap(w), w, node, size)
	m.Heat, m.Scale = layerImage(c, densityLayer(c, w), node, size), scale
	m.Mix = mixOf(c, func(population Canvas) raster.Image {
		return layerImage(population, densityLayer(population, w), node, size)
	})
	return m
}

func densityPane(c Canvas, width, height int) string {
	w, size := c.window(), c.mapIn(width, height-sliderRows, true)
	m := densityMap(c, w, densityScale(c, w, size), c.node(), size)
	m.Bar, m.BarRoom = true, width-2
	p := c.pane("density", c.timeLabel(c.node()))
	p.Caption = mapCaption(c, m)
	return c.drawMap(withRoomLegend(c, p), width, height, c.charts.Map(withProbe(c, m), size), slider(c, size))
}

// profilePane plots a one-dimensional density now and at the start, or that of each
// population now.
func profilePane(c Canvas, width, height int) string {
	w, n := c.window(), 2*width
	density := densityLayer(c, w)
	if c.solution().Mixed() {
		plot := curves(w, populationSeries(c, func(population picture.Solution) [][]picture.Point {
			return curve(population.Density(w, c.shownGame().Time(c.node()), n, 1))
		})...)
		plot.Y = chart.Axis{}
		for _, population := range c.eachPopulation() {
			plot.Y.Max = max(plot.Y.Max, profileTop(population, n))
		}
		p := c.pane("m(x, t)", c.timeLabel(c.node()))
		p.Caption = "x"
		return drawProfiles(c, p, plot, nil, width, height)
	}
	start := chart.Series{Lines: curve(density.at(0, n, 1)), Style: c.Theme.Muted, Marker: '.'}
	now := chart.Series{Lines: curve(density.at(c.node(), n, 1)), Style: c.Theme.Warn, Marker: chart.Lead}
	plot := curves(w, start, now)
	plot.Y = chart.Axis{Max: profileTop(c, n)}
	p := c.pane("m(x, t)", "")
	p.Caption = "x"
	return drawProfiles(c, p, plot, []string{c.key(now, c.timeLabel(c.node())), c.key(start, "start")}, width, height)
}

// profileTop is above a one-dimensional density at all times, on n cells.
func profileTop(c Canvas, n int) float64 {
	return densityScale(c, c.window(), image.Pt(n, c.shownGame().Steps+1)).Max
}

// insidePane plots the share of the crowd that has not left against time.
func insidePane(c Canvas, width, height int) string {
	g := c.shownGame()
	p := c.pane("share inside", c.Theme.Muted.Render("against t"))
	p.Caption = "exited " + c.figure(c.solution().Part.Exited, format.ExitedDigits)
	series := populationSeries(c, func(population picture.Solution) [][]picture.Point { return [][]picture.Point{population.Inside()} })
	if len(series) == 1 {
		series[0].Style, series[0].Marker = c.Theme.Warn, chart.Lead
	}
	return c.drawPlot(p, chart.Plot{
		X: chart.Axis{Max: g.Horizon}, Y: chart.Axis{Max: 1}, Marks: []chart.Guide{{At: g.Time(c.node())}},
		Series: series,
	}, nil, width, height)
}
