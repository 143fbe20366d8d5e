package picture

import (
	"image"
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/model"
)

func near(a, b Point, tolerance float64) bool { return math.Hypot(a.X-b.X, a.Y-b.Y) < tolerance }

func TestTheProbeReadsAndFollowsAFlow(t *testing.T) {
	g := noisyGame(t, model.Problem{Dimension: 2, Domain: "box", Grid: model.Grid{Cells: 64}})
	s := tabulated(g,
		func(x []float64, t float64) float64 { return 1 + t*x[0] },
		func(x []float64, _ float64) float64 { return x[0]*x[0]/2 - x[1]/4 })
	w := s.Frame([2]int{0, 1})
	if r := s.Read(w, Point{0.8, 0.2}, 0.5); !near(Point{r.Density, r.Value}, Point{1.4, 0.27}, 1e-3) || !near(r.Velocity, Point{-0.8, 0.25}, 1e-3) {
		t.Errorf("read %+v", r)
	}
	course := s.Follow(w, Point{0.8, 0.2})
	for node := range g.Steps + 1 {
		if want := (Point{0.8 * math.Exp(-g.Time(node)), 0.2 + g.Time(node)/4}); !near(course.Nodes[node], want, 0.005) {
			t.Errorf("at node %d the agent is at %v, want %v", node, course.Nodes[node], want)
		}
	}
}

func TestAFollowedAgentStopsAtAWall(t *testing.T) {
	g := noisyGame(t, model.Problem{Domain: "box", Walls: "0.5 < x < 0.52", Grid: model.Grid{Cells: 50}})
	s := tabulated(g, func([]float64, float64) float64 { return 1 }, func(x []float64, _ float64) float64 { return -3 * x[0] })
	w := s.Frame([2]int{})
	if end := s.Follow(w, Point{X: 0.1}).Nodes[g.Steps].X; end < 0.48 || end > 0.5 {
		t.Errorf("the agent ends at %v", end)
	}
	if in := (Point{X: 0.51}); s.Follow(w, in).Nodes != nil || !math.IsNaN(s.Read(w, in, 0).Density) {
		t.Error("there is someone in the wall")
	}
}

func TestTheProbeFollowsTheNearestAgentRoundTheTorus(t *testing.T) {
	g := &discrete.Game{Dim: 1, Domain: mesh.Torus(), TimeAxis: mesh.TimeAxis{Horizon: 2, Steps: 2}, Mass: []float64{0.5, 0.5}}
	s := Of(g, &engine.View{Parts: []engine.Part{{Mass: 1}}, Paths: engine.Paths{
		Dimension: 1, Steps: 2, Positions: []float64{0.3, 0.3, 0.3, 0.9, 0.8, 0.7, 0.9, 1.1, 1.6}, Mass: []float64{0.5, 0.1, 0.4}, Agent: []int{0, 1, 1},
	}})
	w := s.Frame([2]int{})
	if nodes := s.Follow(w, Point{X: 0.02}).Nodes; !near(nodes[1], Point{X: 0.1}, 1e-12) || !near(nodes[2], Point{X: 0.6}, 1e-12) {
		t.Errorf("the course is %v", nodes)
	}
	if v, none := s.Read(w, Point{X: 0.1}, 1).Velocity, s.Read(w, Point{X: 0.55}, 1).Velocity; !near(v, Point{X: 0.5}, 1e-12) || !math.IsNaN(none.X) {
		t.Errorf("the velocity is %v, and %v where no one is", v, none)
	}
}

func TestPathsThatCoincideAreThinnedAndThoseThatCrossAreNot(t *testing.T) {
	sieve := NewSieve(raster.Window{Max: [2]float64{1, 1}}, image.Pt(10, 10))
	line := func(x0, y0, x1, y1 float64) [][]Place { return [][]Place{{{x0, y0, 0}, {x1, y1, 1}}} }
	if !sieve.Admit(line(0.05, 0.52, 0.95, 0.52)) || sieve.Admit(line(0.05, 0.56, 0.95, 0.56)) || !sieve.Admit(line(0.55, 0.05, 0.55, 0.95)) || sieve.Cover() != 0.19 {
		t.Errorf("a row and a column cover %v", sieve.Cover())
	}
	if head, ok := Heading(line(0.9, 0.5, 0.1, 0.5), 0.1); !ok || !near(head.At, Point{0.5, 0.5}, 1e-12) || head.Velocity.X >= 0 {
		t.Errorf("the heading is %+v", head)
	}
	if _, ok := Heading(line(0.5, 0.5, 0.5, 0.55), 0.1); ok {
		t.Error("a short path has an arrow")
	}
}
