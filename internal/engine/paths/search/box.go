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
	shellGrowth        = 1.05 // from one radius at which the bound is tested to the next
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
// show one. A path that strays between r and R from the starts pays at least the
// kinetic cost of going r straight, plus the least potential of each stage
// within R. No best response strays so far that this exceeds highestCost, the most
// that any agent pays now. The least values are sampled, on grids over boxes
// that grow to thousands of times the crowd's length. It also returns how much
// a best response can spend on moving.
func (s *Searcher) enclose(ctx context.Context, stages []stage, length, highestCost float64) (b box, budget float64, shown bool) {
	starts := extent(s.game.Starts, s.game.Dim)
	least, margin := slices.Repeat([]float64{math.Inf(1)}, len(stages)), 0.0
	for r, growth := crowdMargin*length, radiusGrowth; r < farthestRadius*length && ctx.Err() == nil; {
		shells := int(math.Log(growth) / math.Log(shellGrowth))
		g := newGrid(s.axes, sampleSides[s.game.Dim-1], false, starts.grown(r*math.Pow(shellGrowth, float64(shells))))
		growth *= radiusAcceleration
		for _, potential := range s.leastPotentials(ctx, &g, starts.shells(&g, r, shells), shells, stages, least) {
			switch {
			case !(s.straightCost(&g, r)+potential > highestCost):
				shown, growth = false, radiusGrowth
			case !shown:
				shown, margin, budget, growth = true, r, samplingSlack*(highestCost-potential-s.leastKinetic(&g, r)), radiusGrowth
			}
			r *= shellGrowth
		}
	}
	if !shown {
		return starts.grown(fallbackRadius * length), math.Inf(1), false
	}
	return starts.grown(margin), max(budget, 0), true
}

// shells says for each point of a grid in which of some shells round the box it
// lies. The first also holds all that is within r.
func (b box) shells(g *grid, r float64, count int) []int {
	radii := make([]float64, count-1)
	for n := range radii {
		radii[n] = r * math.Pow(shellGrowth, float64(n+1))
	}
	shells := make([]int, g.size)
	for j := range g.dim {
		along := make([]int, g.n[j])
		for i := range along {
			x := g.low[j] + float64(i)*g.cell[j]
			along[i], _ = slices.BinarySearch(radii, max(b.low[j]-x, x-b.high[j]))
		}
		for point := range shells {
			shells[point] = max(shells[point], along[g.index(point, j)])
		}
	}
	return shells
}

// leastPotentials returns the least that a path can pay to the stages within each
// shell. It lowers least, each stage's least potential so far.
func (s *Searcher) leastPotentials(ctx context.Context, g *grid, shells []int, count int, stages []stage, least []float64) []float64 {
	lattice, u := g.lattice(s.game.Basis), vec.Rows(g.rows())
	potentials, lows := make([]float64, count), make([]float64, count)
	for k := range stages {
		clear(u)
		s.addStage(ctx, u, g, lattice, &stages[k])
		for n := range lows {
			lows[n] = math.Inf(1)
		}
		for point, value := range vec.Flat(u) {
			if value < lows[shells[point]] {
				lows[shells[point]] = value
			}
		}
		for n, low := range lows {
			least[k] = min(least[k], low)
			potentials[n] += least[k]
		}
	}
	return potentials
}

// straightCost is the least kinetic cost of a straight path of length r, over
// scattered places and directions. As L is convex in v, a path that curves or
// turns back costs no less.
func (s *Searcher) straightCost(g *grid, r float64) float64 {
	p, d := s.probe(0), g.dim
	p.scatter(g)
	copy(p.ends, p.x)
	least, directions := math.Inf(1), [2]int{2, 16}[d-1]
	for n := range directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(n) / float64(directions))
		for j, along := range []float64{cos, sin}[:d] {
			vec.Fill(&p.ends[d+j], along*r/s.game.Horizon)
		}
		if cost := s.game.Horizon * slices.Min(p.kinetic.Eval(scalar.Args{In: p.ends}).Value[:]); cost < least {
			least = cost
		}
	}
	return least
}

// leastKinetic is the least cost of a straight path no longer than r.
func (s *Searcher) leastKinetic(g *grid, r float64) float64 {
	const radii = 8
	least := math.Inf(1)
	for n := range radii + 1 {
		least = min(least, s.straightCost(g, r*float64(n)/radii))
	}
	return least
}
