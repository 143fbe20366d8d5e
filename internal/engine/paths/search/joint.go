package search

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// relaxJointly steps u back to stage k under a general L, by trying every
// useful move and descending from the best.
func (p *program) relaxJointly(ctx context.Context, k int, span float64) {
	g := &p.grid
	if p.moves == nil || math.Abs(p.moves.span-span) > roundoff*span {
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
		if !p.moves.dependsOnX {
			vec.MinPlus(best, &choice, values[at-corner:], offsets, costs, 0)
		}
		for n := 0; p.moves.dependsOnX && n < len(useful); n++ {
			probe.moveCost(&cost, g, useful[n].cells, span)
			vec.Add(&cost, &cost, (*vec.Row)(values[at-corner+offsets[n]:]))
			vec.MinPlus(best, &choice, cost[:], []int{0}, []float64{0}, float64(n))
		}
		r := refiner{program: p, probe: probe, at: at, span: span}
		for lane, n := range &choice {
			r.cells[0][lane], r.cells[1][lane] = float64(useful[int(n)].cells[0]), float64(useful[int(n)].cells[1])
		}
		for n := 0; stride > 1 && n < 2*stride && r.descend(best, reach); n++ {
		}
		r.interpolate(best, k, row)
	})
}

// refiner improves a row's moves, each lane on its own.
type refiner struct {
	*program
	probe *probe
	at    int // the row's place in the halo
	span  float64
	cells [2]vec.Row
}

// target is where in the halo a lane's move leads.
func (r *refiner) target(lane int) int {
	return r.at + lane + int(r.cells[0][lane])*r.halo.stride[0] + int(r.cells[1][lane])*r.halo.stride[1]
}

// costBeside is the cost of the moves, made longer by some cells along an axis.
func (r *refiner) costBeside(axis int, by float64) (cost vec.Row) {
	beside := r.cells
	vec.Affine(&beside[axis], &beside[axis], 1, by)
	r.probe.stepCost(&cost, &r.grid, &beside, r.span)
	return cost
}

// descend takes each lane to a better neighbouring move, and reports whether any had one.
func (r *refiner) descend(best *vec.Row, reach [2]int) (moved bool) {
	for j := range r.grid.dim {
		for _, by := range [2]int{-1, 1} {
			for lane, cost := range r.costBeside(j, float64(by)) {
				cells := r.cells[j][lane] + float64(by)
				cost += r.halo.values[r.target(lane)+by*r.halo.stride[j]]
				if cost < best[lane] && math.Abs(cells) <= float64(reach[j]) {
					best[lane], r.cells[j][lane], moved = cost, cells, true
				}
			}
		}
	}
	return moved
}

// interpolate looks between the grid points, and records the moves as stage k's policy.
func (r *refiner) interpolate(best *vec.Row, k, row int) {
	var shift, saving [2]vec.Row
	var rises [2][2]vec.Row // of the cost of moving, on each axis to either side
	cost := r.costBeside(0, 0)
	for j := range r.grid.dim {
		for side := range rises[j] {
			rises[j][side] = r.costBeside(j, float64(2*side-1))
			vec.Sub(&rises[j][side], &rises[j][side], &cost)
		}
		for lane := range best {
			shift[j][lane], saving[j][lane] = parabolicMinimum(r.halo.values, r.target(lane), r.halo.stride[j], rises[j][0][lane], rises[j][1][lane])
		}
	}
	if r.grid.dim == 2 {
		r.coupleAxes(&shift, &saving, &rises, &cost)
	}
	for j := range r.grid.dim {
		vec.Sub(best, best, &saving[j])
		for lane := range best {
			r.moveOf(k, j)[row*vec.Width+lane] = quantise(r.cells[j][lane]+shift[j][lane], r.subcells)
		}
	}
}

// coupleAxes corrects the two axes' shifts for the mixed second difference. Across a
// diagonal valley they would otherwise count the same saving twice.
func (r *refiner) coupleAxes(shift, saving *[2]vec.Row, rises *[2][2]vec.Row, cost *vec.Row) {
	var cornerCost vec.Row
	corner, values := r.cells, r.halo.values
	for j := range corner {
		for lane, s := range &shift[j] {
			corner[j][lane] += math.Copysign(1, s)
		}
	}
	r.probe.stepCost(&cornerCost, &r.grid, &corner, r.span)
	for lane := range cost {
		if saving[0][lane] == 0 || saving[1][lane] == 0 {
			continue
		}
		to, mixed := r.target(lane), cornerCost[lane]-cost[lane]
		var step [2]int
		var gradient, curvature [2]float64 // towards the corner
		for j := range step {
			side := int(corner[j][lane] - r.cells[j][lane])
			step[j], mixed = side*r.halo.stride[j], mixed-rises[j][(side+1)/2][lane]
			gradient[j] = 2 * saving[j][lane] / math.Abs(shift[j][lane])
			curvature[j] = gradient[j] / math.Abs(shift[j][lane])
		}
		mixed += values[to+step[0]+step[1]] - values[to+step[0]] - values[to+step[1]] + values[to]
		det := curvature[0]*curvature[1] - mixed*mixed
		joint := [2]float64{(curvature[1]*gradient[0] - mixed*gradient[1]) / det, (curvature[0]*gradient[1] - mixed*gradient[0]) / det}
		if det > 0 && math.Abs(joint[0]) <= 1 && math.Abs(joint[1]) <= 1 {
			for j := range joint {
				shift[j][lane], saving[j][lane] = joint[j]*math.Copysign(1, shift[j][lane]), gradient[j]*joint[j]/2
			}
		} else if saving[0][lane] < saving[1][lane] {
			shift[0][lane], saving[0][lane] = 0, 0
		} else {
			shift[1][lane], saving[1][lane] = 0, 0
		}
	}
}
