package figure

import (
	"image/color"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/solver"
)

func (s *Scene) convergence() sheet.Page {
	last := 5 // keeps the ticks whole
	for _, sub := range s.subjects {
		last = max(last, sub.Snapshot.Iteration)
	}
	iteration := sheet.Axis{Label: "iteration", Max: 1.02 * float64(last)}
	objective := s.row(sheet.Row{X: iteration, Y: sheet.Axis{Label: "objective"}}, func(sub subject) sheet.Panel {
		return sheet.Panel{Lines: slices.Concat(
			sub.series("objective", sheet.Blue, func(f solver.Figures) float64 { return f.Objective }),
			dotted(sub.series("lower bound", sheet.Green, func(f solver.Figures) float64 { return f.LowerBound })),
		)}
	})
	residuals := s.row(sheet.Row{X: iteration, Y: sheet.Axis{Label: "residual", Scale: sheet.Log}}, func(sub subject) sheet.Panel {
		tol := sub.Game.Problem().Solver.Tol
		return sheet.Panel{Lines: slices.Concat(
			sub.series("primal", sheet.Blue, positive(func(f solver.Figures) float64 { return f.PrimalResidual })),
			sub.series("dual", sheet.Orange, positive(func(f solver.Figures) float64 { return f.DualResidual })),
			dotted(sub.series("exploitability", sheet.Green, positive(func(f solver.Figures) float64 { return f.Exploitability }))),
			[]sheet.Line{{Label: "tolerance", Colour: sheet.Grey, Width: 0.6, Dashed: true, Points: []sheet.Point{{Y: tol}, {X: iteration.Max, Y: tol}}}},
		)}
	})
	return stack(objective, residuals)
}

// series joins the iterations at which a figure was computed. It is empty if
// there are none, and then takes no place in the legend.
func (sub subject) series(label sheet.Text, colour color.NRGBA, figure func(solver.Figures) float64) []sheet.Line {
	line := sheet.Line{Label: label, Colour: colour, Width: curveWidth}
	for _, f := range sub.Snapshot.History {
		if v := figure(f); !math.IsNaN(v) {
			line.Points = append(line.Points, sheet.Point{X: float64(f.Iteration), Y: v})
		}
	}
	if len(line.Points) == 0 {
		return nil
	}
	return []sheet.Line{line}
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
func dotted(lines []sheet.Line) []sheet.Line {
	for i := range lines {
		lines[i].Width, lines[i].Marker, lines[i].Radius = 0.5, sheet.Dot, 1.3
	}
	return lines
}
