package basis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func randomWaves(random *rand.Rand, axes ...int) *Waves {
	frequencies := make([][]float64, 100+random.IntN(200))
	for k := range frequencies {
		frequencies[k] = normals(random, len(axes))
	}
	return NewWaves(axes, frequencies)
}

// everything lists what a frame can compute at a row of points.
func everything(b Basis, a []float64, x, flux []vec.Row) []float64 {
	packed, sums := make([]float64, b.Packed(scalar.Hessian)), make([]float64, b.Packed(scalar.Gradient))
	b.Pack(packed, a, 0.7, scalar.Hessian)
	rows, frame := vec.Rows(1+len(x)+len(b.Shape().Pairs)), b.NewFrame()
	var hessian []*vec.Row
	for n := range b.Shape().Pairs {
		hessian = append(hessian, &rows[1+len(x)+n])
	}
	frame.Load(x, scalar.Hessian)
	frame.AddValue(&rows[0], packed)
	frame.AddGradient(rows[1:], packed)
	frame.AddHessian(hessian, packed)
	frame.AddMoments(sums, &flux[0])
	frame.AddFlux(sums, flux)
	moments := make([]float64, b.Size())
	b.Unpack(moments, sums, scalar.Gradient)
	return append(moments, vec.Flat(rows)...)
}

func TestChebyshevSeriesAreTheWavesInsideAndOutside(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for trial := range 12 {
		waves := randomWaves(random, [][]int{{2}, {2, 0}}[trial%2]...)
		region := [][2]float64{{-1, 2}, {-1.5, 2.5}}[:1+trial%2]
		x, flux := vec.Rows(3), vec.Rows(3)
		for n := range vec.Flat(x) {
			vec.Flat(x)[n], vec.Flat(flux)[n] = 3*random.Float64()-1, random.NormFloat64()
		}
		if trial%3 == 0 {
			x[2][5] = 9
		}
		a := normals(random, waves.Size())
		want := everything(waves, a, x, flux)
		for tail, within := range map[float64]float64{chebyshevTail: 1e-9, roughTail: 1e-3 * floats.Norm(want, math.Inf(1))} {
			if miss := floats.Distance(everything(newChebyshev(waves, region, tail), a, x, flux), want, math.Inf(1)); !(miss <= within) {
				t.Errorf("trial %d, tail %g: they differ by %g", trial, tail, miss)
			}
		}
	}
}

func TestOnlySomeFunctionsAreThoseOfTheWholeBasis(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for _, whole := range []*Trig{NewTrig(1, 21), NewTrig(2, 15), NewTrig(3, 9), NewCosines([][2]float64{{-1, 2}, {0, 3}}, 12)} {
		var functions []int
		a, x, flux := make([]float64, whole.Size()), vec.Rows(whole.dim), vec.Rows(whole.dim)
		for k := range a {
			if slices.Max(whole.Index(k)) < 6 && random.IntN(4) > 0 {
				functions, a[k] = append(functions, k), random.NormFloat64()
			}
		}
		for n := range vec.Flat(x) {
			vec.Flat(x)[n], vec.Flat(flux)[n] = random.Float64(), random.NormFloat64()
		}
		want := everything(whole, a, x, flux)
		for k := range a {
			if a[k] == 0 {
				want[k] = 0
			}
		}
		if miss := floats.Distance(everything(whole.Only(functions), a, x, flux), want, math.Inf(1)); !(miss <= 1e-9) {
			t.Errorf("in %d dimensions they differ by %g", whole.dim, miss)
		}
	}
}

func TestALatticeHasTheFieldsValues(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for _, b := range []Basis{NewTrig(2, 9), NewTrig(2, 2), NewCosines([][2]float64{{-1, 2}, {0, 3}}, 7), randomWaves(random, 0, 1)} {
		first, last, a := make([]float64, 70), vec.Rows(2), normals(random, b.Size())
		floats.Span(first, -1, 2)
		floats.Span(vec.Flat(last), 0, 3)
		lattice := NewLattice(b, first, last)
		lattice.Set(a)
		for row := range 2 * len(first) {
			var got vec.Row
			lattice.AddRow(&got, row)
			lane := random.IntN(vec.Width)
			if want := Sum(b, 2, a, []float64{first[row/2], last[row%2][lane]})[0]; math.Abs(got[lane]-want) > 1e-11 {
				t.Fatalf("%T, row %d: %v, want %v", b, row, got[lane], want)
			}
		}
	}
}
