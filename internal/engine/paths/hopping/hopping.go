// Package hopping finds running costs that paths step over.
//
// A time rule charges V at the nodes alone, so a wall that fits between two
// nodes is free. Along each path this package compares ∫V dt, on straight steps,
// with the trapezoid rule. The rules left and right differ from that one only
// by h(V(x_N) − V(x_0))/2, which is the ordinary error of a first-order rule, and
// no sign of a wall.
package hopping

import (
	"cmp"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Thresholds, as shares of a population's variable cost: what its average agent pays
// for moving, plus its running cost above the least on its path. No unit or added
// constant changes their meaning.
const (
	pathThreshold  = 0.1  // a path hops if it is spared this much
	crowdThreshold = 0.02 // and that matters if the hops spare the average agent this much
	refineShare    = 0.25 // of crowdThreshold, at which a rough measure is refined
	rounding       = 1e-9 // of the running cost itself, below which nothing is missed
)

// The bounds on the work, for each population.
const (
	// A sample has one path in so many, within these limits.
	pathsPerSampled           = 32
	leastSampled, mostSampled = 4 * vec.Width, 32 * vec.Width

	firstPoints   = 1 << 10 // along a whole path
	leastPerStep  = 4       // however many steps there are
	pointsPerWall = 4       // resolve it
	refinement    = 4       // the factor on the points while they do not
	mostPoints    = 1 << 24 // along all paths, to which they are refined

	mostPlaces = 32 // of all populations
)

// Finding describes hops that matter.
type Finding struct {
	// Missed is the running cost that hops spare the whole crowd's average agent.
	// It is +Inf if they cross a place where that cost is not finite.
	Missed float64
	// Share is the part of the whole crowd that hops.
	Share float64
	// Places are where some of the paths hop most. The first is typical.
	// On the torus their positions are within [0, 1).
	Places []engine.Hop
	// Steps is about how many make the typical hop cost more than it saves.
	Steps float64

	populations  []string // the names of those that hop, if the game has names
	suggestWalls bool     // the cost could be written with the key walls
}

// Find returns nil unless hops matter. It looks at a bounded sample of the paths,
// and its result depends on its arguments alone.
func Find(g *discrete.Game, set *trajectory.Set) *Finding {
	f, first := &Finding{suggestWalls: g.Dim <= mostWallAxes}, g.FirstAgents()
	for n, population := range g.AllPopulations() {
		if population.Running == nil || len(population.Running.Shape().Inputs) == 0 {
			continue
		}
		from, _ := slices.BinarySearch(set.Agent, int32(first[n]))
		to, _ := slices.BinarySearch(set.Agent, int32(first[n+1]))
		q := newQuadrature(population.Game, set)
		hops := q.hops(sample(set.Masses(), from, to))
		if hops == nil {
			continue
		}
		missed, share := totals(hops)
		f.Missed, f.Share = f.Missed+g.Share(n)*missed, f.Share+g.Share(n)*share
		var steps []float64
		for _, m := range examples(hops, mostPlaces/len(g.AllPopulations())) {
			f.Places, steps = append(f.Places, q.place(m)), append(steps, q.stepsAgainst(m))
		}
		slices.Sort(steps)
		f.Steps = max(f.Steps, steps[len(steps)/2])
		f.suggestWalls = f.suggestWalls && !population.Running.Shape().Timed
		if g.Populations != nil {
			f.populations = append(f.populations, population.Name)
		}
	}
	if f.Places == nil {
		return nil
	}
	return f
}

// sample chooses among the paths in a range, and weighs them to sum to 1. Of many
// it draws by mass, along the golden-ratio sequence, since a stride through a grid
// of starts would pick stripes. Few are repeated to fill a row.
func sample(masses []float64, from, to int) []measure {
	var carried []int
	var below []float64
	var total float64
	for path := from; path < to; path++ {
		if masses[path] > 0 {
			total += masses[path]
			carried, below = append(carried, path), append(below, total)
		}
	}
	var chosen []measure
	if n := max(leastSampled, min(len(carried)/pathsPerSampled, mostSampled)); len(carried) > n {
		for k := range n {
			i, _ := slices.BinarySearch(below, scalar.Golden(float64(k)+0.5)*total)
			chosen = append(chosen, measure{path: carried[i], weight: 1 / float64(n)})
		}
		return chosen
	}
	copies := max(vec.Width/max(len(carried), 1), 1)
	for _, path := range carried {
		chosen = append(chosen, slices.Repeat([]measure{{path: path, weight: masses[path] / total / float64(copies)}}, copies)...)
	}
	return chosen
}

// hops returns the paths that hop, by ascending miss, or nil if they do not matter.
// A wall that is thinner than the points' spacing shows on a few paths only, so the
// points are refined until they resolve it.
func (q *quadrature) hops(paths []measure) []measure {
	steps := q.game.Steps
	for points := max(firstPoints/steps, leastPerStep); ; points *= refinement {
		var variable, size float64
		for block := range slices.Chunk(paths, vec.Width) {
			q.integrate(block, points)
			for _, m := range block {
				variable, size = variable+m.weight*m.variable, size+m.weight*m.size
			}
		}
		hops := slices.DeleteFunc(slices.Clone(paths), func(m measure) bool { return !(m.missed > pathThreshold*variable+rounding*size) })
		missed, _ := totals(hops)
		if !(missed > refineShare*crowdThreshold*variable) {
			return nil
		}
		slices.SortStableFunc(hops, func(a, b measure) int { return cmp.Compare(a.missed, b.missed) })
		if typical(hops).worst.width*float64(points) < pointsPerWall && refinement*points*steps*len(paths) <= mostPoints {
			continue
		}
		if missed > crowdThreshold*variable {
			return hops
		}
		return nil
	}
}

func totals(hops []measure) (missed, share float64) {
	for _, m := range hops {
		missed, share = missed+m.weight*m.missed, share+m.weight
	}
	return missed, share
}

// typical is the median by mass.
func typical(hops []measure) measure {
	_, share := totals(hops)
	rest := share / 2
	for _, m := range hops {
		if rest -= m.weight; rest <= 0 {
			return m
		}
	}
	return hops[len(hops)-1]
}

// examples are the typical hop and others, evenly chosen, up to a limit.
func examples(hops []measure, limit int) []measure {
	chosen, others := []measure{typical(hops)}, min(len(hops), limit)-1
	for k := range others {
		chosen = append(chosen, hops[(2*k+1)*len(hops)/(2*others)])
	}
	return chosen
}
