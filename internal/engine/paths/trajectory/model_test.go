package trajectory

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/numeric/pool"
)

func TestAStrideIsExactForWhatIsLinearInTime(t *testing.T) {
	for rule, integral := range map[string]float64{"right": 0.5 + 0.5/23, "left": 0.5 - 0.5/23, "trapezoid": 0.5} {
		game := GameOf(t, fmt.Sprintf("dimension = 1\nkernel = {sigma = 0.3, mu = 1}\ngrid = {steps = 23, agents = 1, modes = 1, rule = %q}", rule))
		for stride := 1; stride < 8; stride++ {
			c := NewPopulations(game, pool.New(1))
			c.Stride(stride)
			field, sum, visited := c.NewMoments(), 0.0, 0
			for i := 1; i <= 23; i++ {
				if c.Weight(i) > 0 {
					field[i], visited = float64(i)/23, visited+1
					sum += c.Weight(i) * field[i]
				}
			}
			if math.Abs(sum-integral) > 1e-14 || visited > 23/stride+1 {
				t.Errorf("%s, stride %d: %d nodes sum t to %v, want %v", rule, stride, visited, sum, integral)
			}
			c.Interpolate(field)
			for i, got := range field {
				if c.Game.Weight(i) > 0 && math.Abs(got-float64(i)/23) > 1e-14 {
					t.Errorf("%s, stride %d: node %d is at t = %v", rule, stride, i, got)
				}
			}
		}
	}
}

func TestASampleStandsForTheCrowdAndHoldsItsSingularPaths(t *testing.T) {
	const paths, size, singular = 50_000, 2000, 777
	random := rand.New(rand.NewPCG(1, 2))
	masses, compliance := make([]float64, paths), make([]float64, paths)
	response := func(q int) float64 { return compliance[q] * (2 + math.Sin(float64(q)/1000)) }
	var got, want float64
	for q := range masses {
		if q%5 > 0 {
			masses[q] = random.Float64()
		}
		if compliance[q] = math.Exp(random.NormFloat64()); q == singular {
			compliance[q] = 1e4
		}
		want += masses[q] * response(q)
	}
	chosen, weights := sample(masses, compliance, size)
	for n, q := range chosen {
		got += weights[n] * response(int(q))
	}
	if math.Abs(got/want-1) > 3/math.Sqrt(size) || len(chosen) > 1.1*size {
		t.Errorf("%d paths answer %v, and all answer %v", len(chosen), got, want)
	}
	if n := slices.Index(chosen, singular); n < 0 || weights[n] != masses[singular] {
		t.Error("the singular path does not have its own mass")
	}
}
