package compat

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// This run was stopped midway. Only the host and the directory in its JSON files
// were changed.
var format2Dir = filepath.Join("..", "e2e", "testdata", "format2", "congestion")

// What format 2 added to the gobs, written out apart from the code that reads them.
type (
	checkpoint2 struct {
		Cells int
		Grid  struct {
			Damping, Residual float64
			Progress          watch1
		}
	}
	snapshot2 struct {
		Cells    int
		MeanCost float64
		Density  *struct {
			Times, Values []float64
			Axes          [][]float64
		}
	}
)

func TestEveryFieldOfFormat2IsReadAndWritten(t *testing.T) {
	set := map[string]bool{}
	expectRewritten[checkpoint2, snapshot2](t, format2Dir, set)
	expectAllSet(t, set)
	expectRewritten[checkpoint1, snapshot1](t, format2Dir, set)
}

// The stored results are those that the stored checkpoint still stands for.
func TestFormat2CheckpointKeepsItsMeaning(t *testing.T) {
	stored, err := run.Load(format2Dir)
	must(t, err)
	if len(stored.Warnings) > 0 {
		t.Fatalf("the results were not read: %q", stored.Warnings)
	}
	saved, err := run.ReadCheckpoint(format2Dir)
	must(t, err)
	r, err := run.Unpack(stored.Game, solver.Options{Resume: saved.Checkpoint})
	must(t, err)
	for name, pair := range map[string][2][]float64{
		"density": {r.Grid.Density, stored.Grid.Density},
		"value":   {r.Grid.Value, stored.Grid.Value},
		"field":   {r.Grid.Field, stored.Grid.Field},
		"times":   {r.Grid.Times, stored.Grid.Times},
		"axis":    {r.Grid.Axes[1], stored.Grid.Axes[1]},
		"figures": {{r.Objective, r.MeanCost}, {float64(stored.Summary.Objective), float64(stored.Summary.MeanCost)}},
	} {
		if distance := floats.Distance(pair[0], pair[1], math.Inf(1)); !(distance < 1e-9) {
			t.Errorf("the %s moved by %g", name, distance)
		}
	}
}
