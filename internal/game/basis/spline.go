package basis

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// splineError is the most by which a spline may miss a harmonic, times that
	// harmonic's weight beside the greatest.
	splineError = 3e-4
	// mostSplineSide keeps a table within the second-level cache.
	mostSplineSide = 160
	// termsPerPoint is how many terms of a Frame's sums take as long as one point of a spline.
	termsPerPoint = 40
)

// Spline stands in for a Trig of two axes, to about splineError, as in the non-uniform
// FFT of Beylkin, "On the fast Fourier transform of functions with singularities" (1995).
// A field is put on a grid one axis at a time, and interpolated from there by cubic
// B-splines. A point then costs the same for any number of modes. Sums over points are
// the exact transpose of that. It is immutable.
type Spline struct {
	basis *Trig
	side  int // points of the grid on an axis: its cells and three more
	// factors holds each harmonic at each point, over the B-spline's transform, and
	// transposed the same by point. Both have zeros up to a whole number of tiles.
	factors, transposed []float64
	harmonics           int
}

// NewSpline takes the weight that each function has in the sums that it is for. It
// returns nil if the basis has no such stand-in.
func NewSpline(b Basis, weights []float64) *Spline {
	trig, ok := b.(*Trig)
	if !ok || trig.dim != 2 {
		return nil
	}
	for side := 2 * vec.TileColumns; side <= mostSplineSide; side += vec.TileColumns {
		if s := (&Spline{basis: trig, side: side}); s.resolves(weights) {
			s.tabulate()
			return s
		}
	}
	return nil
}

func (s *Spline) cells() float64 { return float64(s.side - 3) }

// cycles is the share of a wave that one cell holds.
func (s *Spline) cycles(waves int) float64 {
	if s.basis.bounds != nil {
		return float64(waves) / (2 * s.cells())
	}
	return float64(waves) / s.cells()
}

// resolves reports whether the aliases of all harmonics are small enough.
func (s *Spline) resolves(weights []float64) bool {
	var greatest, worst float64
	for _, term := range s.basis.tables[0].terms {
		index := s.basis.Index(term.function)
		cycles := s.cycles(s.basis.Waves(max(index[0], index[1])))
		weight := weights[term.function] * cycles // as in a gradient
		if cycles >= 0.5 {
			return false
		}
		greatest, worst = max(greatest, weight), max(worst, weight*math.Pow(cycles/(1-cycles), 4))
	}
	return worst <= splineError*greatest
}

func (s *Spline) tabulate() {
	s.harmonics = (s.basis.harmonics + vec.TileColumns - 1) / vec.TileColumns * vec.TileColumns
	s.factors, s.transposed = vec.Numbers(s.harmonics*s.side), vec.Numbers(s.harmonics*s.side)
	for k := range s.basis.harmonics {
		cycles, transform := s.cycles((k+1)/2), 1.0
		if k > 0 {
			transform = math.Pow(math.Sin(math.Pi*cycles)/(math.Pi*cycles), 4)
		}
		for i := range s.side {
			sin, value := math.Sincos(2 * math.Pi * cycles * float64(i-1))
			if k%2 == 1 {
				value = sin
			}
			s.factors[k*s.side+i], s.transposed[i*s.harmonics+k] = value/transform, value/transform
		}
	}
}

// Saves reports whether it is faster than a Frame, for so many rows of points.
func (s *Spline) Saves(rows int) bool {
	lines := len(s.basis.lines)
	return rows*vec.Width*(s.basis.Packed(scalar.Value)-termsPerPoint) > lines*s.side*(s.basis.harmonics+s.side)
}

// SplineTable is one goroutine's grid. It has two planes, for the two components
// of a gradient. A value needs only the first.
type SplineTable struct {
	*Spline
	grid, half, dense []float64
	at                []vec.Row
}

// NewTable returns scratch space.
func (s *Spline) NewTable() *SplineTable {
	return &SplineTable{s, vec.Numbers(2 * s.side * s.side), vec.Numbers(s.harmonics * s.side), vec.Numbers(s.harmonics * s.harmonics), vec.Rows(2)}
}

// planes lists the tables of a packed vector that hold the value, or the gradient.
func (s *Spline) planes(order scalar.Order) []table {
	if order == scalar.Value {
		return s.basis.tables[:1]
	}
	return s.basis.tables[1:3]
}

// plane is one of the grid's two, whose rows alternate.
func (t *SplineTable) plane(i int) vec.Matrix {
	return vec.View(t.grid[i*t.side:], t.side, t.side).Strided(2 * t.side)
}

// halfway is a field that is on the grid along one axis only. It has at least one
// tile of rows, for the fast product.
func (t *SplineTable) halfway() vec.Matrix {
	return vec.View(t.half, max(len(t.basis.lines), vec.TileRows), t.side)
}

// Set puts the value or the gradient of a packed field on the grid.
func (t *SplineTable) Set(packed []float64, order scalar.Order) {
	n, size, lines := t.side, t.harmonics, len(t.basis.lines)
	for plane, table := range t.planes(order) {
		clear(t.dense)
		rest := packed[table.from:]
		for line, length := range table.lengths {
			rest = rest[copy(t.dense[line*size:], rest[:length]):]
		}
		half := t.halfway()
		vec.Multiply(half, vec.View(t.dense, half.Rows, t.basis.harmonics).Strided(size), vec.View(t.factors, t.basis.harmonics, n))
		vec.Multiply(t.plane(plane), vec.View(t.transposed, n, lines).Strided(size), half)
	}
}

// Clear empties the grid, for Spread.
func (t *SplineTable) Clear() { clear(t.grid) }

// AddTo adds what was spread to packed sums, as AddMoments or AddFlux would have.
func (t *SplineTable) AddTo(sums []float64, order scalar.Order) {
	n, size, half := t.side, t.harmonics, t.halfway()
	for plane, table := range t.planes(order) {
		vec.Multiply(half, vec.View(t.factors, half.Rows, n), t.plane(plane))
		vec.Multiply(vec.View(t.dense, half.Rows, size), half, vec.View(t.transposed, n, size))
		rest := sums[table.from:]
		for line, length := range table.lengths {
			vec.Accumulate(rest[:length], 1, t.dense[line*size:])
			rest = rest[length:]
		}
	}
}

// locate turns positions into cells, and returns the greatest that has all its points.
func (t *SplineTable) locate(x []vec.Row) (limit float64) {
	for j := range t.at {
		if bounds := t.basis.bounds; bounds == nil {
			vec.Frac(&t.at[j], &x[j])
			vec.Affine(&t.at[j], &t.at[j], t.cells(), 0)
		} else {
			vec.Affine(&t.at[j], &x[j], 1, -bounds[j][0])
			vec.Affine(&t.at[j], &t.at[j], t.cells()/(bounds[j][1]-bounds[j][0]), 0)
		}
	}
	return math.Nextafter(t.cells(), 0)
}

// Interpolate sets a and b to the two planes at a row of points.
func (t *SplineTable) Interpolate(a, b *vec.Row, x []vec.Row) {
	limit := t.locate(x)
	vec.Interpolate(a, b, &t.at[0], &t.at[1], t.grid, t.side, limit)
}

// Spread is the transpose of Interpolate.
func (t *SplineTable) Spread(a, b *vec.Row, x []vec.Row) {
	limit := t.locate(x)
	vec.Spread(a, b, &t.at[0], &t.at[1], t.grid, t.side, limit)
}
