// Package oracle is the tests' second opinion on a solved game. It scores a
// crowd and searches for better routes, in one or two dimensions.
//
// It shares no code with the product, and must import none. Costs are plain Go
// functions, derivatives are finite differences, and the search is brute force
// on a grid followed by Newton's method from many routes. Every route that it
// finds is a real one, so its exploitability can err only by being too small.
//
// A game with diffusion, in any dimension, needs no search. Its best response is
// computed in logarithms, by sums over all the cells of each line.
package oracle

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Point is a position or a velocity. In one dimension its second entry is 0.
type Point [2]float64

// Box is a region of open space.
type Box struct{ Min, Max Point }

// Game is a discrete game. On the torus its functions see x in [0, 1).
type Game struct {
	Dim int
	// Box holds every best response. Nil means that the domain is the torus.
	Box     *Box
	Horizon float64
	Steps   int
	// LateWeight is the weight of a step's later end: 1 for the rule right, 0
	// for left and 1/2 for trapezoid.
	LateWeight float64

	Terminal func(x Point) float64            // nil means 0
	Running  func(x Point, t float64) float64 // nil means 0
	Kinetic  func(x, v Point) float64         // nil means |v|²/2
	// MaxSpeed bounds each axis of a best response's velocity. Only a game
	// with Kinetic needs it, and the search fails if it is reached.
	MaxSpeed float64

	// Basis fills phi, which has the size of Kernel. Both are nil without
	// interaction.
	Basis  func(phi []float64, x Point)
	Kernel mat.Matrix
}

// Path is the mass on one route. Its nodes are not reduced modulo 1.
type Path struct {
	Nodes []Point
	Mass  float64
}

// Score holds a crowd's figures, and the field that the crowd makes. It is
// not safe for concurrent use.
type Score struct {
	Objective, MeanCost, PrimalResidual float64

	game  Game
	crowd []Path
	h     float64
	field [][]float64 // K·p at each node
	phi   []float64
}

// Evaluate scores a crowd.
func Evaluate(game Game, crowd []Path) *Score {
	return evaluate(game, crowd, source{game.Kernel, 1, crowd})
}

// evaluate scores a crowd in the field that the sources make.
func evaluate(game Game, crowd []Path, sources ...source) *Score {
	s := &Score{game: game, crowd: crowd, h: game.Horizon / float64(game.Steps), field: make([][]float64, game.Steps+1)}
	if game.Kernel != nil {
		size, _ := game.Kernel.Dims()
		s.phi = make([]float64, size)
		for i := range s.field {
			s.field[i] = make([]float64, size)
			for _, from := range sources {
				var field mat.VecDense
				field.MulVec(from.kernel, mat.NewVecDense(size, s.moments(from.crowd, i)))
				floats.AddScaled(s.field[i], from.factor, field.RawVector().Data)
			}
			// The paths' costs below count each meeting twice.
			s.Objective -= s.weight(i) * floats.Dot(s.moments(crowd, i), s.field[i]) / 2
		}
	}
	squares := 0.0
	for _, path := range crowd {
		s.MeanCost += path.Mass * s.cost(path.Nodes)
		squares += path.Mass * s.squaredGradient(path.Nodes)
	}
	s.Objective += s.MeanCost
	s.PrimalResidual = math.Sqrt(squares / s.h)
	return s
}

func (s *Score) moments(crowd []Path, node int) []float64 {
	moments := make([]float64, len(s.phi))
	for _, path := range crowd {
		floats.AddScaled(moments, path.Mass, s.basis(path.Nodes[node]))
	}
	return moments
}

func (s *Score) reduce(x Point) Point {
	if s.game.Box != nil {
		return x
	}
	return Point{x[0] - math.Floor(x[0]), x[1] - math.Floor(x[1])}
}

// basis is valid until the next call.
func (s *Score) basis(x Point) []float64 {
	if s.game.Basis != nil {
		s.game.Basis(s.phi, s.reduce(x))
	}
	return s.phi
}

func (s *Score) weight(node int) float64 {
	return ruleWeight(node, s.game.Steps, s.game.LateWeight) * s.h
}

// ruleWeight is the share of a step for which a node is charged.
func ruleWeight(node, steps int, late float64) float64 {
	w := 0.0
	if node > 0 {
		w += late
	}
	if node < steps {
		w += 1 - late
	}
	return w
}

// stay is the cost of being at x at a node, given the basis there.
func (s *Score) stay(node int, x Point, phi []float64) float64 {
	x = s.reduce(x)
	cost := floats.Dot(s.field[node], phi)
	if s.game.Running != nil {
		cost += s.game.Running(x, float64(node)*s.h)
	}
	cost *= s.weight(node)
	if node == s.game.Steps && s.game.Terminal != nil {
		cost += s.game.Terminal(x)
	}
	return cost
}

// move is the kinetic cost of one step.
func (s *Score) move(from, to Point) float64 {
	v := Point{(to[0] - from[0]) / s.h, (to[1] - from[1]) / s.h}
	if s.game.Kinetic == nil {
		return s.h * (v[0]*v[0] + v[1]*v[1]) / 2
	}
	cost := 0.0
	if late := s.game.LateWeight; late > 0 {
		cost += late * s.game.Kinetic(s.reduce(to), v)
	}
	if early := 1 - s.game.LateWeight; early > 0 {
		cost += early * s.game.Kinetic(s.reduce(from), v)
	}
	return s.h * cost
}

// cost is what a route costs in the crowd's field.
func (s *Score) cost(route []Point) float64 {
	cost := 0.0
	for i, x := range route {
		cost += s.stay(i, x, s.basis(x))
		if i > 0 {
			cost += s.move(route[i-1], x)
		}
	}
	return cost
}

// difference is the derivative at 0, to fourth order.
func difference(step float64, at func(shift float64) float64) float64 {
	return (8*(at(step)-at(-step)) - (at(2*step) - at(-2*step))) / (12 * step)
}

func (s *Score) squaredGradient(route []Point) float64 {
	const step = 0x1p-17 // short enough for a cost such as |v|³, whose third derivative jumps
	sum := 0.0
	for i := 1; i < len(route); i++ {
		for axis := range s.game.Dim {
			at := func(shift float64) float64 {
				x := route[i]
				x[axis] += shift
				cost := s.move(route[i-1], x) + s.stay(i, x, s.basis(x))
				if i+1 < len(route) {
					cost += s.move(x, route[i+1])
				}
				return cost
			}
			derivative := difference(step, at)
			sum += derivative * derivative
		}
	}
	return sum
}
