package levels

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

const (
	// A level has the first number of cells for each deviation of one step's noise. Half
	// as many still resolve it. A rough reference may have the second.
	cellsPerDeviation, roughPerDeviation = 1.7, 1.2
	// leastSize is where a quarter of a size still says something of a trend.
	leastSize = 16
	// cellMultiple fills whole vectors.
	cellMultiple = 8
	// mostSize is beyond every limit of a problem, and within an int.
	mostSize = 1 << 30
)

// SecondOrder is a grid with the rule and the placement whose errors fall steadily,
// as the square of the spacing.
func SecondOrder(game *model.Game, grid model.Grid) model.Grid {
	g := discrete.Of(game)
	// That rule charges the first density too, which for points grows with the cells.
	if g.Mesh == nil || !slices.ContainsFunc(g.AllPopulations(), func(p discrete.Population) bool { return p.Density == nil }) {
		grid.Rule = "trapezoid"
	}
	if g.HasEdges {
		grid.Placement = "fitted"
	} else if grid.Placement == "paper" {
		grid.Placement = "centred"
	}
	return grid
}

// First is the grid of a game's first level: its own sizes, rounded up, to the second order.
func First(game *model.Game) model.Grid {
	return consistent(game, SecondOrder(game, GridOf(game)), cellsPerDeviation)
}

// Reference is First for a rough check. It is smaller than a large game, and takes no
// more than so many bytes if its sizes can shrink that far.
func (d Driver) Reference(game *model.Game, bytes int64) model.Grid {
	const shrink, leastAgents = 0.75, 1000
	own, dim := GridOf(game), float64(discrete.Of(game).Dim)
	grid := consistent(game, SecondOrder(game, own), roughPerDeviation)
	for _, size := range []Size{Agents, Cells, Steps} {
		for !size.Random(game) {
			problem, err := resize(d.Problem, grid)
			smaller := size.With(grid, int(shrink*float64(*size.In(&grid))))
			if size == Steps {
				smaller.Cells = int(shrink * float64(grid.Cells)) // as longer steps have more noise
			}
			smaller = consistent(game, smaller, roughPerDeviation)
			tooFew := size == Agents && math.Pow(float64(smaller.Agents), dim) < leastAgents
			if err != nil || problem.Memory() <= bytes || *size.In(&smaller) >= *size.In(&grid) || tooFew {
				break
			}
			grid = smaller
		}
	}
	return Unchecked(game, grid)
}

// Unchecked is a grid with a game's own modes and random sample, of which a rough check
// says nothing.
func Unchecked(game *model.Game, grid model.Grid) model.Grid {
	own := GridOf(game)
	grid.Modes = own.Modes
	if Agents.Random(game) {
		grid.Agents = own.Agents
	}
	return grid
}

// Consistent rounds sizes up, so that they can be probed, and so that the cells resolve
// the steps and the modes even when they are halved.
func Consistent(game *model.Game, grid model.Grid) model.Grid {
	return consistent(game, grid, cellsPerDeviation)
}

func consistent(game *model.Game, grid model.Grid, perDeviation float64) model.Grid {
	roundUp := func(s Size, least float64, multiple int) {
		if value := s.In(&grid); *value > 0 {
			*value = multiple * int(math.Ceil(min(max(float64(*value), least), mostSize)/float64(multiple)))
		}
	}
	roundUp(Steps, leastSize, 4)
	roundUp(Agents, leastSize/float64(max(1, discrete.Of(game).Dim-1)), 2)
	cells := max(leastSize, perDeviation*CellsForNoise(game, grid.Steps))
	if Modes.Random(game) {
		roundUp(Modes, 0, 2)
	} else {
		cells = max(cells, 2*float64(grid.Modes))
	}
	roundUp(Cells, cells, cellMultiple)
	return grid
}

// CellsForNoise is the number of cells on an axis at which they are as wide as the noise
// of one of so many steps, √(2νh). It is 0 for a game without cells.
func CellsForNoise(game *model.Game, steps int) (cells float64) {
	g := discrete.Of(game)
	for j := 0; j < g.Dim && g.Mesh != nil; j++ {
		cells = max(cells, g.Domain.Length(j)/math.Sqrt(2*g.Diffusion*g.Horizon/float64(steps)))
	}
	return cells
}

// Coarser gives the two smaller values at which a size of a game is probed, ascending.
// The steps are odd, so that no period of a cost divides them and the game's too.
func Coarser(game *model.Game, size Size) (coarse, middle int) {
	grid := GridOf(game)
	if size == Steps {
		return grid.Steps/4 | 1, grid.Steps/2 | 1
	}
	coarse = max(grid.Cells/2, int(cellsPerDeviation/2*CellsForNoise(game, grid.Steps)))
	return coarse, (coarse + grid.Cells) / 2
}
