package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// batch is the scratch space for the candidates of a run of agents. A crowd is
// searched in batches, so that their memory does not grow with it.
type batch struct {
	seeds      []*seeds
	candidates trajectory.Set
	origin     []int
	costs      []vec.Row
	order      []int
}

// effort is how many routes an agent gets beside its own paths and the best of
// each grid. A small crowd gets more: there one missed basin weighs more.
type effort struct {
	pairs     int // of detours from the best route
	branches  int // of each kind, for each own path, if it has a choice of routes
	scattered int // starts of a multi-start
}

func (s *Searcher) effort(fine bool) (e effort) {
	budget := roughRoutes
	if fine {
		budget = fineRoutes
	}
	const mostNumbers = 1 << 19 // in that many routes
	share := min(budget, mostNumbers/s.evaluator.Rows()) / len(s.game.Mass)
	e.pairs, e.branches = min(max(share, s.game.Dim), mostPairs), min(share/routesPerBranch, mostBranches)
	if fine {
		e.branches += fineBranches
	}
	if s.game.Dim > 2 {
		e.scattered = min(max(share, leastScattered), mostScattered)
	}
	return e
}

// respond lowers out.Best to the polished routes' costs, and keeps those asked for.
func (s *Searcher) respond(ctx context.Context, r Request, out *Outcome, programs []*program, length float64) {
	const batchNumbers, agentsPerTask = 1 << 19, 16
	b, g, set := &s.batch, s.game, r.Set
	effort := s.effort(r.Fine)
	mostTasks := max(8, batchNumbers/(set.Rows*agentsPerTask*(1+effort.scattered)))
	for next := 0; next < set.Len() && ctx.Err() == nil; {
		bounds := []int{next}
		for len(bounds) <= mostTasks && next < set.Len() {
			for n := 0; n < agentsPerTask && next < set.Len(); n++ {
				next = set.End(next)
			}
			bounds = append(bounds, next)
		}
		for len(b.seeds) < len(bounds)-1 {
			b.seeds = append(b.seeds, newSeeds(set.Rows))
		}
		if s.evaluator.Pool.Run(ctx, len(bounds)-1, func(worker, task int) {
			seeds := b.seeds[task]
			seeds.reset()
			for q := bounds[task]; q < bounds[task+1]; {
				first, start := q, g.Starts[int(set.Agent[q])*g.Dim:][:g.Dim]
				seeds.begin(set.Agent[q], r.Seed)
				for end := set.End(q); q < end; q++ {
					if r.Costs[q] < math.Inf(1) || programs == nil {
						seeds.copyPath(set, q, g.Dim, length)
					}
				}
				own := len(seeds.agent) - seeds.first
				for _, p := range programs {
					p.propose(seeds, s.probe(worker), start, own, effort)
				}
				seeds.scatter(set, first, start, length, effort.scattered)
			}
		}) != nil {
			return
		}
		s.polish(ctx, r, b.seeds[:len(bounds)-1], length)
		for first := 0; first < b.candidates.Len() && ctx.Err() == nil; first = b.candidates.End(first) {
			s.choose(r, out, first, length)
		}
	}
}

// polish gathers the seeds into the batch's candidates and polishes them.
func (s *Searcher) polish(ctx context.Context, r Request, lists []*seeds, length float64) {
	b := &s.batch
	starts := []int{0}
	b.origin = b.origin[:0]
	for _, list := range lists {
		b.origin = append(b.origin, list.origin...)
		starts = append(starts, len(b.origin))
	}
	b.candidates.Resize(r.Set.Rows, len(b.origin))
	_ = s.evaluator.Pool.Run(ctx, len(lists), func(_, task int) {
		copy(b.candidates.Agent[starts[task]:], lists[task].agent)
		for n := range lists[task].agent {
			b.candidates.Put(starts[task]+n, lists[task].route(n))
		}
	})
	b.candidates.Pad()
	b.costs = trajectory.Grow(b.costs, b.candidates.Blocks())
	accuracy := max(r.Accuracy, r.Tolerance/polishMargin)
	// Newton's method jams at a sharp kink, so it meets them rounded first.
	for s.field.Smoothing = firstSmoothing; s.evaluator.Kinked() && s.field.Smoothing > max(r.Smoothing, r.Tolerance/polishMargin); {
		s.evaluator.Polish(ctx, &b.candidates, &s.field, length/stepsPerLength, max(accuracy, s.field.Smoothing/polishMargin), b.costs)
		b.dropDuplicates(length / routesPerLength)
		sharper := max(s.field.Smoothing/smoothingDecay, r.Smoothing)
		s.evaluator.Sharpen(ctx, &b.candidates, &s.field, sharper)
		s.field.Smoothing = sharper
	}
	if r.Smoothing > 0 || !s.evaluator.Kinked() {
		s.field.Smoothing = r.Smoothing
	}
	s.evaluator.Polish(ctx, &b.candidates, &s.field, length/stepsPerLength, accuracy, b.costs)
}

// dropDuplicates removes each candidate that has come within a distance of an
// earlier one of its agent.
func (b *batch) dropDuplicates(distance float64) {
	set, count, first := &b.candidates, 0, 0
	for n, agent := range set.Agent {
		if count > 0 && set.Agent[count-1] != agent {
			first = count
		}
		duplicate := first
		for duplicate < count && !set.Within(duplicate, set, n, distance) {
			duplicate++
		}
		if duplicate == count {
			set.Copy(count, set, n)
			set.Agent[count], b.origin[count] = agent, b.origin[n]
			count++
		}
	}
	set.Resize(set.Rows, count)
	set.Pad()
}

// choose settles the agent whose candidates begin at first.
func (s *Searcher) choose(r Request, out *Outcome, first int, length float64) {
	b := &s.batch
	set, costs, agent := &b.candidates, vec.Flat(b.costs), b.candidates.Agent[first]
	// The basins that the agent's own paths already cover come first, as known.
	b.order = b.order[:0]
	end := set.End(first)
	for n := first; n < end; n++ {
		if !scalar.Finite(costs[n]) {
			costs[n] = math.Inf(1)
		}
		out.Best[agent] = min(out.Best[agent], costs[n])
		if q := b.origin[n]; r.Keep != nil && q >= 0 && r.Costs[q]-costs[n] <= r.Keep.Gain {
			b.order = append(b.order, n)
		}
	}
	if r.Keep == nil {
		return
	}
	known := len(b.order)
	for n := first; n < end; n++ {
		if costs[n] <= out.Best[agent]+r.Keep.Margin {
			b.order = append(b.order, n)
		}
	}
	fresh := b.order[known:]
	slices.SortStableFunc(fresh, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	kept := b.order[:known]
	for _, n := range fresh {
		if len(kept) >= known+max(known, min(leastKept+sharedKept/len(s.game.Mass), mostKept)) {
			break
		}
		if slices.ContainsFunc(kept, func(other int) bool { return set.Within(n, set, other, length/routesPerLength) }) {
			continue
		}
		kept, out.Cost = append(kept, n), append(out.Cost, costs[n])
		out.Agent, out.Routes = append(out.Agent, agent), append(out.Routes, make([]float64, set.Rows)...)
		set.Get(n, out.Routes[len(out.Routes)-set.Rows:])
	}
}
