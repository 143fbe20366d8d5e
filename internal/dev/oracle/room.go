package oracle

import (
	"maps"
	"math"
	"slices"
)

// leaves is where a move ends that takes an exit.
const leaves = -1

// move is one way that a random walk can go from a cell in one explicit step.
type move struct {
	to        int
	logChance float64
}

// room is the heat flow among walls and exits, as the manual defines it.
type room struct {
	substeps int
	moves    [][]move // nil in a wall or an exit
}

func newRoom(game NoisyGame, centres [][]float64) *room {
	in := func(region func([]float64) bool, cell int) bool { return region != nil && region(centres[cell]) }
	rates, substeps := make([]map[int]float64, len(centres)), 1.0 // over a whole step
	for cell := range rates {
		if in(game.Walls, cell) || in(game.Exits, cell) {
			continue
		}
		rates[cell] = map[int]float64{}
		outflow := 0.0
		for axis, stride := game.Dim-1, 1; axis >= 0; axis, stride = axis-1, stride*game.Cells {
			width, index := 1/float64(game.Cells), cell/stride%game.Cells
			if game.Bounds != nil {
				width = (game.Bounds[axis][1] - game.Bounds[axis][0]) / float64(game.Cells)
			}
			for _, next := range []int{index - 1, index + 1} {
				rate, wrapped := game.Diffusion*(game.Horizon/float64(game.Steps))/(width*width), (next+game.Cells)%game.Cells
				to := cell + (wrapped-index)*stride
				substeps = max(substeps, 6*rate)
				if wrapped != next && game.Bounds != nil || in(game.Walls, to) {
					continue
				}
				if in(game.Exits, to) {
					to, rate = leaves, 2*rate
				}
				rates[cell][to] += rate
				outflow += rate
			}
		}
		substeps = max(substeps, outflow/0.9)
	}
	r := &room{substeps: int(math.Ceil(substeps - 1e-9)), moves: make([][]move, len(centres))}
	for cell, all := range rates {
		if all == nil {
			continue
		}
		stays := 1.0
		for _, to := range slices.Sorted(maps.Keys(all)) {
			chance := all[to] / float64(r.substeps)
			r.moves[cell], stays = append(r.moves[cell], move{to, math.Log(chance)}), stays-chance
		}
		r.moves[cell] = append(r.moves[cell], move{cell, math.Log(stays)})
	}
	return r
}

// heat returns the logarithm of the mean of exp(logs) where the walk from each
// free cell ends. A walk that leaves counts as exp(atExit).
func (r *room) heat(logs []float64, atExit float64) []float64 {
	var terms []float64
	for range r.substeps {
		next := make([]float64, len(logs))
		for cell, moves := range r.moves {
			terms = terms[:0]
			for _, m := range moves {
				if m.to == leaves {
					terms = append(terms, m.logChance+atExit)
				} else {
					terms = append(terms, m.logChance+logs[m.to])
				}
			}
			if moves != nil {
				next[cell] = logSumExp(terms)
			}
		}
		logs = next
	}
	return logs
}
