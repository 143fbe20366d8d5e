package spectral

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const (
	// settled is the change between two grids, as a share of the largest
	// coefficient, at which refinement stops.
	settled = 1e-11
	// rounding is the share of the kernel's size below which an entry is noise.
	rounding = 4e-15
	// maxSamples bounds the finest grid.
	maxSamples = 1 << 27
)

// gridSizes gives, by the number of axes to integrate over, the points on each
// axis of the coarsest and the finest grid. More modes can raise both.
var gridSizes = map[int][2]int{1: {1 << 12, 1 << 17}, 2: {128, 2048}, 3: {32, 128}, 4: {16, 64}, 6: {8, 16}}

// NotFiniteError reports a kernel's value that is NaN or infinite.
type NotFiniteError struct {
	Value  float64
	Inputs []float64 // x, then y
}

func (e *NotFiniteError) Error() string { return fmt.Sprintf("is %v at %v", e.Value, e.Inputs) }

// TooManyModesError reports a basis that no affordable grid resolves.
type TooManyModesError struct {
	Limit int
	Kind  string // of the kernels that have this limit
}

func (e *TooManyModesError) Error() string {
	return fmt.Sprintf("must be at most %d for a kernel of this dimension that is %s", e.Limit, e.Kind)
}

// Options say how a kernel is projected.
type Options struct {
	Dim    int
	Domain mesh.Domain
	// Invariant says that the kernel is a function of x − y on the torus. That halves the
	// axes to integrate over, and gives small blocks.
	Invariant bool
	// Fejer takes the Cesàro means of the partial sums (Fejér, 1904), which damp the
	// oscillations beside a kink or a jump.
	Fejer bool
	// Epsilon is added to the diagonal.
	Epsilon float64
}

// Projection is a kernel in the trigonometric basis.
type Projection struct {
	Matrix *kernel.Matrix
	// Error is the relative L² error of the matrix, apart from epsilon, and
	// Missing that of the partial sum, which is the least these modes allow.
	Error, Missing float64
	// Uncertainty estimates the quadrature's error, as a share of the largest entry.
	Uncertainty float64
}

// Project computes K_kl = ∬ K(x,y) φ_k(x) φ_l(y) for a function of x and y. It
// halves the grid's spacing until the result settles, which for a smooth kernel
// is soon.
func Project(f scalar.Function, trig *basis.Trig, o Options) (Projection, error) {
	p := projector{Options: o, trig: trig}
	for k := range trig.Size() {
		p.top = max(p.top, trig.Waves(slices.Max(trig.Index(k))))
	}
	levels, err := p.refine(f)
	if err != nil {
		return Projection{}, err
	}
	finest := levels[len(levels)-1]
	dense, uncertainty := p.matrix(finest), 0.0
	if len(levels) > 1 {
		uncertainty = change(levels[len(levels)-2], finest)
	}
	// The plain sums keep a kernel semi-definite, and extrapolation need not.
	if better, ok := extrapolate(levels); ok {
		candidate := p.matrix(better)
		if kernel.FromDense(trig.Size(), candidate).Monotone() || !kernel.FromDense(trig.Size(), dense).Monotone() {
			finest, dense = better, candidate
		}
	}
	result := p.finish(dense, finest.energy)
	result.Uncertainty = uncertainty
	return result, nil
}

type projector struct {
	Options
	trig *basis.Trig
	top  int // the highest frequency on any axis
}

// width is the number of functions on each axis, up to the highest frequency.
func (p *projector) width() int {
	if p.Domain.HasSides() {
		return p.top + 1
	}
	return 2*p.top + 1
}

// axes is the number of axes to integrate over.
func (p *projector) axes() int {
	if p.Invariant {
		return p.Dim
	}
	return 2 * p.Dim
}

// affordable is the most points on each axis.
func (p *projector) affordable() int { return int(math.Pow(maxSamples, 1/float64(p.axes()))) &^ 1 }

func (p *projector) refine(f scalar.Function) ([]expansion, error) {
	plan := p.periodicRules
	if p.Domain.HasSides() {
		plan = p.cosineRules
	}
	sizes, newRule, err := plan()
	if err != nil {
		return nil, err
	}
	var levels []expansion
	for i, n := range sizes {
		e, err := expand(f, p.Options, p.axes(), newRule(n))
		if err != nil {
			return nil, err
		}
		levels = append(levels, e)
		if i > 0 && change(levels[i-1], e) < settled {
			break
		}
	}
	return levels, nil
}

// periodicRules gives the sizes of the grids on the torus, and the rule of a size.
func (p *projector) periodicRules() (sizes []int, newRule func(n int) rule, err error) {
	n, finest := gridSizes[p.axes()][0], gridSizes[p.axes()][1]
	for n <= p.width() {
		n *= 2
	}
	if p.width() >= p.affordable() {
		return nil, nil, &TooManyModesError{p.affordable() + p.Dim - 2, "not a function of x - y"}
	}
	if n = min(n, p.affordable()); n >= finest && 2*n <= p.affordable() {
		finest = 2 * n
	}
	for sizes = []int{n}; n < finest; n *= 2 {
		sizes = append(sizes, 2*n)
	}
	// A function of x − y has its kinks at 0, which is then on the grid. For the
	// others, midpoints stay clear of a jump where the torus wraps.
	offset := 0.5
	if p.Invariant {
		offset = 0
	}
	return sizes, func(n int) rule { return periodicRule(n, p.width(), offset) }, nil
}

