package hopfcole

import (
	"context"
	"math/rand/v2"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// heatFlow is G, the heat flow over one step. It is symmetric and keeps values
// positive. It takes a cell's mass to densities over the free volumes, so the chance
// of a move from x to y is G(x, y) times y's share. It may change its source outside the free cells.
type heatFlow interface {
	// begin comes before each pass. Once its context ends, results mean nothing.
	begin(ctx context.Context)
	// substeps is the number of moves in which a step is drawn.
	substeps() int
	// apply sets dst = G·src. It is exact to rounding in every cell if the
	// logarithms of a positive src lie within logSpan of each other.
	apply(dst, src []vec.Row, logSpan float64)
	// applyLog sets dst = log G exp(src), for any span.
	applyLog(dst, src []vec.Row)
	// draw moves an agent from a cell, given by its unwrapped index on each axis,
	// to a cell y with a probability in proportion to G(cell, y)·exp(logWeight(y)),
	// whose sum is exp(logPsi(cell)).
	draw(random *rand.Rand, cell []int, logPsi, logWeight []float64)
}

// newHeatFlow also returns the share of each cell that exits take in a step, which
// is known once a pass has begun.
func newHeatFlow(c *cells) (heat heatFlow, absorbed []vec.Row) {
	m := c.game.Mesh
	switch {
	case !m.HasRoom():
		return newGaussian(c), nil
	case m.Fitted() && m.Dim() == 1 && c.stepDeviation(0) >= 1: // below which a few explicit steps do
		flow := newIntervals(c)
		return flow, flow.absorbed
	}
	flow := newRoom(c)
	return flow, flow.absorbed
}

// gaussian is the heat flow without walls: one filter after another.
type gaussian struct {
	*cells
	axes    []*filter
	between []vec.Row
	lines   []*line // one for each worker
}

// stepDeviation is that of one step's noise along an axis, in cells.
func (c *cells) stepDeviation(axis int) float64 { return c.game.StepNoise() / c.game.Mesh.Width(axis) }

func newGaussian(c *cells) *gaussian {
	g := &gaussian{cells: c, between: vec.Rows(c.rows), lines: make([]*line, c.pool.Size())}
	for j := range c.game.Dim {
		g.axes = append(g.axes, newFilter(c.game.Domain, c.side, c.stepDeviation(j), c.game.Dim > 1))
	}
	return g
}

func (g *gaussian) begin(context.Context) {}

func (g *gaussian) substeps() int { return 1 }

func (g *gaussian) line(worker int) *line {
	if g.lines[worker] == nil {
		g.lines[worker] = newLine(g.axes[0])
	}
	return g.lines[worker]
}

// eachAxis leads from src to dst through one stage for each axis.
func (g *gaussian) eachAxis(dst, src []vec.Row, stage func(f *filter, stride int, to, from []float64)) {
	for j, f := range g.axes {
		to := dst
		if (len(g.axes)-j)%2 == 0 {
			to = g.between
		}
		stage(f, g.game.Mesh.Stride(j), g.numbers(to), g.numbers(src))
		src = to
	}
}

func (g *gaussian) apply(dst, src []vec.Row, logSpan float64) {
	if len(g.axes) == 1 {
		g.line(0).convolve(g.axes[0], g.numbers(dst), g.numbers(src), g.axes[0].band(logSpan))
		return
	}
	g.eachAxis(dst, src, func(f *filter, stride int, to, from []float64) {
		n, band := g.side, f.band(logSpan)
		if stride == 1 {
			c, a := vec.View(to, g.count/n, n), vec.View(from, g.count/n, n)
			terms := func(_, columns vec.Interval) [2]vec.Interval { return f.near(columns, band) }
			g.share(g.rows, vec.Strips(c.Rows), func(_, strip int) { vec.MultiplyStrip(c, a, f.dense, strip, terms) })
			return
		}
		terms := func(rows, _ vec.Interval) [2]vec.Interval { return f.near(rows, band) }
		g.share(g.rows, g.count/(n*stride)*vec.Strips(n), func(_, task int) {
			first := task / vec.Strips(n) * n * stride
			vec.MultiplyStrip(vec.View(to[first:], n, stride), f.dense, vec.View(from[first:], n, stride), task%vec.Strips(n), terms)
		})
	})
}

func (g *gaussian) applyLog(dst, src []vec.Row) {
	const costOfLogarithms = 16 // beside plain sums
	g.eachAxis(dst, src, func(f *filter, stride int, to, from []float64) {
		g.share(costOfLogarithms*g.rows, g.count/g.side, func(worker, n int) {
			first := n/stride*stride*g.side + n%stride
			g.line(worker).convolveLog(f, to[first:], from[first:], stride)
		})
	})
}

// draw is Gibbs sampling, one axis at a time. In one dimension that is exact.
func (g *gaussian) draw(random *rand.Rand, cell []int, _, logWeight []float64) {
	var from [3]int
	copy(from[:], cell)
	for range min(len(cell), 2) {
		for j, f := range g.axes {
			first := 0
			for other, index := range cell {
				if other != j {
					first += g.axes[other].fold(index) * g.game.Mesh.Stride(other)
				}
			}
			cell[j] = from[j] + g.line(0).drawOffset(random, f, logWeight[first:], g.game.Mesh.Stride(j), f.fold(from[j]))
			if g.game.Domain.HasSides() {
				cell[j] = f.fold(cell[j])
			}
		}
	}
}
