package basis

import (
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Trig is the orthonormal basis of Nurbekyan and Saúde on the torus: the products of
// 1, √2 sin 2πx, √2 cos 2πx, √2 sin 4πx, … whose indices, from 0, sum to at
// most modes − dim, in lexicographic order. In a box of side ℓ the factors are
// 1/√ℓ and √(2/ℓ) cos(πk(x − lo)/ℓ): the even harmonics of a torus twice as long.
//
// A derivative of a trigonometric polynomial is another one. So a field, and
// each of its derivatives, is one table that is summed against the same harmonics.
type Trig struct {
	dim       int
	bounds    [][2]float64 // of a box; nil on the torus
	indices   [][]int
	shape     scalar.Shape
	harmonics int     // rows of one axis: 1, then each sine with its cosine
	lines     [][]int // indices on the leading axes
	layout
}

// term says that the derivative of a function is factor times the product at slot.
type term struct {
	function, slot int
	factor         float64
}

// NewTrig needs modes ≥ dim ≥ 1.
func NewTrig(dim, modes int) *Trig {
	// Differentiating turns a sine into its cosine, so in a line both cost the same.
	return newTrig(dim, modes, nil, func(harmonic int) int { return max(0, (harmonic+1)/2*2-1) })
}

// NewCosines is NewTrig for a box, with the bounds of each axis.
func NewCosines(bounds [][2]float64, modes int) *Trig {
	return newTrig(len(bounds), modes, bounds, func(harmonic int) int { return (harmonic + 1) / 2 })
}

// newTrig takes the least index whose function or derivatives need each harmonic.
func newTrig(dim, modes int, bounds [][2]float64, leastIndex func(harmonic int) int) *Trig {
	budget := modes - dim
	b := &Trig{dim: dim, bounds: bounds, harmonics: len(products(1, budget, leastIndex))}
	b.indices = products(dim, budget, func(k int) int { return k })
	b.lines = products(dim-1, budget, leastIndex)
	axes := make([]int, dim)
	for j := range axes {
		axes[j] = j
	}
	b.shape = coupled(axes)
	b.addTables()
	return b
}

func (b *Trig) addTables() {
	b.addTable()
	for j := range b.dim {
		b.addTable(j)
	}
	for _, pair := range b.shape.Pairs {
		b.addTable(pair[0], pair[1])
	}
	b.upTo = [3]int{1, 1 + b.dim, len(b.tables)}
}

// Only returns the basis with no more harmonics than some of its functions need. It
// numbers the functions as before, and takes the others for 0.
func (b *Trig) Only(functions []int) *Trig {
	only := &Trig{dim: b.dim, bounds: b.bounds, shape: b.shape, harmonics: 1}
	for _, k := range functions {
		only.indices = append(only.indices, b.indices[k])
		only.harmonics = max(only.harmonics, 1+2*b.Waves(slices.Max(b.indices[k])))
	}
	only.lines = slices.DeleteFunc(slices.Clone(b.lines), func(line []int) bool { return len(line) > 0 && slices.Max(line) >= only.harmonics })
	only.addTables()
	for _, t := range only.tables {
		for n := range t.terms {
			t.terms[n].function = functions[t.terms[n].function]
		}
	}
	only.indices = b.indices
	return only
}

// products lists the index tuples whose costs sum to at most budget.
func products(dim, budget int, cost func(int) int) [][]int {
	if dim == 0 {
		return [][]int{{}}
	}
	var all [][]int
	for k := 0; cost(k) <= budget; k++ {
		for _, rest := range products(dim-1, budget-cost(k), cost) {
			all = append(all, append([]int{k}, rest...))
		}
	}
	return all
}

// differentiate writes a derivative of a function as a factor times a product
// of plain sines and cosines.
func (b *Trig) differentiate(function, axes []int) (index []int, factor float64) {
	index, factor = slices.Clone(function), 1
	for j, k := range index {
		if k > 0 {
			factor *= math.Sqrt2
		}
		if b.bounds != nil {
			index[j], factor = 2*k, factor*math.Sqrt(2/b.Period(j))
		}
	}
	for _, j := range axes {
		factor *= 2 * math.Pi * float64((index[j]+1)/2) / b.Period(j)
		if index[j]%2 == 1 {
			index[j]++
		} else if index[j] > 0 {
			index[j], factor = index[j]-1, -factor
		}
	}
	return index, factor
}

func (b *Trig) addTable(axes ...int) {
	t := table{lengths: make([]int, len(b.lines))}
	if len(b.tables) > 0 {
		t.from = b.tables[len(b.tables)-1].to
	}
	var lineOf []int
	for k, function := range b.indices {
		index, factor := b.differentiate(function, axes)
		if factor == 0 {
			continue
		}
		line, found := slices.BinarySearchFunc(b.lines, index[:b.dim-1], slices.Compare)
		if !found {
			panic(fmt.Sprint("basis: no line for ", index))
		}
		last := index[b.dim-1]
		t.lengths[line] = max(t.lengths[line], last+1)
		t.terms, lineOf = append(t.terms, term{k, last, factor}), append(lineOf, line)
	}
	starts := make([]int, len(b.lines))
	t.to = t.from
	for line, length := range t.lengths {
		starts[line] = t.to
		t.to += length
	}
	for n := range t.terms {
		t.terms[n].slot += starts[lineOf[n]]
	}
	b.tables = append(b.tables, t)
}

// Index gives function k's factor on each axis: 0 is 1, 2n−1 is √2 sin 2πnx
// and 2n is √2 cos 2πnx, or in a box n is the n-th cosine. The result is read-only.
func (b *Trig) Index(k int) []int { return b.indices[k] }

// Period is that of the factors on an axis.
func (b *Trig) Period(axis int) float64 {
	if b.bounds == nil {
		return 1
	}
	return 2 * (b.bounds[axis][1] - b.bounds[axis][0])
}

// Waves is the number of waves that a factor has in a period.
func (b *Trig) Waves(index int) int {
	if b.bounds == nil {
		return (index + 1) / 2
	}
	return index
}

// Size implements Basis.
func (b *Trig) Size() int { return len(b.indices) }

// Shape implements Basis.
func (b *Trig) Shape() scalar.Shape { return b.shape }

// Pack implements Basis.
func (b *Trig) Pack(packed, a []float64, scale float64, order scalar.Order) {
	clear(packed[:b.Packed(order)])
	for n := range b.upTo[order] {
		for _, t := range b.tables[n].terms {
			packed[t.slot] = scale * t.factor * a[t.function]
		}
	}
}

// Unpack implements Basis.
func (b *Trig) Unpack(p, sums []float64, order scalar.Order) {
	clear(p[:b.Size()])
	for n := range b.upTo[order] {
		for _, t := range b.tables[n].terms {
			p[t.function] += t.factor * sums[t.slot]
		}
	}
}

// FrameRows implements Basis.
func (b *Trig) FrameRows() int { return b.dim*b.harmonics + len(b.lines) }

// NewFrame implements Basis.
func (b *Trig) NewFrame() Frame {
	f := &trigFrame{basis: b, productFrame: productFrame{tables: b.tables, inputs: b.shape.Inputs}}
	for range b.dim {
		f.axes = append(f.axes, ones(b.harmonics))
	}
	f.leading, f.last = f.axes[0], f.axes[b.dim-1]
	if b.dim != 2 {
		f.leading = ones(len(b.lines))
	}
	return f
}

type trigFrame struct {
	productFrame
	basis *Trig
	axes  [][]vec.Row
	phase vec.Row
}

func (f *trigFrame) Load(x []vec.Row, _ scalar.Order) {
	if f.basis.harmonics == 1 {
		return
	}
	for j, rows := range f.axes {
		phase := &x[j]
		if b := f.basis; b.bounds != nil {
			phase = &f.phase
			vec.Affine(phase, &x[j], 1/b.Period(j), -b.bounds[j][0]/b.Period(j))
		}
		vec.Harmonics(rows[1:], phase)
	}
	if f.basis.dim <= 2 {
		return
	}
	for n, line := range f.basis.lines {
		product := &f.axes[0][line[0]]
		for j := 1; j < len(line); j++ {
			vec.Mul(&f.leading[n], product, &f.axes[j][line[j]])
			product = &f.leading[n]
		}
	}
}
