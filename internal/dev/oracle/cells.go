package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// negligible is how far below the largest term of a sum a logarithm must lie
// for its term to be lost in rounding.
const negligible = 45

// cells covers the domain of a game with diffusion, with the first axis
// slowest. All that depends on the domain is here: the centres, a cell's volume
// and the heat flow.
type cells struct {
	dim, count int
	volume     float64
	centres    [][]float64
	// logHeat[axis][j][k] is the logarithm of the share that goes from cell j of
	// an axis to cell k in one step.
	logHeat [][][]float64
}

// newCells has the heat flow of the given variance on each axis. Without bounds
// it covers the torus.
func newCells(dim, count int, bounds [][2]float64, variance float64) cells {
	c := cells{dim: dim, count: count, volume: 1, centres: [][]float64{nil}}
	for axis := range dim {
		lo, length := 0.0, 1.0
		if bounds != nil {
			lo, length = bounds[axis][0], bounds[axis][1]-bounds[axis][0]
		}
		var longer [][]float64
		for _, x := range c.centres {
			for j := range count {
				longer = append(longer, append(slices.Clone(x), lo+length*(float64(j)+0.5)/float64(count)))
			}
		}
		c.centres, c.volume = longer, c.volume*length/float64(count)
		c.logHeat = append(c.logHeat, axisHeat(count, variance/(length*length), bounds != nil))
	}
	return c
}

// axisHeat sums a Gaussian over the images of each cell of the unit interval:
// its shifts or, if the ends reflect, its even shifts and their mirror images.
func axisHeat(count int, variance float64, reflecting bool) (logHeat [][]float64) {
	reach := 3 + int(math.Sqrt(2*negligible*variance))
	for j := range count {
		row := make([]float64, count)
		for k := range row {
			var images []float64
			for turn := -reach; turn <= reach; turn++ {
				image := k
				if reflecting && turn%2 != 0 {
					image = count - 1 - k
				}
				distance := float64(image-j)/float64(count) + float64(turn)
				images = append(images, -distance*distance/(2*variance))
			}
			row[k] = logSumExp(images)
		}
		floats.AddConst(-logSumExp(row), row)
		logHeat = append(logHeat, row)
	}
	return logHeat
}

func logSumExp(terms []float64) float64 {
	largest := math.Inf(-1)
	for _, term := range terms {
		if term > largest {
			largest = term
		}
	}
	if math.IsInf(largest, 0) {
		return largest
	}
	sum := 0.0
	for _, term := range terms {
		if !(term < largest-negligible) {
			sum += math.Exp(term - largest)
		}
	}
	return largest + math.Log(sum)
}

// heat returns log G exp(logs). Every cell of a line takes part in every sum.
func (c *cells) heat(logs []float64) []float64 {
	terms := make([]float64, c.count)
	for axis, stride := 0, 1; axis < c.dim; axis, stride = axis+1, stride*c.count {
		next := make([]float64, len(logs))
		for cell := range next {
			j := cell / stride % c.count
			for k, share := range c.logHeat[c.dim-1-axis][j] {
				terms[k] = share + logs[cell+(k-j)*stride]
			}
			next[cell] = logSumExp(terms)
		}
		logs = next
	}
	return logs
}

// mean is ⟨m, f⟩. What is charged where no one stands counts for nothing.
func (c *cells) mean(m, f []float64) float64 {
	sum := 0.0
	for cell, density := range m {
		if density != 0 {
			sum += density * f[cell]
		}
	}
	return sum * c.volume
}
