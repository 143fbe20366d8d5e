package solver_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func solveRoom(t *testing.T, p model.Problem, start *solver.Result) *solver.Result {
	t.Helper()
	game, err := model.NewGame(p)
	if err != nil {
		t.Fatal(err)
	}
	var options solver.Options
	if start != nil {
		options.StartGrid = start.Grid
	}
	result, err := solver.Solve(t.Context(), game, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// An even crowd that pays m stays put, so its density is 1 over the free volume.
func TestACostReadsTheDensityOverTheFreeVolume(t *testing.T) {
	for dim, room := range []struct {
		walls string
		free  float64
	}{{"x > 0.93", 0.93}, {"x1 > 0.93 or x1 < 0.41 and x2 < 0.27", 0.93 - 0.41*0.27}} {
		p := model.Problem{Dimension: dim + 1, Domain: "box", Diffusion: 0.1, Walls: room.walls, Grid: model.Grid{Cells: 23, Placement: "fitted"}}
		p.Cost.Running = "m"
		if got := solveRoom(t, p, nil); math.Abs(got.MeanCost-1/room.free) > 1e-7 || math.Abs(got.Objective-0.5/room.free) > 1e-7 {
			t.Errorf("%s: the mean cost is %v and the objective %v, want %v and half of it", room.walls, got.MeanCost, got.Objective, 1/room.free)
		}
	}
}

func TestWarmStartsCrossBetweenPlacements(t *testing.T) {
	p := model.Problem{Dimension: 1, Domain: "box", Diffusion: 0.1, Walls: "x < 0.0537", Exits: "x > 0.92", Grid: model.Grid{Cells: 67}}
	p.Cost.Running = "1 + 2*m"
	last := solveRoom(t, p, nil)
	for _, placement := range []string{"fitted", "centred"} {
		p.Grid.Placement, p.Grid.Cells = placement, p.Grid.Cells+14
		cold, warm := solveRoom(t, p, nil), solveRoom(t, p, last)
		if math.Abs(warm.MeanCost-cold.MeanCost) > 1e-6 || warm.Iteration >= cold.Iteration {
			t.Errorf("%s: %v in %d iterations from a warm start, and %v in %d from a cold one", placement, warm.MeanCost, warm.Iteration, cold.MeanCost, cold.Iteration)
		}
		last = warm
	}
}
