package solver

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// presetGame builds a preset after settings that are pairs of key and value.
func presetGame(t *testing.T, name string, settings ...string) *model.Game {
	problem, err := presets.Load(name)
	for ; err == nil && len(settings) > 0; settings = settings[2:] {
		problem, err = problem.With(settings[0], settings[1])
	}
	if err != nil {
		t.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	return game
}

// begun returns the evaluator of a preset and its first state.
func begun(t *testing.T, name string, settings ...string) (*evaluator, *state) {
	game, threads := presetGame(t, name, settings...), pool.New(1)
	t.Cleanup(threads.Close)
	g := discrete.Of(game)
	return newEvaluator(g, game.Problem().Solver, threads, false), &state{set: standingStill(g)}
}

// fuse is a context that ends after it has been asked a number of times.
type fuse struct {
	context.Context
	left int
}

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAutoCanBeCancelledAtEveryPoint(t *testing.T) {
	for _, c := range [][]string{
		{"paper-1d-b", "grid.steps", "4"},
		{"paper-1d-b", "grid.steps", "2", "cost.kinetic", "v^4"},
		{"paper-1d-b", "grid.steps", "1", "grid.agents", "8100"},
		{"look-ahead", "grid.steps", "3"},
		{"bottleneck", "dimension", "2", "grid.steps", "3", "grid.agents", "5", "grid.modes", "8"},
	} {
		t.Run(strings.Join(c, " "), func(t *testing.T) {
			t.Parallel()
			steady, troubled := newAuto(begun(t, c[0], c[1:]...)), newAuto(begun(t, c[0], c[1:]...))
			for i := 0; i < 12 && steady.evaluate(t.Context()).assessed().status == ""; i++ {
				steady.step(t.Context())
				for length := 0; ; length += 1 + length/4 {
					ctx := &fuse{t.Context(), length}
					if troubled.evaluate(ctx); ctx.Err() == nil && troubled.step(ctx) {
						break
					}
				}
				steady.state.iteration++
				troubled.state.iteration++
				if !slices.Equal(steady.state.set.X, troubled.state.set.X) || !slices.Equal(steady.state.set.Mass, troubled.state.set.Mass) {
					t.Fatalf("the paths differ after iteration %d", i+1)
				}
			}
		})
	}
}

func TestTheGridEngineCanBeCancelledAtEveryPoint(t *testing.T) {
	for _, c := range [][]string{
		{"beach-bar", "grid.steps", "3", "grid.cells", "20"},
		{"look-ahead", "diffusion", "0.02", "grid.steps", "2", "grid.cells", "20"},
		{"paper-1d-b", "diffusion", "1e-4", "grid.steps", "2", "grid.cells", "20"},
	} {
		t.Run(strings.Join(c, " "), func(t *testing.T) {
			t.Parallel()
			game, threads := presetGame(t, c[0], c[1:]...), pool.New(1)
			defer threads.Close()
			begin := func() *gridEngine {
				e, err := newGridEngine(discrete.Of(game), game.Problem().Solver, threads, new(state), nil)
				if err != nil {
					t.Fatal(err)
				}
				return e.(*gridEngine)
			}
			steady, troubled := begin(), begin()
			for i := 0; i < 5 && steady.evaluate(t.Context()).assessed().status == ""; i++ {
				steady.step(t.Context())
				for length := 0; ; length++ {
					ctx := &fuse{t.Context(), length}
					if troubled.evaluate(ctx); ctx.Err() == nil && troubled.step(ctx) {
						break
					}
				}
				steady.state.iteration++
				troubled.state.iteration++
				if !reflect.DeepEqual(steady.state, troubled.state) {
					t.Fatalf("the states differ after iteration %d", i+1)
				}
			}
		})
	}
}

func TestAnIterationOfPDHGAllocatesNothing(t *testing.T) {
	m, ctx := newPDHG(begun(t, "paper-2d-a")), t.Context()
	if count := testing.AllocsPerRun(20, func() { m.step(ctx) }); count > 0 {
		t.Errorf("%v allocations an iteration", count)
	}
}

func TestHistoryIsBoundedAndKeepsSpikes(t *testing.T) {
	const total, spike, dip = 300_000, 12_345, 200_001
	var history []Figures
	for i := range total {
		f := Figures{Iteration: i, Objective: 1 / float64(1+i), PrimalResidual: 1, Exploitability: math.NaN()}
		switch i {
		case spike:
			f.PrimalResidual = 50
		case dip:
			f.Objective = -1
		}
		if history = remember(history, f); len(history) > historyLimit {
			t.Fatalf("%d entries at iteration %d", len(history), i)
		}
	}
	for _, want := range []int{0, spike, dip, total - denseEntries, total - 1} {
		if !slices.ContainsFunc(history, func(f Figures) bool { return f.Iteration == want }) {
			t.Errorf("iteration %d is gone", want)
		}
	}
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
