package solver_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func warnsOf(r *solver.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// wallOnALine has a wall at 0, of height 100 and width 0.05, between the crowd and its goal.
func wallOnALine(t *testing.T, steps int) *model.Game {
	game, err := model.NewGame(model.Problem{
		Domain: "space", Initial: model.Initial{Points: [][]float64{{-1}, {-0.9}}}, Grid: model.Grid{Steps: steps},
		Cost: model.Cost{Terminal: "5*(x - 1)^2", Running: "50*(1 + tanh(200*(0.025 - abs(x))))"},
	})
	if err != nil {
		t.Fatal(err)
	}
	return game
}

func TestHoppingIsReported(t *testing.T) {
	r := run(t, wallOnALine(t, 20), solver.Options{})
	if !warnsOf(r, "cost.running: 100% of the crowd hops") || len(r.Hops) == 0 {
		t.Fatalf("%s with the warnings %q and the hops %v", r.Status, r.Warnings, r.Hops)
	}
	for _, hop := range r.Hops {
		if math.Abs(hop.Position[0]) > 0.025 {
			t.Errorf("%v is not in the wall", hop)
		}
	}
}

func TestTheAdvisedStepsEndTheHopping(t *testing.T) {
	if os.Getenv("MFGTOP_LONG") == "" {
		t.Skip("hundreds of steps take a minute; set MFGTOP_LONG=1")
	}
	var steps int
	_, advice, _ := strings.Cut(run(t, wallOnALine(t, 20), solver.Options{}).Warnings[0], "grid.steps to about")
	if _, err := fmt.Sscan(strings.Split(advice, ",")[0], &steps); err != nil {
		t.Fatal(err)
	}
	if r := run(t, wallOnALine(t, steps), solver.Options{}); r.Hops != nil {
		t.Errorf("with %d steps: %q", steps, r.Warnings)
	}
}

func TestSmoothGamesRaiseNoDoubt(t *testing.T) {
	for _, name := range []string{"paper-1d-a", "paper-1d-b", "paper-1d-c", "paper-2d-a", "moving-obstacle"} {
		for _, rule := range []string{"left", "right", "trapezoid"} {
			if r := runChecked(t, testgame.Preset(t, name, "grid.rule="+rule), solver.Options{}); len(r.Warnings)+len(r.Hops) > 0 {
				t.Errorf("%s under %s: %q", name, rule, r.Warnings)
			}
		}
	}
}

// The agent starts in a well that lies between the points of every grid.
func TestAWeakerCheckSaysSo(t *testing.T) {
	game, err := model.NewGame(model.Problem{
		Initial: model.Initial{Points: [][]float64{{0.3}}}, Cost: model.Cost{Terminal: "-exp(-((x - 0.3)/1e-6)^2)"},
	})
	if err != nil {
		t.Fatal(err)
	}
	if r := run(t, game, solver.Options{}); !r.SearchLimited || r.Search != solver.Global || !warnsOf(r, "weaker") {
		t.Errorf("a %s search, with the warnings %q", r.Search, r.Warnings)
	}
}
