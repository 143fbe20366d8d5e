package picture

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

const tau = 2 * math.Pi

func noisyGame(t *testing.T, problem model.Problem) *discrete.Game {
	t.Helper()
	problem.Diffusion, problem.Grid.Steps = 0.05, 4
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	return discrete.Of(game)
}

// tabulated is a solution with the given m and u, known at the start and the end.
func tabulated(g *discrete.Game, m, u func(x []float64, t float64) float64) Solution {
	v, centres := Unsolved(g, 0), g.Mesh.Centres()
	v.Times = []float64{0, g.Horizon}
	part := engine.Part{Mass: 1, Value: new(engine.Function), Inertia: g.Inertia}
	for _, t := range v.Times {
		for x := range slices.Chunk(centres, g.Dim) {
			part.Density, part.Value.Values = append(part.Density, m(x, t)), append(part.Value.Values, u(x, t))
		}
	}
	v.Parts[0] = part
	return Of(g, v)
}

func TestThreeDimensionsAreProjectedOnTheChosenAxes(t *testing.T) {
	g := noisyGame(t, model.Problem{Dimension: 3, Grid: model.Grid{Cells: 48}, Cost: model.Cost{Kinetic: "2*norm2(v)", Running: "m + t"}})
	// Along x2 the crowd's mean of cos 2πx2 is 1/4, and that of its own factor 9/8.
	plane := func(x3, x1, t float64) float64 { return 1 + t*math.Sin(tau*x3)*math.Cos(tau*x1)/2 }
	s := tabulated(g,
		func(x []float64, t float64) float64 { return plane(x[2], x[0], t) * (1 + math.Cos(tau*x[1])/2) },
		func(x []float64, t float64) float64 {
			return t*math.Sin(tau*x[2])*math.Cos(tau*x[1]) + math.Cos(tau*x[0])
		})
	w := s.Frame([2]int{2, 0})
	expectImage(t, s.Density(w, 0.4, 100, 30), 0.005, func(x3, x1 float64) float64 { return plane(x3, x1, 0.4) })
	expectImage(t, s.Value(w, 0.4, 30, 100), 0.005, func(x3, x1 float64) float64 { return 0.1*math.Sin(tau*x3) + math.Cos(tau*x1) })
	expectImage(t, s.Congestion(w, 1, 48, 48), 1e-12, func(x3, x1 float64) float64 { return 1 + 9*plane(x3, x1, 1)/8 })
	if mass := stat.Mean(s.Density(w, 1, 7, 5).Values, nil); math.Abs(mass-1) > 1e-12 {
		t.Errorf("a coarse image has mass %v", mass)
	}

	const inertia = 4
	flow := s.Flow(w, 0.4, 24, 24)
	if len(flow.Arrows) < 400 {
		t.Fatalf("%d arrows", len(flow.Arrows))
	}
	for _, a := range flow.Arrows {
		want := Point{-0.1 * tau * math.Cos(tau*a.At.X) / inertia, tau * math.Sin(tau*a.At.Y) / inertia}
		if math.Hypot(a.Velocity.X-want.X, a.Velocity.Y-want.Y) > 0.01 {
			t.Fatalf("at %v the velocity is %v, want %v", a.At, a.Velocity, want)
		}
	}
}

func TestFlowInOneDimensionSpansTheHorizon(t *testing.T) {
	g := noisyGame(t, model.Problem{Horizon: 2, Grid: model.Grid{Cells: 200}})
	even := func([]float64, float64) float64 { return 1 }
	s := tabulated(g, even, func(x []float64, t float64) float64 { return (t - 1) * math.Sin(tau*x[0]) })
	w := s.Frame([2]int{})
	flow := s.Flow(w, 0, 100, 4)
	if math.Abs(flow.Fastest-0.75*tau) > 0.01 {
		t.Errorf("the greatest speed is %v", flow.Fastest)
	}
	for _, a := range flow.Arrows {
		if want := (1 - a.At.Y) * tau * math.Cos(tau*a.At.X); math.Abs(a.Velocity.X-want) > 0.01 || a.Velocity.Y != 0 {
			t.Fatalf("at %v the velocity is %v, want %v", a.At, a.Velocity, want)
		}
	}
	still := tabulated(g, even, func(x []float64, _ float64) float64 { return 1 + 1e-14*math.Sin(tau*x[0]) })
	if arrows := still.Flow(w, 0, 100, 4).Arrows; arrows != nil {
		t.Errorf("rounding error is drawn as %d arrows", len(arrows))
	}
}

func TestAStartOfPointsIsSmoothedAndKeepsItsMass(t *testing.T) {
	g := noisyGame(t, model.Problem{Dimension: 2, Grid: model.Grid{Cells: 100}, Initial: model.Initial{Points: [][]float64{{0.305, 0.705}}}})
	s := Of(g, Unsolved(g, 0))
	const deviation = 1.0 / 24
	peak := 1 / (tau * deviation * deviation)
	expectImage(t, s.Initial(s.Frame([2]int{0, 1}), 200, 200), 0.03*peak, func(x, y float64) float64 {
		return peak * math.Exp(-((x-0.305)*(x-0.305)+(y-0.705)*(y-0.705))/(2*deviation*deviation))
	})
}
