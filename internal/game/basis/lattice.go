package basis

import (
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// product is a basis on two axes whose packed fields are sums of products of a
// factor on each.
type product interface {
	Basis
	// factors returns those of the first or the last axis.
	factors(axis int, x *vec.Row) []vec.Row
}

func (b *Trig) factors(axis int, x *vec.Row) []vec.Row {
	frame := b.NewFrame().(*trigFrame)
	frame.Load([]vec.Row{*x, *x}, scalar.Value)
	return frame.axes[axis]
}

func (b *chebyshev) factors(axis int, x *vec.Row) []vec.Row {
	rows := ones(len(b.axes[axis].series))
	b.axes[axis].load(rows, x, new(vec.Row))
	return rows
}

// Lattice evaluates fields of two axes on the product of two lists of
// coordinates. It sums over one axis at a time, which takes the square root of
// a Frame's work for each point.
type Lattice struct {
	basis   product
	first   [][]float64 // the factors at each coordinate of the first axis
	last    [][]vec.Row // and at each row of the last
	partial [][]vec.Row // the field, summed over the last axis
	packed  []float64
	value   table // of the packed field
	one     []vec.Row
	lines   []int // one number: how many lines a table has
}

// NewLattice takes ascending coordinates. It returns nil if the basis has no such
// product structure.
func NewLattice(b Basis, first []float64, last []vec.Row) *Lattice {
	if len(b.Shape().Inputs) != 2 {
		return nil
	}
	l := &Lattice{one: ones(1)}
	switch b := b.(type) {
	case *Trig:
		l.basis, l.value = b, b.tables[0]
	case *Waves:
		series := newChebyshev(b, [][2]float64{{first[0], first[len(first)-1]}, {last[0][0], last[len(last)-1][vec.Width-1]}}, chebyshevTail)
		if series == nil {
			return nil
		}
		l.basis, l.value = series, series.tables[0]
	default:
		return nil
	}
	l.packed = make([]float64, l.basis.Packed(scalar.Value))
	lengths := l.value.lengths
	l.lines = []int{len(lengths)}
	for from := 0; from < len(first); from += vec.Width {
		var x vec.Row
		count := copy(x[:], first[from:])
		rows := l.basis.factors(0, &x)
		for lane := range count {
			factors := make([]float64, len(lengths))
			for n := range factors {
				factors[n] = rows[n][lane]
			}
			l.first = append(l.first, factors)
		}
	}
	for n := range last {
		l.last, l.partial = append(l.last, l.basis.factors(1, &last[n])), append(l.partial, vec.Rows(len(lengths)))
	}
	return l
}

// Set makes a·φ the field.
func (l *Lattice) Set(a []float64) {
	l.basis.Pack(l.packed, a, 1, scalar.Value)
	for n, partial := range l.partial {
		clear(partial)
		table, lengths := l.value.of(l.packed), l.value.lengths
		for line, length := range lengths {
			vec.Contract(&partial[line], table, lengths[line:line+1], l.one, l.last[n])
			table = table[length:]
		}
	}
}

// AddRow adds the field on a row of the lattice, which counts first axis slowest.
// It is safe for concurrent use.
func (l *Lattice) AddRow(value *vec.Row, row int) {
	vec.Contract(value, l.first[row/len(l.last)], l.lines, l.one, l.partial[row%len(l.last)])
}
