package tui

import (
	"fmt"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// end ends the solve at a mean cost.
func (r *harness) end(meanCost float64, status solver.Status) {
	s := fakeSnapshot(r.last().game, 50, status)
	s.MeanCost = meanCost
	r.show(s)
}

// plan pins a solve, and compares it with that of the other goal.
func (r *harness) plan(pinned, next float64) {
	r.end(pinned, solver.Converged)
	r.press("+", "P")
	r.end(next, solver.Converged)
	r.press("6")
}

func TestThePriceOfAnarchy(t *testing.T) {
	for _, c := range []struct {
		goal         string
		pinned, next float64
		want         string
	}{
		{"equilibrium", 1.5, 1.2, "price of anarchy 1.25"},
		{"planner", 1.2, 1.5, "price of anarchy 1.25"},
		{"equilibrium", 0.5, -0.25, "planner saves 0.75"},
		{"equilibrium", -1, -3, "planner saves 2"},
		{"planner", 0, 0.5, "planner saves 0.5"},
	} {
		solving(t, lineGame+fmt.Sprintf("solver.goal = %q", c.goal), func(r *harness) {
			r.plan(c.pinned, c.next)
			r.see(c.want)
			header, _, _ := strings.Cut(r.screen(), "\n")
			if strings.Contains(header, "planner") == (c.goal == "planner") || !r.last().warm {
				r.Errorf("from the goal %s the header is %q, and warm is %v", c.goal, header, r.last().warm)
			}
		})
	}
}

func TestNoPriceOfAnarchyBetweenOtherSolves(t *testing.T) {
	for _, key := range []string{"kernel.mu", "populations.fox.minds.hare", "populations.hare.mass"} {
		solving(t, crowdsLineGame, func(r *harness) {
			r.plan(1.5, 1.2)
			r.retype(key, "7")
			r.miss("anarchy")
			r.end(1.2, solver.Converged)
			r.solved(3, key, "7")
			r.miss("anarchy")
		})
	}
	for _, statuses := range [][2]solver.Status{{solver.Solving, solver.Converged}, {solver.Converged, solver.Stationary}} {
		solving(t, lineGame, func(r *harness) {
			r.end(1.5, statuses[0])
			r.press("+", "P", "6")
			r.end(1.2, statuses[1])
			r.see("no ratio: not converged")
			r.miss("anarchy")
		})
	}
}

func TestOneKeyGoesRoundThePopulations(t *testing.T) {
	solving(t, crowdsLineGame, func(r *harness) {
		r.press("2", "{")
		_, together, _ := strings.Cut(r.screen(), "\n") // under the clock
		r.see("a hare", "b fox", "AAA", "BB", "2.25")
		r.press("n")
		r.see("▸ hare", "%@#")
		r.miss("BB")
		r.press("n")
		r.see("▸ fox")
		if r.press("n", "2"); !strings.HasSuffix(r.screen(), together) {
			r.Errorf("not back at all populations:\n%s", r.screen())
		}
	})
	solving(t, lineGame, func(r *harness) {
		r.press("n")
		r.see("one population")
	})
}

func TestPopulationsFitEveryViewAndWindow(t *testing.T) {
	many := noisyLineGame
	for i := range 16 {
		many += fmt.Sprintf("populations.\"the crowd that is number %d\" = {}\n", i)
	}
	for i, game := range []string{crowdsLineGame, crowdsSpaceGame, crowdsRoomGame, crowdsCubeGame, many, noisyPlaneGame + "populations.only.mass = 3"} {
		withHarness(t, &fakeHost{}, planFor(t, game), theme.Look{Glyphs: theme.Glyphs(i % 3), Colors: theme.Colors(i % 4)}, func(r *harness) {
			r.publish(43, solver.Converged)
			r.press("+")
			for _, size := range []tea.WindowSizeMsg{{Width: minWidth, Height: minHeight}, {Width: 121, Height: 37}} {
				r.send(size)
				for range 2 {
					for v := range view.Tabs {
						r.press(fmt.Sprint(v + 1))
						if width, height := lipgloss.Size(r.screen()); width > size.Width || height != size.Height || strings.Contains(r.screen(), "NaN") {
							r.Errorf("at %v:\n%s", size, r.screen())
						}
					}
					r.press("n")
				}
			}
		})
	}
}
