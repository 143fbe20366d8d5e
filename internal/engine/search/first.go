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
}

// proposeFirstMoves adds the routes that begin with the best few locally best
// first moves from the agent's exact start. Where routes nearly tie, another
// can be the best in a sliver of starts between theirs, which may hold no grid
// point and so be in no policy.
func (p *program) proposeFirstMoves(s *seeds, probe *probe, start []float64, most int) {
	g, last := &p.grid, p.grid.dim-1
	var corner [2]int // of the window
	at, lines := 0, 1
	var from [2]float64 // in cells
	for j, axis := range g.axes {
		from[j] = (start[axis] - g.low[j]) / g.cell[j]
		nearest := int(math.Round(from[j]))
		corner[j], at = nearest-p.reach[j], at+(g.fold(nearest, j)-p.reach[j]+p.second.margin[j])*p.second.stride[j]
		vec.Fill(&probe.x[axis], start[axis])
	}
	if g.dim == 2 {
		lines = 2*p.reach[0] + 1
	}
	rows := (2*p.reach[last] + vec.Width) / vec.Width
	s.window = slices.Grow(s.window[:0], lines*rows)[:lines*rows]
	p.firstStepCosts(s.window, rows, probe, [2]float64{float64(corner[0]) - from[0], float64(corner[last]) - from[last]}, func(line, first int) *vec.Row {
		return (*vec.Row)(p.second.values[at+line*p.second.stride[0]+first:])
	})
	firstMoves, costs, width := s.firstMoves[:0], vec.Flat(s.window), rows*vec.Width
	for row := last * rows; row < (lines-last)*rows; row++ {
		if last > 0 && !dips(&s.window[row-rows], &s.window[row], &s.window[row+rows]) {
			continue
		}
		line := row / rows
		for n := max(row*vec.Width, line*width+1); n < min((row+1)*vec.Width, line*width+2*p.reach[last]); n++ {
			if c := costs[n]; c < costs[n-1] && c <= costs[n+1] && c < barrier/2 && (last == 0 || c < costs[n-width] && c <= costs[n+width]) {
				o := firstMove{index: [2]int{corner[0] + line}, cost: c}
				o.index[last] = corner[last] + n - line*width
				firstMoves = append(firstMoves, o)
			}
		}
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

// firstStepCosts fills a window, of so many rows to a line, with the cost of the step
// to each point plus the cost to go from there. The step to its corner is given in cells.
func (p *program) firstStepCosts(window []vec.Row, rows int, probe *probe, corner [2]float64, toGo func(line, first int) *vec.Row) {
	g, span := &p.grid, p.game.Time(p.stages[1].node)
	var cells [2]vec.Row
	var cost vec.Row
	for row := range rows {
		vec.Affine(&cells[g.dim-1], &lanes, 1, corner[1]+float64(row*vec.Width))
		for line := range len(window) / rows {
			across := corner[0] + float64(line)
			// A quadratic L has a term for each axis, so one line gives all.
			if line == 0 || p.game.Inertia == nil {
				if g.dim == 2 {
					vec.Fill(&cells[0], across)
				}
				probe.stepCost(&cost, g, &cells, span)
			}
			more := 0.0
			if p.game.Inertia != nil {
				more = p.game.Inertia[g.axes[0]] * g.cell[0] * g.cell[0] / (2 * span) * (across*across - corner[0]*corner[0])
			}
			dst := &window[line*rows+row]
			vec.Affine(dst, &cost, 1, more)
			vec.Add(dst, dst, toGo(line, row*vec.Width))
		}
	}
}

// dips reports whether any lane of a row is as low as in both of its neighbours.
func dips(before, row, after *vec.Row) bool {
	const tie = 1e-100 // has a square
	var depth, zero vec.Row
	vec.Min(&depth, before, after)
	vec.Sub(&depth, &depth, row)
	vec.Affine(&depth, &depth, 1, tie)
	vec.Max(&depth, &depth, &zero)
	return vec.Dot(&depth, &depth) != 0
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
