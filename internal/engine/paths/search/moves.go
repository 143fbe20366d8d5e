package search

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// moves lists the moves between grid points under a general L, in one or two
// dimensions, with what it takes for each to be the best one.
type moves struct {
	span       float64
	dependsOnX bool // L depends on x
	list       []move
}

type move struct {
	cells [2]int
	cost  float64 // at one point: at every point, unless L depends on x
	// leastGradient is how steep u must be for this move, or one next to it, to
	// beat its neighbours; excess is what it costs above the cheapest move.
	leastGradient, excess float64
}

// stepCost writes the kinetic cost of moving from p.x by a number of cells.
func (p *probe) stepCost(cost *vec.Row, g *grid, cells *[2]vec.Row, span float64) {
	d := p.game.Dim
	vec.Fill(cost, 0)
	for late, share := range [2]float64{1 - p.game.LateWeight, p.game.LateWeight} {
		if share == 0 {
			continue
		}
		for j, axis := range g.axes {
			vec.AddScaled(&p.ends[axis], &p.x[axis], &cells[j], float64(late)*g.cell[j])
			vec.Affine(&p.ends[d+axis], &cells[j], g.cell[j]/span, 0)
		}
		vec.AddScaled(cost, cost, p.kinetic.Eval(scalar.Args{In: p.ends}).Value, share*span)
	}
}

func (p *probe) moveCost(cost *vec.Row, g *grid, cells [2]int, span float64) {
	var rows [2]vec.Row
	vec.Fill(&rows[0], float64(cells[0]))
	vec.Fill(&rows[1], float64(cells[1]))
	p.stepCost(cost, g, &rows, span)
}

// scatter spreads a row of points evenly over the grid.
func (p *probe) scatter(g *grid) {
	for j := range g.dim {
		vec.Affine(&p.x[j], &lanes, [...]float64{1.0 / vec.Width, math.Phi, math.Sqrt2}[j], 0)
		vec.Frac(&p.x[j], &p.x[j])
		vec.Affine(&p.x[j], &p.x[j], g.cell[j]*float64(g.n[j]), g.low[j])
	}
}

// window returns the least and the greatest move worth listing on each axis. In
// a box that is every move. On the torus it is those within about half a turn
// of the cheapest, which a drift can put several turns away.
func (p *program) window(probe *probe, span float64) (low, high [2]int) {
	g := &p.grid
	if !g.periodic {
		return [2]int{1 - g.n[0], min(0, 1-g.n[1])}, [2]int{g.n[0] - 1, max(0, g.n[1]-1)}
	}
	var cheapest, cost vec.Row
	var cells [2]vec.Row
	probe.stepCost(&cheapest, g, &cells, span)
	const mostTurns = 8
	for n, moved := 0, true; moved && n < 8*mostTurns; n++ {
		moved = false
		for try := range 2 * g.dim {
			j, next := try/2, cells
			vec.Affine(&next[j], &next[j], 1, float64((try%2*2-1)*g.n[j]/8))
			probe.stepCost(&cost, g, &next, span)
			for lane := range cost {
				if cost[lane] < cheapest[lane] {
					cheapest[lane], cells[j][lane], moved = cost[lane], next[j][lane], true
				}
			}
		}
	}
	for j := range g.dim {
		low[j], high[j] = int(slices.Min(cells[j][:]))-g.n[j]*3/4, int(slices.Max(cells[j][:]))+g.n[j]*3/4
	}
	return low, high
}

// listMoves evaluates the moves of the window, at a row of scattered points.
func (p *program) listMoves(span float64) *moves {
	g, probe, shape := &p.grid, p.probe(0), p.game.Kinetic.Shape()
	m := &moves{span: span, dependsOnX: len(shape.Inputs) > 0 && shape.Inputs[0] < g.dim}
	probe.scatter(g)
	low, high := p.window(probe, span)
	if p.moves == nil {
		// A later step may be up to twice as long, and its moves must fit too.
		p.subcells = min(p.subcells, math.MaxInt16/float64(2*max(high[0], high[1], -low[0], -low[1])))
	}
	width := high[1] - low[1] + 1
	costs := vec.Rows((high[0] - low[0] + 1) * width)
	var cheapest, rise, steepest vec.Row
	vec.Fill(&cheapest, math.Inf(1))
	for n := range costs {
		cells := [2]int{low[0] + n/width, low[1] + n%width}
		probe.moveCost(&costs[n], g, cells, span)
		for lane, cost := range &costs[n] {
			if !(cost < barrier) {
				costs[n][lane] = barrier
			}
		}
		vec.Min(&cheapest, &cheapest, &costs[n])
		m.list = append(m.list, move{cells: cells, cost: costs[n][0], leastGradient: math.Inf(1), excess: math.Inf(1)})
	}
	for n, this := range m.list {
		near := []int{n}
		for j, stride := range [2]int{width, 1} {
			if this.cells[j] > low[j] {
				near = append(near, n-stride)
			}
			if this.cells[j] < high[j] {
				near = append(near, n+stride)
			}
		}
		vec.Fill(&steepest, 0)
		for _, other := range near {
			vec.Sub(&rise, &costs[n], &costs[other])
			vec.Max(&steepest, &steepest, &rise)
		}
		vec.Sub(&rise, &costs[n], &cheapest)
		leastGradient, excess := slices.Min(steepest[:]), slices.Min(rise[:])
		for _, other := range near {
			m.list[other].leastGradient, m.list[other].excess = min(m.list[other].leastGradient, leastGradient), min(m.list[other].excess, excess)
		}
	}
	return m
}

// usefulMoves returns the moves that could be best now, and how far they reach.
// Of very many it returns those on a coarser lattice, with that lattice's stride.
func (p *program) usefulMoves() (useful []move, reach [2]int, stride int) {
	steepest, gain := p.variation()
	for _, m := range p.moves.list {
		if m.leastGradient <= samplingSlack*max(steepest[0], steepest[1]) && m.excess <= samplingSlack*gain {
			useful = append(useful, m)
			for j, cells := range m.cells {
				reach[j] = max(reach[j], cells, -cells)
			}
		}
	}
	most := mostMoves / float64(len(p.stages)-1)
	if p.moves.dependsOnX {
		most /= movesPerEvaluation
	}
	stride = 1
	if p.grid.dim == 2 {
		stride = int(math.Ceil(math.Sqrt(float64(len(useful)) / most)))
	}
	first := useful[0].cells
	return slices.DeleteFunc(useful, func(m move) bool {
		return (m.cells[0]-first[0])%stride != 0 || (m.cells[1]-first[1])%stride != 0
	}), reach, stride
}

// equivalentInertia is the inertia of a quadratic L that costs about as much as the
// game's at a speed. In three dimensions, where trying every move is too costly,
// its routes are at least good places to start.
func (s *Searcher) equivalentInertia(speed float64) []float64 {
	d, inertia := s.game.Dim, make([]float64, s.game.Dim)
	for j := range d {
		points := make([]float64, 3*2*d)
		for n := range 3 {
			copy(points[n*2*d:], s.game.Starts[:d])
			points[n*2*d+d+j] = float64(n-1) * speed
		}
		cost := scalar.Sample(s.game.Kinetic, 2*d, points, 0)
		inertia[j] = (cost[0] - 2*cost[1] + cost[2]) / (speed * speed)
		if !(inertia[j] > 0 && inertia[j] < barrier) {
			inertia[j] = s.game.Units.Inertia()
		}
	}
	return inertia
}
