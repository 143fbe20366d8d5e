package solver

import (
	"math"
	"slices"
	"testing"
)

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
