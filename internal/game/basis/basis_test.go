package basis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

func TestTrigIsThePapersBasis(t *testing.T) {
	if got := NewTrig(2, 8).Size(); got != 28 || NewTrig(3, 6).Size() != 20 {
		t.Errorf("2D with 8 modes has %d functions, want 28", got)
	}
	const x, y = 0.3, -1.45
	s, c := func(a float64) float64 { return math.Sqrt2 * math.Sin(2*math.Pi*a) }, func(a float64) float64 { return math.Sqrt2 * math.Cos(2*math.Pi*a) }
	want := []float64{1, s(y), c(y), s(2 * y), s(x), s(x) * s(y), s(x) * c(y), c(x), c(x) * s(y), s(2 * x)}
	got := Values(NewTrig(2, 5), 2, []float64{x, y})
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-14 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTrigIsOrthonormalUnderQuadrature(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 20 {
		dim := 1 + random.IntN(3)
		modes := dim + random.IntN(12/dim+1)
		b, side, shift := NewTrig(dim, modes), modes+2, random.Float64()
		count := int(math.Pow(float64(side), float64(dim)))
		var points []float64
		for n := range count {
			for range dim {
				points, n = append(points, shift+float64(n%side)/float64(side)), n/side
			}
		}
		values, size := Values(b, dim, points), b.Size()
		for k := range size {
			for l := range size {
				product := 0.0
				for n := range count {
					product += values[n*size+k] * values[n*size+l] / float64(count)
				}
				if k == l {
					product--
				}
				if math.Abs(product) > 1e-12 {
					t.Fatalf("dimension %d, %d modes: functions %d and %d are off by %g", dim, modes, k, l, product)
				}
			}
		}
	}
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		dim := 1 + random.IntN(3)
		var b Basis = NewTrig(dim, dim+random.IntN(8))
		if trial%4 == 0 {
			frequencies := make([][]float64, 1+random.IntN(70))
			for k := range frequencies {
				frequencies[k] = normals(random, 2)
			}
			dim, b = 4, NewWaves([]int{3, 1}, frequencies)
		}
		a, at := normals(random, b.Size()), normals(random, dim)
		const step = 1e-5
		field := func(i int, di float64, j int, dj float64) float64 {
			moved := slices.Clone(at)
			moved[i] += di * step
			moved[j] += dj * step
			return Sum(b, dim, a, moved)[0]
		}
		x, gradient, flux := vec.Rows(dim), vec.Rows(dim), vec.Rows(dim)
		for j := range x {
			x[j][0], flux[j][0] = at[j], random.NormFloat64()
		}
		packed, frame := make([]float64, b.Packed(scalar.Hessian)), b.NewFrame()
		b.Pack(packed, a, 1, scalar.Hessian)
		frame.Load(x, scalar.Hessian)
		frame.AddGradient(gradient, packed)
		along := 0.0
		for j := range x {
			along += flux[j][0] * gradient[j][0]
			if want := (field(j, 1, j, 0) - field(j, -1, j, 0)) / (2 * step); math.Abs(gradient[j][0]-want) > 1e-4 {
				t.Errorf("trial %d: gradient %d is %v, want %v", trial, j, gradient[j][0], want)
			}
		}
		var hessian []*vec.Row
		for range b.Shape().Pairs {
			hessian = append(hessian, new(vec.Row))
		}
		frame.AddHessian(hessian, packed)
		for n, pair := range b.Shape().Pairs {
			i, j := pair[0], pair[1]
			want := (field(i, 1, j, 1) - field(i, 1, j, -1) - field(i, -1, j, 1) + field(i, -1, j, -1)) / (4 * step * step)
			if math.Abs(hessian[n][0]-want) > 1e-2 {
				t.Errorf("trial %d: second derivative %v is %v, want %v", trial, pair, hessian[n][0], want)
			}
		}
		sums, p := make([]float64, b.Packed(scalar.Gradient)), make([]float64, b.Size())
		frame.AddFlux(sums, flux)
		b.Unpack(p, sums, scalar.Gradient)
		for k := range p {
			along -= a[k] * p[k]
		}
		if math.Abs(along) > 1e-10 {
			t.Errorf("trial %d: AddFlux is not the transpose of AddGradient: off by %g", trial, along)
		}
	}
}
