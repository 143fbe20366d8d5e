package export

import (
	"errors"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// gridTable is numbers for a game with diffusion.
func gridTable(s *run.Stored, g *discrete.Game, parts []results.Part, name string) (results.Table, error) {
	switch name {
	case "density":
		return byPart(g, parts, func(p results.Part) results.Table { return function(name, p.Grid.Times, p.Grid.Axes, p.Grid.Density) }), nil
	case "value":
		return byPart(g, parts, func(p results.Part) results.Table { return function(name, p.Grid.Times, p.Grid.Axes, p.Grid.Value) }), nil
	case "velocity":
		return byPart(g, parts, func(p results.Part) results.Table { return velocity(p.Grid, p.Game) }), nil
	case "sample_paths":
		return byPath(samplePaths(s.Crowd, g), g, s.Crowd), nil
	}
	return results.Table{}, errors.New("there is no paths table with diffusion: the crowd is the density table, and sample_paths has a few paths drawn from it")
}

// velocity is the drift −∇u/c.
func velocity(grid *solver.GridSolution, g *discrete.Game) results.Table {
	return results.Table{Columns: gridColumns(g.Dim, axisNames("v", g.Dim)...), Rows: func(yield func([]float64) bool) {
		size := len(grid.Value) / len(grid.Times)
		v := make([][]float64, g.Dim)
		for node, t := range grid.Times {
			for j := range v {
				v[j] = g.Mesh.Descent(grid.Value[node*size:][:size], j, g.Inertia[j])
			}
			if !gridRows(yield, t, grid.Axes, v...) {
				return
			}
		}
	}}
}

func samplePaths(sample solver.Crowd, g *discrete.Game) results.Table {
	columns := append([]string{"path", "node", "t"}, axisNames("x", g.Dim)...)
	return results.Table{Columns: columns, Indices: 2, Rows: func(yield func([]float64) bool) {
		var row []float64
		for path := range sample.Len() {
			for node := range g.Steps + 1 {
				row = append(append(row[:0], float64(path), float64(node), g.Time(node)), sample.At(path, node)...)
				if !yield(row) {
					return
				}
			}
		}
	}}
}
