// Package raster samples a crowd on a regular grid. The stored arrays, the
// exported tables, the dashboard and the figures all show these same numbers.
package raster

// Image is a function on a regular grid of cells.
type Image struct {
	NX, NY int
	// X and Y are the cell centres.
	X, Y []float64
	// Values holds cell (ix, iy) at ix*NY + iy.
	Values []float64
}

// At is the value of one cell.
func (m Image) At(ix, iy int) float64 { return m.Values[ix*m.NY+iy] }

// OverTime stacks the one-dimensional images of the nodes 0 to steps. Its Y
// is the node's index.
func OverTime(steps int, at func(node int) Image) Image {
	first := at(0)
	m := Image{NX: first.NX, NY: steps + 1, X: first.X, Y: make([]float64, steps+1)}
	m.Values = make([]float64, m.NX*m.NY)
	for node := range m.NY {
		row := first
		if node > 0 {
			row = at(node)
		}
		m.Y[node] = float64(node)
		for ix := range m.NX {
			m.Values[ix*m.NY+node] = row.At(ix, 0)
		}
	}
	return m
}

// NewImage covers w with cells of value 0. One dimension has a single row.
func NewImage(w Window, dim, nx, ny int) Image {
	if dim == 1 {
		ny = 1
	}
	if nx < 1 || ny < 1 {
		return Image{}
	}
	return Image{NX: nx, NY: ny, X: w.Centres(0, nx), Y: w.Centres(1, ny), Values: make([]float64, nx*ny)}
}
