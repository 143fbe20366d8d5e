package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

// The figures are those of an independent solver.
func TestAcceptCornersReachTheirReferences(t *testing.T) {
	t.Parallel()
	kink := equilibriumOf(t, model.Problem{
		Cost: model.Cost{Terminal: "abs(x - 0.5)"}, Kernel: model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5}, Grid: model.Grid{Agents: 50, Modes: 9},
	})
	expectWithin(t, "objective on a kink", kink.Objective, 0.4046890, 2e-6)
	side := equilibriumOf(t, model.Problem{
		Domain: "box", Bounds: [][]float64{{0, 0.5}},
		Cost: model.Cost{Terminal: "-2*x"}, Kernel: model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.25}, Grid: model.Grid{Agents: 25, Modes: 13},
	})
	expectWithin(t, "objective against a side", side.Objective, -0.5554752, 3e-6)
}

// Without interaction a path is straight, and ends at the proximal point of U.
func TestAcceptProximalPoints(t *testing.T) {
	shrink := func(y, by float64) float64 { return math.Copysign(max(math.Abs(y)-by, 0), y) }
	for _, c := range []struct {
		domain, terminal string
		end              func(y oracle.Point) oracle.Point
	}{
		{"space", "0.4*abs(x1) + 0.7*abs(x2)", func(y oracle.Point) oracle.Point { return oracle.Point{shrink(y[0], 0.4), shrink(y[1], 0.7)} }},
		{"space", "0.6*norm(x)", func(y oracle.Point) oracle.Point {
			share := max(0, 1-0.6/math.Hypot(y[0], y[1]))
			return oracle.Point{share * y[0], share * y[1]}
		}},
		{"space", "0.3*abs(x1 - x2)", func(y oracle.Point) oracle.Point {
			mean, half := (y[0]+y[1])/2, shrink((y[0]-y[1])/2, 0.3)
			return oracle.Point{mean + half, mean - half}
		}},
		{"box", "0.8*x1 - 0.5*x2", func(y oracle.Point) oracle.Point { return oracle.Point{max(y[0]-0.8, -1), min(y[1]+0.5, 1)} }},
	} {
		problem := model.Problem{Dimension: 2, Domain: c.domain, Cost: model.Cost{Terminal: c.terminal}, Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Steps: 5}}
		if c.domain == "box" {
			problem.Bounds = [][]float64{{-1, 1}}
		}
		random := rand.New(rand.NewPCG(1, 2))
		for range 40 {
			problem.Initial.Points = append(problem.Initial.Points, []float64{2*random.Float64() - 1, 2*random.Float64() - 1})
		}
		for _, path := range oraclePaths(equilibriumOf(t, problem).Crowd) {
			if got, want := path.Nodes[5], c.end(path.Nodes[0]); math.Hypot(got[0]-want[0], got[1]-want[1]) > 1e-5 {
				t.Errorf("%s: the path from %v ends at %v, want %v", c.terminal, path.Nodes[0], got, want)
			}
		}
	}
}

// The first two have their corner where the torus wraps round, and the third is
// the same game half a turn on.
func TestAcceptACornerOnTheSeam(t *testing.T) {
	t.Parallel()
	solve := func(terminal string) float64 {
		return equilibriumOf(t, model.Problem{
			Dimension: 2, Cost: model.Cost{Terminal: terminal}, Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Agents: 6, Steps: 4, Placement: "centred"},
		}).Objective
	}
	want := solve("abs(x1 - 0.5)*(0.4 + 0.3*sin(2*pi*x2))")
	for _, terminal := range []string{"min(x1, 1 - x1)", "(0.5 - abs(x1 - 0.5))"} {
		expectWithin(t, terminal, solve(terminal+"*(0.4 + 0.3*sin(2*pi*x2))"), want, 2e-6)
	}
}

