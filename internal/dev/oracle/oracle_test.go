package oracle_test

import (
	"fmt"
	"go/build"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
)

func straight(from, to oracle.Point, steps int) []oracle.Point {
	nodes := make([]oracle.Point, steps+1)
	for i := range nodes {
		s := float64(i) / float64(steps)
		nodes[i] = oracle.Point{from[0] + s*(to[0]-from[0]), from[1] + s*(to[1]-from[1])}
	}
	return nodes
}

func exploitability(t *testing.T, game oracle.Game, nodes []oracle.Point, effort oracle.Effort) float64 {
	t.Helper()
	e, err := oracle.Evaluate(game, []oracle.Path{{Nodes: nodes, Mass: 1}}).Exploitability(effort)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestImportsNothingOfTheProduct(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if strings.Contains(path, "mfgtop") {
			t.Errorf("imports %s", path)
		}
	}
}

// One step from 1 to 3 in the time 2, with K = xy, V = x + t and U = x².
func TestFiguresOfOneStep(t *testing.T) {
	for _, right := range []float64{0, 0.5, 1} {
		game := oracle.Game{
			Dim: 1, Box: &oracle.Box{}, Horizon: 2, Steps: 1, LateWeight: right,
			Terminal: func(x oracle.Point) float64 { return x[0] * x[0] },
			Running:  func(x oracle.Point, t float64) float64 { return x[0] + t },
			Basis:    func(phi []float64, x oracle.Point) { phi[0] = x[0] },
			Kernel:   mat.NewDense(1, 1, []float64{1}),
		}
		got := oracle.Evaluate(game, []oracle.Path{{Nodes: []oracle.Point{{1}, {3}}, Mass: 1}})
		objective := 1 + 9 + 2*(1-right)*(1+0.5) + 2*right*(5+4.5)
		residual := (1 + 6 + 2*right*(1+3)) / math.Sqrt2
		if math.Abs(got.Objective-objective) > 1e-13 || math.Abs(got.PrimalResidual-residual) > 1e-9 {
			t.Errorf("right = %v: got %v and %v, want %v and %v", right, got.Objective, got.PrimalResidual, objective, residual)
		}
	}
}

// The agent heads for a wide well. A narrow one across the seam of the torus
// is better by 1e-6: a well of curvature g at the distance r costs gr²/2(1+g).
func TestFindsBasinWorthOneMillionth(t *testing.T) {
	const wide, narrow, gain = 20, 300, 1e-6
	for _, dim := range []int{1, 2} {
		for _, steps := range []int{1, 7, 60} {
			t.Run(fmt.Sprintf("%dD, %d steps", dim, steps), func(t *testing.T) {
				y := float64(dim - 1)
				start, a, b := oracle.Point{0.1234, 0.4321 * y}, oracle.Point{0.37, 0.5 * y}, oracle.Point{0.91, 0.33 * y}
				well := func(g float64, x, centre oracle.Point) float64 {
					dx, dy := math.Remainder(x[0]-centre[0], 1), math.Remainder(x[1]-centre[1], 1)
					return g * (dx*dx + dy*dy) / 2
				}
				lift := well(wide, start, a)/(1+wide) - well(narrow, start, b)/(1+narrow) - gain
				game := oracle.Game{Dim: dim, Horizon: 1, Steps: steps, LateWeight: 1, Terminal: func(x oracle.Point) float64 {
					return min(well(wide, x, a), well(narrow, x, b)+lift)
				}}
				end := oracle.Point{(start[0] + wide*a[0]) / (1 + wide), (start[1] + wide*a[1]) / (1 + wide)}
				if got := exploitability(t, game, straight(start, end, steps), oracle.Quick(dim)); math.Abs(got-gain) > 1e-11 {
					t.Errorf("got %v, want %v", got, gain)
				}
			})
		}
	}
}

