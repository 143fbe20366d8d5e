package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/solver"
)

// randomWaves is 1 plus three waves, whose amplitudes sum to at most 1.
func randomWaves(r *rand.Rand, dim int) spaceTwin {
	type wave struct {
		amplitude, phase float64
		frequency        oracle.Point
	}
	waves, terms := make([]wave, 3), []string{"1"}
	for i := range waves {
		w := wave{amplitude: float64(5+r.IntN(29)) / 100, phase: float64(r.IntN(100)) / 100}
		w.frequency[i%dim] = float64(1 + r.IntN(3))
		angle := fmt.Sprintf("%v*x1", w.frequency[0])
		if dim == 2 {
			w.frequency[1-i%dim] = float64(r.IntN(3) - 1)
			angle = fmt.Sprintf("%v*x1 + %v*x2", w.frequency[0], w.frequency[1])
		}
		waves[i], terms = w, append(terms, fmt.Sprintf("%v*cos(2*pi*(%s + %v))", w.amplitude, angle, w.phase))
	}
	return spaceTwin{strings.Join(terms, " + "), func(x oracle.Point) float64 {
		sum := 1.0
		for _, w := range waves {
			sum += w.amplitude * cosTurns(w.frequency[0]*x[0]+w.frequency[1]*x[1]+w.phase)
		}
		return sum
	}}
}

// sampledTrial draws one game of the sample. Odd games are in two dimensions.
// Half have the paper's M and U, whose symmetry makes ties, and half have
// random ones. Half draw σ on a log scale, since narrow kernels are harder.
func sampledTrial(index int) (g trial, settings string) {
	r := rand.New(rand.NewPCG(2019, uint64(index)))
	g = paperTrial(1+index%2, 1+r.IntN(60), 1+r.IntN(30), 2+r.IntN(13))
	sigma, mu, costs := 0.05+0.95*r.Float64(), 3*r.Float64(), "the paper's"
	if index/2%2 == 1 {
		g.density, g.terminal, costs = randomWaves(r, g.dim), randomWaves(r, g.dim), "random"
	}
	if index/4%2 == 1 {
		sigma = 0.05 * math.Pow(20, r.Float64())
	}
	sigma, mu = math.Round(1000*sigma)/1000, math.Round(1000*mu)/1000
	settings = fmt.Sprintf("%dD, σ = %v, μ = %v, N = %d, Q = %d, r = %d, %s M and U", g.dim, sigma, mu, g.steps, g.agents, g.modes, costs)
	return g.withGaussian(sigma, mu), settings
}

// The long form solves all 100 games, of which 98 must converge within a
// minute each. The quick form takes the small ones among the first 40, and all
// of those must. In neither may a game claim to have converged falsely.
func TestAcceptSampleOfGames(t *testing.T) {
	if !longForm {
		t.Parallel()
	}
	// The quick form counts iterations, so that a busy machine cannot fail it.
	limit := solver.Options{MaxIterations: 1000}
	if longForm {
		limit = solver.Options{TimeLimit: time.Minute}
	}
	tried, missed := 0, 0
	for index := range 100 {
		g, settings := sampledTrial(index)
		if !longForm && (index >= 40 || g.dim == 2 && g.steps*max(g.agents*g.agents, g.modes*g.modes) > 3000) {
			continue
		}
		t.Run(fmt.Sprintf("game%02d", index), func(t *testing.T) {
			t.Log(settings)
			tried++
			result := resultOf(t, g.problem(t), limit)
			if result.Status != solver.Converged {
				missed++
				t.Logf("not converged: %s: %+v\n%s", result.Message, result.Figures, g.file())
			}
			g.audit(t, result)
		})
	}
	t.Logf("%d of %d games converged", tried-missed, tried)
	if missed > 2 || missed > 0 && !longForm {
		t.Errorf("%d games did not converge", missed)
	}
}
