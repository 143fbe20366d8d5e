package tui

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
)

func TestHopsAreMarkedAndAWeakCheckIsNamed(t *testing.T) {
	for _, game := range []string{lineGame, planeGame} {
		for _, look := range []theme.Look{{Glyphs: theme.ASCII, Colors: theme.NoColor}, {Colors: theme.Colors256}} {
			withHarness(t, &fakeHost{}, planFor(t, game), look, func(r *harness) {
				r.publish(10, solver.Solving)
				r.miss("!")
				r.miss("weak check")
				s := fakeSnapshot(r.last().game, 20, solver.Converged)
				v := engine.ViewOf(s)
				v.Hops, s.SearchLimited = []engine.Hop{{Time: 0.5, Position: []float64{0.3, 0.6}[:v.Paths.Dimension]}}, true
				r.show(s)
				for _, view := range []string{"1", "2", "3"} {
					r.press(view)
					r.see("! hops", "weak check")
					if !strings.Contains(strings.ReplaceAll(r.screen(), "! hops", ""), "!") {
						r.Errorf("no mark in\n%s", r.screen())
					}
				}
			})
		}
	}
}
