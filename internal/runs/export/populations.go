package export

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/solver"
)

// labelled ends each row with its population, if the game names any.
func labelled(t results.Table, g *discrete.Game, population func(row []float64) int) results.Table {
	if g.Populations == nil {
		return t
	}
	rows := t.Rows
	t.Columns, t.Labels = append(slices.Clip(t.Columns), "population"), results.PopulationNames(g)
	t.Rows = func(yield func([]float64) bool) {
		var longer []float64
		for row := range rows {
			if longer = append(append(longer[:0], row...), float64(population(row))); !yield(longer) {
				return
			}
		}
	}
	return t
}

// byPath labels a table whose first column is a path of the crowd.
func byPath(t results.Table, g *discrete.Game, crowd solver.Crowd) results.Table {
	return labelled(t, g, func(row []float64) int { return crowd.Population[int(row[0])] })
}

// byPart has the rows of each population's table in turn.
func byPart(g *discrete.Game, parts []results.Part, table func(results.Part) results.Table) results.Table {
	joined := labelled(table(parts[0]), g, nil)
	joined.Rows = func(yield func([]float64) bool) {
		for i, part := range parts {
			for row := range labelled(table(part), g, func([]float64) int { return i }).Rows {
				if !yield(row) {
					return
				}
			}
		}
	}
	return joined
}
