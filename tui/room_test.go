package tui

import (
	"fmt"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// retype replaces a setting's text.
func (r *harness) retype(key, value string) {
	r.choose(key)
	r.press("e")
	r.send(tea.KeyMsg{Type: tea.KeyCtrlU})
	r.press(value, "enter")
}

func TestEveryViewShowsAThinWallAndTheExit(t *testing.T) {
	for _, game := range []string{roomLineGame, roomPlaneGame} {
		withHarness(t, &fakeHost{}, planFor(t, game), theme.Look{Glyphs: theme.ASCII, Colors: theme.NoColor}, func(r *harness) {
			r.publish(43, solver.Converged)
			r.press("+")
			for _, size := range []tea.WindowSizeMsg{{Width: 80, Height: 24}, {Width: 160, Height: 48}} {
				r.send(size)
				for v := range view.Tabs {
					r.press(fmt.Sprint(v + 1))
					r.see("X wall E exit")
					if maps := strings.ReplaceAll(r.screen(), "X wall E exit", ""); !strings.Contains(maps, "X") || !strings.Contains(maps, "E") {
						r.Errorf("a wall or an exit is missing:\n%s", maps)
					}
				}
			}
		})
	}
}

func TestTheRoomIsEditedInThePanel(t *testing.T) {
	solving(t, roomLineGame, func(r *harness) {
		r.see("exited 0.75")
		r.retype("bounds", "[[-2, 3]]")
		r.solved(2, "bounds", "[[-2, 3]]")
		r.retype("bounds", "[[3, -2]]")
		r.see("reversed")
		r.retype("exits", "")
		r.solved(3, "exits", "")
		r.publish(5, solver.Converged)
		r.miss("exited")
		r.press("4")
		r.see("on the sides of [-2, 3]", "walls: -1.02 < x < -1")
		r.press("f")
		r.see("bounds = [[-2, 3]]", "walls = -1.02 < x < -1")
	})
}

func TestSteppingTheDomain(t *testing.T) {
	solving(t, roomLineGame, func(r *harness) {
		r.retype("walls", "x < 0.1")
		r.retype("exits", "x > 0.9")
		r.choose("domain")
		r.press("right")
		r.solved(4, "domain", "torus")
		r.press("right")
		r.solved(4, "domain", "torus")
		r.see("needs a bounded domain")
		r.press("right")
		r.solved(5, "bounds", "[[-2, 2]]")
	})
}
