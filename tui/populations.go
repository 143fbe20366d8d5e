package tui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// leastViewHeight is the height that the legend of populations leaves to a view.
const leastViewHeight = 13

// nextPopulation goes from all populations to each in turn, and back to all.
func (v *viewer) nextPopulation() {
	names := picture.PopulationNames(v.game())
	switch next := slices.Index(names, v.population) + 1; {
	case len(names) < 2:
		v.population = ""
		v.say("This game has one population.")
	case next == len(names):
		v.population = ""
		v.say("Showing all populations.")
	default:
		v.population = names[next]
		v.say("Showing " + v.population + " alone.")
	}
}

// crowds has a renderer for each population on the screen.
func (s renderer) crowds() (crowds []renderer) {
	for _, c := range s.solution().Crowds() {
		s.population = c.Part.Name
		crowds = append(crowds, s)
	}
	return crowds
}

// populationSeries draws a function of each population in its own style.
func (s renderer) populationSeries(lines func(picture.Solution) [][]picture.Point) (series []chart.Series) {
	for i, c := range s.solution().Crowds() {
		series = append(series, s.charts.Population(i))
		series[i].Lines = lines(c)
	}
	return series
}

// mix is a chart.Map's Mix for a density of each population, or nil for a single one.
func (s renderer) mix(density func(renderer) raster.Image) (mix []raster.Image) {
	if !s.solution().Mixed() {
		return nil
	}
	for _, c := range s.crowds() {
		m := density(c)
		for i := range m.Values {
			m.Values[i] /= c.solution().Part.Mass
		}
		mix = append(mix, m)
	}
	return mix
}

// apart sets a pane of each population side by side, for as many as fit.
func (s renderer) apart(draw func(s renderer, width, height int) string, width, height int) string {
	var panes []func(width, height int) string
	for _, c := range s.crowds() {
		c.named = true
		panes = append(panes, func(width, height int) string { return draw(c, width, height) })
	}
	return row(width, height, panes[:min(len(panes), max(width/narrowestPane, 1))]...)
}

// populationKeys has each population's mark and name. One that is shown alone is
// pointed at.
func (s renderer) populationKeys(longest int) (keys []string) {
	t := s.theme
	for i, name := range picture.PopulationNames(s.whole().Game) {
		mark, style := s.charts.Swatch(s.charts.Population(i)), t.Plain
		if name == s.population {
			mark, style = t.Pointer, t.Selected
		} else if !s.solution().Mixed() {
			mark, style = " ", t.Muted
		}
		keys = append(keys, mark+" "+style.Render(t.Clip(t.Text(name), longest)))
	}
	return keys
}

// populationLegend is a table of the populations' figures, in at most so many lines.
// With too few it has the one that is shown alone, or else the names.
func (s renderer) populationLegend(width, most int) []string {
	const (
		shortestName, longestName = 6, 16
		figuresWidth              = 46 // under the full heads
	)
	if !s.whole().Mixed() {
		return nil
	}
	keys := s.populationKeys(max(min(width-figuresWidth, longestName), shortestName))
	rows := [][]string{{"population", "mass", "mean cost", "exploitability"}}
	if width < figuresWidth+shortestName {
		rows[0] = []string{"", "mass", "cost", "exploit."}
	}
	if s.hasExits() {
		rows[0] = append(rows[0], "exited")
	}
	for i, c := range s.whole().Crowds() {
		p := c.Part
		if len(keys) < most || p.Name == s.population {
			rows = append(rows, []string{keys[i], chart.Number(p.Mass, 4), s.figure(p.MeanCost, 6), s.figure(p.Exploitability, 2), s.figure(p.Exited, exitedDigits)}[:len(rows[0])])
		}
	}
	if len(rows) == 1 || len(rows) > most {
		return s.flowKeys(keys, width, most)
	}
	return indented(s.table(rows, width-1))
}

// flowKeys sets populationKeys on one line, or up to so many. The one that is shown
// alone stays in view.
func (s renderer) flowKeys(keys []string, width, most int) []string {
	lines, most := flow(keys, width-3), max(most, 1)
	if len(lines) > most {
		alone := slices.Index(picture.PopulationNames(s.whole().Game), s.population)
		lines = flow(keys[max(alone, 0):], width-3)
		lines = lines[:min(len(lines), most)]
		lines[len(lines)-1] += " " + s.theme.Ellipsis
	}
	return indented(lines)
}

// table aligns cells under their heads: the first column left, and the others right.
// The columns stand closer if they must.
func (s renderer) table(rows [][]string, width int) (lines []string) {
	widths, total := make([]int, len(rows[0])), 0
	for j := range widths {
		for _, row := range rows {
			widths[j] = max(widths[j], lipgloss.Width(row[j]))
		}
		total += widths[j]
	}
	gap := max(1, min((width-total)/max(len(widths)-1, 1), 2))
	for i, row := range rows {
		line := s.theme.Pad(row[0], widths[0])
		for j := 1; j < len(row); j++ {
			line += strings.Repeat(" ", gap+widths[j]-lipgloss.Width(row[j])) + row[j]
		}
		if i == 0 {
			line = s.theme.Muted.Render(line)
		}
		lines = append(lines, line)
	}
	return lines
}

func indented(lines []string) []string {
	for i := range lines {
		lines[i] = " " + lines[i]
	}
	return lines
}
