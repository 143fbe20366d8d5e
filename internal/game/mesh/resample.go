package mesh

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Resample carries values on the cells over to other numbers of cells on each axis:
// by their means to coarser cells, which keeps a density's mass, and by linear
// interpolation to finer ones.
func (m *Mesh) Resample(values []float64, points ...int) []float64 {
	if slices.Equal(m.Points, points) {
		return slices.Clone(values)
	}
	outer := 1
	for j, from := range m.Points {
		to, inner := points[j], m.Stride(j)
		ratio := float64(from) / float64(to)
		width := max(ratio, 1) // of the window over which each new cell takes the mean
		next := make([]float64, outer*to*inner)
		for i := range to {
			low := (float64(i)+0.5)*ratio - width/2
			for k := math.Floor(low); k < low+width; k++ {
				share, source := (min(k+1, low+width)-max(k, low))/width, m.Domain.Fold(int(k), from)
				for n := range outer {
					vec.Accumulate(next[(n*to+i)*inner:][:inner], share, values[(n*from+source)*inner:])
				}
			}
		}
		values, outer = next, outer*to
	}
	return values
}

// Coarsened is the mesh with fewer cells on each axis. One that overlaps a wall, or a cell
// before a thin one, is a wall. Otherwise one that overlaps an exit is an exit.
func (m *Mesh) Coarsened(points ...int) *Mesh {
	if slices.Equal(m.Points, points) {
		return m
	}
	coarse := &Mesh{Domain: m.Domain, Points: points}
	if m.HasRoom() {
		coarse.Kinds = make([]Cell, coarse.Len())
	}
	var mark func(cell, axis, to int, kind Cell)
	mark = func(cell, axis, to int, kind Cell) {
		if axis < m.Dim() {
			index, own, side := m.Index(cell, axis), m.Points[axis], points[axis]
			for i := index * side / own; i*own < (index+1)*side; i++ {
				mark(cell, axis+1, to*side+i, kind)
			}
		} else if coarse.Kinds[to] != Wall {
			coarse.Kinds[to] = kind
		}
	}
	for cell, kind := range m.Kinds {
		if kind != Free {
			mark(cell, 0, 0, kind)
		}
	}
	for cell := range m.Cuts {
		for j := range m.Points {
			if kind, next := m.Across(cell, j, 1); kind == Wall && next >= 0 && m.Kinds[next] == Free {
				mark(cell, 0, 0, Wall)
			}
		}
	}
	return coarse
}

// Nearest gives for each cell the nearest known one, by steps along the axes that do
// not wrap round. If none is known, each gets itself.
func (m *Mesh) Nearest(known func(cell int) bool) []int {
	var queue []int
	nearest, reached := make([]int, m.Len()), make([]bool, m.Len())
	for cell := range nearest {
		nearest[cell], reached[cell] = cell, known(cell)
		if reached[cell] {
			queue = append(queue, cell)
		}
	}
	for n := 0; n < len(queue); n++ {
		for j, side := range slices.Backward(m.Points) {
			for _, direction := range [2]int{-1, 1} {
				index, next := m.Index(queue[n], j)+direction, queue[n]+direction*m.Stride(j)
				if 0 <= index && index < side && !reached[next] {
					nearest[next], reached[next] = nearest[queue[n]], true
					queue = append(queue, next)
				}
			}
		}
	}
	return nearest
}
