package paths

import (
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
)

// begun returns the evaluator of a game, and its first state.
func begun(t *testing.T, text string) (*evaluator, *state) {
	threads := pool.New(1)
	t.Cleanup(threads.Close)
	g := GameOf(t, text)
	return newEvaluator(engine.Config{Game: g, Settings: engine.Settings{Tol: 1e-6}, Threads: threads}), &state{set: standingStill(g)}
}

func TestProjectionOntoASimplex(t *testing.T) {
	for _, c := range [][2][]float64{
		{{0.5, 0.25, 0.25}, {0.5, 0.25, 0.25}},
		{{1, 0.5, -3}, {0.75, 0.25, 0}},
		{{-7, -2, -9}, {0, 1, 0}},
	} {
		if projectOnSimplex(c[0], 1); !slices.Equal(c[0], c[1]) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}
