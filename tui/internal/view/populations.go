package view

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// leastViewHeight is the height that the legend of populations leaves to a view.
const leastViewHeight = 13

// eachPopulation has a canvas for each population on the screen.
func (c Canvas) eachPopulation() (each []Canvas) {
	for _, population := range c.solution().Populations() {
		c.Population = population.Part.Name
		each = append(each, c)
	}
	return each
}

// populationSeries draws a function of each population in its own style.
func populationSeries(c Canvas, lines func(picture.Solution) [][]picture.Point) (series []chart.Series) {
	for i, population := range c.solution().Populations() {
		series = append(series, c.charts.Population(i))
		series[i].Lines = lines(population)
	}
	return series
}

// mixOf is a chart.Map's Mix for a density of each population, or nil for a single one.
func mixOf(c Canvas, density func(Canvas) raster.Image) (mix []raster.Image) {
	if !c.solution().Mixed() {
		return nil
	}
	for _, population := range c.eachPopulation() {
		m := density(population)
		for i := range m.Values {
			m.Values[i] /= population.solution().Part.Mass
		}
		mix = append(mix, m)
	}
	return mix
}

// apart sets a pane of each population side by side, for as many as fit.
func apart(c Canvas, draw paneFunc, height int) string {
	c.named = true
	each := c.eachPopulation()
	blocks := make([]string, min(len(each), max(c.Width/narrowestPane, 1)))
	for i := range blocks {
		blocks[i] = draw(each[i], block.Share(c.Width, len(blocks), i), height)
	}
	return block.Beside(blocks...)
}

// populationKeys has each population's mark and name. One that is shown alone is
// pointed at.
func populationKeys(c Canvas, longest int) (keys []string) {
	t := c.Theme
	for i, name := range c.whole().Game.PopulationNames() {
		mark, style := c.charts.Swatch(c.charts.Population(i)), t.Plain
		if name == c.Population {
			mark, style = t.Pointer, t.Selected
		} else if !c.solution().Mixed() {
			mark, style = " ", t.Muted
		}
		keys = append(keys, mark+" "+style.Render(t.Clip(t.Text(name), longest)))
	}
	return keys
}

// populationLegend is a table of the populations' figures, in at most so many lines.
// With too few it has the one that is shown alone, or else the names.
func populationLegend(c Canvas, width, most int) []string {
	const (
		shortestName, longestName = 6, 16
		figuresWidth              = 46 // under the full heads
	)
	if !c.whole().Mixed() {
		return nil
	}
	keys := populationKeys(c, max(min(width-figuresWidth, longestName), shortestName))
	rows := [][]string{{"population", "mass", "mean cost", "exploitability"}}
	if width < figuresWidth+shortestName {
		rows[0] = []string{"", "mass", "cost", "exploit."}
	}
	if c.hasExits() {
		rows[0] = append(rows[0], "exited")
	}
	for i, population := range c.whole().Populations() {
		p := population.Part
		if len(keys) < most || p.Name == c.Population {
			rows = append(rows, []string{keys[i], chart.Number(p.Mass, 4), c.figure(p.MeanCost, 6), c.figure(p.Exploitability, 2), c.figure(p.Exited, format.ExitedDigits)}[:len(rows[0])])
		}
	}
	if len(rows) == 1 || len(rows) > most {
		return flowKeys(c, keys, width, most)
	}
	return block.Indented(block.Table(c.Theme, rows, width-1))
}

// flowKeys sets populationKeys on one line, or up to so many. The one that is shown
// alone stays in view.
func flowKeys(c Canvas, keys []string, width, most int) []string {
	lines, most := block.Flow(keys, width-3), max(most, 1)
	if len(lines) > most {
		alone := slices.Index(c.whole().Game.PopulationNames(), c.Population)
		lines = block.Flow(keys[max(alone, 0):], width-3)
		lines = lines[:min(len(lines), most)]
		lines[len(lines)-1] += " " + c.Theme.Ellipsis
	}
	return block.Indented(lines)
}
