package search

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The radii that enclose tries, in units of the game's length.
const (
	radiusGrowth       = 1.3  // slow while the bound fails, for a tight box
	radiusAcceleration = 1.5  // of that growth while it holds, to get far quickly
	farthestRadius     = 4096 // beyond it, the costs are taken on trust
	fallbackRadius     = 4    // of the box that is searched if none can be shown
)

// sampleSides is the side of enclose's grids, in one and two dimensions.
var sampleSides = [2]int{512, 32}

// extent is the smallest box around points, of dim numbers each.
func extent(points []float64, dim int) (b box) {
	for j := range dim {
		b.low[j], b.high[j] = math.Inf(1), math.Inf(-1)
		for n := j; n < len(points); n += dim {
			b.low[j], b.high[j] = min(b.low[j], points[n]), max(b.high[j], points[n])
		}
	}
	return b
}

func (b box) grown(margin float64) box {
	for j := range b.low {
		b.low[j], b.high[j] = b.low[j]-margin, b.high[j]+margin
	}
	return b
}

func (b box) joined(other box) box {
	for j := range b.low {
		b.low[j], b.high[j] = min(b.low[j], other.low[j]), max(b.high[j], other.high[j])
	}
	return b
}

func (b box) width(dim int) (most float64) {
	for j := range dim {
		most = max(most, b.high[j]-b.low[j])
	}
	return most
}

// enclose finds a box in open space that holds every best response, if it can
// show one. A path that strays r from the starts pays at least the kinetic
// cost of going straight that far, plus the least potential of each stage
// within r. No best response strays so far that this exceeds highestCost, the most
// that any agent pays now. The least values are sampled, on grids over boxes
// that grow to thousands of times the crowd's length. It also returns how much
// a best response can spend on moving.
func (s *Searcher) enclose(ctx context.Context, stages []stage, length, highestCost float64) (b box, budget float64, shown bool) {
	starts := extent(s.game.Starts, s.game.Dim)
	least, margin := slices.Repeat([]float64{math.Inf(1)}, len(stages)), 0.0
	for r, growth := crowdMargin*length, radiusGrowth; r < farthestRadius*length && ctx.Err() == nil; r *= growth {
		g := newGrid(s.game.Dim, sampleSides[s.game.Dim-1], false, starts.grown(r))
		lows := make([]float64, len(stages)*g.rows())
		s.eachRow(ctx, &g, func(p *probe, row int) {
			g.positions(p.x, row)
			for k := range stages {
				var u vec.Row
				p.addPotential(&u, &stages[k])
				lows[k*g.rows()+row] = slices.Min(u[:])
			}
		})
		potential := 0.0
		for k := range least {
			least[k] = min(least[k], slices.Min(lows[k*g.rows():][:g.rows()]))
			potential += least[k]
		}
		far, near := s.straightCosts(&g, r)
		switch {
		case !(far+potential > highestCost):
			shown, growth = false, radiusGrowth
		case !shown:
			shown, margin, budget = true, r, samplingSlack*(highestCost-potential-near)
		default:
			growth *= radiusAcceleration
		}
	}
	if !shown {
		return starts.grown(fallbackRadius * length), math.Inf(1), false
	}
	return starts.grown(margin), max(budget, 0), true
}

// straightCosts returns the least kinetic cost of a straight path of length r,
// and of one no longer than that, over scattered places and directions. As L is
// convex in v, a path that curves or turns back costs no less.
func (s *Searcher) straightCosts(g *grid, r float64) (far, near float64) {
	p, d := s.probe(0), g.dim
	p.scatter(g)
	copy(p.ends, p.x)
	far, near = math.Inf(1), math.Inf(1)
	const directions, radii = 16, 8
	for n := range directions * (radii + 1) {
		sin, cos := math.Sincos(2 * math.Pi * float64(n) / directions)
		if d == 1 {
			cos = math.Copysign(1, cos)
		}
		for j, along := range []float64{cos, sin}[:d] {
			vec.Fill(&p.ends[d+j], along*r*float64(n/directions)/radii/s.game.Horizon)
		}
		cost := s.game.Horizon * slices.Min(p.kinetic.Eval(scalar.Args{In: p.ends}).Value[:])
		if cost < near {
			near = cost
		}
		if n/directions == radii && cost < far {
			far = cost
		}
	}
	return far, near
}
