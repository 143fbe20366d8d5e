package tui

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/exp/golden"

	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// TestFrames compares every view with its frame in testdata. After a change of
// the looks, run it with -update and read the difference.
func TestFrames(t *testing.T) {
	type frame struct {
		name, game    string
		look          theme.Look
		width, height int
		act           func(*harness)
	}
	keys := func(keys ...string) func(*harness) { return func(r *harness) { r.press(keys...) } }
	compare := func(r *harness) {
		for range 2 {
			r.press("+", "right")
			r.publish(20, solver.Converged)
		}
		r.press("6", "z")
	}
	ascii := theme.Look{Glyphs: theme.ASCII, Colors: theme.NoColor}
	frames := []frame{
		{"compare", planeGame, plainLook, 80, 24, compare},
		{"help", planeGame, plainLook, 80, 24, keys("?")},
		{"changed", planeGame, plainLook, 80, 24, func(r *harness) { r.press("j", "right"); r.publish(30, solver.Converged) }},
		{"ascii", planeGame, ascii, 80, 24, keys()},
		{"ascii-paths", lineGame, ascii, 80, 24, keys("3")},
		{"colour", planeGame, theme.Look{Colors: theme.Colors256}, 80, 24, keys()},
		{"large", planeGame, plainLook, 160, 48, keys()},
		{"smallest", planeGame, plainLook, minWidth, minHeight, keys()},
		{"too-small", planeGame, plainLook, 40, 8, keys()},
		{"space-density", spaceGame, plainLook, 80, 24, keys("2", "{")},
		{"space-paths", spaceGame, plainLook, 80, 24, keys("3", "x")},
		{"noisy-ascii-paths", noisyPlaneGame, ascii, 80, 24, keys("3")},
		{"noisy-large", noisyPlaneGame, plainLook, 160, 48, keys()},
		{"noisy-start-3d", noisyCubeGame, plainLook, 80, 24, keys("2", "y", "{")},
		{"noisy-value-3d", noisyCubeGame, plainLook, 80, 24, keys("5", "x")},
		{"room-ascii", roomPlaneGame, ascii, 80, 24, keys("2")},
		{"room-colour", roomPlaneGame, theme.Look{Colors: theme.Colors256}, 80, 24, keys("2")},
		{"room-large", roomPlaneGame, plainLook, 160, 48, keys()},
		{"room-start-3d", roomCubeGame, plainLook, 80, 24, keys("2", "y", "{")},
		{"room-compare", roomPlaneGame, plainLook, 80, 24, func(r *harness) {
			r.press("+")
			r.retype("exits", "")
			r.publish(20, solver.Converged)
			r.press("6")
		}},
		{"noisy-compare", planeGame, plainLook, 80, 24, func(r *harness) {
			r.press("+")
			r.choose(diffusionKey)
			r.press("e", "0.05", "enter")
			r.publish(20, solver.Converged)
			r.press("6", "v")
		}},
		{"noisy-picker", planeGame, plainLook, 80, 24, func(r *harness) {
			if err := os.WriteFile("two points.toml", []byte(noisyCubeGame), 0o666); err != nil {
				r.Fatal(err)
			}
			r.press("p", "/points.")
		}},
		{"picker", planeGame, plainLook, 80, 24, func(r *harness) {
			if err := os.WriteFile("two wells.toml", []byte(planeGame), 0o666); err != nil {
				r.Fatal(err)
			}
			r.press("p", "/wells.")
		}},
		{"crowds-ascii", crowdsRoomGame, ascii, 80, 24, keys("2", "{", "]")},
		{"crowds-colour", crowdsRoomGame, theme.Look{Colors: theme.Colors256}, 80, 24, keys("2", "{", "]")},
		{"crowds-smallest", crowdsRoomGame, plainLook, minWidth, minHeight, keys("n")},
		{"crowds-alone", crowdsRoomGame, plainLook, 80, 24, keys("5", "n", "n")},
		{"crowds-space", crowdsSpaceGame, plainLook, 80, 24, keys("3")},
		{"probe", noisyPlaneGame, plainLook, 80, 24, keys("2", "H", "H", "K")},
		{"problem-pictures", planeGame, plainLook, 80, 24, keys("4", "f")},
		{"anarchy", crowdsLineGame, plainLook, 80, 24, func(r *harness) { r.plan(1.5, 1.2) }},
		{"sweep", planeGame, plainLook, 80, 24, func(r *harness) { r.showSweep(); r.press("j") }},
	}
	for v, tab := range view.Tabs[:compareTab] {
		name, show := strings.ToLower(tab.Info().Name), keys(fmt.Sprint(v+1))
		frames = append(frames, frame{name + "-1d", lineGame, plainLook, 80, 24, show}, frame{name + "-2d", planeGame, plainLook, 80, 24, show},
			frame{"noisy-" + name + "-1d", noisyLineGame, plainLook, 80, 24, show}, frame{"noisy-" + name + "-2d", noisyPlaneGame, plainLook, 80, 24, show},
			frame{"room-" + name + "-1d", roomLineGame, plainLook, 80, 24, show}, frame{"room-" + name + "-2d", roomPlaneGame, plainLook, 80, 24, show},
			frame{"crowds-" + name + "-1d", crowdsLineGame, plainLook, 80, 24, show}, frame{"crowds-" + name + "-2d", crowdsRoomGame, plainLook, 80, 24, show})
	}
	for _, f := range frames {
		t.Run(f.name, func(t *testing.T) {
			var got string
			t.Run("draw", func(t *testing.T) {
				withHarness(t, &fakeHost{}, planFor(t, f.game), f.look, func(r *harness) {
					r.send(tea.WindowSizeMsg{Width: f.width, Height: f.height})
					r.publish(43, solver.Solving)
					f.act(r)
					if got = r.screen(); f.look.Colors != theme.NoColor {
						got = r.d.View()
					}
				})
			})
			golden.RequireEqual(t, []byte(got+"\n"))
		})
	}
}

// showSweep puts a made-up sweep on the screen, as attaching to one does.
func (r *harness) showSweep() {
	nan := math.NaN()
	table := sweep.Table{Name: "study", Keys: []string{"kernel.sigma", "grid.rule"}, Rows: []sweep.Row{
		{Values: []string{"10", "right"}, Status: "converged", Iterations: 31, Seconds: 0.4, Objective: 1.25, Exploitability: 3e-8, PrimalResidual: 2e-7},
		{Values: []string{"0.2", "left"}, Status: "pending", Seconds: nan, Objective: nan, Exploitability: nan, PrimalResidual: nan},
		{Values: []string{"2", "left"}, Status: "solving", Iterations: 1200, Seconds: nan, Objective: 0.75, Exploitability: nan, PrimalResidual: nan},
		{Values: []string{"0.5", "right"}, Status: "stalled", Iterations: 7, Seconds: 75, Objective: 3, Exploitability: 0.02, PrimalResidual: 1e-3},
	}}
	for i := range table.Rows {
		table.Rows[i].Index, table.Rows[i].Dir = i, fmt.Sprint("study/run-", i+1)
	}
	r.d.screen, r.d.table.dir = sweepScreen, "study"
	r.d.table.set(table)
	r.press("home")
}
