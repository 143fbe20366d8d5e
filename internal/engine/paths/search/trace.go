package search

import (
	"math"
	"math/rand/v2"
)

// A detour is a way of disturbing a trace, so that it finds the routes which
// tie with the best one to within the grid's error. Those part from it where a
// small displacement tips the policy over: at the start, gradually, or at
// some later stage. Displacements are in cells.
type detour struct {
	from  int               // the stage at which the trace takes over from a given route
	drift [mostAxes]float64 // at every stage
	kicks [3]kick           // by ascending stage
}

type kick struct {
	stage int
	cells [mostAxes]float64
}

// trace follows the policy from where the route is at the detour's first stage,
// and writes the rest of the route on the grid's axes. The detour counts with a sign.
func (p *program) trace(route []float64, t *detour, sign float64) {
	g, d, kicks := &p.grid, p.grid.dim, t.kicks[:]
	var at [mostAxes]float64 // in cells
	var index [mostAxes]int
	point := 0
	move := func(j int, cells float64) {
		at[j] += cells
		i := g.fold(int(at[j]+(0.5+far))-far, j)
		point += (i - index[j]) * g.stride[j]
		index[j] = i
	}
	dim := p.game.Dim
	for j, axis := range g.axes {
		move(j, (route[p.stages[t.from].node*dim+axis]-g.low[j])/g.cell[j])
	}
	byAxis, unit := p.inertia != nil, 1/p.subcells
	for k := t.from; k < len(p.stages)-1; k++ {
		for ; len(kicks) > 0 && kicks[0].stage <= k; kicks = kicks[1:] {
			for j := range d {
				move(j, sign*kicks[0].cells[j])
			}
		}
		from, to, origin := p.stages[k].node, p.stages[k+1].node, point
		for j, axis := range g.axes {
			if byAxis {
				origin = point
			}
			move(j, float64(p.policy[(k*d+j)*g.size+origin])*unit+sign*t.drift[j])
			route[to*dim+axis] = g.low[j] + at[j]*g.cell[j]
		}
		for i := from + 1; i < to; i++ {
			late := float64(i-from) / float64(to-from)
			for _, j := range g.axes {
				route[i*dim+j] = (1-late)*route[from*dim+j] + late*route[to*dim+j]
			}
		}
	}
}

// far makes a position positive, so that truncating it rounds down.
const far = 1 << 30

// push is a random displacement, which may be the longer the larger n is.
func (p *program) push(n int, random *rand.Rand) (cells [mostAxes]float64) {
	// Pushes begin beyond the grid's error, and end at a small part of its side.
	const firstCells, pushesPerSide, leastShare = 3, 12, 0.2
	size, length := min(firstCells+float64(n)/2, float64(p.grid.n[0])/pushesPerSide)*(leastShare+(1-leastShare)*random.Float64()), 0.0
	for j := range p.grid.dim {
		cells[j] = random.NormFloat64()
		length += cells[j] * cells[j]
	}
	for j := range p.grid.dim {
		cells[j] *= size / math.Sqrt(length)
	}
	return cells
}

// detour returns the nth to try. The first push two cells along each axis and
// keep drifting that way. The others are random and ever stronger, and in turn
// push and drift, or kick at a few stages.
func (p *program) detour(n int, random *rand.Rand) (t detour) {
	d, stages := p.grid.dim, len(p.stages)-1
	switch {
	case n < d:
		t.kicks[0].cells[n] = 2
	case n%3 == 0:
		t.kicks[0].cells = p.push(n, random)
	default:
		for k := range t.kicks {
			t.kicks[k] = kick{int((float64(k) + random.Float64()) * float64(stages) / 3), p.push(n, random)}
		}
		return t
	}
	for j := range d {
		t.drift[j] = 2 * t.kicks[0].cells[j] / float64(stages)
	}
	return t
}

// propose adds an agent's routes through the grid: the best one, and those of
// pairs of opposite detours. If the agent then has a choice of routes, it looks
// among and between them for more. Its first seeds are its own paths.
func (p *program) propose(s *seeds, probe *probe, start []float64, own int, e effort) {
	best, forked := s.scratch[0], own > 1
	copy(best, start)
	p.trace(best, &detour{}, 0)
	s.add(best, p.grid.widestCell())
	for n := range e.pairs {
		t := p.detour(n, s.random)
		forked = p.proposePair(s, best, &t) || forked
	}
	if !forked || e.branches == 0 {
		return
	}
	known := len(s.agent) - s.first
	if p.grid.dim <= 2 {
		p.proposeFirstMoves(s, probe, start, own+e.branches)
	}
	for range max(own, 1) * e.branches {
		if one, other := s.random.IntN(known), s.random.IntN(known); one != other {
			p.proposeBetween(s, s.route(s.first+one), s.route(s.first+other), 0.25+s.random.Float64()/2)
		}
	}
	// Where the agent's own paths tie, parts of them often join into more.
	for n := 0; own > 1 && n < own*e.branches; n++ {
		from := s.random.IntN(len(p.stages) - 1)
		copy(best, s.route(s.first+n%own))
		p.trace(best, &detour{from: from}, 0)
		s.add(best, sameRouteCells*p.grid.widestCell())
		p.proposePair(s, best, &detour{from: from, kicks: [3]kick{{from, p.push(4+n/own, s.random)}}})
	}
}

// proposePair adds the routes of a detour from a route and of its opposite. If
// their mean is that route again, the policy is smooth between them and they
// hold nothing new.
func (p *program) proposePair(s *seeds, middle []float64, t *detour) (forked bool) {
	one, other, near := s.scratch[1], s.scratch[2], sameRouteCells*p.grid.widestCell()
	shared := (p.stages[t.from].node + 1) * p.game.Dim
	copy(one, middle[:shared])
	copy(other, middle[:shared])
	p.trace(one, t, 1)
	p.trace(other, t, -1)
	for r := len(middle) - 1; r >= shared; r-- {
		if math.Abs(one[r]+other[r]-2*middle[r]) > near {
			s.add(one, near)
			s.add(other, near)
			return true
		}
	}
	return false
}
