package hopfcole

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The methods of this file describe the state that Evaluate last saw. What they
// return for a node is valid until the next call.

// Density is a population's m at a node.
func (s *solver) Density(population, i int) []float64 {
	p := s.responders[population]
	return floats.ScaleTo(s.numbers(p.out), s.coupling.totalMass, s.numbers(p.node(s.now.density, i)))
}

// Field is a population's a at a node, with the constant that brings it nearest to f(m).
func (s *solver) Field(population, i int) []float64 {
	p := s.responders[population]
	a := p.out
	copy(a, p.node(s.now.f, i))
	vec.AddRows(a, p.node(s.residual, i), -1)
	s.fill(a, 0)
	return s.numbers(a)
}

// Value is a population's u at a node, the least cost to go in the field f(m). It is 0
// in an exit, and NaN in a wall.
func (s *solver) Value(population, i int) []float64 {
	u := s.responders[population].out
	clear(u)
	s.addValue(u, s.responders[population], i)
	s.fill(u, 0)
	for _, cell := range s.blocked {
		if s.game.Mesh.Kinds[cell] == mesh.Wall {
			s.numbers(u)[cell] = math.NaN()
		}
	}
	return s.numbers(u)
}

func (s *solver) addValue(u []vec.Row, p *responder, i int) {
	g := s.game
	if i == g.Steps {
		copy(u, s.part(s.coupling.terminalField(s.node(s.now.density, i)), p.population))
		return
	}
	vec.AddRows(u, p.node(s.bestLogPsi, i), -p.epsilon)
	if g.LateWeight < 1 { // the rest of the node's charge belongs to the step before
		charge := p.node(s.now.f, i)
		if i == 0 && g.Local.Singular && s.fillsAtOnce(s.now.density) {
			charge = s.part(s.coupling.firstField(s.now.density), p.population)
		}
		vec.AddRows(u, charge, (1-g.LateWeight)*g.Step()/g.Weight(i))
	}
}

// MovesPerPath is the number of random moves in each path of SamplePaths.
func (s *solver) MovesPerPath() int { return s.game.Steps * s.responders[0].heat.substeps() }

// SamplePaths draws paths of a population, in the shape (paths, nodes, axes). Their
// starts are stratified, and on the torus they are unwrapped.
func (s *solver) SamplePaths(population, count int, seed uint64) []float64 {
	g, nodes, p := s.game, s.game.Steps+1, s.responders[population]
	random, at := rand.New(rand.NewPCG(seed, uint64(population))), make([]int, count*g.Dim)
	cell, passed := 0, p.start[0]*s.volume
	for q := range count {
		for share := (float64(q) + random.Float64()) / float64(count); passed < share && cell < s.count-1; passed += p.start[cell] * s.volume {
			cell++
		}
		for j := range g.Dim {
			at[q*g.Dim+j] = cell / s.game.Mesh.Stride(j) % s.side
		}
	}
	positions, logWeight := make([]float64, count*nodes*g.Dim), p.in
	for i := range nodes {
		p.logWeight(logWeight, s.now.response, s.now.a, i)
		for q := range count {
			here := at[q*g.Dim:][:g.Dim]
			if i > 0 {
				p.heat.draw(random, here, s.numbers(p.node(s.now.logPsi, i-1)), s.numbers(logWeight))
			}
			for j, index := range here {
				lo, _ := g.Domain.Extent(j)
				positions[(q*nodes+i)*g.Dim+j] = lo + (float64(index)+0.5)*g.Mesh.Width(j)
			}
		}
	}
	return positions
}

// Sharpness is about the least deviation, in cells, of the crowd's peaks after
// the start: that of a Gaussian whose second differences are as large.
func (s *solver) Sharpness() float64 {
	least := math.Inf(1)
	for n := range s.populations * s.game.Steps {
		m := s.Density(n%s.populations, 1+n/s.populations)
		for j := range s.game.Dim {
			stride, squares := s.game.Mesh.Stride(j), 0.0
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
// the density, and an exit mirrors its negative. Cut cells are left out.
func (s *solver) rise(m []float64, cell, neighbour int) float64 {
	switch cells := s.game.Mesh; {
	case cells.Kind(cell) != mesh.Free || cells.Kind(neighbour) == mesh.Wall || cells.Cuts[cell] != nil:
		return 0
	case cells.Kind(neighbour) == mesh.Exit:
		return -mesh.ExitConductance * m[cell]
	}
	return m[neighbour]/s.game.Mesh.Share(neighbour) - m[cell]
}

// Peclet is the greatest root mean square, over a population, of |v|·dx/ν: by how much the
// drift outruns the noise within a cell. Among walls the error of explicit steps grows
// with it. It is 0 for a flow that takes none.
func (s *solver) Peclet() float64 {
	if _, explicit := s.responders[0].heat.(*room); !explicit {
		return 0
	}
	g, width, speed := s.game, 0.0, 0.0
	for j := range g.Dim {
		width = max(width, g.Mesh.Width(j))
	}
	for n, population := range g.AllPopulations() {
		inside := 0.0 // the time before leaving, summed over the mass
		for _, step := range s.now.steps[n][:g.Steps] {
			inside += g.Step() * (g.Share(n) - step.exited)
		}
		speed = max(speed, math.Sqrt(2*max(s.now.kinetics[n], 0)/(population.Inertia[0]*inside)))
	}
	return speed * width / g.Diffusion
}
