package search

import "math"

// Under a quadratic L, the starts from which a point is a locally best first move
// form a rectangle, which follows from the differences of u. Positions here count
// cells of the second stage's halo.

// starts is such a rectangle, without its lower sides.
type starts struct{ low, high [2]float64 }

func (r *starts) holds(from [2]float64, dim int) bool {
	return r.low[0] < from[0] && from[0] <= r.high[0] && (dim == 1 || r.low[1] < from[1] && from[1] <= r.high[1])
}

// run is some points along the last axis, and a rectangle around all their starts.
type run struct {
	line, first, end int
	starts
}

// runLength is long enough to make runs few, and short enough to keep their rectangles small.
const runLength = 32

// firstUnits is what a first move of one cell costs along each axis.
func (p *program) firstUnits() (units [2]float64) {
	for j, axis := range p.grid.axes {
		units[j] = p.game.Inertia[axis] * p.grid.cell[j] * p.grid.cell[j] / (2 * p.game.Time(p.stages[1].node))
	}
	return units
}

// pointOf returns the indices of a place on a line, and where u has it.
func (p *program) pointOf(line, column int) (index [2]int, at int) {
	if p.grid.dim == 1 {
		return [2]int{column}, column
	}
	return [2]int{line, column}, line*p.second.stride[0] + column
}

// startsOf returns a point's rectangle, and whether it holds anything.
func (p *program) startsOf(index [2]int, at int, units [2]float64) (r starts, some bool) {
	u := p.second.values
	if !(u[at] < barrier/2) {
		return r, false
	}
	for j := range p.grid.dim {
		stride := p.second.stride[j]
		r.low[j] = float64(index[j]) - 0.5 + (u[at]-u[at-stride])/(2*units[j])
		r.high[j] = float64(index[j]) + 0.5 + (u[at+stride]-u[at])/(2*units[j])
		if !(r.low[j] < r.high[j]) {
			return r, false
		}
	}
	return r, true
}

// findRuns lists the runs that hold a locally best first move from any start.
func (p *program) findRuns() {
	g, last, units := &p.grid, p.grid.dim-1, p.firstUnits()
	var first, end [2]int // of the points within reach of any start
	for j := range g.dim {
		first[j], end[j] = p.second.margin[j], p.second.margin[j]+g.n[j]
		if g.periodic {
			first[j], end[j] = first[j]-p.reach[j]+1, end[j]+p.reach[j]-1
		}
	}
	lines := [2]int{0, 1}
	if g.dim == 2 {
		lines = [2]int{first[0], end[0]}
	}
	p.runs = p.runs[:0]
	for line := lines[0]; line < lines[1]; line++ {
		for column := first[last]; column < end[last]; column += runLength {
			far := math.Inf(1)
			next := run{line, column, min(column+runLength, end[last]), starts{[2]float64{far, far}, [2]float64{-far, -far}}}
			for n := next.first; n < next.end; n++ {
				index, at := p.pointOf(line, n)
				if r, some := p.startsOf(index, at, units); some {
					for j := range r.low {
						next.low[j], next.high[j] = min(next.low[j], r.low[j]), max(next.high[j], r.high[j])
					}
				}
			}
			if next.low[0] < far {
				p.runs = append(p.runs, next)
			}
		}
	}
}

// quadraticFirstMoves is generalFirstMoves for a quadratic L.
func (p *program) quadraticFirstMoves(moves []firstMove, from [2]float64) []firstMove {
	g, units := &p.grid, p.firstUnits()
	var nearest, shift [2]int // the shift leads from the start's cells to the halo's
	for j := range g.dim {
		unfolded := int(math.Round(from[j]))
		nearest[j] = g.fold(unfolded, j) + p.second.margin[j]
		shift[j] = nearest[j] - unfolded
		from[j] += float64(shift[j])
	}
	for n := range p.runs {
		run := &p.runs[n]
		if !run.holds(from, g.dim) {
			continue
		}
		for column := run.first; column < run.end; column++ {
			index, at := p.pointOf(run.line, column)
			r, best := p.startsOf(index, at, units)
			if !best || !r.holds(from, g.dim) {
				continue
			}
			move := firstMove{cost: p.second.values[at]}
			for j := range g.dim {
				cells := float64(index[j]) - from[j]
				move.index[j], move.cost = index[j]-shift[j], move.cost+units[j]*cells*cells
				best = best && max(index[j]-nearest[j], nearest[j]-index[j]) < p.reach[j]
			}
			if best {
				moves = append(moves, move)
			}
		}
	}
	return moves
}
