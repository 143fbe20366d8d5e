// Package mesh has the sets on which a game is posed and discretised: its domain,
// the cells that fill it, and the nodes of time.
package mesh

import "slices"

// Mesh is equal cells that fill a bounded domain. They are numbered with the first
// axis slowest.
type Mesh struct {
	Domain Domain
	// Points is the number of cells on each axis.
	Points []int
	// Kinds says what each cell is. It is nil without walls and exits.
	Kinds []Cell
	// Cuts holds the free cells that Fit found not to be whole. It is nil without Fit.
	Cuts map[int]*Cut
}

// Cell says what is in a cell.
type Cell uint8

// No mass is ever in a wall or an exit.
const (
	Free Cell = iota
	Wall
	Exit
)

// Cubic is the mesh with the same number of cells on every axis.
func Cubic(domain Domain, dim, side int) *Mesh {
	return &Mesh{Domain: domain, Points: slices.Repeat([]int{side}, dim)}
}

// OnAxes is the mesh whose cells have their centres on these axes.
func OnAxes(domain Domain, axes [][]float64) *Mesh {
	m := &Mesh{Domain: domain}
	for _, axis := range axes {
		m.Points = append(m.Points, len(axis))
	}
	return m
}

// Dim is the number of axes.
func (m *Mesh) Dim() int { return len(m.Points) }

// Len is the number of cells.
func (m *Mesh) Len() int { return m.Stride(-1) }

// Side is the largest number of cells on an axis. It is 0 for a nil mesh.
func (m *Mesh) Side() int {
	if m == nil {
		return 0
	}
	return slices.Max(m.Points)
}

// Stride is the difference between the numbers of neighbours along an axis.
func (m *Mesh) Stride(axis int) int {
	stride := 1
	for _, points := range m.Points[axis+1:] {
		stride *= points
	}
	return stride
}

// Index is a cell's place along an axis.
func (m *Mesh) Index(cell, axis int) int { return cell / m.Stride(axis) % m.Points[axis] }

// Neighbour is the next cell along an axis in the direction 1 or −1, or −1 at a
// side of a box.
func (m *Mesh) Neighbour(cell, axis, direction int) int {
	index := m.Index(cell, axis)
	next := index + direction
	if next < 0 || next == m.Points[axis] {
		if m.Domain.HasSides() {
			return -1
		}
		next = m.Domain.Fold(next, m.Points[axis])
	}
	return cell + (next-index)*m.Stride(axis)
}

// Width is the side of a cell along an axis.
func (m *Mesh) Width(axis int) float64 { return m.Domain.Length(axis) / float64(m.Points[axis]) }

// CellVolume is the product of a cell's sides.
func (m *Mesh) CellVolume() float64 {
	volume := 1.0
	for j := range m.Points {
		volume *= m.Width(j)
	}
	return volume
}

// Axis lists the cells' centres along an axis.
func (m *Mesh) Axis(axis int) []float64 { return m.Domain.Centres(axis, m.Points[axis]) }

// Axes lists them along every axis.
func (m *Mesh) Axes() [][]float64 {
	axes := make([][]float64, m.Dim())
	for j := range axes {
		axes[j] = m.Axis(j)
	}
	return axes
}

// Centres lists the centre of every cell.
func (m *Mesh) Centres() []float64 { return Lattice(m.Axes()...) }

// HasRoom reports whether any cell is a wall or an exit. A nil mesh has none.
func (m *Mesh) HasRoom() bool { return m != nil && m.Kinds != nil }

// Kind says what a cell is.
func (m *Mesh) Kind(cell int) Cell {
	if m.Kinds == nil {
		return Free
	}
	return m.Kinds[cell]
}

// Mask is 1 in the cells of a kind, and 0 in the others.
func (m *Mesh) Mask(kind Cell) []float64 {
	mask := make([]float64, m.Len())
	for cell := range mask {
		if m.Kind(cell) == kind {
			mask[cell] = 1
		}
	}
	return mask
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
