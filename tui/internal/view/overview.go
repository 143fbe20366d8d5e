package view

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// zooms are the shares of the iterations that the plots can show.
var zooms = [...]struct {
	share float64
	label string
}{{1, "iterations"}, {0.25, "last quarter"}, {0.05, "last 5%"}}

// Overview has the plots of convergence on the left. On the right is the density,
// with what else fits under it.
type Overview struct {
	// zoom indexes zooms.
	zoom int
}

// NextZoom shows fewer iterations, and after the last zoom all of them again.
func (v *Overview) NextZoom() { v.zoom = (v.zoom + 1) % len(zooms) }

// Info describes the view.
func (Overview) Info() Info {
	return Info{Name: "Overview", Figures: []string{"density", "convergence"}, Table: "history", Probed: true}
}

// Draw returns the view.
func (v Overview) Draw(c Canvas) string {
	right := min(c.Width/2, c.mapPaneWidth(c.Height-sliderRows))
	left := c.Width - right
	mapHeight := c.mapPaneHeight(right) + sliderRows
	var density string
	switch rest := c.Height - mapHeight; {
	case rest < costsHeight:
		density = densityPane(c, right, c.Height)
	case c.hasExits() && rest >= profileHeight:
		density = block.Stack(densityPane(c, right, mapHeight), insidePane(c, right, rest))
	case c.shownGame().Dim == 1 && rest >= profileHeight:
		density = block.Stack(densityPane(c, right, mapHeight), profilePane(c, right, rest))
	default:
		density = block.Stack(densityPane(c, right, c.Height-costsHeight), costsPane(c, right, costsHeight))
	}
	return block.Beside(v.historyPanes(c, left, c.Height), density)
}

// A timeline lays the histories along one axis. The subject's iterations are
// themselves; earlier solves are squeezed in below zero.
type timeline struct {
	axis    chart.Axis
	marks   []chart.Guide
	current []solver.Figures
	earlier []placedHistory
}

// A placedHistory is an earlier history with its place on the axis.
type placedHistory struct {
	history      []solver.Figures
	from, length float64
}

func (v Overview) timeline(c Canvas, width int) timeline {
	const fewest = 4 // iterations on the axis
	history, last := c.Snapshot.History, float64(c.Snapshot.Iteration)
	line := timeline{axis: chart.Axis{Max: max(last, fewest), Kind: chart.Counts}, marks: levelMarks(c.Snapshot), current: history}
	if v.zoom > 0 {
		line.axis.Min = max(0, last-max(last*zooms[v.zoom].share, fewest))
		first := sort.Search(len(history), func(i int) bool { return float64(history[i].Iteration) >= line.axis.Min })
		line.current = history[max(first-1, 0):] // with the point that the line comes from
		return line
	}
	length := line.axis.Max / 3
	for p := c.Earlier.UpTo(1 + width/40); p != nil; p = p.Previous {
		mark := chart.Guide{At: line.axis.Min}
		if len(line.earlier) == 0 {
			mark.Label = p.Change
		}
		line.marks = append(line.marks, mark)
		line.axis.Min -= length
		line.earlier = append(line.earlier, placedHistory{p.History, line.axis.Min, length})
	}
	return line
}

// A figureOf picks one figure.
type figureOf func(solver.Figures) float64

// own is a figure's line in the subject's own history.
func (line timeline) own(read figureOf) [][]picture.Point {
	points := make([]picture.Point, len(line.current))
	for i, f := range line.current {
		points[i] = picture.Point{X: float64(f.Iteration), Y: read(f)}
	}
	return [][]picture.Point{points}
}

// before is a figure's lines in the earlier solves.
func (line timeline) before(read figureOf) [][]picture.Point {
	var lines [][]picture.Point
	for _, earlier := range line.earlier {
		points := make([]picture.Point, len(earlier.history))
		for i, f := range earlier.history {
			share := float64(f.Iteration) / float64(max(earlier.history[len(earlier.history)-1].Iteration, 1))
			points[i] = picture.Point{X: earlier.from + 0.9*share*earlier.length, Y: read(f)}
		}
		lines = append(lines, points)
	}
	return lines
}

// heights is the range of the series' y values.
func heights(series ...chart.Series) chart.Extent {
	var e chart.Extent
	for _, s := range series {
		for _, line := range s.Lines {
			for _, p := range line {
				e.Add(p.Y)
			}
		}
	}
	return e
}

