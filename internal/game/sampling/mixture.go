package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Mixture is a mixture of normals or of boxes.
type Mixture struct {
	Dim int
	Box bool
	// Centres are padded with zeros.
	Centres [][]float64
	// Spread is the deviation or the half-width by axis. Its last number repeats.
	Spread []float64
	// Weights are the components' shares. Empty means equal ones.
	Weights []float64
}

// Sample draws count points, component by component, each in proportion to its
// weight. Every point has a stream of its own, so a higher dimension leaves its
// first coordinates as they were.
func (m Mixture) Sample(count int, seed int64) []float64 {
	shares := slices.Repeat([]float64{1}, len(m.Centres))
	for i, weight := range m.Weights {
		shares[i] = weight / slices.Max(m.Weights)
	}
	floats.CumSum(shares, shares)
	points := make([]float64, count*m.Dim)
	i := 0
	for component, centre := range m.Centres {
		end := int(math.Round(shares[component] / shares[len(shares)-1] * float64(count)))
		for ; i < end; i++ {
			point, s := points[i*m.Dim:(i+1)*m.Dim], newSource(seed, uint64(i))
			copy(point, centre)
			for j := range point {
				// The conversion forbids a fused multiply-add, which only some machines have.
				point[j] += float64(m.Spread[min(j, len(m.Spread)-1)] * m.offset(&s))
			}
		}
	}
	return points
}

func (m Mixture) offset(s *source) float64 {
	if m.Box {
		return 2*s.uniform() - 1
	}
	return s.normal()
}
