package discrete

import "github.com/mfgtop/mfgtop/internal/numeric/scalar"

// Noise is what a game with diffusion has in place of starts.
type Noise struct {
	Diffusion float64 // ν
	Cells     int     // on each axis
	// Start is M at the cells' centres, first axis slowest. It integrates to 1.
	Start []float64
	// Kinds says what each cell is; nil if all are free.
	Kinds []Cell
	// Running and Terminal are nil where they are 0.
	Running, Terminal *LocalCost
	// Rising says that no cost falls as the density rises, and Singular that one
	// still changes at the least densities, as log(m) does. Under a planner
	// Rising says that what the whole crowd pays is convex in the densities.
	Rising, Singular bool
}

// Cell says what is in a cell.
type Cell uint8

// No mass is ever in a wall or an exit.
const (
	Free Cell = iota
	Wall
	Exit
)

// Kind says what a cell is.
func (n *Noise) Kind(cell int) Cell {
	if n.Kinds == nil {
		return Free
	}
	return n.Kinds[cell]
}

// Mask is 1 in the cells of a kind, and 0 in the others.
func (n *Noise) Mask(kind Cell) []float64 {
	mask := make([]float64, len(n.Start))
	for cell := range mask {
		if n.Kind(cell) == kind {
			mask[cell] = 1
		}
	}
	return mask
}

// CellStride is the difference between the numbers of neighbours along an axis.
func (g *Game) CellStride(axis int) int {
	stride := 1
	for range g.Dim - 1 - axis {
		stride *= g.Noise.Cells
	}
	return stride
}

// Neighbour is the next cell along an axis in the direction 1 or −1, or −1 at a
// side of a box.
func (g *Game) Neighbour(cell, axis, direction int) int {
	stride, side := g.CellStride(axis), g.Noise.Cells
	index := cell / stride % side
	next := index + direction
	if next < 0 || next == side {
		if g.Domain.HasSides() {
			return -1
		}
		next = g.Domain.Fold(next, side)
	}
	return cell + (next-index)*stride
}

// LocalCost is a function of x, of t and of densities, which are the inputs after
// the axes: the total m, and then each named population's. Only its derivatives
// by those are computed.
type LocalCost struct {
	Function  scalar.Function
	Congested bool // it depends on a density
	// Floor is added to each density, so that the function is finite where no one
	// is, and under a planner its first two derivatives too.
	Floor float64
	// Mean is its mean over the densities from 0 to m; nil without a closed form,
	// or if it depends on a population's own density.
	Mean scalar.Function
}

// CellWidth is the side of a cell along an axis.
func (g *Game) CellWidth(axis int) float64 {
	return g.Domain.Length(axis) / float64(g.Noise.Cells)
}

// CellVolume is the product of a cell's sides.
func (g *Game) CellVolume() float64 {
	volume := 1.0
	for j := range g.Dim {
		volume *= g.CellWidth(j)
	}
	return volume
}

// CellAxis lists the cells' centres along an axis.
func (g *Game) CellAxis(axis int) []float64 { return g.Domain.Centres(axis, g.Noise.Cells) }

// CellCentres lists the centre of every cell, in the order of Noise.Start.
func (g *Game) CellCentres() []float64 {
	axes := make([][]float64, g.Dim)
	for j := range axes {
		axes[j] = g.CellAxis(j)
	}
	return Lattice(axes...)
}

// Lattice lists the points with one coordinate from each axis, first axis slowest.
func Lattice(axes ...[]float64) []float64 {
	count, dim := 1, len(axes)
	for _, axis := range axes {
		count *= len(axis)
	}
	coordinates := make([]float64, count*dim)
	for i := range count {
		for j, rest := dim-1, i; j >= 0; j-- {
			coordinates[i*dim+j], rest = axes[j][rest%len(axes[j])], rest/len(axes[j])
		}
	}
	return coordinates
}
