package figure

import (
	"image/color"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/figure/chart"
	"github.com/mfgtop/mfgtop/solver"
)

func (s *Scene) convergence() chart.Page {
	last := 5 // keeps the ticks whole
	for _, sub := range s.subjects {
		last = max(last, sub.Snapshot.Iteration)
	}
	iteration := chart.Axis{Label: "iteration", Max: 1.02 * float64(last)}
	objective := s.row(chart.Row{X: iteration, Y: chart.Axis{Label: "objective"}}, func(sub subject) chart.Panel {
		return chart.Panel{Lines: slices.Concat(
			sub.series("objective", chart.Blue, func(f solver.Figures) float64 { return f.Objective }),
			dotted(sub.series("lower bound", chart.Green, func(f solver.Figures) float64 { return f.LowerBound })),
		)}
	})
	residuals := s.row(chart.Row{X: iteration, Y: chart.Axis{Label: "residual", Scale: chart.Log}}, func(sub subject) chart.Panel {
		tol := sub.Game.Problem().Solver.Tol
		return chart.Panel{Lines: slices.Concat(
			sub.series("primal", chart.Blue, positive(func(f solver.Figures) float64 { return f.PrimalResidual })),
			sub.series("dual", chart.Orange, positive(func(f solver.Figures) float64 { return f.DualResidual })),
			dotted(sub.series("exploitability", chart.Green, positive(func(f solver.Figures) float64 { return f.Exploitability }))),
			[]chart.Line{{Label: "tolerance", Colour: chart.Grey, Width: 0.6, Dashed: true, Points: []chart.Point{{Y: tol}, {X: iteration.Max, Y: tol}}}},
		)}
	})
	return stack(objective, residuals)
}

// series joins the iterations at which a figure was computed. It is empty if
// there are none, and then takes no place in the legend.
func (sub subject) series(label chart.Text, colour color.NRGBA, figure func(solver.Figures) float64) []chart.Line {
	line := chart.Line{Label: label, Colour: colour, Width: curveWidth}
	for _, f := range sub.Snapshot.History {
		if v := figure(f); !math.IsNaN(v) {
			line.Points = append(line.Points, chart.Point{X: float64(f.Iteration), Y: v})
		}
	}
	if len(line.Points) == 0 {
		return nil
	}
	return []chart.Line{line}
}

// positive treats as unknown what a logarithmic axis cannot show.
func positive(figure func(solver.Figures) float64) func(solver.Figures) float64 {
	return func(f solver.Figures) float64 {
		if v := figure(f); v > 0 {
			return v
		}
		return math.NaN()
	}
}

// dotted marks the points of a figure that only a check computes.
func dotted(lines []chart.Line) []chart.Line {
	for i := range lines {
		lines[i].Width, lines[i].Marker, lines[i].Radius = 0.5, chart.Dot, 1.3
	}
	return lines
}
