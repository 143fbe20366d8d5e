package figure

import (
	"image/color"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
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
			sub.history("objective", sheet.Blue, sheet.Linear, func(f solver.Figures) float64 { return f.Objective }),
			dotted(sub.history("lower bound", sheet.Green, sheet.Linear, func(f solver.Figures) float64 { return f.LowerBound })),
		)}
	})
	residuals := s.row(sheet.Row{X: iteration, Y: sheet.Axis{Label: "residual", Scale: sheet.Log}}, func(sub subject) sheet.Panel {
		tol := sub.Game.Problem().Solver.Tol
		return sheet.Panel{Lines: slices.Concat(
			sub.history("primal", sheet.Blue, sheet.Log, func(f solver.Figures) float64 { return f.PrimalResidual }),
			sub.history("dual", sheet.Orange, sheet.Log, func(f solver.Figures) float64 { return f.DualResidual }),
			dotted(sub.history("exploitability", sheet.Green, sheet.Log, func(f solver.Figures) float64 { return f.Exploitability })),
			[]sheet.Line{{Label: "tolerance", Colour: sheet.Grey, Width: 0.6, Dashed: true, Points: []sheet.Point{{Y: tol}, {X: iteration.Max, Y: tol}}}},
		)}
	})
	for i, sub := range s.subjects {
		objective.Panels[i].Title = sheet.Plain(sub.Title) // these figures are no one population's
		markLevels(&objective.Panels[i], sub.Snapshot.Levels, "new level")
		markLevels(&residuals.Panels[i], sub.Snapshot.Levels, "")
	}
	return stack(objective, residuals)
}

// markLevels draws a line where each level after the first begins, as high as the
// panel's curves and behind them.
func markLevels(panel *sheet.Panel, levels []solver.Level, label sheet.Text) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, line := range panel.Lines {
		for _, p := range line.Points {
			if scalar.Finite(p.Y) {
				low, high = min(low, p.Y), max(high, p.Y)
			}
		}
	}
	for n := 1; n < len(levels) && low <= high; n++ {
		x := float64(levels[n].Iteration)
		panel.Lines = slices.Insert(panel.Lines, 0, sheet.Line{Label: label, Colour: sheet.Grey, Width: 0.4, Points: []sheet.Point{{X: x, Y: low}, {X: x, Y: high}}})
	}
}

// history joins the iterations at which a figure was computed and fits the scale.
// It is empty if there are none, and then takes no place in the legend.
func (sub subject) history(label sheet.Text, colour color.NRGBA, scale sheet.Scale, figure func(solver.Figures) float64) []sheet.Line {
	line := sheet.Line{Label: label, Colour: colour, Width: curveWidth}
	for _, f := range sub.Snapshot.History {
		if v := figure(f); v > 0 || v <= 0 && scale != sheet.Log {
			line.Points = append(line.Points, sheet.Point{X: float64(f.Iteration), Y: v})
		}
	}
	if len(line.Points) == 0 {
		return nil
	}
	return []sheet.Line{line}
}

// dotted marks the points of a figure that only a check computes.
func dotted(lines []sheet.Line) []sheet.Line {
	for i := range lines {
		lines[i].Width, lines[i].Marker, lines[i].Radius = 0.5, sheet.Dot, 1.3
	}
	return lines
}
