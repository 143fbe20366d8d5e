package picture

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/model"
)

// hall has 40² cells of 0.1 by 0.05, and a wall one cell thick with a door at the top.
var hall = model.Problem{
	Dimension: 2, Domain: "box", Bounds: [][]float64{{-2, 2}, {1, 3}}, Grid: model.Grid{Cells: 40},
	Walls: "0 < x1 < 0.1 and x2 < 2.5", Exits: "x1 > 1.9", Cost: model.Cost{Terminal: "where(-0.03 < x1 < 0.1 and x2 < 2.5, 1e6, 1)"},
}

func TestAThinWallAndItsDoorSurviveEveryCoarseMap(t *testing.T) {
	const side = 60
	for at := 1; at < side-1; at++ {
		r := Room{side, side, make([]mesh.Cell, side*side)}
		for iy := range side {
			r.kinds[at*side+iy] = mesh.Wall
		}
		r.kinds[at*side+side/2] = mesh.Free
		for n := 5; n < 2*side; n += 3 {
			small, walls := r.Resized(n, n+1), 0
			for iy := range n + 1 {
				if small.At((2*at+1)*n/(2*side), iy) == mesh.Wall {
					walls++
				}
			}
			if door := n + 1 - walls; door < 1 || door > 2 {
				t.Fatalf("column %d on %d pixels: %d are wall", at, n, walls)
			}
		}
	}
}

func TestRectanglesAreTheCells(t *testing.T) {
	g := noisyGame(t, hall)
	w := raster.Frame(g, engine.Paths{}, [2]int{1, 0})
	got := RoomOf(g, w).Rectangles(mesh.Wall, w)
	if len(got) != 1 || got[0].Min != (Point{1, 0}) || math.Hypot(got[0].Max.X-2.5, got[0].Max.Y-0.1) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestARoomInThreeDimensionsShowsItsDoor(t *testing.T) {
	g := noisyGame(t, model.Problem{
		Dimension: 3, Domain: "box", Grid: model.Grid{Cells: 10},
		Walls: "0.4 < x1 < 0.5 and (x2 > 0.2 or x3 > 0.2)", Exits: "x1 > 0.9 and x2 > 0.8 and x3 > 0.8",
	})
	r := RoomOf(g, raster.Window{Axes: firstAxes})
	if r.At(4, 5) != mesh.Wall || r.At(4, 1) != mesh.Free || r.At(9, 9) != mesh.Exit {
		t.Errorf("from above the room is %v", r)
	}
}

func TestWhatIsInWallsSpoilsNoPicture(t *testing.T) {
	g := noisyGame(t, hall)
	free := func(inside, outside float64) func([]float64, float64) float64 {
		return func(x []float64, _ float64) float64 {
			if x[0] > 1.9 || 0 < x[0] && x[0] < 0.1 && x[1] < 2.5 {
				return outside
			}
			return inside
		}
	}
	s := tabulated(g, free(1, 0), free(1, math.NaN()))
	w := s.Frame(firstAxes)
	for _, n := range []int{7, 40, 333} {
		for name, m := range map[string]raster.Image{"m": s.Density(w, 0.5, n, n), "u": s.Value(w, 0.5, n, n), "U": Function(g, g.Terminal, w, 0, n, n)} {
			for i, v := range m.Values {
				x := []float64{m.X[i/n], m.Y[i%n]}
				if math.Abs(v-1) > 1e-12 || math.IsNaN(v) && free(1, 0)(x, 0) == 1 && x[0] != 0 {
					t.Fatalf("on %d pixels %s is %v at %v", n, name, v, x)
				}
			}
		}
	}
	if flow := s.Flow(w, 0.5, 40, 40); flow.Arrows != nil {
		t.Errorf("a level u has the arrows %v", flow.Arrows)
	}
	// 40 cells are exits and 30 are walls, of 1600 on an area of 8.
	if got := s.Inside()[1]; got.X != 1 || math.Abs(got.Y-8*1530.0/1600) > 1e-12 {
		t.Errorf("the mass inside is %v", got)
	}
}

func TestFunctionsInABox(t *testing.T) {
	g := noisyGame(t, model.Problem{Domain: "box", Bounds: [][]float64{{2, 6}}, Initial: model.Initial{Density: "x"}})
	s := Of(g, Unsolved(g, 0))
	expectImage(t, s.Initial(s.Frame(firstAxes), 50, 1), 1e-12, func(x, _ float64) float64 { return x / 16 })

	g = noisyGame(t, model.Problem{Dimension: 3, Domain: "box", Bounds: [][]float64{{2, 6}}, Grid: model.Grid{Cells: 8}, Cost: model.Cost{Terminal: "x1*x3"}})
	expectImage(t, Function(g, g.Terminal, raster.Frame(g, engine.Paths{}, firstAxes), 0, 9, 9), 1e-12, func(x, _ float64) float64 { return 4 * x })
}

func TestAWalkGoesRoundTheWallAndEndsInTheExit(t *testing.T) {
	g := noisyGame(t, hall)
	v := Unsolved(g, 0)
	v.Paths = onePath(2, -0.55, 2.025, 0.55, 2.025, 1.95, 2.025, 1.95, 2.025, 1.95, 2.025)
	s := Of(g, v)
	w := s.Frame(firstAxes)
	track := s.Tracks(w, 0)[0]
	if last := track[len(track)-1]; last.T != 0.5 || math.Abs(last.X-1.95) > 1e-12 {
		t.Errorf("the walk ends at %v", last)
	}
	if !slices.ContainsFunc(track, func(p Place) bool { return p.Y > 2.5 }) {
		t.Errorf("%v does not pass the door", track)
	}
	for i := range 1000 {
		when := float64(i) / 1000
		if p := s.Places(w, when)[0]; math.IsNaN(p.X) != (when >= 0.5) || 0 < p.X && p.X < 0.1 && p.Y < 2.5-1e-12 {
			t.Fatalf("at %v the agent is at %v", when, p)
		}
	}
}