func TestAcceptCornersAlongLines(t *testing.T) {
	t.Parallel()
	g := trial{
		dim: 2, steps: 6, agents: 5, modes: 6,
		density: spaceTwin{"1", func(oracle.Point) float64 { return 1 }},
		terminal: spaceTwin{"2*max(abs(x1 - 0.5), abs(x2 - 0.5))", func(x oracle.Point) float64 {
			return 2 * max(math.Abs(x[0]-0.5), math.Abs(x[1]-0.5))
		}},
		running: runningTwin{"0.5*abs(sin(pi*(x1 + x2)))", func(x oracle.Point, _ float64) float64 { return 0.5 * math.Abs(math.Sin(math.Pi*(x[0]+x[1]))) }},
	}.withGaussian(0.2, 0.3)
	result := equilibriumOf(t, g.problem(t))
	score := oracle.Evaluate(g.oracleGame(), oraclePaths(result.Crowd))
	expectWithin(t, "objective", result.Objective, score.Objective, 1e-10)
	if truth, err := score.Exploitability(oracle.Quick(2)); err != nil || truth > mostExploitable {
		t.Errorf("the oracle finds an exploitability of %.3g (%v)", truth, err)
	}
}

// A game on [0, ½] is half of its mirror image on the torus, where the crowd is
// half as dense on each axis.
func TestAcceptABoxIsTheMirroredTorus(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	for n := range 8 {
		push, hill, mu := 4*random.Float64()-2, random.Float64(), 0.4*random.Float64()
		game := func(x string) model.Problem {
			return model.Problem{
				Initial: model.Initial{Density: "1.2 + cos(2*pi*x)"},
				Cost: model.Cost{
					Terminal: fmt.Sprintf("%v*%s", push, x), Running: fmt.Sprintf("%v*(cos(4*pi*x) + t*%s)", hill, x),
					Kinetic: []string{"", "v^2/2 + v^4/8"}[n%2],
				},
				Kernel: model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: mu},
				Grid:   model.Grid{Steps: 8, Agents: 10, Modes: 6, Placement: "centred", Rule: []string{"right", "left", "trapezoid"}[n%3]},
			}
		}
		box, torus := game("x"), game("min(x, 1 - x)")
		box.Domain, box.Bounds = "box", [][]float64{{0, 0.5}}
		torus.Kernel.Mu, torus.Grid.Agents, torus.Grid.Modes = 2*mu, 20, 11
		inBox := equilibriumOf(t, box)
		expectWithin(t, fmt.Sprint("objective of game ", n), inBox.Objective, equilibriumOf(t, torus).Objective, 2e-6)
		if x := inBox.Crowd.Positions; slices.Min(x) < 0 || slices.Max(x) > 0.5 {
			t.Errorf("game %d: the paths range from %v to %v", n, slices.Min(x), slices.Max(x))
		}
	}
}

// These costs have no slope, or no value, at a side or beyond it.
func TestAcceptCostsThatEndAtASide(t *testing.T) {
	t.Parallel()
	for _, terminal := range []string{"3*sqrt(x)", "2*x + x^1.5", "-3*x + (1 - x)^2.5"} {
		result := equilibriumOf(t, model.Problem{Domain: "box", Cost: model.Cost{Terminal: terminal}, Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Agents: 4, Steps: 30}})
		// All go straight to a side, from 1/8, 3/8, 5/8 and 7/8 away.
		want := (1 + 9 + 25 + 49) / 64.0 / 8
		if terminal[0] == '-' {
			want -= 3
		}
		expectWithin(t, terminal, result.Objective, want, 1e-6)
	}
}

func TestAcceptEveryPresetConverges(t *testing.T) {
	t.Parallel()
	for _, name := range presets.Names() {
		problem := presetProblem(t, name)
		if !longForm && problem.Memory() > 20e6 {
			continue
		}
		var settings []string
		if !longForm && problem.Domain == "space" {
			settings = []string{"dimension=4", "grid.agents=48"}
		}
		if result := resultOf(t, problem, solver.Options{}, settings...); result.Status != solver.Converged {
			t.Errorf("%s ends %s: %s", name, result.Status, result.Message)
		}
	}
}
