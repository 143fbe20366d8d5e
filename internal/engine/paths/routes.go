package paths

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// gap is what agents lose by not taking the cheapest of their known routes.
type gap struct {
	total   float64 // weighted by mass
	typical float64 // the difference in cost at which most of it is lost
}

func gapOf(set *trajectory.Set, costs []float64) (g gap) {
	masses := set.Masses()
	for first, end := range set.Agents() {
		best := slices.Min(costs[first:end])
		for q := first; q < end && end-first > 1; q++ {
			loss := costs[q] - best
			g.total, g.typical = g.total+masses[q]*loss, g.typical+masses[q]*loss*loss
		}
	}
	if g.total > 0 {
		g.typical /= g.total
	}
	return g
}

// spare returns a set that may be overwritten: neither the state's set nor the busy one.
func (m *auto) spare(busy *trajectory.Set) *trajectory.Set {
	if !slices.Contains(m.sets, m.state.set) {
		m.sets = append(m.sets, m.state.set)
	}
	for _, set := range m.sets {
		if set != busy && set != m.state.set {
			return set
		}
	}
	m.sets = append(m.sets, new(trajectory.Set))
	return m.sets[len(m.sets)-1]
}

// entry is a path of a set that is being put together: path source of the old
// set or, if source is negative, route ^source of a search.
type entry struct {
	agent, source int32
	mass          float64
}

func (m *auto) assemble(ctx context.Context, old *trajectory.Set, routes []float64, entries []entry) *trajectory.Set {
	set := m.spare(old)
	set.Resize(old.Rows, len(entries))
	masses, damping, oldDamping := set.Masses(), vec.Flat(set.Damping), vec.Flat(old.Damping)
	_ = m.passes.Pool.Run(context.WithoutCancel(ctx), set.Blocks(), func(_, b int) {
		for q := b * vec.Width; q < min((b+1)*vec.Width, len(entries)); q++ {
			e := entries[q]
			set.Agent[q], masses[q] = e.agent, e.mass
			if e.source < 0 {
				set.Put(q, routes[int(^e.source)*old.Rows:])
				continue
			}
			set.Copy(q, old, int(e.source))
			damping[q] = oldDamping[e.source]
		}
	})
	set.Pad()
	return set
}

// margin is how much more than the best a route may cost and still be worth
// keeping in mind, when about so much is left to gain. Costs change with the
// square root of that.
func (m *auto) margin(r *evaluation, left float64) float64 {
	return math.Sqrt(max(r.Costs.Kinetic, left) * max(left, m.settings.Tol))
}

// addRoutes returns the set with a search's routes added, and without the empty
// paths that are far from the best, except each agent's cheapest. An agent without mass
// takes its best route.
func (m *auto) addRoutes(ctx context.Context, now *iterate) *trajectory.Set {
	old, out, costs := now.set, now.outcome, now.evaluation.pathCosts
	if out == nil {
		out = &search.Outcome{Best: slices.Repeat([]float64{math.Inf(1)}, len(m.game.Mass))}
	}
	margin := m.margin(now.evaluation, out.Exploitability)
	masses, entries, route := old.Masses(), make([]entry, 0, old.Len()+len(out.Agent)), 0
	var empty []int
	for first, end := range old.Agents() {
		agent, begin := old.Agent[first], len(entries)
		empty = empty[:0]
		// The search may return no route for a basin that a path covers, so the
		// cheapest stays, however far it still is from the best.
		cheapest := first + floats.MinIdx(costs[first:end])
		for q := first; q < end; q++ {
			if masses[q] > 0 || end == first+1 {
				entries = append(entries, entry{agent, int32(q), masses[q]})
			} else if q == cheapest || costs[q] <= out.Best[agent]+margin {
				empty = append(empty, q)
			}
		}
		slices.SortStableFunc(empty, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
		for _, q := range empty[:min(len(empty), min(1+spareRoutes/len(m.game.Mass), mostSpareRoutes)+len(entries)-begin)] {
			entries = append(entries, entry{agent, int32(q), 0})
		}
		fresh := len(entries)
		for ; route < len(out.Agent) && out.Agent[route] == agent; route++ {
			entries = append(entries, entry{agent, ^int32(route), 0})
		}
		if m.game.Mass[agent] == 0 {
			if fresh < len(entries) && out.Cost[^entries[fresh].source] < costs[cheapest] {
				entries[begin] = entries[fresh]
			}
			entries = entries[:begin+1]
		}
	}
	return m.assemble(ctx, old, out.Routes, entries)
}

// mergePaths returns the set with each agent's coinciding paths made one.
func (m *auto) mergePaths(set *trajectory.Set) *trajectory.Set {
	masses, gone := set.Masses(), map[int]bool{}
	kept, other := make([]float64, set.Rows), make([]float64, set.Rows)
	for first, end := range set.Agents() {
		for q := first + 1; q < end; q++ {
			for p := first; p < q; p++ {
				if !set.Within(p, set, q, mergeDistance*m.game.Units.Length) || gone[p] {
					continue
				}
				if masses[q] > 0 {
					set.Get(p, kept)
					set.Get(q, other)
					masses[p] += masses[q]
					for r := range kept {
						kept[r] += masses[q] / masses[p] * (other[r] - kept[r])
					}
					set.Put(p, kept)
				}
				gone[q] = true
				break
			}
		}
	}
	if len(gone) == 0 {
		return set
	}
	entries := make([]entry, 0, set.Len())
	for q, agent := range set.Agent {
		if !gone[q] {
			entries = append(entries, entry{agent, int32(q), masses[q]})
		}
	}
	m.state.set = set // the old state's memory is free from here on
	return m.assemble(context.Background(), set, nil, entries)
}
