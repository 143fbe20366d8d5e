package basis

import (
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// table is the part of a packed vector that holds a field, or one of its derivatives,
// as a sum of products. It is ragged, as vec.Contract takes it: it has a line for each
// factor on the leading axes, and in it an entry for each factor on the last.
type table struct {
	from, to int
	lengths  []int
	terms    []term // of a Trig
}

func (t *table) of(packed []float64) []float64 { return packed[t.from:t.to] }

// layout lists the tables of the value, the gradient and the Hessian, in that order.
type layout struct {
	tables []table
	upTo   [3]int // how many tables each order needs
}

// Packed implements Basis.
func (l *layout) Packed(order scalar.Order) int { return l.tables[l.upTo[order]-1].to }

// productFrame sums the tables of a layout against factors, which another type loads.
type productFrame struct {
	tables        []table
	inputs        []int // the axes of the gradient's tables
	leading, last []vec.Row
}

func (f *productFrame) contract(dst *vec.Row, packed []float64, n int) {
	vec.Contract(dst, f.tables[n].of(packed), f.tables[n].lengths, f.leading, f.last)
}

func (f *productFrame) project(sums []float64, w *vec.Row, n int) {
	vec.Project(f.tables[n].of(sums), f.tables[n].lengths, w, f.leading, f.last)
}

func (f *productFrame) AddValue(value *vec.Row, packed []float64) { f.contract(value, packed, 0) }

func (f *productFrame) AddGradient(gradient []vec.Row, packed []float64) {
	for n, axis := range f.inputs {
		f.contract(&gradient[axis], packed, 1+n)
	}
}

func (f *productFrame) AddHessian(hessian []*vec.Row, packed []float64) {
	for n, row := range hessian {
		f.contract(row, packed, 1+len(f.inputs)+n)
	}
}

func (f *productFrame) AddMoments(sums []float64, w *vec.Row) { f.project(sums, w, 0) }

func (f *productFrame) AddFlux(sums []float64, flux []vec.Row) {
	for n, axis := range f.inputs {
		f.project(sums, &flux[axis], 1+n)
	}
}
