package refine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/study/levels"
)

// Estimate is what the levels say about one quantity.
type Estimate struct {
	Trend levels.Trend `json:"trend"`
	// Order is p in error ∝ size^−p, from the last three levels.
	Order results.Number `json:"order"`
	// Error is how far the first level is from the limit.
	Error results.Number `json:"error"`
}

// sample is a quantity at one level.
type sample struct {
	values []float64
	// noise is how far the solver's remaining error may have moved them.
	noise float64
}

// estimate extrapolates, after Richardson, from levels that each double a size.
func estimate(samples []sample, random bool) Estimate {
	e := Estimate{Trend: levels.Unknown, Order: unknown, Error: unknown}
	n := len(samples)
	if n < 3 {
		return e
	}
	coarse, middle, fine := samples[n-3], samples[n-2], samples[n-1]
	before, last := distance(coarse, middle), distance(middle, fine)
	seen := distance(samples[0], fine)
	switch {
	case last <= middle.noise+fine.noise:
		e.Trend, e.Error = levels.Settled, results.Number(seen)
		return e
	case random:
		// One difference can be small by chance, so take the largest.
		for _, level := range samples[1:] {
			seen = max(seen, distance(samples[0], level))
		}
		e.Trend, e.Error = levels.Sampled, results.Number(seen+last)
		return e
	}
	alignment := 0.0
	for i, m := range middle.values {
		alignment += (m - coarse.values[i]) * (fine.values[i] - m)
	}
	trend, order, left := levels.Extrapolate(before, last, alignment < 0)
	return Estimate{trend, results.Number(order), results.Number(seen + left)}
}

// distance is the largest difference between two samples' values.
func distance(a, b sample) float64 { return floats.Distance(a.values, b.values, math.Inf(1)) }

var unknown = results.Number(math.NaN())
