package raster

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// Spread smooths a density as widely as Density would in a window, but by the
// heat flow among the free cells, so that no mass passes a wall. On a very fine
// grid it stops short of that width.
func Spread(cells *mesh.Mesh, m []float64, w Window) []float64 {
	const mostUpdates = 1 << 22 // of cells along an axis, to be done within a frame
	const rate = 0.25           // the share that a step moves to a neighbour
	now, before := slices.Clone(m), make([]float64, len(m))
	for k, axis := range w.Axes[:min(cells.Dim(), 2)] {
		var links [][2]int
		for cell := range m {
			if next := cells.Neighbour(cell, axis, 1); next >= 0 && cells.Kind(cell) == mesh.Free && cells.Kind(next) == mesh.Free {
				links = append(links, [2]int{cell, next})
			}
		}
		steps := math.Round(math.Pow(w.width[k]/cells.Width(axis), 2) / (2 * rate))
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
