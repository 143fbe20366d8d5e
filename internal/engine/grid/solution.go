package grid

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The methods of this file describe the state that Evaluate last saw. What they
// return for a node is valid until the next call.

// Density is m at a node.
func (s *Solver) Density(i int) []float64 { return s.numbers(s.node(s.now.density, i)) }

// Field is a at a node, with the constant that brings it nearest to f(m).
func (s *Solver) Field(i int) []float64 {
	a := s.responder.out
	copy(a, s.node(s.now.f, i))
	vec.AddRows(a, s.node(s.residual, i), -1)
	s.fill(a, 0)
	return s.numbers(a)
}

// Value is u at a node, the least cost to go in the field f(m). It is 0 in an
// exit, and NaN in a wall.
func (s *Solver) Value(i int) []float64 {
	u := s.responder.out
	clear(u)
	s.addValue(u, i)
	s.fill(u, 0)
	for _, cell := range s.blocked {
		if s.game.Noise.Kinds[cell] == discrete.Wall {
			s.numbers(u)[cell] = math.NaN()
		}
	}
	return s.numbers(u)
}

func (s *Solver) addValue(u []vec.Row, i int) {
	g := s.game
	if i == g.Steps {
		if cost := s.coupling.worker(0).terminal; cost != nil {
			cost.add(u, s.node(s.now.density, i), g.Horizon, 1, scalar.Value)
		}
		return
	}
	vec.AddRows(u, s.node(s.bestLogPsi, i), -s.responder.epsilon)
	if g.Right < 1 { // the rest of the node's charge belongs to the step before
		vec.AddRows(u, s.node(s.now.f, i), (1-g.Right)*g.Step()/g.Weight(i))
	}
}

// SamplePaths draws paths of the crowd, in the shape (paths, nodes, axes). Their
// starts are stratified, and on the torus they are unwrapped.
func (s *Solver) SamplePaths(count int, seed uint64) []float64 {
	g, nodes := s.game, s.game.Steps+1
	random, at := rand.New(rand.NewPCG(seed, 0)), make([]int, count*g.Dim)
	cell, passed := 0, g.Noise.Start[0]*s.volume
	for q := range count {
		for share := (float64(q) + random.Float64()) / float64(count); passed < share && cell < s.count-1; passed += g.Noise.Start[cell] * s.volume {
			cell++
		}
		for j := range g.Dim {
			at[q*g.Dim+j] = cell / s.game.CellStride(j) % s.side
		}
	}
	positions, logWeight := make([]float64, count*nodes*g.Dim), s.responder.in
	for i := range nodes {
		s.responder.logWeight(logWeight, s.now.response, s.now.a, i)
		for q := range count {
			here := at[q*g.Dim:][:g.Dim]
			if i > 0 {
				s.responder.heat.draw(random, here, s.numbers(s.node(s.now.logPsi, i-1)), s.numbers(logWeight))
			}
			for j, index := range here {
				lo, _ := g.Domain.Extent(j)
				positions[(q*nodes+i)*g.Dim+j] = lo + (float64(index)+0.5)*g.CellWidth(j)
			}
		}
	}
	return positions
}

// Sharpness is about the least deviation, in cells, of the crowd's peaks after
// the start: that of a Gaussian whose second differences are as large.
func (s *Solver) Sharpness() float64 {
	least := math.Inf(1)
	for i := 1; i <= s.game.Steps; i++ {
		m := s.Density(i)
		for j := range s.game.Dim {
			stride, squares := s.game.CellStride(j), 0.0
			for first := 0; first < s.count; first += stride * s.side {
				slab := func(k int) int { return first + s.game.Domain.Fold(k, s.side)*stride }
				for k := range s.side {
					before, here, after := slab(k-1), slab(k), slab(k+1)
					for n := range stride {
						difference := s.rise(m, here+n, before+n) + s.rise(m, here+n, after+n)
						squares += difference * difference
					}
				}
			}
			least = min(least, math.Pow(0.75*floats.Dot(m, m)/squares, 0.25))
		}
	}
	return least
}

// rise is the change of a density from a cell to its neighbour. A wall mirrors
// the density, and an exit mirrors its negative.
func (s *Solver) rise(m []float64, cell, neighbour int) float64 {
	switch noise := s.game.Noise; {
	case noise.Kind(cell) != discrete.Free || noise.Kind(neighbour) == discrete.Wall:
		return 0
	case noise.Kind(neighbour) == discrete.Exit:
		return -exitRate * m[cell]
	}
	return m[neighbour] - m[cell]
}

// Peclet is the root mean square, over the crowd, of |v|·dx/ν: by how much the
// drift outruns the noise within a cell. Among walls the flow's error grows with it.
func (s *Solver) Peclet() float64 {
	g, width, inside := s.game, 0.0, 0.0 // the mean time before leaving
	for j := range g.Dim {
		width = max(width, g.CellWidth(j))
	}
	for _, step := range s.now.steps[:g.Steps] {
		inside += g.Step() * (1 - step.exited)
	}
	return math.Sqrt(2*max(s.now.kinetic, 0)/(g.Inertia[0]*inside)) * width / g.Noise.Diffusion
}

// StartFrom sets the field from that of a similar game, which has side cells on
// each axis, and so many steps over a horizon. The crowd then begins as it was.
// That game's last density, which may be nil, shows where it had walls and exits.
func (s *Solver) StartFrom(field, lastDensity []float64, side, steps int, horizon float64) {
	g, count := s.game, len(field)/(steps+1)
	node := func(i int) []float64 { return field[i*count:][:count] }
	// Their field of 0 would draw the crowd to any that are free now.
	nearest := nearestKnown(g.Dim, side, count, func(cell int) bool { return lastDensity == nil || lastDensity[cell] != 0 || node(steps)[cell] != 0 })
	mixed, ratio := make([]float64, count), g.Step()/(horizon/float64(steps))
	for i := 1; i <= g.Steps; i++ {
		// The inner nodes hold running costs, which grow with the step.
		clear(mixed)
		if steps > 1 {
			at := min(max(float64(i*steps)/float64(g.Steps), 1), float64(steps-1))
			floats.AddScaled(mixed, ratio*(1-at+math.Floor(at)), node(int(at)))
			floats.AddScaled(mixed, ratio*(at-math.Floor(at)), node(int(at)+1))
		}
		if i == g.Steps {
			floats.Scale(g.Right*(1-1/ratio), mixed)
			floats.Add(mixed, node(steps))
		}
		for cell, known := range nearest {
			mixed[cell] = mixed[known]
		}
		copy(s.numbers(s.node(s.now.a, i)), Resample(g.Domain, mixed, g.Dim, side, s.side))
	}
	// A cost can be infinite for that crowd, but not for the one that stays put.
	if !scalar.Finite(s.Evaluate(context.Background()).Exploitability) {
		clear(s.now.a)
		s.current = false
	}
}
