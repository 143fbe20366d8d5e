package search

import (
	"math"
	"math/rand/v2"
)

// trace follows the policy from a start and writes the route, node by node.
// A push, in cells, displaces the start and adds a steady drift of twice that
// over the horizon, so that a route which ties closely with the best one, and
// leaves it early or late, is found too.
func (p *program) trace(route, start []float64, push [mostAxes]float64) {
	g, d, last := &p.grid, p.grid.dim, len(p.stages)-1
	var at, drift [mostAxes]float64 // in cells
	var index [mostAxes]int
	point := 0
	snap := func(j int) {
		i := g.fold(int(math.Floor(at[j]+0.5)), j)
		point += (i - index[j]) * g.stride[j]
		index[j] = i
	}
	for j := range d {
		route[j], at[j], drift[j] = start[j], (start[j]-g.low[j])/g.cell[j]+push[j], 2*push[j]/float64(last)
		snap(j)
	}
	byAxis := p.inertia != nil
	for k := range last {
		from, to, origin := p.stages[k].node, p.stages[k+1].node, point
		for j := range d {
			if byAxis {
				origin = point
			}
			at[j] += float64(p.policy[(k*d+j)*g.size+origin]) / subcells
			route[to*d+j] = g.low[j] + at[j]*g.cell[j]
			at[j] += drift[j]
			snap(j)
		}
		for i := from + 1; i < to; i++ {
			late := float64(i-from) / float64(to-from)
			for j := range d {
				route[i*d+j] = (1-late)*route[from*d+j] + late*route[to*d+j]
			}
		}
	}
}

// push is the nth displacement to try, in cells: first two cells along each
// axis, then at random, ever farther.
func (p *program) push(n int, random *rand.Rand) (push [mostAxes]float64) {
	d := p.grid.dim
	if n < d {
		push[n] = 2
		return push
	}
	far := min(3+float64(n), float64(p.grid.n[0])/8) * (0.3 + 0.7*random.Float64())
	length := 0.0
	for j := range d {
		push[j] = random.NormFloat64()
		length = math.Hypot(length, push[j])
	}
	for j := range d {
		push[j] *= far / length
	}
	return push
}

// propose adds an agent's routes through the grid: the best one, and those of
// pairs of opposite pushes. Where a pair's mean is the best route again, the
// policy is smooth between them and they hold nothing new.
func (p *program) propose(s *seeds, start []float64, pairs int) {
	cell := max(p.grid.cell[0], p.grid.cell[1], p.grid.cell[2])
	best, one, other := s.scratch[0], s.scratch[1], s.scratch[2]
	p.trace(best, start, [mostAxes]float64{})
	s.add(best, cell)
	for n := range pairs {
		push := p.push(n, s.random)
		p.trace(one, start, push)
		p.trace(other, start, [mostAxes]float64{-push[0], -push[1], -push[2]})
		for r := len(best) - 1; r > 0; r-- {
			if math.Abs(one[r]+other[r]-2*best[r]) > 2*cell {
				s.add(one, 2*cell)
				s.add(other, 2*cell)
				break
			}
		}
	}
}
