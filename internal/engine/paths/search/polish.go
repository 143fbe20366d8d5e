package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// gather makes the seeds the batch's candidates.
func (s *Searcher) gather(ctx context.Context, lists []*seeds) {
	b := &s.batch
	starts := []int{0}
	b.origin = b.origin[:0]
	for _, list := range lists {
		b.origin = append(b.origin, list.origin...)
		starts = append(starts, len(b.origin))
	}
	b.candidates.Resize(s.evaluator.Rows(), len(b.origin))
	_ = s.evaluator.Pool.Run(ctx, len(lists), func(_, task int) {
		copy(b.candidates.Agent[starts[task]:], lists[task].agent)
		for n := range lists[task].agent {
			b.candidates.Put(starts[task]+n, lists[task].route(n))
		}
	})
	b.candidates.Pad()
	b.candidates.Confine(s.game.Domain, s.game.Dim)
}

// polish takes each candidate to its local minimum, and leaves its exact cost.
func (s *Searcher) polish(ctx context.Context, r Request, out *Outcome, length float64) {
	b, accuracy := &s.batch, max(r.Accuracy, r.Tolerance/polishMargin)
	b.costs = trajectory.Grow(b.costs, b.candidates.Blocks())
	s.field.Smoothing = r.Smoothing
	if !s.evaluator.Kinked() {
		s.evaluator.Polish(ctx, &b.candidates, &s.field, length/stepsPerLength, accuracy, b.costs)
		return
	}
	from := firstSmoothing
	if r.Fine {
		from = fineSmoothing
	}
	first, last := b.candidates.Agent[0], b.candidates.Agent[b.candidates.Len()-1]
	s.sharpen(ctx, r, &b.candidates, b.costs, from, length, func(before []float64) []float64 {
		return s.prune(r, out, before, length/routesPerLength)
	})
	s.addOwnPaths(ctx, r, first, last, length)
}

// sharpen polishes paths under ever less smoothing, since Newton's method would jam
// at a sharp kink. It ends at the smoothing of a rough request, and otherwise when the
// costs have settled. Between levels, keep may thin the set, given the costs at the
// level before; it returns the present costs of those that stay.
func (s *Searcher) sharpen(ctx context.Context, r Request, set *trajectory.Set, costs []vec.Row, from, length float64, keep func(before []float64) []float64) {
	accuracy, least := max(r.Accuracy, r.Tolerance/polishMargin), leastSmoothing
	if r.Accuracy > 0 {
		least = max(r.Smoothing, least)
	}
	var before []float64
	for s.field.Smoothing = max(from, least); set.Len() > 0; {
		s.evaluator.Polish(ctx, set, &s.field, length/stepsPerLength, max(accuracy, s.field.Smoothing/polishMargin), costs)
		// What is left to gain shrinks as the smoothing does.
		settled := before != nil && s.field.Smoothing <= r.Tolerance
		for n, cost := range before {
			settled = settled && !(math.Abs(cost-vec.Flat(costs)[n]) > smoothingDecay*accuracy)
		}
		if settled || s.field.Smoothing == least || ctx.Err() != nil {
			return
		}
		before = keep(before)
		sharper := max(s.field.Smoothing/smoothingDecay, least)
		s.evaluator.Sharpen(ctx, set, &s.field, sharper)
		s.field.Smoothing = sharper
	}
}

// prune removes the candidates that a sharper smoothing cannot make worth having:
// those within a distance of an own path or of another candidate, and those that
// would be too costly if they gained again what they did since their costs before.
// It returns the costs of the rest.
func (s *Searcher) prune(r Request, out *Outcome, before []float64, distance float64) (after []float64) {
	b, margin := &s.batch, 0.0
	if r.Keep != nil {
		margin = r.Keep.Margin
	}
	set, costs := &b.candidates, vec.Flat(b.costs)
	for n, agent := range set.Agent {
		if costs[n] < out.Best[agent] {
			out.Best[agent] = costs[n]
		}
	}
	first := 0
	for n, agent := range set.Agent {
		count := len(after)
		if count > 0 && set.Agent[count-1] != agent {
			first = count
		}
		needless := before != nil && costs[n]-math.Abs(before[n]-costs[n]) > out.Best[agent]+margin
		for other := first; other < count && !needless; other++ {
			needless = set.Within(other, set, n, distance)
		}
		for q, _ := slices.BinarySearch(r.Set.Agent, agent); q < r.Set.Len() && r.Set.Agent[q] == agent && !needless; q++ {
			needless = r.Costs[q] < math.Inf(1) && set.Within(n, r.Set, q, distance)
		}
		if !needless {
			set.Copy(count, set, n)
			set.Agent[count], b.origin[count], after = agent, b.origin[n], append(after, costs[n])
		}
	}
	set.Resize(set.Rows, len(after))
	set.Pad()
	return after
}

// addOwnPaths polishes the own paths of a run of agents as they are, and puts them
// among the candidates, where they stand for those that were pruned beside them.
func (s *Searcher) addOwnPaths(ctx context.Context, r Request, first, last int32, length float64) {
	b := &s.batch
	from, _ := slices.BinarySearch(r.Set.Agent, first)
	end, _ := slices.BinarySearch(r.Set.Agent, last+1)
	own := &b.own
	own.Resize(r.Set.Rows, end-from)
	for q := from; q < end; q++ {
		own.Copy(q-from, r.Set, q)
	}
	own.Pad()
	ownCosts := vec.Rows(own.Blocks())
	s.sharpen(ctx, r, own, ownCosts, cmp.Or(r.Smoothing, firstSmoothing), length, func([]float64) []float64 { return slices.Clone(vec.Flat(ownCosts)[:own.Len()]) })
	var all trajectory.Set
	all.Resize(own.Rows, own.Len()+b.candidates.Len())
	costs, origin := vec.Rows(all.Blocks()), make([]int, all.Len())
	for n, q, k := 0, from, 0; n < all.Len(); n++ {
		if k == b.candidates.Len() || q < end && r.Set.Agent[q] <= b.candidates.Agent[k] {
			all.Copy(n, own, q-from)
			all.Agent[n], origin[n], vec.Flat(costs)[n] = r.Set.Agent[q], q, vec.Flat(ownCosts)[q-from]
			q++
		} else {
			all.Copy(n, &b.candidates, k)
			all.Agent[n], origin[n], vec.Flat(costs)[n] = b.candidates.Agent[k], b.origin[k], vec.Flat(b.costs)[k]
			k++
		}
	}
	b.candidates, b.costs, b.origin = all, costs, origin
}