func (v Overview) historyPanes(c Canvas, width, height int) string {
	t, line := c.Theme, v.timeline(c, width)
	top := height * 2 / 5
	objective, bound := objectivePlot(c, line, width-2)
	if c.hasExits() {
		bound = block.Stack(bound, c.fact("  "+t.Muted.Render("exited"), exitedShare(c), width-2))
	}
	objectiveHeight := top - 2 - lipgloss.Height(bound)
	residuals, legend := v.residualPlot(c, line, width-2)
	lines := block.Flow(legend, width-2)
	// Keep the legend to the same rows as its numbers change, so that the plot is still.
	if pair := legend[0] + " " + legend[1]; len(lines) > 2 && lipgloss.Width(pair) <= width-2 {
		lines = []string{pair, legend[2]}
	}
	for len(lines) < min(2, 80/width) {
		lines = append(lines, "")
	}
	plotHeight := height - top - 2 - len(lines)
	objective.Gutter = max(objective.LabelWidth(objectiveHeight), residuals.LabelWidth(plotHeight))
	residuals.Gutter = objective.Gutter

	upper := c.pane("objective", t.Strong.Render(c.figure(c.Snapshot.Objective, max(3, min(width-17, 7)))))
	upper.Caption = meanCost(c, width)
	lower := c.pane("residuals", t.Muted.Render("(log)"))
	lower.Caption = zooms[v.zoom].label
	if len(line.earlier) > 0 {
		lower.Caption = "since " + c.Earlier.Change
	}
	return block.Stack(
		upper.Draw(t, block.Stack(block.Fit(t, c.charts.Plot(objective, width-2, objectiveHeight), width-2, objectiveHeight), bound), width, top),
		lower.Draw(t, block.Stack(append(lines, c.charts.Plot(residuals, width-2, plotHeight))...), width, height-top),
	)
}

func objectivePlot(c Canvas, line timeline, width int) (plot chart.Plot, legend string) {
	objective := func(f solver.Figures) float64 { return f.Objective }
	lowerBound := func(f solver.Figures) float64 { return f.LowerBound }
	bound := chart.Series{Lines: line.own(lowerBound), Style: c.Theme.Good, Marker: '.'}
	series := []chart.Series{
		{Lines: line.before(objective), Style: c.Theme.Muted},
		bound,
		{Lines: line.own(objective), Style: c.Theme.Accent, Marker: chart.Lead},
	}
	plot = chart.Plot{X: line.axis, Y: heights(series...).Axis(), Series: series, Marks: line.marks, Bare: true}
	return plot, c.fact(c.key(bound, "lower bound"), c.checked(lowerBound, 7), width)
}

func (v Overview) residualPlot(c Canvas, line timeline, width int) (plot chart.Plot, legend []string) {
	t, tolerance := c.Theme, math.Log10(c.Problem.Solver.Tol)
	// What is far below the tolerance, as rounding and 0 are, lies on the floor.
	const decadesBelow = 3
	floor := math.Floor(tolerance) - decadesBelow
	plot.X = line.axis
	for _, mark := range line.marks {
		plot.Marks = append(plot.Marks, chart.Guide{At: mark.At})
	}
	for _, figure := range []struct {
		name   string
		style  lipgloss.Style
		marker rune
		read   figureOf
		sparse bool
	}{
		{"primal", t.Accent, chart.Lead, func(f solver.Figures) float64 { return f.PrimalResidual }, false},
		{"dual", t.Warn, 'o', func(f solver.Figures) float64 { return f.DualResidual }, false},
		{"exploitability", t.Special, 'x', func(f solver.Figures) float64 { return f.Exploitability }, true},
	} {
		logarithm := func(f solver.Figures) float64 {
			if x := figure.read(f); x != 0 || figure.sparse {
				return max(math.Log10(max(x, 0)), floor)
			}
			return math.NaN() // a method without this residual
		}
		series := chart.Series{Lines: line.own(logarithm), Style: figure.style, Marker: figure.marker}
		plot.Series = slices.Insert(plot.Series, 0, chart.Series{Lines: line.before(logarithm), Style: t.Muted}, series)
		value := c.figure(figure.read(c.Snapshot.Figures), 2)
		if figure.sparse {
			value = c.checked(figure.read, 2)
		}
		legend = append(legend, c.fact(c.key(series, figure.name), value, width))
	}
	extent := heights(plot.Series...)
	if v.zoom == 0 || !extent.Any {
		extent.Add(tolerance)
	}
	low := math.Floor(extent.Min)
	plot.Y = chart.Axis{Min: low, Max: max(math.Ceil(extent.Max), low+1), Kind: chart.Decades}
	plot.Rules = []chart.Guide{{At: tolerance, Label: "tol"}}
	return plot, legend
}

// levelMarks stand where each level after the first begins.
func levelMarks(c *solver.Snapshot) (marks []chart.Guide) {
	for n := 1; n < len(c.Levels); n++ {
		marks = append(marks, chart.Guide{At: float64(c.Levels[n].Iteration), Label: fmt.Sprint("L", n+1)})
	}
	return marks
}
