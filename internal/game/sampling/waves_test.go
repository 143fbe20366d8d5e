package sampling_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/sampling"
)

func normals(r *rand.Rand, n int) []float64 {
	z := make([]float64, n)
	for i := range z {
		z[i] = r.NormFloat64()
	}
	return z
}

func monteCarlo(dim, count int, seed int64) sampling.Waves {
	r := rand.New(rand.NewPCG(uint64(seed), 7))
	return sampling.Waves{
		Frequencies: slices.Collect(slices.Chunk(normals(r, dim*count), dim)),
		Weights:     slices.Repeat([]float64{1 / float64(count)}, count),
	}
}

// rmsError is over three seeds, random directions, and distances spread evenly
// up to reach.
func rmsError(method func(dim, count int, seed int64) sampling.Waves, dim, features int, reach float64) float64 {
	const seeds, samples = 3, 200
	r, sum := rand.New(rand.NewPCG(1, 2)), 0.0
	for seed := range int64(seeds) {
		waves := method(dim, features/2, seed)
		for i := range samples {
			z, distance := normals(r, dim), reach*(float64(i)+0.5)/samples
			floats.Scale(distance/floats.Norm(z, 2), z)
			difference := -math.Exp(-distance * distance / 2)
			for j, frequency := range waves.Frequencies {
				difference += waves.Weights[j] * math.Cos(floats.Dot(frequency, z))
			}
			sum += difference * difference
		}
	}
	return math.Sqrt(sum / (seeds * samples))
}

// With -v, this prints the table of docs/problem-file.md.
func TestWavesBeatMonteCarlo(t *testing.T) {
	for _, c := range []struct {
		dim   int
		reach float64
		gains [3]float64 // at 64, 512 and 4,096 features
	}{
		{1, 5, [3]float64{100, 1000, 1000}},
		{2, 2, [3]float64{10, 100, 1000}},
		{2, 5, [3]float64{2, 100, 1000}},
		{2, 30, [3]float64{0.3, 0.3, 2}},
		{3, 2, [3]float64{1.5, 2.5, 4}},
		{5, 2, [3]float64{1.5, 1.5, 2}},
		{10, 2, [3]float64{1.3, 1.5, 1.5}},
		{100, 0.5, [3]float64{1.1, 10, 10}},
		{100, 2, [3]float64{1, 1.5, 1.5}},
	} {
		for i, features := range []int{64, 512, 4096} {
			ours, plain := rmsError(sampling.GaussianWaves, c.dim, features, c.reach), rmsError(monteCarlo, c.dim, features, c.reach)
			t.Logf("| %d | %gσ | %d | %.1e | %.1e |", c.dim, c.reach, features, ours, plain)
			if ours*c.gains[i] > plain {
				t.Errorf("dimension %d, %d features, out to %g: error %.2g against Monte Carlo's %.2g", c.dim, features, c.reach, ours, plain)
			}
		}
	}
}

func TestWavesOfAnyCountAreAQuadrature(t *testing.T) {
	for _, dim := range []int{1, 2, 3, 7, 40} {
		for count := 1; count < 140; count += 1 + count/16 {
			w := sampling.GaussianWaves(dim, count, 5)
			all := slices.Concat(w.Frequencies...)
			if len(w.Weights) != count || len(all) != count*dim || !(floats.Norm(all, 2) < 1e4) {
				t.Fatalf("dimension %d, count %d: %v", dim, count, w)
			}
			if !(slices.Min(w.Weights) > 0) || math.Abs(floats.Sum(w.Weights)-1) > 1e-14 {
				t.Fatalf("dimension %d, count %d: weights %v", dim, count, w.Weights)
			}
			if !reflect.DeepEqual(w, sampling.GaussianWaves(dim, count, 5)) || dim > 1 && reflect.DeepEqual(w, sampling.GaussianWaves(dim, count, 6)) {
				t.Fatalf("dimension %d, count %d: the seed does not decide the draw", dim, count)
			}
		}
	}
}
