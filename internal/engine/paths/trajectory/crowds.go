package trajectory

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Crowds runs an Evaluator's passes over a set that holds the paths of all
// populations in turn: each on its own paths, with its own costs. Its methods are
// those of an Evaluator.
//
// Moments and fields have the shape (Steps+1, populations, basis size).
type Crowds struct {
	Game *discrete.Game
	Pool *pool.Pool
	// Each has a game whose agents have their masses in the whole one.
	Each []*Evaluator

	scratch Parts
	costs   []vec.Row
}

// NewCrowds returns the passes of a game, which work on the pool's threads.
func NewCrowds(game *discrete.Game, threads *pool.Pool) *Crowds {
	c, first := &Crowds{Game: game, Pool: threads}, game.FirstAgents()
	for n, crowd := range game.Crowds() {
		own := *crowd.Game
		own.Mass = game.Mass[first[n]:first[n+1]]
		e := NewEvaluator(&own, threads)
		e.crowd, e.crowds = n, len(first)-1
		c.Each = append(c.Each, e)
	}
	return c
}

// InBasis returns passes that evaluate the game's basis by a stand-in of the same
// size. They can answer for what c has linearised.
func (c *Crowds) InBasis(b basis.Basis) *Crowds {
	other := NewCrowds(c.Game, c.Pool)
	for _, e := range other.Each {
		e.basis = b
	}
	return other
}

// Parts is a set cut into one for each population, whose agents count from 0.
type Parts struct {
	Sets  []*Set
	First []int // where each begins in the whole set, and where the last ends
}

// Split cuts up a set, in the memory of earlier parts. That of one population is
// its own part; others are copied.
func (c *Crowds) Split(parts *Parts, s *Set) *Parts {
	if parts.First = append(parts.First[:0], 0); len(c.Each) == 1 {
		parts.Sets, parts.First = append(parts.Sets[:0], s), append(parts.First, s.Len())
		return parts
	}
	agents := c.Game.FirstAgents()
	for n := range c.Each {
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
func (c *Crowds) eachCosts(s *Set, costs []vec.Row, fill func(n int, part *Set, costs []vec.Row)) {
	parts := c.Split(&c.scratch, s)
	for n, part := range parts.Sets {
		if part == s {
			fill(n, s, costs)
			return
		}
		c.costs = Grow(c.costs, part.Blocks())
		fill(n, part, c.costs)
		copyLanes(costs, parts.First[n], c.costs, 0, part.Len(), 1)
	}
}

// NewMoments returns a zeroed vector of the shape of moments and fields.
func (c *Crowds) NewMoments() []float64 { return c.Each[0].NewMoments() }

// Node returns node i's part of moments or a field, for all populations.
func (c *Crowds) Node(v []float64, i int) []float64 {
	size := len(c.Each) * c.Game.Basis.Size()
	return v[i*size : (i+1)*size]
}

// Inner is summed over the populations.
func (c *Crowds) Inner(a, b []float64) (total float64) {
	for _, e := range c.Each {
		total += e.Inner(a, b)
	}
	return total
}

// Kinked reports whether any population's costs are.
func (c *Crowds) Kinked() bool { return slices.ContainsFunc(c.Each, (*Evaluator).Kinked) }

// Focus reports whether any population's has changed.
func (c *Crowds) Focus(s *Set) (changed bool) {
	for n, part := range c.Split(&c.scratch, s).Sets {
		changed = c.Each[n].Focus(part) || changed
	}
	return changed
}

// Fields is a Field for each population.
type Fields []Field

// Pack sets f to the fields a, with a smoothing of kinks, and returns it.
func (c *Crowds) Pack(f *Fields, a []float64, order scalar.Order, smoothing float64) Fields {
	if *f == nil {
		*f = make(Fields, len(c.Each))
	}
	for n, e := range c.Each {
		e.Pack(&(*f)[n], a, order).Smoothing = smoothing
	}
	return *f
}

// Integrate returns the costs of each population.
func (c *Crowds) Integrate(ctx context.Context, s *Set, smoothing float64, p []float64) (costs []Costs) {
	for n, part := range c.Split(&c.scratch, s).Sets {
		costs = append(costs, c.Each[n].Integrate(ctx, part, smoothing, p))
	}
	return costs
}

// Moments is that of an Evaluator.
func (c *Crowds) Moments(ctx context.Context, s *Set, p []float64) {
	for n, part := range c.Split(&c.scratch, s).Sets {
		c.Each[n].Moments(ctx, part, p)
	}
}

// PathCosts is that of an Evaluator.
func (c *Crowds) PathCosts(ctx context.Context, s *Set, f Fields, costs []vec.Row) (residual float64) {
	c.eachCosts(s, costs, func(n int, part *Set, costs []vec.Row) {
		residual = math.Hypot(residual, c.Each[n].PathCosts(ctx, part, &f[n], costs))
	})
	return residual
}

// FieldCosts is that of an Evaluator.
func (c *Crowds) FieldCosts(ctx context.Context, s *Set, f Fields, costs []vec.Row) {
	c.eachCosts(s, costs, func(n int, part *Set, costs []vec.Row) { c.Each[n].FieldCosts(ctx, part, &f[n], costs) })
}

// Sharpen is that of an Evaluator.
func (c *Crowds) Sharpen(ctx context.Context, s *Set, f Fields, smoothing float64) {
	for n, part := range c.Split(&c.scratch, s).Sets {
		c.Each[n].Sharpen(ctx, part, &f[n], smoothing)
	}
	c.scratch.join(s)
}

// Linears is a Linear for each population.
type Linears struct {
	parts Parts
	each  []Linear
}

// Linearise is that of an Evaluator.
func (c *Crowds) Linearise(ctx context.Context, l *Linears, s *Set, f Fields, floor float64, dp []float64) (gain float64) {
	if l.each == nil {
		l.each = make([]Linear, len(c.Each))
	}
	for n, part := range c.Split(&l.parts, s).Sets {
		gain += c.Each[n].Linearise(ctx, &l.each[n], part, &f[n], floor, dp)
	}
	return gain
}

// Respond is that of an Evaluator.
func (c *Crowds) Respond(ctx context.Context, l *Linears, change Fields, dp []float64) {
	for n, e := range c.Each {
		e.Respond(ctx, &l.each[n], &change[n], dp)
	}
}

// Advance is that of an Evaluator. The next set must have its agents.
func (c *Crowds) Advance(ctx context.Context, l *Linears, f Fields, radius float64, next *Set) (shortfall float64) {
	for n, part := range c.Split(&c.scratch, next).Sets {
		shortfall += c.Each[n].Advance(ctx, &l.each[n], &f[n], radius, part)
	}
	c.scratch.join(next)
	return shortfall
}
