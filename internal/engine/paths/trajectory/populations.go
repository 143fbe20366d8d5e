package trajectory

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Populations runs an Evaluator's passes over a set that holds the paths of all
// populations in turn: each on its own paths, with its own costs. Its methods are
// those of an Evaluator.
//
// Moments and fields have the shape (Steps+1, populations, basis size).
type Populations struct {
	Game *discrete.Game
	Pool *pool.Pool
	// Each has one Evaluator for each population. Its agents' masses are shares of the whole crowd.
	Each []*Evaluator

	scratch Parts
	costs   []vec.Row
}

// NewPopulations returns the passes of a game, which work on the pool's threads.
func NewPopulations(game *discrete.Game, threads *pool.Pool) *Populations {
	ps, first := &Populations{Game: game, Pool: threads}, game.FirstAgents()
	for n, population := range game.AllPopulations() {
		own := *population.Game
		own.Mass = game.Mass[first[n]:first[n+1]]
		e := NewEvaluator(&own, threads)
		e.population, e.populations = n, len(first)-1
		ps.Each = append(ps.Each, e)
	}
	return ps
}

// Parts is a set cut into one for each population, whose agents count from 0.
type Parts struct {
	Sets  []*Set
	First []int // where each begins in the whole set, and where the last ends
}

// Split cuts up a set, in the memory of earlier parts. With one population the only
// part is the set itself. With more, the parts are copies.
func (ps *Populations) Split(parts *Parts, s *Set) *Parts {
	parts.First = append(parts.First[:0], 0)
	if len(ps.Each) == 1 {
		parts.Sets, parts.First = append(parts.Sets[:0], s), append(parts.First, s.Len())
		return parts
	}
	agents := ps.Game.FirstAgents()
	for n := range ps.Each {
		if n == len(parts.Sets) {
			parts.Sets = append(parts.Sets, new(Set))
		}
		end, _ := slices.BinarySearch(s.Agent, int32(agents[n+1]))
		part, first := parts.Sets[n], parts.First[n]
		part.Resize(s.Rows, end-first)
		copyLanes(part.X, 0, s.X, first, part.Len(), s.Rows)
		copyLanes(part.Mass, 0, s.Mass, first, part.Len(), 1)
		copyLanes(part.Damping, 0, s.Damping, first, part.Len(), 1)
		for q := range part.Agent {
			part.Agent[q] = s.Agent[first+q] - int32(agents[n])
		}
		part.Pad()
		parts.First = append(parts.First, end)
	}
	return parts
}

// join copies the parts' positions and dampings back.
func (p *Parts) join(s *Set) {
	if p.Sets[0] == s {
		return
	}
	for n, part := range p.Sets {
		copyLanes(s.X, p.First[n], part.X, 0, part.Len(), s.Rows)
		copyLanes(s.Damping, p.First[n], part.Damping, 0, part.Len(), 1)
	}
	s.Pad()
}

// copyLanes copies some paths between blocks of so many rows.
func copyLanes(dst []vec.Row, to int, src []vec.Row, from, count, rows int) {
	for count > 0 {
		run := min(count, vec.Width-to%vec.Width, vec.Width-from%vec.Width)
		for r := range rows {
			copy(dst[to/vec.Width*rows+r][to%vec.Width:][:run], src[from/vec.Width*rows+r][from%vec.Width:])
		}
		to, from, count = to+run, from+run, count-run
	}
}

// eachCosts has fill write a number for each path of each part, and puts them in costs.
func (ps *Populations) eachCosts(s *Set, costs []vec.Row, fill func(n int, part *Set, costs []vec.Row)) {
	parts := ps.Split(&ps.scratch, s)
	for n, part := range parts.Sets {
		if part == s {
			fill(n, s, costs)
			return
		}
		ps.costs = Grow(ps.costs, part.Blocks())
		fill(n, part, ps.costs)
		copyLanes(costs, parts.First[n], ps.costs, 0, part.Len(), 1)
	}
}

// NewMoments returns a zeroed vector of the shape of moments and fields.
func (ps *Populations) NewMoments() []float64 { return ps.Each[0].NewMoments() }

// Node returns node i's part of moments or a field, for all populations.
func (ps *Populations) Node(v []float64, i int) []float64 {
	size := len(ps.Each) * ps.Game.Basis.Size()
	return v[i*size : (i+1)*size]
}

