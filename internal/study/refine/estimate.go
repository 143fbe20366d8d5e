package refine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// Trend says how a quantity behaved as a size was doubled, and so how far its
// estimate can be trusted.
type Trend string

// The trends.
const (
	// Converging: the changes shrink, and the estimate adds the rest of their series.
	Converging Trend = "converging"
	// Settled: the last change is within what the solver's tolerance can cause.
	Settled Trend = "settled"
	// Oscillating: the changes shrink but turn round, so the estimate is rough.
	Oscillating Trend = "oscillating"
	// Unsettled: the changes do not shrink, so the error may be far larger.
	Unsettled Trend = "unsettled"
	// Sampled: the size counts random samples, which have no order to observe.
	Sampled Trend = "sampled"
	// Unknown: fewer than three solves succeeded.
	Unknown Trend = "unknown"
)

// Estimate is what the levels say about one quantity.
type Estimate struct {
	Trend Trend `json:"trend"`
	// Order is p in error ∝ size^−p, from the last three levels.
	Order run.Number `json:"order"`
	// Error is how far the first level is from the limit.
	Error run.Number `json:"error"`
}

// sample is a quantity at one level.
type sample struct {
	values []float64
	// noise is how far the solver's remaining error may have moved them.
	noise float64
}

// slowest is the least ratio of two changes that counts as shrinking. Nearer
// to 1, the sum of the series would be all guess.
const slowest = 1.2

// estimate extrapolates, after Richardson, from levels that each double a size.
func estimate(levels []sample, random bool) Estimate {
	e := Estimate{Trend: Unknown, Order: unknown, Error: unknown}
	n := len(levels)
	if n < 3 {
		return e
	}
	coarse, middle, fine := levels[n-3], levels[n-2], levels[n-1]
	before, last := distance(coarse, middle), distance(middle, fine)
	seen := distance(levels[0], fine)
	switch {
	case last <= middle.noise+fine.noise:
		e.Trend, e.Error = Settled, run.Number(seen)
		return e
	case random:
		// One difference can be small by chance, so take the largest.
		for _, level := range levels[1:] {
			seen = max(seen, distance(levels[0], level))
		}
		e.Trend, e.Error = Sampled, run.Number(seen+last)
		return e
	}
	ratio, alignment := before/last, 0.0
	for i, m := range middle.values {
		alignment += (m - coarse.values[i]) * (fine.values[i] - m)
	}
	e.Order, e.Error = run.Number(math.Log2(ratio)), run.Number(seen+last)
	switch {
	case ratio < slowest:
		e.Trend, e.Order = Unsettled, unknown
	case alignment < 0:
		e.Trend = Oscillating
	default:
		e.Trend, e.Error = Converging, run.Number(seen+last/(ratio-1))
	}
	return e
}

// distance is the largest difference between two samples' values.
func distance(a, b sample) float64 { return floats.Distance(a.values, b.values, math.Inf(1)) }

var unknown = run.Number(math.NaN())
