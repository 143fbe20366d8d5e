package oracle_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
)

// A uniform crowd that does not steer pays the mean of U. The best response to
// U = A cos 2πx, after so much noise that the start is forgotten, pays
// −ε log I₀(A/ε), and I₀(1) = 1.2660658777520084. On each cell log(m) + m² is 1,
// and its integral from 0 to 1 is −2/3.
func TestAUniformCrowdThatDoesNotSteer(t *testing.T) {
	const cells, nu, c, horizon = 16, 2, 1.5, 3
	const epsilon = 2 * nu * c
	game := oracle.NoisyGame{
		Dim: 2, Cells: cells, Steps: 2, Horizon: horizon, Diffusion: nu, Inertia: c, LateWeight: 0.5,
		Initial:    func([]float64) float64 { return 7 },
		Terminal:   func(x []float64) float64 { return epsilon * math.Cos(2*math.Pi*x[1]) },
		Congestion: func(_ []float64, _, m float64) float64 { return math.Log(m) + m*m },
		Basis:      oracle.Waves(2, 4), Kernel: oracle.Diagonal(2, 4, func(float64) float64 { return 2 }),
	}
	uniform, none := slices.Repeat([]float64{1}, 3*cells*cells), make([]float64, 3*cells*cells)
	s := oracle.EvaluateDensity(game, uniform, none)
	got := []float64{s.Mismatch, s.Kinetic, s.MeanCost, s.Objective, s.Exploitability}
	for i, want := range []float64{0, 0, horizon * (1 + 4), horizon * (2 - 2.0/3), epsilon * math.Log(1.2660658777520084)} {
		if !(math.Abs(got[i]-want) < 1e-10) {
			t.Errorf("figure %d is %.12g, want %.12g", i, got[i], want)
		}
	}
	none[len(none)-1] = 1
	if s := oracle.EvaluateDensity(game, uniform, none); s.Mismatch < 1e-4 {
		t.Errorf("the density passes for the response to another field: mismatch %g", s.Mismatch)
	}
}
