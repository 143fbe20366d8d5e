package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/pool"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

func TestAnIterationOfPDHGAllocatesNothing(t *testing.T) {
	problem, err := presets.Load("paper-2d-a")
	if err != nil {
		t.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	threads := pool.New(1)
	defer threads.Close()
	g := newGauge(game, threads)
	if err := g.begin(Options{}); err != nil {
		t.Fatal(err)
	}
	m, ctx := newPDHG(g), t.Context()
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
		if project(c[0], 1); !slices.Equal(c[0], c[1]) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
}
