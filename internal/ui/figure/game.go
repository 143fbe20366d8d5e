package figure

import (
	"image/color"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

const curveWidth = 1.1

func (s *Scene) initial() sheet.Row {
	label := sheet.Math("M(x)")
	if s.flat {
		return s.roomRow(sheet.Row{X: s.space(0), Y: sheet.Axis{Label: label, Zero: true}}, func(sub subject) sheet.Panel {
			return sheet.Panel{Lines: sub.overlay(func(c subject) []sheet.Line { return []sheet.Line{c.curve(c.initial, 0, sheet.Blue)} })}
		})
	}
	row := s.plane()
	row.Colour, row.Map = sheet.Axis{Label: label, Zero: true}, sheet.Amount
	return s.roomRow(row, func(sub subject) sheet.Panel { return sub.densities(func(c subject) sampler { return c.initial }, 0) })
}

func (s *Scene) terminal() sheet.Row {
	return s.function(s.roomRow, s.terminalLabel(), func(sub subject) sampler { return sub.terminal })
}

// atMeanDensity ends the label of a cost that depends on the density.
var atMeanDensity = " at mean " + sheet.Math("m")

func (s *Scene) terminalLabel() sheet.Text {
	if s.all(func(sub subject) bool { _, congested := picture.Congested(sub.game); return !congested }) {
		return sheet.Math("U(x)")
	}
	return sheet.Math("U(x)") + atMeanDensity
}

// function shows a function of x alone, as a curve or as an image. rowOf is row
// or roomRow.
func (s *Scene) function(rowOf func(sheet.Row, func(subject) sheet.Panel) sheet.Row, label sheet.Text, of func(subject) sampler) sheet.Row {
	if s.flat {
		return rowOf(sheet.Row{X: s.space(0), Y: sheet.Axis{Label: label}}, func(sub subject) sheet.Panel {
			return sheet.Panel{Lines: []sheet.Line{sub.curve(of(sub), 0, sheet.Blue)}}
		})
	}
	return rowOf(s.heatPanels(label, 0, of))
}

// heats shows a function of x and t over the scene's plane.
func (s *Scene) heats(label sheet.Text, t float64, of func(subject) sampler) sheet.Row {
	return s.roomRow(s.heatPanels(label, t, of))
}

func (s *Scene) heatPanels(label sheet.Text, t float64, of func(subject) sampler) (sheet.Row, func(subject) sheet.Panel) {
	row := s.plane()
	row.Colour.Label = label
	return row, func(sub subject) sheet.Panel { return sheet.Panel{Heat: sub.heat(of(sub), t)} }
}

func (s *Scene) running() sheet.Row {
	t := s.moment(0.5)
	return s.heats(s.runningLabel(t), t, func(sub subject) sampler { return sub.running })
}

func (s *Scene) runningLabel(t float64) sheet.Text {
	label := s.ofTime("V", t)
	if s.all(func(sub subject) bool { return sub.game.Running == nil || !sub.game.Running.Shape().Timed }) {
		label = sheet.Math("V(x)")
	}
	if s.all(func(sub subject) bool { congested, _ := picture.Congested(sub.game); return !congested }) {
		return label
	}
	return label + atMeanDensity
}

func (s *Scene) kernel() sheet.Row {
	row := s.function(s.row, s.kernelLabel(), func(sub subject) sampler { return sub.kernel })
	if !s.flat {
		return row
	}
	row.Y.Zero = true
	for i, sub := range s.subjects {
		if _, exact := picture.KernelSection(sub.game, sub.window, curveCells, 1); exact.NX > 0 {
			solved, line := row.Panels[i].Lines[0], graph(exact, sheet.Grey)
			solved.Label = "as solved"
			line.Label, line.Dashed, line.Width = "exact", true, 0.7
			row.Panels[i].Lines = []sheet.Line{solved, line}
		}
	}
	return row
}

func (s *Scene) kernelLabel() sheet.Text {
	if s.all(func(sub subject) bool { return sub.game.Domain.Periodic() }) {
		return sheet.Math("K(x, 0)")
	}
	return sheet.Math("K(x, y), y") + " at the centre"
}

func (s *Scene) kernelSquare() sheet.Row {
	row := sheet.Row{X: s.space(0), Y: s.space(0), Colour: sheet.Axis{Label: sheet.Math("K(x, y)")}}
	row.Y.Label = sheet.Math("y")
	return s.row(row, func(sub subject) sheet.Panel {
		lo, hi := sub.window.Min[0], sub.window.Max[0]
		return sheet.Panel{Heat: sheet.Heat{
			Image: picture.KernelSquare(sub.game, sub.window, imageCells),
			Min:   picture.Point{X: lo, Y: lo}, Max: picture.Point{X: hi, Y: hi},
		}}
	})
}

// kernelSections overlays the runs' kernels in one panel.
func (s *Scene) kernelSections() sheet.Row {
	var p sheet.Panel
	for i, sub := range s.subjects {
		colour, dashed := sheet.Series(i)
		line := sub.curve(sub.kernel, 0, colour)
		line.Dashed, line.Label = dashed, sheet.Plain(sub.Title)
		if subtitle := sub.subtitle(); subtitle != "" {
			line.Label += ": " + subtitle
		}
		p.Lines = append(p.Lines, line)
	}
	return sheet.Row{X: s.space(0), Y: sheet.Axis{Label: s.kernelLabel(), Zero: true}, Panels: []sheet.Panel{p}}
}

// curve is the graph of f at time t, in one dimension.
func (sub subject) curve(f sampler, t float64, colour color.NRGBA) sheet.Line {
	return graph(f(t, curveCells, 1), colour)
}

func graph(m raster.Image, colour color.NRGBA) sheet.Line {
	line := sheet.Line{Colour: colour, Width: curveWidth}
	for i, x := range m.X {
		line.Points = append(line.Points, sheet.Point{X: x, Y: m.At(i, 0)})
	}
	return line
}
