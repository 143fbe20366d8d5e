package e2e

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// continuous1DB is the objective of paper-1d-b's continuous game.
const continuous1DB = 0.87649

func TestARunGainsAnAccuracyAndLosesItOnlyInANewRun(t *testing.T) {
	d := newWorkdir(t)
	d.run("solve paper-1d-b --json --out r", 0)
	if s := d.parse(d.read("r/summary.json")); s.DiscretisationError.Known() || s.Steps != 20 || !strings.Contains(d.read("r/run.json"), `"format": 1`) {
		t.Errorf("without an accuracy: %+v in %s", s, d.read("r/run.json"))
	}
	plain, err := run.Load(d.path("r"))
	d.check(err)
	if s := plain.Snapshot; !math.IsNaN(s.DiscretisationError) || s.Refined != nil || s.Levels != nil {
		t.Errorf("a plain snapshot reads back with the error %g and the levels %v", s.DiscretisationError, s.Levels)
	}

	s := d.summary("resume r --accuracy 1e-3 --json", 0, "level 2")
	if !(math.Abs(float64(s.Objective)-continuous1DB) <= float64(s.DiscretisationError) && s.DiscretisationError <= 1e-3) || s.Rule != "trapezoid" {
		t.Errorf("with an accuracy: %+v", s)
	}
	if !strings.Contains(d.read("r/run.json"), `"format": 2`) {
		t.Error("the run has kept the first format")
	}
	d.run("resume r --set solver.accuracy=off", 2, "--out")
	d.run("resume r --method pdhg", 2, "solver.accuracy")
	if back := d.summary("resume r --set solver.accuracy=off --out back --json", 0); back.Steps != 20 || math.Abs(float64(back.Objective)-plain.Snapshot.Objective) > 1e-5 {
		t.Errorf("with the accuracy off again: %+v", back)
	}
}

func TestStoredRunsAreReadWithTheirRefinedGame(t *testing.T) {
	for name, game := range map[string]string{"paths": "paper-1d-b", "grid": "paper-1d-b --set diffusion=0.02"} {
		t.Run(name, func(t *testing.T) {
			d := newWorkdir(t)
			s := d.summary("solve "+game+" --accuracy 1e-3 --json --out r", 0)
			d.run("attach r", 0, fmt.Sprintf(": %d steps", s.Steps))
			for _, from := range []string{"results", "checkpoint"} {
				stored, err := run.Load(d.path("r"))
				d.check(err)
				if steps := discrete.Of(stored.Game).Steps; steps <= 20 || steps != int(s.Steps) || stored.View.Paths.Steps != steps ||
					stored.Snapshot.DiscretisationError != float64(s.DiscretisationError) || len(stored.Snapshot.Levels) < 2 || (stored.Warnings == nil) != (from == "results") {
					t.Errorf("%s from its %s has %d steps, the levels %v and the warnings %v", game, from, steps, stored.Snapshot.Levels, stored.Warnings)
				}
				d.run("export r --out "+from, 0)
				d.run("plot r --format svg --figure convergence,density --out "+from, 0)
				if !strings.Contains(d.read(from+"/summary.csv"), "discretisation_error") {
					t.Error("summary.csv lacks the error")
				}
				d.write("r/solution.npz", "")
			}
		})
	}
}

func TestEachRunOfASweepMeetsTheAccuracy(t *testing.T) {
	d := newWorkdir(t)
	d.run("sweep paper-1d-b --vary grid.steps=16,24 --accuracy 1e-3 --out s", 0, "[2/2]")
	for _, row := range sweepRows(t, d.path("s")) {
		objective, _ := strconv.ParseFloat(row["objective"], 64)
		bound, _ := strconv.ParseFloat(row["discretisation_error"], 64)
		if math.Abs(objective-continuous1DB) > bound || bound > 1e-3 || row["rule"] != "trapezoid" {
			t.Errorf("the row is %v", row)
		}
	}
}

func TestAnAccuracyIsRefused(t *testing.T) {
	d := newWorkdir(t)
	for _, bad := range []string{"0", "-1e-3", "nan", "inf", "off", ""} {
		d.run("solve paper-1d-b --accuracy="+bad, 2, "accuracy", "positive number")
	}
	d.run("solve paper-1d-b --set solver.accuracy=0", 2, "solver.accuracy")
	d.run("refine paper-1d-b --accuracy 1e-3", 2, "solve --accuracy")
}
