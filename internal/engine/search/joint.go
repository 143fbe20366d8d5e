package search

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// relaxJointly steps u back to stage k under a general L, by trying every
// useful move and walking downhill from the best.
func (p *program) relaxJointly(ctx context.Context, k int, span float64) {
	g := &p.grid
	if p.moves == nil || math.Abs(p.moves.span-span) > 1e-9*span {
		p.moves = p.listMoves(span)
	}
	useful, reach, stride := p.usefulMoves()
	if k == 0 {
		p.keepSecond(reach)
	}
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
	var shift, saving [2]vec.Row
	var rises [2][2]vec.Row // of the cost of moving, on each axis to either side
	cost := w.costBeside(0, 0)
	for j := range w.grid.dim {
		for side := range rises[j] {
			rises[j][side] = w.costBeside(j, float64(2*side-1))
			vec.Sub(&rises[j][side], &rises[j][side], &cost)
		}
		for lane := range best {
			shift[j][lane], saving[j][lane] = between(w.halo.values, w.target(lane), w.halo.stride[j], rises[j][0][lane], rises[j][1][lane])
		}
	}
	if w.grid.dim == 2 {
		w.twist(&shift, &saving, &rises, &cost)
	}
	for j := range w.grid.dim {
		vec.Sub(best, best, &saving[j])
		for lane := range best {
			w.moveOf(k, j)[row*vec.Width+lane] = quantise(w.cells[j][lane]+shift[j][lane], w.subcells)
		}
	}
}

// twist corrects the two axes' shifts for the mixed second difference. Across a
// diagonal valley they would otherwise count the same saving twice.
func (w *walker) twist(shift, saving *[2]vec.Row, rises *[2][2]vec.Row, cost *vec.Row) {
	var cornerCost vec.Row
	corner, values := w.cells, w.halo.values
	for j := range corner {
		for lane, s := range &shift[j] {
			corner[j][lane] += math.Copysign(1, s)
		}
	}
	w.probe.stepCost(&cornerCost, &w.grid, &corner, w.span)
	for lane := range cost {
		if saving[0][lane] == 0 || saving[1][lane] == 0 {
			continue
		}
		to, mixed := w.target(lane), cornerCost[lane]-cost[lane]
		var step [2]int
		var slope, bend [2]float64 // towards the corner
		for j := range step {
			side := int(corner[j][lane] - w.cells[j][lane])
			step[j], mixed = side*w.halo.stride[j], mixed-rises[j][(side+1)/2][lane]
			slope[j] = 2 * saving[j][lane] / math.Abs(shift[j][lane])
			bend[j] = slope[j] / math.Abs(shift[j][lane])
		}
		mixed += values[to+step[0]+step[1]] - values[to+step[0]] - values[to+step[1]] + values[to]
		det := bend[0]*bend[1] - mixed*mixed
		joint := [2]float64{(bend[1]*slope[0] - mixed*slope[1]) / det, (bend[0]*slope[1] - mixed*slope[0]) / det}
		if det > 0 && math.Abs(joint[0]) <= 1 && math.Abs(joint[1]) <= 1 {
			for j := range joint {
				shift[j][lane], saving[j][lane] = joint[j]*math.Copysign(1, shift[j][lane]), slope[j]*joint[j]/2
			}
		} else if saving[0][lane] < saving[1][lane] {
			shift[0][lane], saving[0][lane] = 0, 0
		} else {
			shift[1][lane], saving[1][lane] = 0, 0
		}
	}
}
