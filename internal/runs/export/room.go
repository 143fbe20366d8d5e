package export

import (
	"errors"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/results"
)

// room says of each cell whether it is a wall, and whether it is an exit.
func room(g *discrete.Game) (results.Table, error) {
	if !g.Mesh.HasRoom() {
		return results.Table{}, errors.New("there is no room table: no cell is a wall or an exit")
	}
	return results.Table{Columns: append(axisNames("x", g.Dim), "wall", "exit"), Rows: func(yield func([]float64) bool) {
		centres, walls, exits := g.Mesh.Centres(), g.Mesh.Mask(mesh.Wall), g.Mesh.Mask(mesh.Exit)
		for cell := range walls {
			if !yield(append(slices.Clip(centres[cell*g.Dim:][:g.Dim]), walls[cell], exits[cell])) {
				return
			}
		}
	}}, nil
}

func bounds(g *discrete.Game) (results.Table, error) {
	if !g.Domain.HasSides() {
		return results.Table{}, errors.New("there is no bounds table: the domain is not a box")
	}
	return results.Table{Columns: []string{"axis", "lo", "hi"}, Indices: 1, Rows: func(yield func([]float64) bool) {
		for j := range g.Dim {
			if lo, hi := g.Domain.Extent(j); !yield([]float64{float64(j + 1), lo, hi}) {
				return
			}
		}
	}}, nil
}
