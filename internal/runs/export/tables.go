// Package export writes a run as tidy tables, for people without NumPy: one
// row for each observation, every number at full precision.
package export

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// Names lists the tables. A run also has one for each of its view's named functions.
var Names = []string{"paths", "density", "value", "velocity", "sample_paths", "series", "room", "bounds", "history", summaryTable}

// summaryTable is the one table that holds text.
const summaryTable = "summary"

// tablesOf lists the tables that a run may be expected to have, the crowd's own first.
func tablesOf(s *run.Stored) []string {
	v, names := s.View, []string{"paths", "density", "value"}
	if v.Mesh != nil {
		names = append([]string{"density", "value", "velocity", "sample_paths"}, v.FunctionNames()...)
	}
	if v.Series != nil {
		names = append(names, "series")
	}
	if v.Mesh.HasRoom() {
		names = append(names, "room")
	}
	if discrete.Of(s.Game).Domain.HasSides() {
		names = append(names, "bounds")
	}
	return append(names, "history", summaryTable)
}

// numbers returns a table other than the summary, or why the run has none.
func numbers(s *run.Stored, name string) (results.Table, error) {
	g, v := discrete.Of(s.Game), s.View
	lacking := func(why string) (results.Table, error) {
		return results.Table{}, fmt.Errorf("there is no %s table%s", name, why)
	}
	switch expected := slices.Contains(tablesOf(s), name); {
	case name == "history":
		return results.History(s.Snapshot.History), nil
	case !expected && name == "room":
		return lacking(": no cell is a wall or an exit")
	case !expected && name == "bounds":
		return lacking(": the domain is not a box")
	case !expected && name == "series":
		return lacking(": the solution has no function of time alone")
	case !expected && v.Mesh != nil:
		return lacking(": the crowd is the density table, and sample_paths has a few paths drawn from it")
	case !expected:
		return lacking(": the paths table has the whole crowd")
	case name == "room":
		return room(v.Mesh), nil
	case name == "bounds":
		return bounds(g), nil
	case name == "series":
		return series(v), nil
	case name == "paths" || name == "sample_paths":
		return paths(g, v), nil
	case v.Mesh == nil && g.Dim > 2:
		return lacking(" above two dimensions")
	case name == "value" && slices.ContainsFunc(v.Parts, func(p engine.Part) bool { return p.Value == nil }):
		return lacking(": best responses were not searched for the run's last state")
	case name == "velocity" && v.Drift(&v.Parts[0], 0, 0) == nil:
		return lacking(": the drift is not known")
	}
	return functionTable(g, v, name), nil
}

// axisNames names the components of a vector: x1, x2 and so on.
func axisNames(vector string, dim int) []string {
	names := make([]string, dim)
	for j := range names {
		names[j] = fmt.Sprintf("%s%d", vector, j+1)
	}
	return names
}

// byPopulation is a table whose rows each end with the index of a population. That
// column is left out if the game names none.
func byPopulation(g *discrete.Game, t results.Table) results.Table {
	if g.Populations != nil {
		t.Columns, t.Labels = append(t.Columns, "population"), g.PopulationNames()
		return t
	}
	rows := t.Rows
	t.Rows = func(yield func([]float64) bool) {
		rows(func(row []float64) bool { return yield(row[:len(row)-1]) })
	}
	return t
}

// paths has every node of every path. Sampled paths have no agent and no mass.
func paths(g *discrete.Game, v *engine.View) results.Table {
	columns, indices := []string{"path", "agent", "node", "mass", "t"}, 3
	if v.Sampled {
		columns, indices = []string{"path", "node", "t"}, 2
	}
	return byPopulation(g, results.Table{Columns: append(columns, axisNames("x", g.Dim)...), Indices: indices, Rows: func(yield func([]float64) bool) {
		var row []float64
		for path := range v.Paths.Len() {
			for node, t := range v.Times {
				if v.Sampled {
					row = append(row[:0], float64(path), float64(node), t)
				} else {
					row = append(row[:0], float64(path), float64(v.Paths.Agent[path]), float64(node), v.Paths.Mass[path], t)
				}
				row = append(append(row, v.Paths.At(path, node)...), float64(v.Paths.PartOf(path)))
				if !yield(row) {
					return
				}
			}
		}
	}})
}

