package spectral

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// grid streams a function's values on a regular grid over its first axes, the
// last of them fastest. Any later inputs are 0.
type grid struct {
	evaluator scalar.Evaluator
	in        []vec.Row
	n         int
	offset    float64 // of the points within their cells
	index     []int
	values    []float64 // what is left of the latest row

	squares   float64 // the sum over all values
	largest   float64
	notFinite *NotFiniteError
}

func (g *grid) next() float64 {
	if len(g.values) == 0 {
		g.evaluateRow()
	}
	value := g.values[0]
	g.values = g.values[1:]
	return value
}

// evaluateRow relies on the grid's size being a whole number of rows.
func (g *grid) evaluateRow() {
	h := 1 / float64(g.n)
	for lane := range len(vec.Row{}) {
		for axis, i := range g.index {
			g.in[axis][lane] = (float64(i) + g.offset) * h
		}
		for axis := len(g.index) - 1; axis >= 0; axis-- {
			if g.index[axis]++; g.index[axis] < g.n {
				break
			}
			g.index[axis] = 0
		}
	}
	row := g.evaluator.Eval(scalar.Args{In: g.in}).Value
	g.values = row[:]
	for lane, value := range row {
		if size := math.Abs(value); size <= g.largest {
			continue
		} else if size <= math.MaxFloat64 {
			g.largest = size
		} else if g.notFinite == nil {
			g.notFinite = &NotFiniteError{Value: value}
			for axis := range g.in {
				g.notFinite.Inputs = append(g.notFinite.Inputs, g.in[axis][lane])
			}
		}
	}
}

// expansion is a function's coefficients against the products of the first few
// of 1, √2 sin 2πx, √2 cos 2πx, …, with the last axis fastest.
type expansion struct {
	coefficients []float64
	energy       float64 // the integral of the function's square
	largest      float64 // its largest magnitude
}

// transformer takes the FFT along one axis after another. It drops the high
// frequencies as it goes, so the whole grid is never in memory.
type transformer struct {
	*grid
	fft     *fourier.FFT
	width   int          // functions kept on each axis; odd
	phases  []complex128 // undo the offset and the length
	slabs   [][]float64  // for each axis, the n results of the axes after it
	line    []float64
	spectra []complex128
}

// expand integrates over the first axes inputs of f, by n points on each.
func expand(f scalar.Function, inputs, axes, n, width int, offset float64) (expansion, error) {
	t := transformer{
		grid: &grid{evaluator: f.NewEvaluator(), in: vec.Rows(inputs), n: n, offset: offset, index: make([]int, axes)},
		fft:  fourier.NewFFT(n), width: width, line: make([]float64, n), spectra: make([]complex128, n/2+1),
	}
	for k := range frequency(width-1) + 1 {
		t.phases = append(t.phases, cmplx.Rect(math.Sqrt2/float64(n), -2*math.Pi*float64(k)*offset/float64(n)))
	}
	size := 1
	for range axes {
		t.slabs = append([][]float64{make([]float64, n*size)}, t.slabs...)
		size *= width
	}
	e := expansion{coefficients: make([]float64, size)}
	t.transform(e.coefficients, 0)
	if t.notFinite != nil {
		return e, t.notFinite
	}
	e.energy, e.largest = t.squares/math.Pow(float64(n), float64(axes)), t.largest
	return e, nil
}

// transform writes the coefficients in the axes from the given one on, and
// adds to the sum of squares in a tree, which keeps the rounding small.
func (t *transformer) transform(out []float64, axis int) {
	slab, inner := t.slabs[axis], len(out)/t.width
	before := t.squares
	t.squares = 0
	for i := range t.n {
		if axis < len(t.slabs)-1 {
			t.transform(slab[i*inner:(i+1)*inner], axis+1)
			continue
		}
		slab[i] = t.next()
		t.squares += slab[i] * slab[i]
	}
	t.squares += before
	for column := range inner {
		for i := range t.line {
			t.line[i] = slab[i*inner+column]
		}
		t.fft.Coefficients(t.spectra, t.line)
		out[column] = real(t.spectra[0]) / float64(t.n)
		for k := 1; k < len(t.phases); k++ {
			c := t.spectra[k] * t.phases[k]
			out[(2*k-1)*inner+column], out[2*k*inner+column] = -imag(c), real(c)
		}
	}
}
