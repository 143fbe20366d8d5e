package paths

import (
	"context"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
)

// checker searches for the best responses to a crowd of paths.
type checker struct {
	searcher *search.Populations
	tol      float64
	watched  bool // snapshots are shown, so every check keeps its value function
}

// depth is how hard a check looks.
type depth int

const (
	coarse depth = iota
	fine
	// thorough is fine, and polishes to the tolerance with the exact costs.
	// Only a thorough check can confirm an equilibrium.
	thorough
)

// check completes an evaluation with what a search finds, and returns the routes
// that keep asks for. It reports false if the context ended first.
func (c *checker) check(ctx context.Context, r *evaluation, depth depth, keep *search.Keep, smoothing float64) bool {
	request := search.Request{
		Set: r.set, Field: r.field, Costs: r.pathCosts, Fine: depth >= fine, Refine: depth == thorough, Keep: keep, Value: c.watched || depth == thorough,
		Smoothing: smoothing, Tolerance: c.tol, Seed: uint64(r.by.settings.Seed)<<32 + uint64(r.Iteration),
	}
	if keep != nil && depth < thorough {
		request.Accuracy = keep.Gain / polishesPerGain
	}
	outcome, each := c.searcher.Search(ctx, request)
	if outcome == nil {
		return false
	}
	r.outcome, r.Checked, r.Verified, r.Exploitability = outcome, true, depth == thorough, outcome.Exploitability
	r.Global, r.Improvable, r.exploitabilities = outcome.Global, outcome.Improvable, nil
	r.SearchLimited, r.SearchError = outcome.Limited, outcome.Mismatch
	var values []*engine.Function
	for n, own := range each {
		r.exploitabilities = append(r.exploitabilities, own.Exploitability/r.by.game.Share(n))
		if own.Value != nil {
			own.Value.Iteration = r.Iteration
			values = append(values, own.Value)
		}
	}
	if values != nil {
		r.by.values = values
	}
	r.WorstExploitability = slices.Max(r.exploitabilities)
	// A rough search that is local, or smooths kinks, misses too much to give a bound.
	if r.by.coupling.Semidefinite() && len(each) == 1 && (r.Verified || outcome.Global && smoothing == 0) {
		r.LowerBound = r.Objective - r.Exploitability
	}
	return true
}
