package tui

import (
	"image"
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// densityView is the density as large as it goes. Beside it is its profile in
// one dimension, and otherwise a strip of moments from start to end. With exits,
// the share inside is below those, or in their place.
func (s renderer) densityView() string {
	left, flat := min(s.mapPaneWidth(s.height-sliderRows), s.width), s.discrete().Dim == 1
	switch {
	case flat:
		left = min(left, s.width/2+s.width/10)
	case s.hasExits():
		left = min(left, s.width-max(narrowestPane, s.width/4))
	case s.width-left < narrowestPane:
		return s.densityPane(s.width, s.height)
	}
	right, top := s.width-left, s.height
	var panes []string
	if s.hasExits() {
		top -= max(s.height/3, profileHeight)
	}
	switch {
	case flat:
		panes = []string{s.profilePane(right, top)}
	case s.hasExits() && top < 2*profileHeight:
		top = 0
	default:
		count := max(2, min(top/14, 4))
		right = min(right, s.mapPaneWidth(top/count+1)+4)
		panes = s.stills(count, s.mapIn(s.width-right, s.height-sliderRows, true), right, top)
	}
	if s.hasExits() {
		panes = append(panes, s.insidePane(right, s.height-top))
	}
	return beside(s.densityPane(s.width-right, s.height), stack(panes...))
}

// stills are panes that share a height, on the colour scale of a map of some size.
func (s renderer) stills(count int, scaled image.Point, width, height int) []string {
	w, stills := s.window(), make([]string, count)
	scale := s.densityScale(w, scaled)
	for i := range stills {
		node, height := i*s.discrete().Steps/(count-1), share(height, count, i)
		size := s.mapIn(width, height, false)
		stills[i] = s.drawMap(s.pane(s.timeLabel(node), ""), width, height, s.charts.Map(s.densityMap(w, scale, node, size), size))
	}
	return stills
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
	m.Mix = s.mix(func(c renderer) raster.Image { return c.image(c.densityLayer(w), node, size) })
	return m
}

func (s renderer) densityPane(width, height int) string {
	w, size := s.window(), s.mapIn(width, height-sliderRows, true)
	m := s.densityMap(w, s.densityScale(w, size), s.node(), size)
	m.Bar, m.BarRoom = true, width-2
	p := s.pane("density", s.timeLabel(s.node()))
	p.caption = s.mapCaption(m)
	return s.drawMap(s.withRoomLegend(p), width, height, s.charts.Map(s.withProbe(m), size), s.slider(size))
}

// profilePane plots a one-dimensional density now and at the start, or that of each
// population now.
func (s renderer) profilePane(width, height int) string {
	w, n := s.window(), 2*width
	density := s.densityLayer(w)
	if s.solution().Mixed() {
		plot := curves(w, s.populationSeries(func(c picture.Solution) [][]picture.Point {
			return curve(c.Density(w, s.discrete().Time(s.node()), n, 1))
		})...)
		plot.Y = chart.Axis{}
		for _, c := range s.crowds() {
			plot.Y.Max = max(plot.Y.Max, c.profileTop(n))
		}
		p := s.pane("m(x, t)", s.timeLabel(s.node()))
		p.caption = "x"
		return s.drawProfiles(p, plot, nil, width, height)
	}
	start := chart.Series{Lines: curve(density.at(0, n, 1)), Style: s.theme.Muted, Marker: '.'}
	now := chart.Series{Lines: curve(density.at(s.node(), n, 1)), Style: s.theme.Warn, Marker: chart.Lead}
	plot := curves(w, start, now)
	plot.Y = chart.Axis{Max: s.profileTop(n)}
	p := s.pane("m(x, t)", "")
	p.caption = "x"
	return s.drawProfiles(p, plot, []string{s.key(now, s.timeLabel(s.node())), s.key(start, "start")}, width, height)
}

// profileTop is above a one-dimensional density at all times, on n cells.
func (s renderer) profileTop(n int) float64 {
	return s.densityScale(s.window(), image.Pt(n, s.discrete().Steps+1)).Max
}
