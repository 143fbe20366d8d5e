package search

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// mostAxes is the highest dimension that gets a grid.
const mostAxes = 3

// box is a product of intervals.
type box struct{ low, high [mostAxes]float64 }

// grid is a regular lattice in row-major order. Its last axis has a multiple
// of vec.Width points, so that it divides into rows.
type grid struct {
	dim       int
	axes      []int // of the game, one for each of its own
	periodic  bool
	n, stride [mostAxes]int
	low, cell [mostAxes]float64
	size      int
}

// newGrid covers a box with about side points an axis. If it is periodic, the
// box's upper sides are its lower ones and get no points.
func newGrid(axes []int, side int, periodic bool, b box) grid {
	dim := len(axes)
	g := grid{dim: dim, axes: axes, periodic: periodic, size: 1}
	for j := dim - 1; j >= 0; j-- {
		g.n[j], g.stride[j] = side, g.size
		if j == dim-1 {
			g.n[j] = (side + vec.Width - 1) / vec.Width * vec.Width
		}
		g.size *= g.n[j]
		cells := g.n[j]
		if !periodic {
			cells--
		}
		g.low[j], g.cell[j] = b.low[j], (b.high[j]-b.low[j])/float64(cells)
	}
	return g
}

func (g *grid) rows() int { return g.size / vec.Width }

func (g *grid) widestCell() float64 { return max(g.cell[0], g.cell[1], g.cell[2]) }

// index is a point's position along an axis.
func (g *grid) index(point, axis int) int { return point / g.stride[axis] % g.n[axis] }

var lanes = func() (row vec.Row) {
	for i := range row {
		row[i] = float64(i)
	}
	return row
}()

// positions writes the coordinates of a row of points, on the grid's axes.
func (g *grid) positions(x []vec.Row, row int) {
	for j, axis := range g.axes {
		first := g.low[j] + g.cell[j]*float64(g.index(row*vec.Width, j))
		if j == g.dim-1 {
			vec.Affine(&x[axis], &lanes, g.cell[j], first)
		} else {
			vec.Fill(&x[axis], first)
		}
	}
}

// lattice is the fast way to a field on the grid, or nil if there is none.
func (g *grid) lattice(b basis.Basis) *basis.Lattice {
	if g.dim != 2 {
		return nil
	}
	first, last := make([]float64, g.n[0]), vec.Rows(g.n[1]/vec.Width)
	for j, coordinates := range [2][]float64{first, vec.Flat(last)} {
		for i := range coordinates {
			coordinates[i] = g.low[j] + g.cell[j]*float64(i)
		}
	}
	return basis.NewLattice(b, first, last)
}

// fold brings an index along an axis onto the grid: round the torus, or to the
// nearest edge.
func (g *grid) fold(i, axis int) int {
	n := g.n[axis]
	switch {
	case uint(i) < uint(n):
		return i
	case g.periodic:
		return (i%n + n) % n
	}
	return max(0, min(i, n-1))
}

// interpolate is the multilinear interpolant of values at x.
func (g *grid) interpolate(values, x []float64) float64 {
	total := 0.0
	for corner := range 1 << g.dim {
		point, weight := 0, 1.0
		for j := range g.dim {
			at := (x[j] - g.low[j]) / g.cell[j]
			below, side := math.Floor(at), corner>>j&1
			point += g.fold(int(below)+side, j) * g.stride[j]
			weight *= math.Abs(float64(1-side) - (at - below))
		}
		total += weight * values[point]
	}
	return total
}

// halo is a copy of a grid's values with a margin on each axis, so that a
// neighbour is always at a fixed offset. The margin continues a torus, and
// puts a barrier around a box.
type halo struct {
	margin, stride [mostAxes]int
	values         []float64
}

// barrier is the cost of a place where no path may go. It is finite, so that
// differences of it are numbers. A cost above blocked has met one.
const barrier, blocked = 1e100, 1e100 / 1e6

func (h *halo) fill(g *grid, values []float64, margin [mostAxes]int) {
	size := 1
	for j := g.dim - 1; j >= 0; j-- {
		h.stride[j] = size
		size *= g.n[j] + 2*margin[j]
	}
	if cap(h.values) < size {
		h.values = make([]float64, size+size/4)
	}
	h.margin, h.values = margin, h.values[:size]
	h.fillAxis(g, h.values, values, 0)
}

func (h *halo) fillAxis(g *grid, to, from []float64, axis int) {
	n, margin, width := g.n[axis], h.margin[axis], h.stride[axis]
	inside := to[margin*width : (margin+n)*width]
	if axis == g.dim-1 {
		copy(inside, from)
	} else {
		for i := range n {
			h.fillAxis(g, inside[i*width:(i+1)*width], from[i*g.stride[axis]:], axis+1)
		}
	}
	before, after := to[:margin*width], to[(margin+n)*width:]
	if !g.periodic {
		for i := range before {
			before[i], after[i] = barrier, barrier
		}
		return
	}
	for len(before) > 0 {
		count := copy(after, inside)
		copy(before[len(before)-count:], inside[len(inside)-count:])
		before, after = before[:len(before)-count], after[count:]
	}
}

// place is where a grid point is in the halo.
func (h *halo) place(g *grid, point int) int {
	at := 0
	for j := range g.dim {
		at += (g.index(point, j) + h.margin[j]) * h.stride[j]
	}
	return at
}
