package tui

import (
	"image"
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
)

// densityView is the density as large as it goes. Beside it is its profile in
// one dimension, and otherwise a strip of moments from start to end.
func (s renderer) densityView() string {
	left := min(mapPaneWidth(s.height-sliderRows), s.width)
	if s.discrete().Dim == 1 {
		left = min(left, s.width/2+s.width/10)
		return beside(s.densityPane(left, s.height), s.profilePane(s.width-left, s.height))
	}
	if s.width-left < narrowestPane {
		return s.densityPane(s.width, s.height)
	}
	stills := make([]string, max(2, min(s.height/14, 4)))
	right := min(s.width-left, mapPaneWidth(s.height/len(stills)+1)+4)
	left = s.width - right
	w := s.window()
	scale := s.densityScale(w, squareIn(left, s.height-sliderRows, true))
	for i := range stills {
		node, height := i*s.discrete().Steps/(len(stills)-1), share(s.height, len(stills), i)
		size := squareIn(right, height, false)
		stills[i] = s.drawMap(s.pane(s.timeLabel(node), ""), right, height, s.charts.Map(s.densityMap(w, scale, node, size), size))
	}
	return beside(s.densityPane(left, s.height), stack(stills...))
}

func (s renderer) densityLayer(w raster.Window) layer {
	return s.layerOf("density", w, s.solution().Density)
}

// densityScale runs from 0 to a round number, so that it seldom moves during a
// solve.
func (s renderer) densityScale(w raster.Window, size image.Point) chart.Scale {
	top := s.scale(s.densityLayer(w), w, size).Max
	const huge = 1e300 // beyond which rounding up could overflow
	if !(top > 1/huge && top < huge) {
		return chart.Scale{Max: 1, Root: true}
	}
	unit := 2 * math.Pow(10, math.Floor(math.Log10(top))-1)
	return chart.Scale{Max: math.Ceil(top/unit) * unit, Root: true}
}

func (s renderer) densityMap(w raster.Window, scale chart.Scale, node int, size image.Point) chart.Map {
	m := s.withTerrain(s.emptyMap(w), w, node, size)
	m.Heat, m.Scale = s.image(s.densityLayer(w), node, size), scale
	return m
}

func (s renderer) densityPane(width, height int) string {
	w, size := s.window(), squareIn(width, height-sliderRows, true)
	m := s.densityMap(w, s.densityScale(w, size), s.node(), size)
	m.Bar = true
	p := s.pane("density", s.timeLabel(s.node()))
	p.caption = s.mapCaption()
	return s.drawMap(p, width, height, s.charts.Map(m, size), s.slider(size))
}

// profilePane plots a one-dimensional density now and at the start.
func (s renderer) profilePane(width, height int) string {
	w, n := s.window(), 2*width
	density := s.densityLayer(w)
	start := chart.Series{Lines: curve(density.at(0, n, 1)), Style: s.theme.Muted, Marker: '.'}
	now := chart.Series{Lines: curve(density.at(s.node(), n, 1)), Style: s.theme.Warn, Marker: chart.Lead}
	plot := curves(w, start, now)
	plot.Y = chart.Axis{Max: s.densityScale(w, image.Pt(n, s.discrete().Steps+1)).Max}
	p := s.pane("m(x, t)", "")
	p.caption = "x"
	return s.drawPlot(p, plot, []string{s.key(now, s.timeLabel(s.node())), s.key(start, "start")}, width, height)
}
