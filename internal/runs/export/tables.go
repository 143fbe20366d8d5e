// Package export writes a run as tidy tables, for people without NumPy: one
// row for each observation, every number at full precision.
package export

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// Names lists the tables.
var Names = []string{"paths", "density", "value", "velocity", "sample_paths", "room", "bounds", "history", summaryTable}

// tablesOf lists the tables of a run's kind of game, the crowd's own first.
func tablesOf(s *run.Stored) []string {
	g, names := discrete.Of(s.Game), []string{"paths", "density", "value"}
	if s.Grid != nil {
		names = []string{"density", "value", "velocity", "sample_paths"}
	}
	if g.Mesh.HasRoom() {
		names = append(names, "room")
	}
	if g.Domain.HasSides() {
		names = append(names, "bounds")
	}
	return append(names, "history", summaryTable)
}

// summaryTable is the one table that holds text.
const summaryTable = "summary"

// numbers returns a table other than the summary, or why the run has none.
func numbers(s *run.Stored, name string) (results.Table, error) {
	g := discrete.Of(s.Game)
	parts := results.Parts(g, s.Snapshot, s.Crowd, s.Grid)
	switch {
	case name == "history":
		return results.History(s.Snapshot.History), nil
	case name == "room":
		return room(g)
	case name == "bounds":
		return bounds(g)
	case s.Grid != nil:
		return gridTable(s, g, parts, name)
	case !slices.Contains(tablesOf(s), name):
		return results.Table{}, fmt.Errorf("there is no %s table without diffusion: the paths table has the whole crowd", name)
	case name == "paths":
		return byPath(paths(s, g), g, s.Crowd), nil
	case g.Dim > 2:
		return results.Table{}, fmt.Errorf("there is no %s table above two dimensions", name)
	case name == "density":
		return byPart(g, parts, func(p results.Part) results.Table { return density(g, s.Crowd, p.PathMass) }), nil
	case slices.ContainsFunc(parts, func(p results.Part) bool { return p.Value == nil }):
		return results.Table{}, fmt.Errorf("there is no %s table: best responses were not searched for the run's last state", name)
	}
	return byPart(g, parts, func(p results.Part) results.Table { return function(name, p.Value.Times, p.Value.Axes, p.Value.Values) }), nil
}

// axisNames names the components of a vector: x1, x2 and so on.
func axisNames(vector string, dim int) []string {
	names := make([]string, dim)
	for j := range names {
		names[j] = fmt.Sprintf("%s%d", vector, j+1)
	}
	return names
}

func paths(s *run.Stored, g *discrete.Game) results.Table {
	columns := append([]string{"path", "agent", "node", "mass", "t"}, axisNames("x", g.Dim)...)
	return results.Table{Columns: columns, Indices: 3, Rows: func(yield func([]float64) bool) {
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

func density(g *discrete.Game, crowd solver.Crowd, masses []float64) results.Table {
	return results.Table{Columns: gridColumns(g.Dim, "density"), Rows: func(yield func([]float64) bool) {
		at := results.DensityGrid(g, crowd, masses)
		for node := range g.Steps + 1 {
			image := at(node)
			if !gridRows(yield, g.Time(node), [][]float64{image.X, image.Y}[:g.Dim], image.Values) {
				return
			}
		}
	}}
}

// function is the table of values of the shape (times, first axis, …).
func function(name string, times []float64, axes [][]float64, values []float64) results.Table {
	return results.Table{Columns: gridColumns(len(axes), name), Rows: func(yield func([]float64) bool) {
		for i, t := range times {
			size := len(values) / len(times)
			if !gridRows(yield, t, axes, values[i*size:][:size]) {
				return
			}
		}
	}}
}

func gridColumns(dim int, names ...string) []string {
	return slices.Concat([]string{"t"}, axisNames("x", dim), names)
}

// gridRows yields columns of values on a grid, in row-major order, each row
// behind its time and place. It reports whether more rows are wanted.
func gridRows(yield func([]float64) bool, t float64, axes [][]float64, columns ...[]float64) bool {
	row := make([]float64, 1+len(axes)+len(columns))
	row[0] = t
	for i := range columns[0] {
		for n, column := range columns {
			row[1+len(axes)+n] = column[i]
		}
		for j, axis := range slices.Backward(axes) {
			row[1+j] = axis[i%len(axis)]
			i /= len(axis)
		}
		if !yield(row) {
			return false
		}
	}
	return true
}
