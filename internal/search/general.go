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

// usefulMoves returns the moves that could be best now, and how far they reach.
// Of very many it returns those on a coarser lattice, with that lattice's stride.
func (p *program) usefulMoves() (useful []move, reach [2]int, stride int) {
	steepest, gain := p.roughness()
	const slack = 1.25 // for the points at which the moves were not priced
	for _, m := range p.moves.list {
		if m.slope <= slack*max(steepest[0], steepest[1]) && m.excess <= slack*gain {
			useful = append(useful, m)
			for j, cells := range m.cells {
				reach[j] = max(reach[j], cells, -cells)
			}
		}
	}
	most := 6000.0
	if p.moves.placed {
		most = 600
	}
	if stride = 1; p.grid.dim == 2 {
		stride = int(math.Ceil(math.Sqrt(float64(len(useful)) / most)))
	}
	first := useful[0].cells
	return slices.DeleteFunc(useful, func(m move) bool {
		return (m.cells[0]-first[0])%stride != 0 || (m.cells[1]-first[1])%stride != 0
	}), reach, stride
}

// relaxJointly steps u back to stage k under a general L, by trying every
// useful move and walking downhill from the best.
func (p *program) relaxJointly(ctx context.Context, k int, span float64) {
	g := &p.grid
	if p.moves == nil || math.Abs(p.moves.span-span) > 1e-9*span {
		p.moves = p.listMoves(span)
	}
	useful, reach, stride := p.usefulMoves()
	p.halo.fill(g, vec.Flat(p.u), [mostAxes]int{reach[0] + 2, reach[1] + 2})
	values, pitch := p.halo.values, p.halo.stride
	corner, offsets, costs := p.halo.place(g, 0), make([]int, len(useful)), make([]float64, len(useful))
	for n, m := range useful {
		offsets[n], costs[n] = corner+m.cells[0]*pitch[0]+m.cells[1]*pitch[1], m.cost
	}
	p.eachRow(ctx, g, func(probe *probe, row int) {
		var choice, cost vec.Row
		at, best := p.halo.place(g, row*vec.Width), &p.u[row]
		g.positions(probe.x, row)
		vec.Fill(best, math.Inf(1))
		if !p.moves.placed {
			vec.MinPlus(best, &choice, values[at-corner:], offsets, costs, 0)
		}
		for n := 0; p.moves.placed && n < len(useful); n++ {
			probe.moveCost(&cost, g, useful[n].cells, span)
			vec.Add(&cost, &cost, (*vec.Row)(values[at-corner+offsets[n]:]))
			vec.MinPlus(best, &choice, cost[:], []int{0}, []float64{0}, float64(n))
		}
		w := walker{program: p, probe: probe, at: at, span: span}
		for lane, n := range &choice {
			w.cells[0][lane], w.cells[1][lane] = float64(useful[int(n)].cells[0]), float64(useful[int(n)].cells[1])
		}
		for n := 0; stride > 1 && n < 2*stride && w.descend(best, reach); n++ {
		}
		w.settle(best, k, row)
	})
}

// walker refines a row's moves, each lane on its own.
type walker struct {
	*program
	probe *probe
	at    int // the row's place in the halo
	span  float64
	cells [2]vec.Row
}

// target is where in the halo a lane's move leads.
func (w *walker) target(lane int) int {
	return w.at + lane + int(w.cells[0][lane])*w.halo.stride[0] + int(w.cells[1][lane])*w.halo.stride[1]
}

// costBeside is the cost of the moves, made longer by some cells along an axis.
func (w *walker) costBeside(axis int, by float64) (cost vec.Row) {
	beside := w.cells
	vec.Affine(&beside[axis], &beside[axis], 1, by)
	w.probe.stepCost(&cost, &w.grid, &beside, w.span)
	return cost
}

// descend takes each lane to a better neighbouring move, and reports whether any had one.
func (w *walker) descend(best *vec.Row, reach [2]int) (moved bool) {
	for j := range w.grid.dim {
		for _, by := range [2]int{-1, 1} {
			for lane, cost := range w.costBeside(j, float64(by)) {
				cells := w.cells[j][lane] + float64(by)
				if cost += w.halo.values[w.target(lane)+by*w.halo.stride[j]]; cost < best[lane] && math.Abs(cells) <= float64(reach[j]) {
					best[lane], w.cells[j][lane], moved = cost, cells, true
				}
			}
		}
	}
	return moved
}

// settle looks between the grid points, and records the moves as stage k's policy.
func (w *walker) settle(best *vec.Row, k, row int) {
	cost := w.costBeside(0, 0)
	for j := range w.grid.dim {
		back, ahead, policy := w.costBeside(j, -1), w.costBeside(j, 1), w.moveOf(k, j)[row*vec.Width:]
		for lane := range best {
			shift, saving := between(w.halo.values, w.target(lane), w.halo.stride[j], back[lane]-cost[lane], ahead[lane]-cost[lane])
			best[lane] -= saving
			policy[lane] = quantise(w.cells[j][lane] + shift)
		}
	}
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
