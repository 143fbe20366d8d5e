package raster

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// Cells is the grid on which a solution with diffusion is known: the game's own,
// or the coarser one of a snapshot.
type Cells struct {
	// game is the solved one on this grid. Of its Noise only the cells count.
	game *discrete.Game
}

// NewCells has side cells on each axis. One that overlaps a wall of the game is a
// wall, and otherwise one that overlaps an exit is an exit.
func NewCells(g *discrete.Game, side int) Cells {
	own := g.Noise.Cells
	if side == own {
		return Cells{g}
	}
	coarse := *g
	coarse.Noise = &discrete.Noise{Cells: side}
	if g.Noise.Kinds != nil {
		coarse.Noise.Kinds = make([]discrete.Cell, side*coarse.CellStride(0))
	}
	var mark func(cell, axis, to int)
	mark = func(cell, axis, to int) {
		if kinds := coarse.Noise.Kinds; axis < g.Dim {
			index := cell / g.CellStride(axis) % own
			for i := index * side / own; i*own < (index+1)*side; i++ {
				mark(cell, axis+1, to*side+i)
			}
		} else if kinds[to] != discrete.Wall {
			kinds[to] = g.Noise.Kinds[cell]
		}
	}
	for cell, kind := range g.Noise.Kinds {
		if kind != discrete.Free {
			mark(cell, 0, 0)
		}
	}
	return Cells{&coarse}
}

// Free reports whether a cell is neither a wall nor an exit.
func (c Cells) Free(cell int) bool { return c.game.Noise.Kind(cell) == discrete.Free }

// Velocity is the drift −∇u/c along an axis, by central differences. A wall or a
// side mirrors u. Beside an exit, where u jumps to 0, the difference is one-sided.
// In walls and exits the velocity is NaN.
func (c Cells) Velocity(u []float64, axis int) []float64 {
	g, v := c.game, make([]float64, len(u))
	scale := -1 / (g.CellWidth(axis) * g.Inertia[axis])
	for cell := range v {
		if !c.Free(cell) {
			v[cell] = math.NaN()
			continue
		}
		rise, run := 0.0, 0.0
		for _, direction := range [2]int{-1, 1} {
			switch next := g.Neighbour(cell, axis, direction); {
			case next < 0 || g.Noise.Kind(next) == discrete.Wall:
				run++
			case c.Free(next):
				rise, run = rise+float64(direction)*(u[next]-u[cell]), run+1
			}
		}
		v[cell] = scale * rise / max(run, 1)
	}
	return v
}

// Spread smooths a density as widely as Density would in a window, but by the
// heat flow among the free cells, so that no mass passes a wall. On a very fine
// grid it stops short of that width.
func (c Cells) Spread(m []float64, w Window) []float64 {
	const mostUpdates = 1 << 22 // of cells along an axis, to be done within a frame
	const rate = 0.25           // the share that a step moves to a neighbour
	g, now, before := c.game, slices.Clone(m), make([]float64, len(m))
	for k, axis := range w.Axes[:min(g.Dim, 2)] {
		var links [][2]int
		for cell := range m {
			if next := g.Neighbour(cell, axis, 1); next >= 0 && c.Free(cell) && c.Free(next) {
				links = append(links, [2]int{cell, next})
			}
		}
		steps := math.Round(math.Pow(w.width[k]/g.CellWidth(axis), 2) / (2 * rate))
		for range min(int(steps), mostUpdates/len(m)) {
			copy(before, now)
			for _, link := range links {
				flux := rate * (before[link[0]] - before[link[1]])
				now[link[0]], now[link[1]] = now[link[0]]-flux, now[link[1]]+flux
			}
		}
	}
	return now
}
