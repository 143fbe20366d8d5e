package results

import (
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Part is a solution as far as it concerns one population.
type Part struct {
	discrete.Population
	// PathMass has each path's mass in the units of m, and 0 for another population's.
	PathMass []float64
	// Value is that of a game on paths, and Grid the solution of one with diffusion.
	Value *solver.ValueFunction
	Grid  *solver.GridSolution
}

// Parts splits a solution by population. A game that names none has one part.
func Parts(g *discrete.Game, s *solver.Snapshot, crowd solver.Crowd, grid *solver.GridSolution) []Part {
	if g.Populations == nil {
		return []Part{{g.Crowds()[0], crowd.Mass, s.Value, grid}}
	}
	parts, total := make([]Part, len(g.Populations)), g.TotalMass()
	for i, population := range g.Populations {
		parts[i] = Part{Population: population, PathMass: make([]float64, crowd.Len())}
		if i < len(s.Populations) { // a solve that was stopped before it began may have none
			parts[i].Value = s.Populations[i].Value
		}
		if grid != nil {
			parts[i].Grid = grid.Populations[i]
		}
	}
	for path, population := range crowd.Population {
		parts[population].PathMass[path] = crowd.Mass[path] * total
	}
	return parts
}

// PopulationNames lists a game's populations; nil if it names none.
func PopulationNames(g *discrete.Game) (names []string) {
	for _, population := range g.Populations {
		names = append(names, population.Name)
	}
	return names
}

// Described is the game that a snapshot of a solve of the given one is about: a
// finer one, if the solve has an accuracy. The snapshot may be nil.
func Described(given *model.Game, s *solver.Snapshot) *model.Game {
	if s == nil || s.Refined == nil {
		return given
	}
	return s.Refined
}