// Inner is summed over the populations.
func (ps *Populations) Inner(a, b []float64) (total float64) {
	for _, e := range ps.Each {
		total += e.Inner(a, b)
	}
	return total
}

// Kinked reports whether any population's costs have kinks.
func (ps *Populations) Kinked() bool { return slices.ContainsFunc(ps.Each, (*Evaluator).Kinked) }

// Focus speeds up the passes near each part's paths, and reports whether any has changed.
func (ps *Populations) Focus(s *Set) (changed bool) {
	for n, part := range ps.Split(&ps.scratch, s).Sets {
		changed = ps.Each[n].Focus(part) || changed
	}
	return changed
}

// Fields is a Field for each population.
type Fields []Field

// Pack sets f to the fields a, with a smoothing of kinks, and returns it.
func (ps *Populations) Pack(f *Fields, a []float64, order scalar.Order, smoothing float64) Fields {
	if *f == nil {
		*f = make(Fields, len(ps.Each))
	}
	for n, e := range ps.Each {
		e.Pack(&(*f)[n], a, order).Smoothing = smoothing
	}
	return *f
}

// Integrate returns the costs of each population.
func (ps *Populations) Integrate(ctx context.Context, s *Set, smoothing float64, p []float64) (costs []Costs) {
	for n, part := range ps.Split(&ps.scratch, s).Sets {
		costs = append(costs, ps.Each[n].Integrate(ctx, part, smoothing, p))
	}
	return costs
}

// Moments writes each population's moments to p.
func (ps *Populations) Moments(ctx context.Context, s *Set, p []float64) {
	for n, part := range ps.Split(&ps.scratch, s).Sets {
		ps.Each[n].Moments(ctx, part, p)
	}
}

// PathCosts writes each path's cost in its field, and returns the primal residual.
func (ps *Populations) PathCosts(ctx context.Context, s *Set, f Fields, costs []vec.Row) (residual float64) {
	ps.eachCosts(s, costs, func(n int, part *Set, costs []vec.Row) {
		residual = math.Hypot(residual, ps.Each[n].PathCosts(ctx, part, &f[n], costs))
	})
	return residual
}

// FieldCosts writes what each path pays to its field.
func (ps *Populations) FieldCosts(ctx context.Context, s *Set, f Fields, costs []vec.Row) {
	ps.eachCosts(s, costs, func(n int, part *Set, costs []vec.Row) { ps.Each[n].FieldCosts(ctx, part, &f[n], costs) })
}

// Sharpen prepares the paths for a smaller smoothing.
func (ps *Populations) Sharpen(ctx context.Context, s *Set, f Fields, smoothing float64) {
	for n, part := range ps.Split(&ps.scratch, s).Sets {
		ps.Each[n].Sharpen(ctx, part, &f[n], smoothing)
	}
	ps.scratch.join(s)
}

// Linears is a Linear for each population.
type Linears struct {
	parts Parts
	each  []Linear
}

// Linearise prepares l, and returns what the paths' Newton steps would gain.
func (ps *Populations) Linearise(ctx context.Context, l *Linears, s *Set, f Fields, floor float64, dp []float64) (gain float64) {
	if l.each == nil {
		l.each = make([]Linear, len(ps.Each))
	}
	for n, part := range ps.Split(&l.parts, s).Sets {
		gain += ps.Each[n].Linearise(ctx, &l.each[n], part, &f[n], floor, dp)
	}
	return gain
}

// Respond writes to dp how the moments answer a change of the fields.
func (ps *Populations) Respond(ctx context.Context, l *Linears, change Fields, dp []float64) {
	for n, e := range ps.Each {
		e.Respond(ctx, &l.each[n], &change[n], dp)
	}
}

// Advance writes the paths after their Newton steps to next, which must have its agents.
func (ps *Populations) Advance(ctx context.Context, l *Linears, f Fields, radius float64, next *Set) (shortfall float64) {
	for n, part := range ps.Split(&ps.scratch, next).Sets {
		shortfall += ps.Each[n].Advance(ctx, &l.each[n], &f[n], radius, part)
	}
	ps.scratch.join(next)
	return shortfall
}
