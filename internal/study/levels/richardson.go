// Package levels estimates how far a discrete game is from the continuous one, from
// solves at several sizes, and chooses the sizes that meet an accuracy.
package levels

import "math"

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

// slowest is the least ratio of two changes that counts as shrinking. Nearer
// to 1, the sum of the series would be all guess.
const slowest = 1.2

// Extrapolate takes the magnitudes of the changes over two doublings of a size, and
// whether they had opposite signs. After Richardson, it returns p in error ∝ size^−p
// and the error that is left at the finest level.
func Extrapolate(before, last float64, turned bool) (trend Trend, order, left float64) {
	switch ratio := before / last; {
	case ratio < slowest:
		return Unsettled, math.NaN(), last
	case turned:
		return Oscillating, math.Log2(ratio), last
	default:
		return Converging, math.Log2(ratio), last / (ratio - 1)
	}
}

// Error is the part of a figure's error that one size holds.
type Error struct {
	// Bound is meant not to be exceeded. It is infinite if nothing is known.
	Bound float64
	// Correction is the likeliest change from the figure to its limit.
	Correction float64
	// Order is p in error ∝ size^−p.
	Order float64
	// Larger holds the bounds at larger values of the size, where those are known.
	Larger []Rung
}

// CostScale is what an error of the mean cost is a share of: the size of the mean cost,
// or a share of the kinetic cost where that is larger.
func CostScale(meanCost, kinetic float64) float64 {
	const kineticShare = 0.05
	return max(math.Abs(meanCost), kineticShare*kinetic)
}

// Unbounded is the error of which nothing is known.
func Unbounded() Error { return Error{Bound: math.Inf(1), Order: 1} }

// Rung is a value of a size, with a figure or its bound there.
type Rung struct {
	Size  int
	Value float64
}

const (
	// bestOrder is that of the trapezoid and midpoint rules. Changes that shrink
	// faster do so by chance, or because the coarsest level was far off. Below
	// leastOrder, which is that of a hard barrier, the sum of their series would be all guess.
	bestOrder, leastOrder = 2, 0.5
	// safety is the factor of Roache's grid convergence index (1994) for an order that
	// three levels show, and unsettledSafety that for changes which show none.
	safety, unsettledSafety = 1.25, 3
	// deviations is how many standard errors bound that of a sample, 99 times in 100.
	deviations = 2.6
)

// FromCoarser bounds the error of a figure by Richardson's extrapolation, given the
// figure at two smaller sizes.
func FromCoarser(coarse, middle, own Rung) Error {
	// left is the error at the own size that the change between two rungs implies, for an order.
	left := func(from, to Rung, order float64) float64 {
		growth := func(r Rung) float64 { return math.Pow(float64(own.Size)/float64(r.Size), order) }
		return (to.Value - from.Value) / (growth(from) - growth(to))
	}
	// Both changes imply the same error at the observed order, and below it the first implies more.
	shrinks := func(order float64) bool {
		return math.Abs(left(coarse, middle, order)) >= math.Abs(left(middle, own, order))
	}
	before, last := left(coarse, middle, 1), left(middle, own, 1)
	switch {
	case math.IsNaN(before + last):
		return Unbounded()
	case !shrinks(leastOrder):
		return Error{Bound: unsettledSafety * math.Abs(last), Correction: left(middle, own, leastOrder), Order: 1}
	case before*last < 0:
		// The figure has just turned round, and may go back as far as it came.
		return Error{Bound: safety * max(2*math.Abs(before), math.Abs(last)), Order: bestOrder}
	case shrinks(bestOrder + 1):
		// It may be about to.
		return Error{Bound: safety * math.Abs(before), Correction: left(middle, own, bestOrder), Order: bestOrder}
	}
	order := float64(bestOrder)
	for !shrinks(order) {
		order -= leastOrder / 4
	}
	correction := left(middle, own, order)
	// An order that is seen on coarse levels usually rises on finer ones.
	return Error{Bound: safety * max(math.Abs(correction), math.Abs(left(coarse, middle, bestOrder))), Correction: correction, Order: (order + bestOrder) / 2}
}

// FirstOrderBound is for an error that may be of the first order and change at random, as
// at a corner of a wall, which falls elsewhere in its cell on every mesh. It is the most
// that the figure at any of some smaller sizes then implies.
func FirstOrderBound(own Rung, smaller ...Rung) (bound float64) {
	for _, other := range smaller {
		bound = max(bound, safety*math.Abs(own.Value-other.Value)*float64(other.Size)/float64(own.Size-other.Size))
	}
	return bound
}

// FromSample bounds the error of a mean over a random sample, given its standard
// error and the figure of a sample half as large.
func FromSample(standardError, half, own float64) Error {
	return Error{Bound: max(deviations*standardError, math.Abs(own-half)), Order: 0.5}
}

// FromFiner bounds the error at the first of some ascending sizes, and at the later
// ones, given the figure at each. What lies beyond the last is taken to be no more
// than the change over its last doubling.
func FromFiner(ladder []Rung) Error {
	last := len(ladder) - 1
	if last == 0 {
		return Unbounded()
	}
	beyond := 0.0
	for n := last; n > 0 && 2*ladder[n].Size > ladder[last].Size; n-- {
		beyond += math.Abs(ladder[n].Value - ladder[n-1].Value)
	}
	if 2*ladder[0].Size > ladder[last].Size {
		beyond *= unsettledSafety
	}
	bounds := make([]Rung, len(ladder))
	for n := last; n >= 0; n-- {
		bounds[n] = Rung{ladder[n].Size, beyond}
		if n > 0 {
			beyond += math.Abs(ladder[n].Value - ladder[n-1].Value)
		}
	}
	correction := (ladder[last].Value - ladder[0].Value) / (1 - math.Pow(float64(ladder[0].Size)/float64(ladder[last].Size), bestOrder))
	return Error{Bound: bounds[0].Value, Correction: correction, Order: 1, Larger: bounds[1:]}
}
