package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// firstMove is a move from the start to a grid point, with the cost of the whole route.
type firstMove struct {
	index [2]int // not folded onto the grid
	cost  float64
}

// keepSecond keeps u as it is at the second stage, and how far the first moves
// can reach, for proposeFirstMoves.
func (p *program) keepSecond(reach [2]int) {
	if p.grid.dim > 2 {
		return
	}
	var margin [mostAxes]int
	for j := range p.grid.dim {
		p.reach[j], margin[j] = reach[j]+1, reach[j]+1
	}
	margin[p.grid.dim-1] += vec.Width
	p.second.fill(&p.grid, vec.Flat(p.u), margin)
	if p.game.Inertia != nil {
		p.findRuns()
	}
}

// proposeFirstMoves adds the routes that begin with the best few locally best
// first moves from the agent's exact start. Where routes nearly tie, another
// can be the best in a sliver of starts between theirs, which may hold no grid
// point and so be in no policy.
func (p *program) proposeFirstMoves(s *seeds, probe *probe, start []float64, most int) {
	g := &p.grid
	var from [2]float64 // in cells
	for j, axis := range g.axes {
		from[j] = (start[axis] - g.low[j]) / g.cell[j]
		vec.Fill(&probe.x[axis], start[axis])
	}
	var firstMoves []firstMove
	if p.game.Inertia != nil {
		firstMoves = p.quadraticFirstMoves(s.firstMoves[:0], from)
	} else {
		firstMoves = p.generalFirstMoves(s.firstMoves[:0], s, probe, from)
	}
	slices.SortStableFunc(firstMoves, func(a, b firstMove) int { return cmp.Compare(a.cost, b.cost) })
	route, node := s.scratch[1], p.stages[1].node
	for _, o := range firstMoves[:min(len(firstMoves), most)] {
		for r := range (node + 1) * g.dim {
			i, j := r/g.dim, r%g.dim
			route[i*len(start)+g.axes[j]] = start[g.axes[j]] + (float64(o.index[j])-from[j])*g.cell[j]*float64(i)/float64(node)
		}
		p.trace(route, &detour{from: 1}, 0)
		s.add(route, sameRouteCells*g.widestCell())
	}
	s.firstMoves = firstMoves
}

// generalFirstMoves appends the locally best first moves from a start, by trying all within reach.
func (p *program) generalFirstMoves(moves []firstMove, s *seeds, probe *probe, from [2]float64) []firstMove {
	g, last := &p.grid, p.grid.dim-1
	var corner [2]int // of the window
	at, lines := 0, 1
	for j := range g.dim {
		nearest := int(math.Round(from[j]))
		corner[j], at = nearest-p.reach[j], at+(g.fold(nearest, j)-p.reach[j]+p.second.margin[j])*p.second.stride[j]
	}
	if g.dim == 2 {
		lines = 2*p.reach[0] + 1
	}
	rows := (2*p.reach[last] + vec.Width) / vec.Width
	s.window = slices.Grow(s.window[:0], lines*rows)[:lines*rows]
	for n := range s.window {
		var cells [2]vec.Row
		line, first := n/rows, n%rows*vec.Width
		vec.Fill(&cells[0], float64(corner[0]+line)-from[0])
		vec.Affine(&cells[last], &lanes, 1, float64(corner[last]+first)-from[last])
		probe.stepCost(&s.window[n], g, &cells, p.game.Time(p.stages[1].node))
		vec.Add(&s.window[n], &s.window[n], (*vec.Row)(p.second.values[at+line*p.second.stride[0]+first:]))
	}
	costs, width := vec.Flat(s.window), rows*vec.Width
	for line := last; line < lines-last; line++ {
		for n := line*width + 1; n < line*width+2*p.reach[last]; n++ {
			if c := costs[n]; c < costs[n-1] && c <= costs[n+1] && c < barrier/2 && (last == 0 || c < costs[n-width] && c <= costs[n+width]) {
				o := firstMove{index: [2]int{corner[0] + line}, cost: c}
				o.index[last] = corner[last] + n - line*width
				moves = append(moves, o)
			}
		}
	}
	return moves
}

// proposeBetween adds the route that goes between two others until they are a
// few cells apart, and follows the policy from there. It serves as
// proposeFirstMoves does, for routes that take several stages to part.
func (p *program) proposeBetween(s *seeds, one, other []float64, share float64) {
	d, route, cell := p.game.Dim, s.scratch[1], p.grid.widestCell()
	from, r := 0, 0
	for apart := 0.0; from < len(p.stages)-1 && apart < partedCells*cell; {
		for from++; r < (p.stages[from].node+1)*d; r++ {
			route[r], apart = one[r]+share*(other[r]-one[r]), max(apart, math.Abs(other[r]-one[r]))
		}
	}
	p.trace(route, &detour{from: from}, 0)
	s.add(route, sameRouteCells*cell)
}
