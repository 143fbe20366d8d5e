package tui

import (
	"math"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	sizelessGame = "name = \"a game with a long name\"\ndimension = 1\ncost.terminal = \"cos(2*pi*x)\"\n"
	stepsKey     = "grid.steps"
)

// showChosen ends the latest solve on 396 steps, with a mean cost of -5 that is 0.04 off.
func (r *harness) showChosen() {
	given := r.last().game
	finer, err := levels.Driver{Problem: given.Problem()}.GameAt(model.Grid{Steps: 396})
	if err != nil {
		r.Fatal(err)
	}
	s := fakeSnapshot(finer, 40, solver.Converged)
	s.Refined, s.DiscretisationError, s.MeanCost, s.Costs.Kinetic = finer, math.NaN(), -5, 1
	s.Errors, s.Notes, s.Warnings = &solver.Errors{MeanCost: 0.04}, []string{"chose grid.steps = 396"}, nil
	s.Levels = []solver.Level{
		{Grid: levels.GridOf(given), DiscretisationError: math.NaN(), Errors: &solver.Errors{MeanCost: 11}},
		{Iteration: 20, Grid: levels.GridOf(finer), DiscretisationError: math.NaN(), Errors: s.Errors},
	}
	r.show(s)
}

func (r *harness) chooseRow(key string) {
	r.d.editor.chosen = slices.IndexFunc(r.d.editor.rows, func(row settingRow) bool { return row.Key == key })
}

// expectSteps waits for the solve of a change, and checks its steps and whether they are left out.
func (r *harness) expectSteps(steps int, leftOut bool) {
	r.Helper()
	r.wait(2 * settleTime)
	g := discrete.Of(r.last().game)
	if g.Steps != steps || slices.Contains(g.LeftOut, stepsKey) != leftOut || !r.last().warm {
		r.Errorf("the solve has %d steps and leaves out %q, want %d steps and a warm start", g.Steps, g.LeftOut, steps)
	}
}

func TestTheErrorAndTheChosenSizesShowOnASmallScreen(t *testing.T) {
	solving(t, sizelessGame, func(r *harness) {
		r.send(tea.WindowSizeMsg{Width: 80, Height: 24})
		r.chooseRow(stepsKey)
		r.publish(5, solver.Solving)
		r.see("auto 20")
		r.miss("cost ±")
		r.showChosen()
		if header, _, _ := strings.Cut(r.screen(), "\n"); !strings.Contains(header, "cost ±0.8%") || strings.Contains(header, "error") {
			r.Errorf("the header is %q", header)
		}
		r.see("20→396", "w: 1 note")
		r.miss("warning")
		r.press("w")
		r.see("Note: chose grid.steps = 396", "There are no warnings.")
	})
}

func TestASteppedSizeIsGivenUntilItIsLeftOutAgain(t *testing.T) {
	solving(t, sizelessGame, func(r *harness) {
		r.showChosen()
		r.chooseRow(stepsKey)
		r.press("l")
		r.expectSteps(400, false)
		r.press("0")
		r.expectSteps(20, true)
		r.press("e", "20", "enter")
		r.expectSteps(20, false)
		r.press("e", "auto", "enter")
		r.expectSteps(20, true)
	})
}

func TestAFileKeepsTheSizesThatThePanelGaveOrLeftOut(t *testing.T) {
	base := parse(t, sizelessGame+"grid.steps = 40")
	draft, _ := base.With(stepsKey, leftOut)
	draft, _ = draft.With("grid.agents", "20")
	if got, want := changesFrom(base, draft), []assignment{{stepsKey, "auto"}, {"grid.agents", "20"}}; !slices.Equal(got, want) {
		t.Errorf("the changes are %v, want %v", got, want)
	}
}
