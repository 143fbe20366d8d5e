package spectral

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// grid streams a function's values on a grid over its first axes, the
// last of them fastest. Any later inputs are 0.
type grid struct {
	evaluator scalar.Evaluator
	in        []vec.Row
	places    [][]float64 // on each axis
	index     []int
	values    []float64 // what is left of the latest row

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

// evaluateRow starts again if the grid ends within the row.
func (g *grid) evaluateRow() {
	for lane := range len(vec.Row{}) {
		for axis, i := range g.index {
			g.in[axis][lane] = g.places[axis][i]
		}
		for axis := len(g.index) - 1; axis >= 0; axis-- {
			if g.index[axis]++; g.index[axis] < len(g.places[axis]) {
				break
			}
			g.index[axis] = 0
		}
	}
	row := g.evaluator.Eval(scalar.Args{In: g.in}).Value
	g.values = row[:]
	for lane, value := range row {
		switch size := math.Abs(value); {
		case size <= g.largest:
		case size <= math.MaxFloat64:
			g.largest = size
		case g.notFinite == nil:
			g.notFinite = &NotFiniteError{Value: value}
			for axis := range g.in {
				g.notFinite.Inputs = append(g.notFinite.Inputs, g.in[axis][lane])
			}
		}
	}
}

// expansion is a function's coefficients against the products of a rule's
// functions, with the last axis fastest, and the domain scaled to the unit cube.
type expansion struct {
	coefficients []float64
	energy       float64 // the integral of the function's square
	largest      float64 // its largest magnitude
}

// transformer applies a rule along one axis after another. It drops the high
// frequencies as it goes, so the whole grid is never in memory.
type transformer struct {
	*grid
	rule
	slabs         [][]float64 // for each axis, the results of the axes after it at each node
	line, results []float64
}

// expand integrates a function of x and y over its first axes inputs.
func expand(f scalar.Function, o Options, axes int, r rule) (expansion, error) {
	n := len(r.nodes)
	t := transformer{
		grid: &grid{evaluator: f.NewEvaluator(), in: vec.Rows(2 * o.Dim), index: make([]int, axes)},
		rule: r, line: make([]float64, n), results: make([]float64, r.width),
	}
	size := 1
	for axis := range axes {
		lo, hi := o.Domain.Extent(axis % o.Dim)
		t.places = append(t.places, make([]float64, n))
		for i, node := range r.nodes {
			t.places[axis][i] = lo + node*(hi-lo)
		}
		t.slabs = append([][]float64{make([]float64, n*size)}, t.slabs...)
		size *= r.width
	}
	e := expansion{coefficients: make([]float64, size)}
	squares := t.transform(e.coefficients, 0)
	if t.notFinite != nil {
		return e, t.notFinite
	}
	e.energy, e.largest = squares/math.Pow(float64(n), float64(axes)), t.largest
	return e, nil
}

// transform writes the coefficients in the axes from the given one on. It sums
// the weighted squares in a tree, which keeps the rounding small.
func (t *transformer) transform(out []float64, axis int) (squares float64) {
	slab, inner := t.slabs[axis], len(out)/t.width
	for i, weight := range t.weights {
		if axis < len(t.slabs)-1 {
			squares += weight * t.transform(slab[i*inner:(i+1)*inner], axis+1)
			continue
		}
		slab[i] = t.next()
		squares += weight * slab[i] * slab[i]
	}
	for column := range inner {
		for i := range t.line {
			t.line[i] = slab[i*inner+column]
		}
		t.integrate(t.results, t.line)
		for k, c := range t.results {
			out[k*inner+column] = c
		}
	}
	return squares
}
