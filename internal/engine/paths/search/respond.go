package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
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
	own        trajectory.Set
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
	e.pairs, e.branches = min(max(share, len(s.axes)), mostPairs), min(share/routesPerBranch, mostBranches)
	if fine {
		e.branches += fineBranches
	}
	if s.game.Dim > 2 {
		e.scattered = min(max(share, leastScattered), mostScattered)
	}
	return e
}

// resolvedAxes are those on which a grid is fine enough to need no multi-start.
func (s *Searcher) resolvedAxes() []int {
	if len(s.axes) > 2 {
		return nil
	}
	return s.axes
}

// respond lowers out.Best to the polished routes' costs, and keeps those asked for.
func (s *Searcher) respond(ctx context.Context, r Request, out *Outcome, programs []*program, length float64) {
	const batchNumbers, agentsPerTask = 1 << 19, 16
	b, g, set := &s.batch, s.game, r.Set
	effort := s.effort(r.Fine)
	// Where a grid has the routes that matter, only a verdict needs the multi-start.
	if r.Accuracy > 0 && s.resolvedAxes() != nil {
		effort.scattered = 0
	}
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
				if len(s.axes) < g.Dim {
					seeds.keepOtherAxes(set, first)
				}
				for _, p := range programs {
					p.propose(seeds, s.probe(worker), start, own, effort)
				}
				seeds.scatter(set, first, start, length, effort.scattered, s.resolvedAxes())
			}
		}) != nil {
			return
		}
		s.gather(ctx, b.seeds[:len(bounds)-1])
		s.polish(ctx, r, out, length)
		if ctx.Err() != nil {
			return
		}
		for first, end := range b.candidates.Agents() {
			s.choose(r, out, first, end, length)
		}
	}
}

// choose takes the best cost, and the routes to keep, from one agent's candidates.
func (s *Searcher) choose(r Request, out *Outcome, first, end int, length float64) {
	b := &s.batch
	set, costs, agent := &b.candidates, vec.Flat(b.costs), b.candidates.Agent[first]
	// The basins that the agent's own paths already cover come first, as known.
	b.order = b.order[:0]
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
