package basis

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Waves is a basis of plane waves: sin ω·x and cos ω·x for each frequency ω.
type Waves struct {
	plain
	shape  scalar.Shape
	byWave [][]float64 // ω, on the axes in ascending order
	byAxis [][]float64 // its transpose
	byPair [][]float64 // −ω_i·ω_j for each pair of the shape
}

// NewWaves takes distinct axes, from 0, and frequencies in radians with one
// number for each of those axes.
func NewWaves(axes []int, frequencies [][]float64) *Waves {
	b := &Waves{plain: plain(2 * len(frequencies)), shape: coupled(slices.Sorted(slices.Values(axes)))}
	b.byWave = make([][]float64, len(frequencies))
	columns := map[int][]float64{}
	for _, axis := range b.shape.Inputs {
		given := slices.Index(axes, axis)
		column := make([]float64, len(frequencies))
		for k, omega := range frequencies {
			column[k] = omega[given]
			b.byWave[k] = append(b.byWave[k], omega[given])
		}
		b.byAxis, columns[axis] = append(b.byAxis, column), column
	}
	for _, pair := range b.shape.Pairs {
		column := make([]float64, len(frequencies))
		for k := range column {
			column[k] = -columns[pair[0]][k] * columns[pair[1]][k]
		}
		b.byPair = append(b.byPair, column)
	}
	return b
}

// Shape implements Basis.
func (b *Waves) Shape() scalar.Shape { return b.shape }

// FrameRows implements Basis.
func (b *Waves) FrameRows() int { return b.Size() + len(b.byAxis) + wavesAtOnce }

// NewFrame implements Basis.
func (b *Waves) NewFrame() Frame {
	return &wavesFrame{
		basis: b, one: ones(1), waves: vec.Rows(b.Size()),
		axes: vec.Rows(len(b.byAxis)), terms: vec.Rows(min(wavesAtOnce, len(b.byWave))),
	}
}

// wavesAtOnce keeps the terms of a derivative in the first-level cache.
const wavesAtOnce = 32

type wavesFrame struct {
	basis                   *Waves
	one, waves, axes, terms []vec.Row
}

// combine adds Σ c[l]·rows[l] to dst.
func (f *wavesFrame) combine(dst *vec.Row, c []float64, rows []vec.Row) {
	vec.Contract(dst, c, []int{len(c)}, f.one, rows)
}

// along calls use with ω·x for each frequency.
func (f *wavesFrame) along(x []vec.Row, use func(k int, phase *vec.Row)) {
	for n, axis := range f.basis.shape.Inputs {
		f.axes[n] = x[axis]
	}
	for k, omega := range f.basis.byWave {
		phase := &f.terms[0]
		vec.Fill(phase, 0)
		f.combine(phase, omega, f.axes)
		use(k, phase)
	}
}

func (f *wavesFrame) Load(x []vec.Row, _ scalar.Order) {
	f.along(x, func(k int, phase *vec.Row) { vec.SinCos(&f.waves[2*k], &f.waves[2*k+1], phase, 1/(2*math.Pi)) })
}

func (f *wavesFrame) AddValue(value *vec.Row, packed []float64) {
	f.combine(value, packed[:len(f.waves)], f.waves)
}

// derive adds Σ_k columns[n][k]·term_k to each dst(n). The term is wave k's
// part of the field, or if differentiated its derivative in the phase.
func (f *wavesFrame) derive(dst func(n int) *vec.Row, columns [][]float64, packed []float64, differentiated bool) {
	for first := 0; first < len(f.basis.byWave); first += wavesAtOnce {
		count := min(wavesAtOnce, len(f.basis.byWave)-first)
		for n := range count {
			k := 2 * (first + n)
			onSin, onCos := packed[k], packed[k+1]
			if differentiated {
				onSin, onCos = -onCos, onSin
			}
			vec.Mix(&f.terms[n], &f.waves[k], &f.waves[k+1], &f.one[0], onSin, onCos, 0)
		}
		for n, column := range columns {
			f.combine(dst(n), column[first:first+count], f.terms)
		}
	}
}

func (f *wavesFrame) AddGradient(gradient []vec.Row, packed []float64) {
	f.derive(func(n int) *vec.Row { return &gradient[f.basis.shape.Inputs[n]] }, f.basis.byAxis, packed, true)
}

func (f *wavesFrame) AddHessian(hessian []*vec.Row, packed []float64) {
	f.derive(func(n int) *vec.Row { return hessian[n] }, f.basis.byPair, packed, false)
}

func (f *wavesFrame) AddMoments(sums []float64, w *vec.Row) {
	vec.Project(sums[:len(f.waves)], []int{len(f.waves)}, w, f.one, f.waves)
}

func (f *wavesFrame) AddFlux(sums []float64, flux []vec.Row) {
	f.along(flux, func(k int, phase *vec.Row) {
		sums[2*k] += vec.Dot(phase, &f.waves[2*k+1])
		sums[2*k+1] -= vec.Dot(phase, &f.waves[2*k])
	})
}
