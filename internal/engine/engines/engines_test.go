package engines_test

import (
	"context"
	"reflect"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
)

// begin starts the engine of a preset, after settings of the form key=value.
func begin(t *testing.T, name string, settings ...string) engine.Engine {
	game := testgame.Preset(t, name, settings...)
	g, threads := discrete.Of(game), pool.New(1)
	t.Cleanup(threads.Close)
	e, err := engines.Named(g.Engine).New(engine.Config{Game: g, Settings: engine.Settings(game.Problem().Solver), Threads: threads}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// fuse is a context that ends after it has been asked a number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	f.left--
	if f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnEngineCanBeCancelledAtEveryPoint(t *testing.T) {
	for _, c := range []string{
		"paper-1d-b grid.steps=4",
		"paper-1d-b grid.steps=2 cost.kinetic=v^4",
		"paper-1d-b grid.steps=1 grid.agents=8100",
		"look-ahead grid.steps=3",
		"bottleneck dimension=2 grid.steps=3 grid.agents=5 grid.modes=8",
		"beach-bar grid.steps=3 grid.cells=20",
		"look-ahead diffusion=0.02 grid.steps=2 grid.cells=20",
		"paper-1d-b diffusion=1e-4 grid.steps=2 grid.cells=20",
	} {
		t.Run(c, func(t *testing.T) {
			t.Parallel()
			words := strings.Fields(c)
			steady, troubled := begin(t, words[0], words[1:]...), begin(t, words[0], words[1:]...)
			// On a mesh every point is tried. Paths have so many that they thin out.
			onMesh := steady.State().Indices == nil
			for i := 0; i < 12 && steady.Evaluate(t.Context()).Assessed().Status == ""; i++ {
				steady.Step(t.Context())
				for length := 0; ; length++ {
					ctx := &fuse{t.Context(), length}
					troubled.Evaluate(ctx)
					if ctx.Err() == nil && troubled.Step(ctx) {
						break
					}
					if !onMesh {
						length += length / 4
					}
				}
				a, b := steady.State(), troubled.State()
				if !reflect.DeepEqual(a, b) {
					t.Fatalf("the states differ after iteration %d", i+1)
				}
			}
		})
	}
}

func TestAnIterationOfPDHGAllocatesNothing(t *testing.T) {
	m, ctx := begin(t, "paper-2d-a", "solver.method=pdhg"), t.Context()
	if count := testing.AllocsPerRun(20, func() { m.Step(ctx) }); count > 0 {
		t.Errorf("%v allocations an iteration", count)
	}
}
