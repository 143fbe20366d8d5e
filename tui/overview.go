package tui

import (
	"math"
	"slices"
	"sort"

	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/solver"
)

// A past is the history of an earlier solve, up to a change of a setting.
type past struct {
	history []solver.Figures
	// change names what ended it, in ASCII.
	change  string
	earlier *past
}

// maxPast is the number of earlier solves that the plots keep.
const maxPast = 3

// upTo is a copy of the chain with at most n solves.
func (p *past) upTo(n int) *past {
	if p == nil || n == 0 {
		return nil
	}
	return &past{p.history, p.change, p.earlier.upTo(n - 1)}
}

// zooms are the shares of the iterations that the plots can show.
var zooms = [...]struct {
	share float64
	label string
}{{1, "iterations"}, {0.25, "last quarter"}, {0.05, "last 5%"}}

// overview has the plots on the left and the crowd on the right, with what
// else fits under it.
func (s renderer) overview() string {
	right := min(s.width/2, s.mapPaneWidth(s.height-sliderRows))
	left := s.width - right
	mapHeight := s.mapPaneHeight(right) + sliderRows
	var crowd string
	switch rest := s.height - mapHeight; {
	case rest < costsHeight:
		crowd = s.densityPane(right, s.height)
	case s.hasExits() && rest >= profileHeight:
		crowd = stack(s.densityPane(right, mapHeight), s.insidePane(right, rest))
	case s.discrete().Dim == 1 && rest >= profileHeight:
		crowd = stack(s.densityPane(right, mapHeight), s.profilePane(right, rest))
	default:
		crowd = stack(s.densityPane(right, s.height-costsHeight), s.costsPane(right, costsHeight))
	}
	return beside(s.historyPanes(left, s.height), crowd)
}

// A timeline lays the histories along one axis. The subject's iterations are
// themselves; earlier solves are squeezed in below zero.
type timeline struct {
	axis    chart.Axis
	marks   []chart.Guide
	current []solver.Figures
	earlier []earlierSolve
}

// An earlierSolve is an earlier history with its place on the axis.
type earlierSolve struct {
	history      []solver.Figures
	from, length float64
}

func (s renderer) timeline(width int) timeline {
	const fewest = 4 // iterations on the axis
	history, last := s.snapshot.History, float64(s.snapshot.Iteration)
	line := timeline{axis: chart.Axis{Max: max(last, fewest), Kind: chart.Counts}, marks: levelMarks(s.snapshot), current: history}
	if s.zoom > 0 {
		line.axis.Min = max(0, last-max(last*zooms[s.zoom].share, fewest))
		first := sort.Search(len(history), func(i int) bool { return float64(history[i].Iteration) >= line.axis.Min })
		line.current = history[max(first-1, 0):] // with the point that the line comes from
		return line
	}
	length := line.axis.Max / 3
	for p := s.past.upTo(1 + width/40); p != nil; p = p.earlier {
		mark := chart.Guide{At: line.axis.Min}
		if len(line.earlier) == 0 {
			mark.Label = p.change
		}
		line.marks = append(line.marks, mark)
		line.axis.Min -= length
		line.earlier = append(line.earlier, earlierSolve{p.history, line.axis.Min, length})
	}
	return line
}

// A figureOf picks one figure.
type figureOf func(solver.Figures) float64

// now is a figure's line in the subject's own history.
func (line timeline) now(read figureOf) [][]picture.Point {
	points := make([]picture.Point, len(line.current))
	for i, f := range line.current {
		points[i] = picture.Point{X: float64(f.Iteration), Y: read(f)}
	}
	return [][]picture.Point{points}
}

