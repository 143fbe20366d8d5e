package figure

import (
	"image/color"

	"github.com/mfgtop/mfgtop/internal/figure/chart"
	"github.com/mfgtop/mfgtop/internal/picture"
)

// This file draws the game itself: M, U, V and K.

const curveWidth = 1.1

func (s *Scene) initial() chart.Row {
	row := s.function(chart.Math("M(x)"), func(sub subject) sampler { return sub.initial })
	row.Y.Zero, row.Colour.Zero, row.Map = true, true, chart.Amount
	return row
}

func (s *Scene) terminal() chart.Row {
	return s.function(chart.Math("U(x)"), func(sub subject) sampler { return sub.terminal })
}

// function shows a function of x alone, as a curve or as an image.
func (s *Scene) function(label chart.Text, of func(subject) sampler) chart.Row {
	if s.flat {
		return s.row(chart.Row{X: s.space(0), Y: chart.Axis{Label: label}}, func(sub subject) chart.Panel {
			return chart.Panel{Lines: []chart.Line{sub.curve(of(sub), 0, chart.Blue)}}
		})
	}
	return s.heats(label, 0, of)
}

// heats shows a function of x and t over the scene's plane.
func (s *Scene) heats(label chart.Text, t float64, of func(subject) sampler) chart.Row {
	row := s.plane()
	row.Colour.Label = label
	return s.row(row, func(sub subject) chart.Panel { return chart.Panel{Heat: sub.heat(of(sub), t)} })
}

func (s *Scene) running() chart.Row {
	t := s.moment(0.5)
	return s.heats(s.runningLabel(t), t, func(sub subject) sampler { return sub.running })
}

func (s *Scene) runningLabel(t float64) chart.Text {
	if s.all(func(sub subject) bool { return sub.game.Running == nil || !sub.game.Running.Shape().Timed }) {
		return chart.Math("V(x)")
	}
	return s.ofTime("V", t)
}

func (s *Scene) kernel() chart.Row {
	row := s.function(s.kernelLabel(), func(sub subject) sampler { return sub.kernel })
	if !s.flat {
		return row
	}
	row.Y.Zero = true
	for i, sub := range s.subjects {
		if _, exact := picture.KernelSection(sub.game, sub.window, curveCells, 1); exact.NX > 0 {
			solved, line := row.Panels[i].Lines[0], graph(exact, chart.Grey)
			solved.Label = "as solved"
			line.Label, line.Dashed, line.Width = "exact", true, 0.7
			row.Panels[i].Lines = []chart.Line{solved, line}
		}
	}
	return row
}

func (s *Scene) kernelLabel() chart.Text {
	if s.all(func(sub subject) bool { return sub.game.Torus }) {
		return chart.Math("K(x, 0)")
	}
	return chart.Math("K(x, y), y") + " at the centre"
}

func (s *Scene) kernelSquare() chart.Row {
	row := chart.Row{X: s.space(0), Y: s.space(0), Colour: chart.Axis{Label: chart.Math("K(x, y)")}}
	row.Y.Label = chart.Math("y")
	return s.row(row, func(sub subject) chart.Panel {
		lo, hi := sub.window.Min[0], sub.window.Max[0]
		return chart.Panel{Heat: chart.Heat{
			Image: picture.KernelSquare(sub.game, sub.window, imageCells),
			Min:   picture.Point{X: lo, Y: lo}, Max: picture.Point{X: hi, Y: hi},
		}}
	})
}

// kernelSections overlays the runs' kernels in one panel.
func (s *Scene) kernelSections() chart.Row {
	var p chart.Panel
	for i, sub := range s.subjects {
		colour, dashed := chart.Series(i)
		line := sub.curve(sub.kernel, 0, colour)
		line.Dashed, line.Label = dashed, chart.Plain(sub.Title)
		if subtitle := sub.subtitle(); subtitle != "" {
			line.Label += ": " + subtitle
		}
		p.Lines = append(p.Lines, line)
	}
	return chart.Row{X: s.space(0), Y: chart.Axis{Label: s.kernelLabel(), Zero: true}, Panels: []chart.Panel{p}}
}

// curve is the graph of f at time t, in one dimension.
func (sub subject) curve(f sampler, t float64, colour color.NRGBA) chart.Line {
	return graph(f(t, curveCells, 1), colour)
}

func graph(m picture.Image, colour color.NRGBA) chart.Line {
	line := chart.Line{Colour: colour, Width: curveWidth}
	for i, x := range m.X {
		line.Points = append(line.Points, chart.Point{X: x, Y: m.At(i, 0)})
	}
	return line
}
