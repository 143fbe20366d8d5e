package grid

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Resample carries values on one number of cells for each axis over to another:
// by their means to coarser cells, which keeps a density's mass, and by linear
// interpolation to finer ones.
func Resample(domain discrete.Domain, values []float64, dim, from, to int) []float64 {
	if from == to {
		return slices.Clone(values)
	}
	ratio, outer, inner := float64(from)/float64(to), 1, len(values)
	width := max(ratio, 1) // of the window over which each new cell takes the mean
	for range dim {
		inner /= from
		next := make([]float64, outer*to*inner)
		for i := range to {
			low := (float64(i)+0.5)*ratio - width/2
			for k := math.Floor(low); k < low+width; k++ {
				share, source := (min(k+1, low+width)-max(k, low))/width, domain.Fold(int(k), from)
				for n := range outer {
					vec.Accumulate(next[(n*to+i)*inner:][:inner], share, values[(n*from+source)*inner:])
				}
			}
		}
		values, outer = next, outer*to
	}
	return values
}

// nearestKnown gives for each of so many cells the nearest known one, by steps
// along the axes. If none is known, each gets itself.
func nearestKnown(dim, side, count int, known func(cell int) bool) []int {
	var queue []int
	nearest, reached := make([]int, count), make([]bool, count)
	for cell := range count {
		if nearest[cell], reached[cell] = cell, known(cell); reached[cell] {
			queue = append(queue, cell)
		}
	}
	for n := 0; n < len(queue); n++ {
		for j, stride := 0, 1; j < dim; j, stride = j+1, stride*side {
			for _, direction := range [2]int{-1, 1} {
				index, next := queue[n]/stride%side+direction, queue[n]+direction*stride
				if 0 <= index && index < side && !reached[next] {
					nearest[next], reached[next], queue = nearest[queue[n]], true, append(queue, next)
				}
			}
		}
	}
	return nearest
}
