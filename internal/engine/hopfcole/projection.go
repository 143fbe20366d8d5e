package hopfcole

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// projection goes between a node's cells and the coefficients of the kernel's
// basis. A basis of products takes one axis at a time; any other is one factor.
type projection struct {
	analysis, synthesis []vec.Matrix // for each factor: functions by cells, and its transpose
	slots               []int        // where each basis function is among all products
	room                int          // the most numbers of any stage
}

func newProjection(c *cells) *projection {
	g, p := c.game, &projection{room: c.count}
	trig, ok := g.Basis.(*basis.Trig)
	if !ok || g.Dim == 1 && len(g.Mesh.Cuts) > 0 { // whose centroids are off the centres
		p.addFactor(basis.Values(g.Basis, g.Dim, g.Mesh.Centroids()), g.Basis.Size())
		for k := range g.Basis.Size() {
			p.slots = append(p.slots, k)
		}
		return p
	}
	functions := 0
	for k := range trig.Size() {
		functions = max(functions, 1+slices.Max(trig.Index(k)))
	}
	p.slots = make([]int, trig.Size())
	for j := range g.Dim {
		p.addFactor(basis.Values(g.Domain.Axis(j).Basis(1, functions), 1, g.Mesh.Axis(j)), functions)
		for k := range p.slots {
			p.slots[k] = p.slots[k]*p.analysis[j].Rows + trig.Index(k)[j]
		}
	}
	return p
}

// addFactor takes the values of some functions, cell by cell. It adds functions
// that are 0 until they fill a tile.
func (p *projection) addFactor(values []float64, functions int) {
	m := vec.NewMatrix(len(values)/functions, max(functions, vec.TileColumns))
	for cell := range m.Rows {
		copy(m.Row(cell), values[cell*functions:][:functions])
	}
	p.synthesis, p.analysis = append(p.synthesis, m), append(p.analysis, m.Transposed())
	p.room = max(p.room, p.room/m.Rows*m.Columns)
}

// transform multiplies each axis of src by a matrix, and returns the result in
// one of two spaces. The transposes serve the last axis.
func transform(src []float64, matrices, transposes []vec.Matrix, spaces [2][]float64) []float64 {
	outer, inner := 1, len(src)
	for j, m := range matrices {
		inner /= m.Columns
		dst := spaces[j%2][:outer*m.Rows*inner]
		if inner == 1 {
			vec.Multiply(vec.View(dst, outer, m.Rows), vec.View(src, outer, m.Columns), transposes[j])
		} else {
			for n := range outer {
				vec.Multiply(vec.View(dst[n*m.Rows*inner:], m.Rows, inner), m, vec.View(src[n*m.Columns*inner:], m.Columns, inner))
			}
		}
		src, outer = dst, outer*m.Rows
	}
	return src
}

// moments sets p to scale·Σ m·φ over the cells.
func (p *projection) moments(moments, m []float64, scale float64, spaces [2][]float64) {
	products := transform(m, p.analysis, p.synthesis, spaces)
	for k, slot := range p.slots {
		moments[k] = scale * products[slot]
	}
}

// add adds scale·a·φ to the cells.
func (p *projection) add(dst, a []float64, scale float64, spaces [2][]float64) {
	size := 1
	for _, m := range p.analysis {
		size *= m.Rows
	}
	products := spaces[1][:size]
	clear(products)
	for k, slot := range p.slots {
		products[slot] = a[k]
	}
	vec.Accumulate(dst, scale, transform(products, p.synthesis, p.analysis, spaces))
}
