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
