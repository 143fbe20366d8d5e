package mesh

import (
	"cmp"
	"math"
)

// Cut is a free cell that walls or exits make differ from a whole one.
type Cut struct {
	// Share is its free volume over that of a whole cell. It is above 1 if the cell has
	// taken in a piece of a neighbour.
	Share float64
	// Centroid is that of the free volume, in cells from the centre.
	Centroid [mostAxes]float64
	Links    []Link
}

// mostAxes is the most that a fitted mesh has.
const mostAxes = 3

// Link is a way from a free cell into another, or into an exit.
type Link struct {
	To, Axis, Direction int
	// Conductance is the open area over the distance, both in cells. It is 1 between whole
	// cells, and the same from either end.
	Conductance float64
}

// ExitConductance is that from a whole cell into an exit, whose face is half a cell away.
const ExitConductance = 2

// Fitted reports whether walls and exits lie where their formulas put them. Otherwise
// they fill whole cells.
func (m *Mesh) Fitted() bool { return m.Cuts != nil }

// Share is the free volume of a free cell over that of a whole one.
func (m *Mesh) Share(cell int) float64 {
	if cut := m.Cuts[cell]; cut != nil {
		return cut.Share
	}
	return 1
}

// Centroids lists the middle of the free volume of every cell.
func (m *Mesh) Centroids() []float64 {
	points := m.Centres()
	for cell, cut := range m.Cuts {
		for j := range m.Points {
			x := &points[cell*m.Dim()+j]
			*x = m.Domain.Wrap(*x + cut.Centroid[j]*m.Width(j))
		}
	}
	return points
}

// AppendLinks appends the ways out of a cell. Only a free cell has any.
func (m *Mesh) AppendLinks(links []Link, cell int) []Link {
	if cut := m.Cuts[cell]; cut != nil {
		return append(links, cut.Links...)
	}
	for n := 0; n < 2*m.Dim() && m.Kind(cell) == Free; n++ {
		axis, direction := n/2, n%2*2-1
		switch next := m.Neighbour(cell, axis, direction); {
		case next < 0 || m.Kind(next) == Wall:
		case m.Kind(next) == Exit:
			links = append(links, Link{next, axis, direction, ExitConductance})
		default:
			links = append(links, Link{next, axis, direction, 1})
		}
	}
	return links
}

// Follow moves a cell's indices, which are unwrapped on the torus, to the end of one of its links.
func (m *Mesh) Follow(indices []int, cell int, link Link) {
	for j, points := range m.Points {
		move := m.Index(link.To, j) - m.Index(cell, j)
		if m.Domain.Periodic() && (2*max(move, -move) > points || j == link.Axis && move*link.Direction < 0) {
			move -= points * cmp.Compare(move, 0)
		}
		indices[j] += move
	}
}

// Across is the kind of cell that a free cell meets on one side, and that cell. A side
// of a box and a closed face are walls.
func (m *Mesh) Across(cell, axis, direction int) (Cell, int) {
	next := m.Neighbour(cell, axis, direction)
	if next < 0 {
		return Wall, next
	}
	cut := m.Cuts[cell]
	if cut == nil {
		return m.Kind(next), next
	}
	for _, link := range cut.Links {
		if link.To == next {
			return m.Kind(next), next
		}
	}
	return Wall, next
}

// Descent is −∂u/∂x along an axis over an inertia, by central differences. A wall or a
// side mirrors u. Beside an exit, where u jumps to 0, the difference is one-sided.
// In walls and exits the result is NaN.
func (m *Mesh) Descent(u []float64, axis int, inertia float64) []float64 {
	offset := func(cell int) float64 {
		if cut := m.Cuts[cell]; cut != nil {
			return cut.Centroid[axis]
		}
		return 0
	}
	v, scale := make([]float64, len(u)), -1/(m.Width(axis)*inertia)
	for cell := range v {
		if m.Kind(cell) != Free {
			v[cell] = math.NaN()
			continue
		}
		rise, run := 0.0, 0.0
		for _, direction := range [2]int{-1, 1} {
			switch kind, next := m.Across(cell, axis, direction); kind {
			case Wall:
				run += m.Share(cell)
			case Free:
				rise += float64(direction) * (u[next] - u[cell])
				run += 1 + float64(direction)*(offset(next)-offset(cell))
			}
		}
		v[cell] = scale * rise / max(run, leastDistance)
	}
	return v
}
