package hopfcole

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// integralTolerance bounds the error of each piece of ∫V ds, over the mean
	// density and the size of V. It is far below any tolerance of a solve.
	integralTolerance = 1e-12
	// mostBisections ends the refinement at a jump or a pole.
	mostBisections = 40
	// A piece that is still this uncertain, after so many bisections, holds a pole.
	poleError, poleBisections = 1e-3, 12
	legendrePoints            = 6
)

// integral is the integral over space of ∫₀^m V(x, t, s) ds, over the total mass.
// Several densities rise from 0 in proportion.
func (c *localCost) integral(m channels, t float64) float64 {
	if c.mean == nil {
		return c.of.volume * c.quadrature(m, t)
	}
	return c.weighted(c.mean, m, t)
}

// piece is the part of one cell's integral for which s/m = τ⁴ has τ in an
// interval. The power smooths a logarithm or a root at 0.
type piece struct {
	cell        int
	from, width float64
	estimate    float64
}

// quadrature sums the cells' integrals by adaptive Gauss–Legendre quadrature. It
// returns NaN if the cost has a pole below the density.
func (c *localCost) quadrature(m channels, t float64) (sum float64) {
	var pieces []piece
	density := c.of.numbers(m.of(c.own))
	for cell, value := range density {
		if value > 0 {
			pieces = append(pieces, piece{cell: cell, width: 1})
		}
	}
	c.estimate(pieces, m, t)
	scale := 0.0
	for _, p := range pieces {
		scale += math.Abs(p.estimate) / float64(len(pieces))
	}
	for depth := 1; len(pieces) > 0; depth++ {
		halves := make([]piece, 0, 2*len(pieces))
		for _, p := range pieces {
			halves = append(halves, piece{p.cell, p.from, p.width / 2, 0}, piece{p.cell, p.from + p.width/2, p.width / 2, 0})
		}
		c.estimate(halves, m, t)
		// A cost that is rough throughout would double the pieces without end.
		const mostPiecesPerCell = 16
		last, open := depth == mostBisections || len(pieces) > mostPiecesPerCell*len(density), halves[:0]
		for n, p := range pieces {
			both := halves[2*n].estimate + halves[2*n+1].estimate
			switch doubt := math.Abs(both - p.estimate); {
			case !last && doubt > integralTolerance*scale:
				open = append(open, halves[2*n], halves[2*n+1])
			case depth >= poleBisections && doubt > poleError*scale:
				return math.NaN()
			default:
				sum += both
			}
		}
		pieces = open
	}
	return sum
}

var legendre = sync.OnceValues(func() (points, weights []float64) {
	points, weights = make([]float64, legendrePoints), make([]float64, legendrePoints)
	quad.Legendre{}.FixedLocations(points, weights, 0, 1)
	return points, weights
})

// estimate applies the rule to each piece.
func (c *localCost) estimate(pieces []piece, m channels, t float64) {
	dim, densities := c.of.game.Dim, make([]vec.Row, len(c.densities))
	points, weights := legendre()
	for ; len(pieces) > 0; pieces = pieces[min(len(pieces), vec.Width):] {
		var from, width, tau, jacobian, sum vec.Row
		for lane := range vec.Width {
			p := pieces[min(lane, len(pieces)-1)]
			from[lane], width[lane] = p.from, p.width
			for j := range dim {
				c.in[j][lane] = c.of.centres[p.cell/vec.Width*dim+j][p.cell%vec.Width]
			}
			for n, d := range c.densities {
				densities[n][lane] = vec.Flat(m.of(d.channel))[p.cell] / c.of.game.Mesh.Share(p.cell)
			}
		}
		for k, point := range points {
			vec.AddScaled(&tau, &from, &width, point)
			vec.Mul(&jacobian, &tau, &tau)
			vec.Mul(&jacobian, &jacobian, &tau)
			vec.Mul(&tau, &tau, &jacobian)
			for n, d := range c.densities {
				vec.Mul(&c.in[d.input], &tau, &densities[n])
				vec.Affine(&c.in[d.input], &c.in[d.input], c.of.totalMass, c.Floor)
			}
			vec.Mul(&jacobian, &jacobian, c.value.Eval(scalar.Args{In: c.in, T: t}).Value)
			vec.AddScaled(&sum, &sum, &jacobian, 4*weights[k])
		}
		for lane := range min(len(pieces), vec.Width) {
			pieces[lane].estimate = sum[lane] * width[lane] * vec.Flat(m.of(c.own))[pieces[lane].cell]
		}
	}
}
