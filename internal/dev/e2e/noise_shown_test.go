package e2e

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testbed"
)

func TestDashboardDrawsACongestedCrowdUntilItConverges(t *testing.T) {
	t.Parallel()
	terminal := testbed.Dashboard(t, t.TempDir(), "congestion-2d", "--color", "none")
	terminal.See("converged", "64² cells", "residuals", "density", "mean cost", "@@")
	for key, text := range map[string]string{"2": "t = 0.00", "3": "speed to", "4": "V at mean m", "5": "V(x, t, m)"} {
		terminal.Type(key)
		terminal.See(text)
	}
	quitDashboard(t, terminal)
}

func TestDashboardDrawsAGridWhileItIsSolved(t *testing.T) {
	t.Parallel()
	terminal := testbed.Dashboard(t, t.TempDir(), "congestion-2d", "--set", "grid.cells=256", "--threads", "1", "--color", "none")
	plots := func(screen string) string { return screen[strings.Index(screen, "Overview"):] }
	first := terminal.See("solving", "256² cells", "primal", "@@")
	terminal.Await("the plots to move", func(screen string) bool { return plots(screen) != plots(first) })
	quitDashboard(t, terminal)
}

func TestGridRunsAreWatchedAndPlottedBesidePaths(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	plotted(t, dir, "solve paper-1d-b --out paths")
	plotted(t, dir, "solve paper-1d-b --set diffusion=0.01 --out line")
	plotted(t, dir, "solve congestion-2d --set dimension=3 --set diffusion=0.1 --set grid.cells=12 --set grid.steps=4 --out cube")

	for line, wants := range map[string][]string{
		"plot paths line --out f":      {"overview", "profiles", "paths", "value"},
		"plot cube --out f --axes 3,1": {"overview", "initial", "running", "paths", "paths-time", "snapshots", "value"},
	} {
		files := plotted(t, dir, line+" --format svg,gif --dpi 50")
		for _, name := range wants {
			if !slices.Contains(files, "f/"+name+".svg") || !slices.Contains(files, "f/crowd.gif") {
				t.Errorf("%s: no %s or no film in %s", line, name, strings.Join(files, " "))
			}
		}
		for _, want := range []string{"ν", "sample paths", "up to"} {
			if !bytes.Contains(figureBytes(t, dir, "f/paths.svg"), []byte(want)) {
				t.Errorf("%s: the paths lack %q", line, want)
			}
		}
	}

	terminal := testbed.Dashboard(t, dir, "attach", "cube")
	terminal.See("converged", "12³ cells")
	terminal.Type("3")
	terminal.See("samples", "speed to")
	quitDashboard(t, terminal)
}
