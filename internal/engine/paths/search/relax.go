package search

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// relaxAxes steps u back to stage k under a quadratic L, one axis at a time
// from the last to the first, as in the distance transform of Felzenszwalb and
// Huttenlocher (2012). Along an axis it tries every move within reach.
func (p *program) relaxAxes(ctx context.Context, k int, span float64) {
	g := &p.grid
	steepest, gain := p.variation()
	var units [mostAxes]float64
	var reaches [mostAxes]int
	for j := range g.dim {
		// A move of n cells costs unit·n². It cannot be best if its last cell
		// costs more than u falls anywhere, or all of it more than can be gained.
		unit, limit := p.inertia[g.axes[j]]*g.cell[j]*g.cell[j]/(2*span), float64(g.n[j]-1)
		if g.periodic {
			limit = float64(g.n[j] / 2)
		}
		units[j], reaches[j] = unit, int(min(steepest[j]/(2*unit)+1, math.Sqrt(gain/unit)+1, limit))
	}
	if k == 0 {
		p.keepSecond([2]int(reaches[:]))
	}
	for j := g.dim - 1; j >= 0; j-- {
		unit, reach := units[j], reaches[j]
		var margin [mostAxes]int
		margin[j] = reach + 2
		p.halo.fill(g, vec.Flat(p.u), margin)
		stride, values, policy, subcells := p.halo.stride[j], p.halo.values, p.moveOf(k, j), p.subcells
		offsets, costs := make([]int, 2*reach+1), make([]float64, 2*reach+1)
		for n := range offsets {
			offsets[n], costs[n] = n*stride, unit*float64((n-reach)*(n-reach))
		}
		p.eachRow(ctx, g, func(_ *probe, row int) {
			var choice vec.Row
			at, best, policy := p.halo.place(g, row*vec.Width), &p.u[row], (*[vec.Width]int16)(policy[row*vec.Width:])
			vec.Fill(best, math.Inf(1))
			vec.MinPlus(best, &choice, values[at-reach*stride:], offsets, costs, float64(-reach))
			for lane, move := range &choice {
				to := at + lane + int(move)*stride
				here := values[to]
				back, ahead := values[to-stride]-here, values[to+stride]-here
				minusGradient, curvature := (back-ahead)/2-2*unit*move, back+ahead+2*unit
				shift := minusGradient / curvature
				saving := minusGradient * shift / 2
				if !(curvature <= 4*unit && math.Abs(shift) <= 0.5) {
					shift, saving = parabolicMinimum(values, to, stride, unit*(1-2*move), unit*(1+2*move))
				}
				best[lane] -= saving
				policy[lane] = quantise(move+shift, subcells)
			}
		})
	}
}

// quantise rounds a move to subcells.
func quantise(cells, subcells float64) int16 {
	const zero = 1 << 15
	return int16(int32(cells*subcells+(zero+0.5)) - zero)
}

// parabolicMinimum looks between grid points for the minimum of u plus the cost of
// moving, which on the grid is at values[to]. The cost of moving rises by back
// and ahead towards the two neighbours. It fits a parabola, which takes the
// grid's error from second order to third. Beside a barrier or a crease that
// parabola would undershoot, so u's curvature is limited by the curvature next to it.
func parabolicMinimum(values []float64, to, stride int, back, ahead float64) (shift, saving float64) {
	here, before, after, side := values[to], values[to-stride], values[to+stride], 1.0
	if before+back < after+ahead {
		before, after, back, ahead, stride, side = after, before, ahead, back, -stride, -1
	}
	own, curvature := back+ahead, before+after-2*here
	if next := 2 * (here + values[to+2*stride] - 2*after); curvature > own && curvature > next {
		curvature = own
		if next > own && next < barrier/2 {
			curvature = next
		}
	}
	curvature += own
	shift = 0.5 - (after+ahead-here)/curvature
	if !(curvature > 0 && shift > 0 && shift <= 0.5+roundoff) || here >= barrier/2 {
		return 0, 0
	}
	return side * shift, curvature * shift * shift / 2
}