// before is a figure's lines in the earlier solves.
func (line timeline) before(read figureOf) [][]picture.Point {
	var lines [][]picture.Point
	for _, st := range line.earlier {
		points := make([]picture.Point, len(st.history))
		for i, f := range st.history {
			share := float64(f.Iteration) / float64(max(st.history[len(st.history)-1].Iteration, 1))
			points[i] = picture.Point{X: st.from + 0.9*share*st.length, Y: read(f)}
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

// checked writes a figure that only a check gives: the subject's own, or the
// last one with the iteration that it belongs to.
func (s renderer) checked(read figureOf, digits int) string {
	own, last := read(s.snapshot.Figures), s.snapshot.LastCheck
	if !math.IsNaN(own) || last == nil || math.IsNaN(read(*last)) || s.superseded {
		return s.figure(own, digits)
	}
	return s.figure(read(*last), digits) + s.theme.Muted.Render(" @"+shortCount(last.Iteration))
}

func (s renderer) historyPanes(width, height int) string {
	t, line := s.theme, s.timeline(width)
	top := height * 2 / 5
	objective, bound := s.objectivePlot(line, width-2)
	if s.hasExits() {
		bound = stack(bound, s.fact("  "+t.Muted.Render("exited"), s.exited(), width-2))
	}
	objectiveHeight := top - 2 - lipgloss.Height(bound)
	residuals, legend := s.residualPlot(line, width-2)
	lines := flow(legend, width-2)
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

	upper := s.pane("objective", t.Strong.Render(s.figure(s.snapshot.Objective, max(3, min(width-17, 7)))))
	upper.caption = s.meanCost(width)
	lower := s.pane("residuals", t.Muted.Render("(log)"))
	if lower.caption = zooms[s.zoom].label; len(line.earlier) > 0 {
		lower.caption = "since " + s.past.change
	}
	return stack(
		upper.draw(t, stack(fit(t, s.charts.Plot(objective, width-2, objectiveHeight), width-2, objectiveHeight), bound), width, top),
		lower.draw(t, stack(append(lines, s.charts.Plot(residuals, width-2, plotHeight))...), width, height-top),
	)
}

func (s renderer) objectivePlot(line timeline, width int) (plot chart.Plot, legend string) {
	objective := func(f solver.Figures) float64 { return f.Objective }
	lowerBound := func(f solver.Figures) float64 { return f.LowerBound }
	bound := chart.Series{Lines: line.now(lowerBound), Style: s.theme.Good, Marker: '.'}
	series := []chart.Series{
		{Lines: line.before(objective), Style: s.theme.Muted},
		bound,
		{Lines: line.now(objective), Style: s.theme.Accent, Marker: chart.Lead},
	}
	plot = chart.Plot{X: line.axis, Y: heights(series...).Axis(), Series: series, Marks: line.marks, Bare: true}
	return plot, s.fact(s.key(bound, "lower bound"), s.checked(lowerBound, 7), width)
}

// fact is a name and a value. The name gives way, so that a figure never loses
// its digits or its iteration.
func (s renderer) fact(name, value string, width int) string {
	return s.theme.Clip(name, max(width-1-lipgloss.Width(value), 4)) + " " + value
}

// key is a series' entry in a legend.
func (s renderer) key(series chart.Series, name string) string {
	return s.charts.Swatch(series) + " " + s.theme.Muted.Render(name)
}

func (s renderer) residualPlot(line timeline, width int) (plot chart.Plot, legend []string) {
	t, tolerance := s.theme, math.Log10(s.problem.Solver.Tol)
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
			if v := figure.read(f); v != 0 || figure.sparse {
				return max(math.Log10(max(v, 0)), floor)
			}
			return math.NaN() // a method without this residual
		}
		series := chart.Series{Lines: line.now(logarithm), Style: figure.style, Marker: figure.marker}
		plot.Series = slices.Insert(plot.Series, 0, chart.Series{Lines: line.before(logarithm), Style: t.Muted}, series)
		value := s.figure(figure.read(s.snapshot.Figures), 2)
		if figure.sparse {
			value = s.checked(figure.read, 2)
		}
		legend = append(legend, s.fact(s.key(series, figure.name), value, width))
	}
	extent := heights(plot.Series...)
	if s.zoom == 0 || !extent.Any {
		extent.Add(tolerance)
	}
	low := math.Floor(extent.Min)
	plot.Y = chart.Axis{Min: low, Max: max(math.Ceil(extent.Max), low+1), Kind: chart.Decades}
	plot.Rules = []chart.Guide{{At: tolerance, Label: "tol"}}
	return plot, legend
}
