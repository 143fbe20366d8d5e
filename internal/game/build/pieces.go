package build

import (
	"cmp"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// A piece is the part of a cell's window that lies on one side of every edge.
type piece struct {
	centroid [MaxBoundedDimension]float64 // or the point of the piece that is nearest to it
	share    float64
}

// A window is the weight with which a cell averages its surroundings. It maps even
// offsets between −1/2 and 1/2 to offsets, in cells, that have that density.
type window func(offset float64) float64

func boxWindow(offset float64) float64 { return offset }

// hatWindow is the weight of linear interpolation. Unlike a box it keeps the first moment of
// a jump, so the error of the second order does not depend on where in a cell the edge lies.
func hatWindow(offset float64) float64 {
	return math.Copysign(1-math.Sqrt(1-2*math.Abs(offset)), offset)
}

// A cutter divides the windows of cells along some edges.
type cutter struct {
	cells    *mesh.Mesh
	switches []scalar.Function
	window   window
	// A window is mirrored at the ends of within, and leaves out where one of barred is positive.
	within mesh.Domain
	barred []scalar.Function
}

// cut lists the pieces of each free cell that an edge cuts at time t.
func (c cutter) cut(t float64, times int) map[int][]piece {
	return c.cutAmong(cellsNearEdges(c.cells, c.switches, t, 1), t, times)
}

// cutAmong is cut for some candidates. So many times share the budget of samples.
func (c cutter) cutAmong(candidates []int, t float64, times int) map[int][]piece {
	dim, axes := c.cells.Dim(), c.cells.Axes()
	offsets := cellSamples(len(candidates)*times, dim)
	for n, offset := range offsets {
		offsets[n] = c.window(offset) * c.cells.Width(n%dim)
	}
	cuts, points := map[int][]piece{}, make([]float64, len(offsets))
	for _, cell := range candidates {
		if c.cells.Kind(cell) != mesh.Free {
			continue
		}
		for j, axis := range axes {
			centre := axis[c.cells.Index(cell, j)]
			lo, hi := c.within.Extent(j)
			// Each cell shifts the lattice in its own way, so that their errors cancel along an edge.
			shift := dim * int(scalar.Golden(float64(j*cell))*float64(len(points)/dim))
			for n := j; n < len(points); n += dim {
				x := centre + offsets[(n+shift)%len(offsets)]
				points[n] = min(max(x, 2*lo-x), 2*hi-x)
			}
		}
		if pieces := c.pieces(points, t); pieces != nil {
			cuts[cell] = pieces
		}
	}
	return cuts
}

// sides gives the same label to points at which every switching function has the same sign.
// On a line each interval has its own label, unless there are many.
func (c cutter) sides(points []float64, t float64) []int {
	const mostIntervals = 16
	dim := c.cells.Dim()
	labels := make([]int, len(points)/dim)
	for _, s := range c.switches {
		for i, value := range scalar.Sample(s, dim, points, t) {
			labels[i] = 3*labels[i] + cmp.Compare(value, 0)
		}
	}
	if dim > 1 {
		return labels
	}
	intervals := make([]int, len(labels))
	for i := 1; i < len(labels); i++ {
		intervals[i] = intervals[i-1]
		if labels[i] != labels[i-1] {
			intervals[i]++
		}
	}
	if slices.Max(intervals) < mostIntervals {
		return intervals
	}
	return labels
}

// pieces groups the samples of one window by their sides. It is nil if all are on one.
func (c cutter) pieces(points []float64, t float64) (pieces []piece) {
	dim, labels := c.cells.Dim(), c.sides(points, t)
	if slices.Min(labels) == slices.Max(labels) {
		return nil
	}
	barred := make([]bool, len(labels))
	for _, region := range c.barred {
		for i, value := range scalar.Sample(region, dim, points, t) {
			barred[i] = barred[i] || value > 0
		}
	}
	var seen []int
	var groups [][]float64
	total := 0
	for i, label := range labels {
		if barred[i] {
			continue
		}
		if !slices.Contains(seen, label) {
			seen, groups = append(seen, label), append(groups, nil)
		}
		k := slices.Index(seen, label)
		groups[k] = append(groups[k], points[i*dim:][:dim]...)
		total += dim
	}
	for _, group := range groups {
		pieces = append(pieces, piece{c.middle(group), float64(len(group)) / float64(total)})
	}
	return pieces
}

// middle is the one of some points that is nearest to their centroid, which may itself
// lie across an edge.
func (c cutter) middle(points []float64) (nearest [MaxBoundedDimension]float64) {
	dim := c.cells.Dim()
	var centroid, width [MaxBoundedDimension]float64
	for j := range dim {
		for n := j; n < len(points); n += dim {
			centroid[j] += points[n]
		}
		centroid[j] /= float64(len(points) / dim)
		width[j] = c.cells.Width(j)
	}
	least := math.Inf(1)
	for point := range slices.Chunk(points, dim) {
		distance := 0.0
		for j, x := range point {
			offset := (x - centroid[j]) / width[j]
			distance += offset * offset
		}
		if distance < least {
			least = distance
			copy(nearest[:], point)
		}
	}
	return nearest
}
