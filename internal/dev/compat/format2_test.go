package compat

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// The README beside these runs says how each was made.
var format2Runs = []string{
	"accuracy-grid", "accuracy-paths", "best", "congestion", "hops", "large-crowd", "out-of-reach",
	"planner", "populations-grid", "populations-paths", "room", "weak-search",
}

func format2Dir(name string) string { return filepath.Join("..", "e2e", "testdata", "format2", name) }

// What format 2 added to the gobs, written out apart from the code that reads them.
type (
	checkpoint2 struct {
		Cells, Populations int
		DualStart          []float64
		Grid               struct {
			Damping, Residual float64
			Progress          watch1
		}
		Best struct {
			Kept, Follows    bool
			Objective, Error float64
		}
		Accuracy struct {
			Asked    float64
			Levels   []level2
			Bounds   [4]float64
			Obstacle string
		}
		Game []struct {
			Name  string
			Sums  []float64
			Scale float64
		}
	}
	level2 struct {
		Iteration                      int
		Objective, DiscretisationError float64
		Grid                           struct {
			Steps, Agents, Cells, Modes int
			Rule, Placement             string
		}
	}
	function2 struct {
		Times, Values []float64
		Axes          [][]float64
	}
	snapshot2 struct {
		Cells            int
		MeanCost, Exited float64
		Density          *function2
		Sample           struct{ Population []int }
		Populations      []struct {
			Name                                   string
			Mass, MeanCost, Exploitability, Exited float64
			Density                                *function2
			Value                                  *value1
			Field                                  []float64
		}
		Hops []struct {
			Time     float64
			Position []float64
		}
		SearchLimited bool
		Refinement    *struct {
			Levels              []level2
			DiscretisationError float64
		}
	}
)

func TestEveryFieldOfFormat2IsReadAndWritten(t *testing.T) {
	set := map[string]bool{}
	for _, name := range format2Runs {
		expectRewritten[checkpoint2, snapshot2](t, format2Dir(name), set)
		expectRewritten[checkpoint1, snapshot1](t, format2Dir(name), map[string]bool{})
	}
	expectAllSet(t, set)
}

// The stored results are those that the stored checkpoint still stands for.
func TestFormat2CheckpointKeepsItsMeaning(t *testing.T) {
	for _, name := range format2Runs {
		stored, err := run.Load(format2Dir(name))
		must(t, err)
		if len(stored.Warnings) > 0 {
			t.Fatalf("%s: the results were not read: %q", name, stored.Warnings)
		}
		saved, err := run.ReadCheckpoint(format2Dir(name))
		must(t, err)
		r, err := run.Unpack(stored.Game, solver.Options{Resume: saved.Checkpoint})
		must(t, err)
		got := append(numbers(engine.ViewOf(r)), r.Objective, r.MeanCost)
		want := append(numbers(stored.View), float64(stored.Summary.Objective), float64(stored.Summary.MeanCost))
		if distance := floats.Distance(got, want, math.Inf(1)); !(distance < 1e-9) {
			t.Errorf("%s: the solution moved by %g", name, distance)
		}
	}
}

// numbers lists all that a solution holds.
func numbers(v *engine.View) []float64 {
	if v.Mesh == nil {
		return slices.Concat(v.Paths.Positions, v.Paths.Mass)
	}
	all := slices.Concat(v.Times, slices.Concat(v.Mesh.Axes()...))
	for _, part := range v.Parts {
		all = slices.Concat(all, part.Density, part.Value.Values, part.Function(engine.CellField))
	}
	return all
}
