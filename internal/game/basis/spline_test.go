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

func TestASplineStandsInForItsBasis(t *testing.T) {
	defer vec.Use(vec.Level())
	random := rand.New(rand.NewPCG(11, 12))
	for _, level := range vec.Levels() {
		vec.Use(level)
		for _, b := range []*Trig{NewTrig(2, 12), NewTrig(2, 17), NewCosines([][2]float64{{-1, 2}, {-1, 2.5}}, 18)} {
			table, frame := NewSpline(b, slices.Repeat([]float64{1}, b.Size())).NewTable(), b.NewFrame()
			x, flux, packed := vec.Rows(2), vec.Rows(2), make([]float64, b.Packed(scalar.Gradient))
			for n := range vec.Flat(x) {
				vec.Flat(x)[n], vec.Flat(flux)[n] = 3*random.Float64()-1, random.NormFloat64()
			}
			x[0][0], x[0][1], x[1][1] = -1, 2, 2.5
			b.Pack(packed, normals(random, b.Size()), 1, scalar.Gradient)
			frame.Load(x, scalar.Gradient)
			expect := func(what string, got, want []float64) {
				if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(miss < 2*splineError) {
					t.Errorf("%s, %d functions: the %s is off by %.1e", level, b.Size(), what, miss)
				}
			}
			got, want := vec.Rows(4), vec.Rows(4)
			frame.AddGradient(want, packed)
			frame.AddValue(&want[2], packed)
			table.Set(packed, scalar.Gradient)
			table.Interpolate(&got[0], &got[1], x)
			table.Set(packed, scalar.Value)
			table.Interpolate(&got[2], &got[3], x)
			expect("gradient", vec.Flat(got[:2]), vec.Flat(want[:2]))
			expect("value", got[2][:], want[2][:])

			sums, exact := make([]float64, len(packed)), make([]float64, len(packed))
			frame.AddFlux(exact, flux)
			table.Clear()
			table.Spread(&flux[0], &flux[1], x)
			table.AddTo(sums, scalar.Gradient)
			expect("flux", sums, exact)
			if work, again := floats.Dot(sums, packed), vec.DotRows(flux, got); math.Abs(work-again) > 1e-10*math.Abs(work) {
				t.Errorf("%s: spreading is not the transpose: %v against %v", level, work, again)
			}
			x[0][3], x[1][4] = math.NaN(), math.Inf(1) // which must stay on the grid
			table.Spread(&flux[0], &flux[1], x)
		}
	}
}
