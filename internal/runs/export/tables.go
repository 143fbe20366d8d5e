// Package export writes a run as tidy tables, for people without NumPy: one
// row for each observation, every number at full precision.
package export

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// Names lists the tables.
var Names = []string{"paths", "density", "value", "history", summaryTable}

// summaryTable is the one table that holds text.
const summaryTable = "summary"

// numbers returns a table other than the summary, or why the run has none.
func numbers(s *run.Stored, name string) (run.Table, error) {
	g := discrete.Of(s.Game)
	switch {
	case name == "paths":
		return paths(s, g), nil
	case name == "history":
		return run.History(s.Snapshot.History), nil
	case g.Dim > 2:
		return run.Table{}, fmt.Errorf("there is no %s table above two dimensions", name)
	case name == "density":
		return density(s, g), nil
	case s.Snapshot.Value == nil:
		return run.Table{}, fmt.Errorf("there is no %s table: best responses were not searched for the run's last state", name)
	}
	return value(s, g), nil
}

func axisNames(dim int) []string {
	names := make([]string, dim)
	for j := range names {
		names[j] = fmt.Sprintf("x%d", j+1)
	}
	return names
}

func paths(s *run.Stored, g *discrete.Game) run.Table {
	columns := append([]string{"path", "agent", "node", "mass", "t"}, axisNames(g.Dim)...)
	return run.Table{Columns: columns, Indices: 3, Rows: func(yield func([]float64) bool) {
		var row []float64
		for path := range s.Crowd.Len() {
			for node := range g.Steps + 1 {
				row = append(row[:0], float64(path), float64(s.Crowd.Agent[path]), float64(node), s.Crowd.Mass[path], g.Time(node))
				if row = append(row, s.Crowd.At(path, node)...); !yield(row) {
					return
				}
			}
		}
	}}
}

func density(s *run.Stored, g *discrete.Game) run.Table {
	return run.Table{Columns: gridColumns(g.Dim, "density"), Rows: func(yield func([]float64) bool) {
		at := run.DensityGrid(g, s.Crowd)
		for node := range g.Steps + 1 {
			image := at(node)
			if !gridRows(g.Time(node), [][]float64{image.X, image.Y}[:g.Dim], image.Values, yield) {
				return
			}
		}
	}}
}

func value(s *run.Stored, g *discrete.Game) run.Table {
	return run.Table{Columns: gridColumns(g.Dim, "value"), Rows: func(yield func([]float64) bool) {
		u := s.Snapshot.Value
		for i, t := range u.Times {
			size := len(u.Values) / len(u.Times)
			if !gridRows(t, u.Axes, u.Values[i*size:(i+1)*size], yield) {
				return
			}
		}
	}}
}

func gridColumns(dim int, name string) []string {
	return slices.Concat([]string{"t"}, axisNames(dim), []string{name})
}

// gridRows yields values on a grid, in row-major order, each behind its time
// and place. It reports whether more rows are wanted.
func gridRows(t float64, axes [][]float64, values []float64, yield func([]float64) bool) bool {
	row := make([]float64, len(axes)+2)
	row[0] = t
	for i, v := range values {
		for j, axis := range slices.Backward(axes) {
			row[1+j] = axis[i%len(axis)]
			i /= len(axis)
		}
		if row[len(row)-1] = v; !yield(row) {
			return false
		}
	}
	return true
}
