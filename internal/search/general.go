package search

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/scalar"
	"github.com/mfgtop/mfgtop/internal/vec"
)

// moves lists the moves between grid points under a general L, in one or two
// dimensions, with what it takes for each to be the best one.
type moves struct {
	span   float64
	placed bool // L depends on x
	list   []move
}

type move struct {
	cells [2]int
	cost  float64 // at one point: at every point, unless L depends on x
	// slope is how steep u must be for this move, or one next to it, to
	// beat its neighbours; excess is what it costs above the cheapest move.
	slope, excess float64
}

// stepCost writes the kinetic cost of moving from p.x by a number of cells.
func (p *probe) stepCost(cost *vec.Row, g *grid, cells *[2]vec.Row, span float64) {
	d := g.dim
	vec.Fill(cost, 0)
	for late, share := range [2]float64{1 - p.game.Right, p.game.Right} {
		if share == 0 {
			continue
		}
		for j := range d {
			vec.AddScaled(&p.ends[j], &p.x[j], &cells[j], float64(late)*g.cell[j])
			vec.Affine(&p.ends[d+j], &cells[j], g.cell[j]/span, 0)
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

// listMoves prices every move up to the grid's width, at a row of scattered points.
func (p *program) listMoves(span float64) *moves {
	g, probe, shape := &p.grid, p.probe(0), p.game.Kinetic.Shape()
	m := &moves{span: span, placed: len(shape.Inputs) > 0 && shape.Inputs[0] < g.dim}
	var reach [2]int
	for j := range g.dim {
		reach[j] = g.n[j] - 1
	}
	width := 2*reach[1] + 1
	costs := vec.Rows((2*reach[0] + 1) * width)
	var cheapest, rise, steepest vec.Row
	vec.Fill(&cheapest, math.Inf(1))
	probe.scatter(g)
	for n := range costs {
		cells := [2]int{n/width - reach[0], n%width - reach[1]}
		probe.moveCost(&costs[n], g, cells, span)
		for lane, cost := range &costs[n] {
			if !(cost < wall) {
				costs[n][lane] = wall
			}
		}
		vec.Min(&cheapest, &cheapest, &costs[n])
		m.list = append(m.list, move{cells: cells, cost: costs[n][0], slope: math.Inf(1), excess: math.Inf(1)})
	}
	for n, this := range m.list {
		near := []int{n}
		for j, stride := range [2]int{width, 1} {
			if this.cells[j] > -reach[j] {
				near = append(near, n-stride)
			}
			if this.cells[j] < reach[j] {
				near = append(near, n+stride)
			}
		}
		vec.Fill(&steepest, 0)
		for _, other := range near {
			vec.Sub(&rise, &costs[n], &costs[other])
			vec.Max(&steepest, &steepest, &rise)
		}
		vec.Sub(&rise, &costs[n], &cheapest)
		slope, excess := slices.Min(steepest[:]), slices.Min(rise[:])
		for _, other := range near {
			m.list[other].slope, m.list[other].excess = min(m.list[other].slope, slope), min(m.list[other].excess, excess)
		}
	}
	return m
}

// relaxJointly steps u back to stage k under a general L, by trying every
// move that could be best.
func (p *program) relaxJointly(ctx context.Context, k int, span float64) {
	g := &p.grid
	if p.moves == nil || math.Abs(p.moves.span-span) > 1e-9*span {
		p.moves = p.listMoves(span)
	}
	steepest, gain := p.roughness()
	const slack = 1.25 // for the points at which the moves were not priced
	var useful []move
	var margin [mostAxes]int
	for _, m := range p.moves.list {
		if m.slope <= slack*max(steepest[0], steepest[1]) && m.excess <= slack*gain {
			useful = append(useful, m)
			for j := range g.dim {
				margin[j] = max(margin[j], m.cells[j]+2, 2-m.cells[j])
			}
		}
	}
	p.halo.fill(g, vec.Flat(p.u), margin)
	corner, offsets, costs := p.halo.place(g, 0), make([]int, len(useful)), make([]float64, len(useful))
	for n, m := range useful {
		offsets[n], costs[n] = corner+m.cells[0]*p.halo.stride[0]+m.cells[1]*p.halo.stride[1], m.cost
	}
	p.eachRow(ctx, g, func(probe *probe, row int) {
		var choice, cost, back, ahead vec.Row
		from, best, values := p.halo.place(g, row*vec.Width)-corner, &p.u[row], p.halo.values
		g.positions(probe.x, row)
		vec.Fill(best, math.Inf(1))
		if !p.moves.placed {
			vec.MinPlus(best, &choice, values[from:], offsets, costs, 0)
		}
		for n := 0; p.moves.placed && n < len(useful) && ctx.Err() == nil; n++ {
			probe.moveCost(&cost, g, useful[n].cells, span)
			vec.Add(&cost, &cost, (*vec.Row)(values[from+offsets[n]:]))
			vec.MinPlus(best, &choice, cost[:], []int{0}, []float64{0}, float64(n))
		}
		var cells [2]vec.Row
		for lane, n := range &choice {
			cells[0][lane], cells[1][lane] = float64(useful[int(n)].cells[0]), float64(useful[int(n)].cells[1])
		}
		probe.stepCost(&cost, g, &cells, span)
		for j := range g.dim {
			beside := cells
			vec.Affine(&beside[j], &cells[j], 1, -1)
			probe.stepCost(&back, g, &beside, span)
			vec.Affine(&beside[j], &cells[j], 1, 1)
			probe.stepCost(&ahead, g, &beside, span)
			for lane, n := range &choice {
				shift, saving := between(values, from+lane+offsets[int(n)], p.halo.stride[j], back[lane]-cost[lane], ahead[lane]-cost[lane])
				best[lane] -= saving
				p.moveOf(k, j)[row*vec.Width+lane] = quantise(cells[j][lane] + shift)
			}
		}
	})
}

// likeInertia is the inertia of a quadratic L that costs about as much as the
// game's at a speed. In three dimensions, where trying every move is too dear,
// its routes are at least good places to start.
func (s *Searcher) likeInertia(speed float64) []float64 {
	d, inertia := s.game.Dim, make([]float64, s.game.Dim)
	for j := range d {
		points := make([]float64, 3*2*d)
		for n := range 3 {
			copy(points[n*2*d:], s.game.Starts[:d])
			points[n*2*d+d+j] = float64(n-1) * speed
		}
		cost := scalar.Sample(s.game.Kinetic, 2*d, points, 0)
		if inertia[j] = (cost[0] - 2*cost[1] + cost[2]) / (speed * speed); !(inertia[j] > 0 && inertia[j] < wall) {
			inertia[j] = 1
		}
	}
	return inertia
}