// Two routes with the same ends pass a hill on either side. Plain descent
// with momentum finds each, and the search must find the gap between them.
func TestFindsTheOtherWayRound(t *testing.T) {
	const steps = 8
	start := oracle.Point{-1, 2e-6}
	game := oracle.Game{
		Dim: 2, Box: &oracle.Box{Min: oracle.Point{-1.5, -1.1}, Max: oracle.Point{1.5, 1.3}}, Horizon: 1, Steps: steps, LateWeight: 0.5,
		Terminal: func(x oracle.Point) float64 { return 10 * ((x[0]-1)*(x[0]-1) + x[1]*x[1]) },
		Running:  func(x oracle.Point, _ float64) float64 { return 6 * math.Exp(-8*(x[0]*x[0]+x[1]*x[1])) },
	}
	route := func(z []float64) []oracle.Point {
		nodes := []oracle.Point{start}
		for i := range steps {
			nodes = append(nodes, oracle.Point(z[2*i:]))
		}
		return nodes
	}
	cost := func(z []float64) float64 {
		return oracle.Evaluate(game, []oracle.Path{{Nodes: route(z), Mass: 1}}).Objective
	}
	pass := func(side float64) []float64 {
		var z []float64
		for _, x := range straight(oracle.Point{-1, side}, oracle.Point{1, side}, steps)[1:] {
			z = append(z, x[:]...)
		}
		momentum := make([]float64, len(z))
		for range 300 {
			floats.AddScaledTo(momentum, fd.Gradient(nil, cost, z, &fd.Settings{Formula: fd.Central}), 0.7, momentum)
			floats.AddScaled(z, -0.02, momentum)
		}
		return z
	}
	above, below := pass(0.5), pass(-0.5)
	want := cost(below) - cost(above)
	if got := exploitability(t, game, route(below), oracle.Quick(2)); want < 1e-6 || want > 1e-5 || math.Abs(got-want) > 1e-10 {
		t.Errorf("got %v, want %v", got, want)
	}
}

// With L = |v|⁴/4 and U = a·x, moving gains ¾|a|^(4/3) on standing still.
func TestAnyKineticCost(t *testing.T) {
	for dim, a := range map[int]oracle.Point{1: {0.5}, 2: {0.3, -0.4}} {
		game := oracle.Game{
			Dim: dim, Box: &oracle.Box{Min: oracle.Point{-1, -1}, Max: oracle.Point{1, 1}}, Horizon: 1, Steps: 4, MaxSpeed: 1.5,
			Terminal: func(x oracle.Point) float64 { return a[0]*x[0] + a[1]*x[1] },
			Kinetic:  func(_, v oracle.Point) float64 { return math.Pow(v[0]*v[0]+v[1]*v[1], 2) / 4 },
		}
		still, effort := make([]oracle.Point, 5), oracle.Effort{Points: 32, Rings: 1, Directions: 3}
		if got, want := exploitability(t, game, still, effort), 0.75*math.Pow(0.5, 4.0/3); math.Abs(got-want) > 1e-11 {
			t.Errorf("%dD: got %v, want %v", dim, got, want)
		}
		game.MaxSpeed = 0.1
		if _, err := oracle.Evaluate(game, []oracle.Path{{Nodes: still, Mass: 1}}).Exploitability(effort); err == nil {
			t.Errorf("%dD: a MaxSpeed that is too low went unnoticed", dim)
		}
	}
}

// 1 + cos 2πz has the coefficients 1 and ½ at the frequencies 0 and 1.
func TestProjectAgreesWithDiagonal(t *testing.T) {
	got := oracle.Project(2, 6, 8, func(x, y oracle.Point) float64 {
		return (1 + math.Cos(2*math.Pi*(x[0]-y[0]))) * (1 + math.Cos(2*math.Pi*(x[1]-y[1])))
	})
	want := oracle.Diagonal(2, 6, func(n float64) float64 { return max(0, 1-n/2) })
	if !mat.EqualApprox(got, want, 1e-14) {
		t.Errorf("got\n%.3f", mat.Formatted(got))
	}
}
