package solver

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/engine/search"
)

// checker searches for the best responses to a crowd of paths.
type checker struct {
	searcher *search.Searcher
	watched  bool // someone may want the value function of every check
}

// depth is how hard a check looks.
type depth int

const (
	coarse depth = iota
	fine
	// thorough is fine, and polishes to the tolerance with the exact costs.
	// Only it can bear a verdict.
	thorough
)

// check completes an evaluation with what a search finds, and returns the routes
// that keep asks for. It reports false if the context ended first.
func (c *checker) check(ctx context.Context, r *pathEvaluation, depth depth, keep *search.Keep, smoothing float64) bool {
	request := search.Request{
		Set: r.set, Field: r.field, Costs: r.pathCosts, Fine: depth >= fine, Refine: depth == thorough, Keep: keep, Value: c.watched || depth == thorough,
		Smoothing: smoothing, Tolerance: r.by.settings.Tol, Seed: uint64(r.by.settings.Seed)<<32 + uint64(r.Iteration),
	}
	if keep != nil && depth < thorough {
		request.Accuracy = keep.Gain / polishesPerGain
	}
	outcome := c.searcher.Search(ctx, request)
	if outcome == nil {
		return false
	}
	r.outcome, r.checked, r.verified, r.Exploitability, r.value = outcome, true, depth == thorough, outcome.Exploitability, nil
	if v := outcome.Value; v != nil {
		r.value = &ValueFunction{Iteration: r.Iteration, Times: v.Times, Axes: v.Axes, Values: v.Values}
	}
	// A rough search that is local, or smooths kinks, misses too much to give a bound.
	if r.by.game.Kernel.Semidefinite() && (r.verified || outcome.Global && smoothing == 0) {
		r.LowerBound = r.Objective - r.Exploitability
	}
	return true
}
