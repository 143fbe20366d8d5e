package figure

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

// namedFunction shows one of the views' functions on the mesh.
func namedFunction(name string) func(*Scene) sheet.Row {
	return func(s *Scene) sheet.Row {
		t, label := s.moment(0), sheet.Plain(name)
		if !s.flat {
			label += " at " + timeIs(short(t))
		}
		return s.heats(label, t, func(sub subject) sampler {
			return func(t float64, nx, ny int) raster.Image { return sub.solution.Named(name, sub.window, t, nx, ny) }
		})
	}
}

// seriesNames lists the functions of time alone that any run has.
func (s *Scene) seriesNames() (names []string) {
	for _, sub := range s.subjects {
		for _, series := range sub.View.Series {
			if !slices.Contains(names, series.Name) {
				names = append(names, series.Name)
			}
		}
	}
	return names
}

// series has a row for each of those, since their units differ.
func (s *Scene) series() sheet.Page {
	var rows []sheet.Row
	for _, name := range s.seriesNames() {
		rows = append(rows, s.row(sheet.Row{X: s.timeAxis(), Y: sheet.Axis{Label: sheet.Plain(name)}}, func(sub subject) sheet.Panel {
			line := sheet.Line{Colour: sheet.Blue, Width: curveWidth}
			for i, value := range engine.Named(sub.View.Series, name) {
				line.Points = append(line.Points, sheet.Point{X: sub.View.Times[i], Y: value})
			}
			return sheet.Panel{Lines: []sheet.Line{line}}
		}))
	}
	return stack(rows...)
}