// cosineRules is periodicRules for a box.
func (p *projector) cosineRules() (sizes []int, newRule func(n int) rule, err error) {
	// The cosines alone need π/4 nodes each, and the kernel needs the rest.
	const nodesPerFunction = 1.5
	least, finest := int(math.Ceil(nodesPerFunction*float64(p.width()))), gridSizes[p.axes()][1]
	if least > p.affordable() {
		return nil, nil, &TooManyModesError{int(float64(p.affordable())/nodesPerFunction) + p.Dim - 1, "a formula in a box"}
	}
	for n := gridSizes[p.axes()][0]; n <= finest; n *= 2 {
		if n >= least {
			sizes = append(sizes, n)
		}
	}
	if len(sizes) < 2 {
		n := max(least, finest)
		sizes = []int{3 * n / 4, n} // the coarser one only measures the error
	}
	return sizes, func(n int) rule { return cosineRule(n, p.width()) }, nil
}

// change is the largest difference in a coefficient, relative to the largest one.
func change(coarse, fine expansion) float64 {
	const leastScale = 1e-3 // of the kernel's size, for one that the basis hardly sees
	scale := max(floats.Norm(fine.coefficients, math.Inf(1)), leastScale*fine.largest, math.SmallestNonzeroFloat64)
	return floats.Distance(coarse.coefficients, fine.coefficients, math.Inf(1)) / scale
}

// extrapolate removes the error of order h² that a kink along the grid leaves,
// by Richardson's extrapolation, if the last three grids show an error of that order.
func extrapolate(levels []expansion) (expansion, bool) {
	if len(levels) < 3 {
		return expansion{}, false
	}
	a, b, c := levels[len(levels)-3], levels[len(levels)-2], levels[len(levels)-1]
	better := expansion{make([]float64, len(c.coefficients)), c.energy + (c.energy-b.energy)/3, c.largest}
	var step, misfit float64
	for i := range better.coefficients {
		first, second := b.coefficients[i]-a.coefficients[i], c.coefficients[i]-b.coefficients[i]
		step, misfit = max(step, math.Abs(first)), max(misfit, math.Abs(first-4*second))
		better.coefficients[i] = c.coefficients[i] + second/3
	}
	return better, misfit < step/4
}

// matrix gathers the dense matrix, with rounding noise set to zero so that the
// kernel's blocks and its symmetry show.
func (p *projector) matrix(e expansion) []float64 {
	size := p.trig.Size()
	dense := make([]float64, size*size)
	noise := rounding * e.largest
	for k := range size {
		for l := range k + 1 {
			upper, lower := p.entry(e, l, k), p.entry(e, k, l)
			if math.Abs(upper-lower) <= 2*noise {
				upper = upper/2 + lower/2
				lower = upper
			}
			if max(math.Abs(upper), math.Abs(lower)) > noise {
				dense[l*size+k], dense[k*size+l] = upper, lower
			}
		}
	}
	return dense
}

func (p *projector) entry(e expansion, k, l int) float64 {
	inX, inY := p.trig.Index(k), p.trig.Index(l)
	at := 0
	if !p.Invariant {
		for _, index := range [][]int{inX, inY} {
			for _, function := range index {
				at = at*p.width() + function
			}
		}
		return e.coefficients[at]
	}
	// With s = √2 sin and c = √2 cos, the addition theorems on each axis read
	// √2 c(x−y) = c(x)c(y) + s(x)s(y) and √2 s(x−y) = s(x)c(y) − c(x)s(y).
	factor := 1.0
	for axis, function := range inX {
		n := frequency(function)
		at = at*p.width() + 2*n
		switch {
		case n != frequency(inY[axis]):
			return 0
		case n == 0:
		case function == inY[axis]:
			factor /= math.Sqrt2
		case function < inY[axis]:
			at, factor = at-1, factor/math.Sqrt2
		default:
			at, factor = at-1, -factor/math.Sqrt2
		}
	}
	return factor * e.coefficients[at]
}

// finish smooths the matrix, scales it to the domain, adds epsilon and measures what was lost.
func (p *projector) finish(dense []float64, energy float64) Projection {
	size := p.trig.Size()
	weights := slices.Repeat([]float64{1}, size)
	for k := 0; p.Fejer && k < size; k++ {
		for _, function := range p.trig.Index(k) {
			weights[k] *= 1 - float64(p.trig.Waves(function))/float64(p.top+1)
		}
	}
	volume := 1.0
	for axis := range p.Dim {
		volume *= p.Domain.Length(axis)
	}
	var kept, damped float64
	for k := range size {
		row := dense[k*size : (k+1)*size]
		kept += floats.Dot(row, row)
		for l, entry := range row {
			row[l] *= weights[k] * weights[l]
			damped += (entry - row[l]) * (entry - row[l])
		}
		floats.Scale(volume, row)
		row[k] += p.Epsilon
	}
	return Projection{
		Matrix:  kernel.FromDense(size, dense),
		Error:   relativeError((energy - kept + damped) / energy),
		Missing: relativeError((energy - kept) / energy),
	}
}
