package figure

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func solved(t *testing.T, problem model.Problem) Run {
	t.Helper()
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(t.Context(), game, solver.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return Run{Title: "run", Game: game, Snapshot: &result.Snapshot, View: engine.ViewOf(result)}
}

// Between a side at 0 and an exit at 1, cos(πx/2) decays as exp(−νπ²t/4).
func TestTheShareInsideFollowsTheSlowestMode(t *testing.T) {
	run := solved(t, model.Problem{
		Domain: "box", Bounds: [][]float64{{0, 1.25}}, Diffusion: 0.3, Exits: "x > 1",
		Initial: model.Initial{Density: "abs(cos(pi*x/2))"}, Grid: model.Grid{Steps: 100, Cells: 100},
	})
	points := page(t, scene(t, Options{}, run).Figures(), "inside").Rows[0].Panels[0].Lines[0].Points
	for i, p := range points {
		if want := math.Exp(-0.3 * math.Pi * math.Pi * float64(i) / 400); !(math.Abs(p.Y-want) < 1e-4) {
			t.Fatalf("at %v the share is %v, want %v", p.X, p.Y, want)
		}
	}
	if len(points) != 101 {
		t.Errorf("%d points", len(points))
	}
}

func TestEveryFigureOfSpaceHasTheRoom(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		s := scene(t, Options{}, solved(t, model.Problem{
			Dimension: dim, Domain: "box", Bounds: [][]float64{{-2, 2}, {5, 7}, {0, 1}}[:dim], Diffusion: 0.5,
			Walls: "-1 < x1 < -0.7", Exits: "x1 > 1.7", Cost: model.Cost{Running: "x1"}, Grid: model.Grid{Steps: 3, Cells: 12},
		}))
		figures := slices.DeleteFunc(s.Figures(), func(f Figure) bool { return f.Name == "inside" || f.Name == "convergence" })
		for frame := range s.Film() {
			figures = append(figures, Figure{"film", func() sheet.Page { return frame }})
			break
		}
		for _, f := range figures {
			drawn := f.Page()
			var svg strings.Builder
			if err := errors.Join(drawn.WriteSVG(&svg, 20), drawn.WritePNG(io.Discard, 30)); err != nil {
				t.Fatal(err)
			}
			if text := svg.String(); !strings.Contains(text, "wall") || !strings.Contains(text, "exit") || strings.Contains(text, "NaN,") {
				t.Errorf("dimension %d: %s lacks the legend, or has a place that is no number", dim, f.Name)
			}
			row := drawn.Rows[0]
			if wall := row.Panels[0].Regions[0].Tiles; len(wall) != 1 || wall[0].Min.X != -1 || math.Abs(wall[0].Max.X+2.0/3) > 1e-12 {
				t.Errorf("dimension %d: the wall of %s is %v", dim, f.Name, wall)
			}
			if row.X.Min != -2 || row.X.Max != 2 || dim > 1 && (row.Y.Min != 5 || row.Y.Max != 7 || row.Aspect != 2) {
				t.Errorf("dimension %d: %s has the axes %+v and %+v, at the aspect %v", dim, f.Name, row.X, row.Y, row.Aspect)
			}
		}
	}
}