// A gridFunction gives its components at the i-th of its times, on the points of some
// axes in row-major order.
type gridFunction struct {
	times []float64
	axes  [][]float64
	at    func(i int) [][]float64
}

// functionOf finds the function that a table shows of the n-th part.
func functionOf(g *discrete.Game, v *engine.View, n int, name string) gridFunction {
	stored := func(times []float64, axes [][]float64, values []float64) gridFunction {
		return gridFunction{times, axes, func(i int) [][]float64 {
			size := len(values) / len(times)
			return [][]float64{values[i*size:][:size]}
		}}
	}
	switch part := &v.Parts[n]; {
	case name == "value":
		return stored(part.Value.Times, part.Value.Axes, part.Value.Values)
	case v.Mesh == nil:
		axes, density := results.SmoothedDensity(g, v.Paths, v.PathMasses(n))
		return gridFunction{v.Times, axes, func(i int) [][]float64 { return [][]float64{density(i)} }}
	case name == "density":
		return stored(v.Times, v.Mesh.Axes(), part.Density)
	case name == "velocity":
		return gridFunction{v.Times, v.Mesh.Axes(), func(i int) (drift [][]float64) {
			for axis := range g.Dim {
				drift = append(drift, v.Drift(part, axis, i))
			}
			return drift
		}}
	default:
		return stored(v.Times, v.Mesh.Axes(), part.Function(name))
	}
}

// functionTable has a row for each part, time and place.
func functionTable(g *discrete.Game, v *engine.View, name string) results.Table {
	components := []string{name}
	if name == "velocity" {
		components = axisNames("v", g.Dim)
	}
	columns := slices.Concat([]string{"t"}, axisNames("x", g.Dim), components)
	return byPopulation(g, results.Table{Columns: columns, Rows: func(yield func([]float64) bool) {
		var row []float64
		for n := range v.Parts {
			f := functionOf(g, v, n, name)
			places := mesh.Lattice(f.axes...)
			for i, t := range f.times {
				values := f.at(i)
				for point := range values[0] {
					row = append(append(row[:0], t), places[point*g.Dim:][:g.Dim]...)
					for _, component := range values {
						row = append(row, component[point])
					}
					row = append(row, float64(n))
					if !yield(row) {
						return
					}
				}
			}
		}
	}})
}

// smallTable has so many rows, each made anew.
func smallTable(columns []string, indices, count int, row func(i int) []float64) results.Table {
	return results.Table{Columns: columns, Indices: indices, Rows: func(yield func([]float64) bool) {
		for i := range count {
			if !yield(row(i)) {
				return
			}
		}
	}}
}

// series has a column for each function of time alone.
func series(v *engine.View) results.Table {
	columns := []string{"t"}
	for _, s := range v.Series {
		columns = append(columns, s.Name)
	}
	return smallTable(columns, 0, len(v.Times), func(i int) []float64 {
		row := []float64{v.Times[i]}
		for _, s := range v.Series {
			row = append(row, s.Values[i])
		}
		return row
	})
}

// room says of each cell whether it is a wall, and whether it is an exit.
func room(cells *mesh.Mesh) results.Table {
	dim, centres, walls, exits := cells.Dim(), cells.Centres(), cells.Mask(mesh.Wall), cells.Mask(mesh.Exit)
	return smallTable(append(axisNames("x", dim), "wall", "exit"), 0, cells.Len(), func(cell int) []float64 {
		return append(slices.Clone(centres[cell*dim:][:dim]), walls[cell], exits[cell])
	})
}

func bounds(g *discrete.Game) results.Table {
	return smallTable([]string{"axis", "lo", "hi"}, 1, g.Dim, func(axis int) []float64 {
		lo, hi := g.Domain.Extent(axis)
		return []float64{float64(axis + 1), lo, hi}
	})
}
