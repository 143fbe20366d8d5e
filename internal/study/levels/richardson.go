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

// Error is the part of the objective's error that one size holds.
type Error struct {
	// Bound is meant not to be exceeded. It is infinite if nothing is known.
	Bound float64
	// Order is p in error ∝ size^−p.
	Order float64
	// Larger holds the bounds at larger values of the size, where those are known.
	Larger []Rung
}

// Rung is a value of a size, with the objective or the bound there.
type Rung struct {
	Size  int
	Value float64
}

const (
	// bestOrder is that of the trapezoid and midpoint rules. Changes that shrink
	// faster do so by chance, or because the coarsest level was far off.
	bestOrder = 2
	// safety is Roache's factor for an order that three levels show, and
	// unsettledSafety that for changes which show none.
	safety, unsettledSafety = 1.25, 3
	// deviations is how many standard errors bound that of a sample, 99 times in 100.
	deviations = 2.6
)

// FromCoarser bounds the error of an objective, given those at a half and at a
// quarter of the size.
func FromCoarser(quarter, half, own float64) Error {
	const bestRatio = 1 << bestOrder
	before, last := math.Abs(half-quarter), math.Abs(own-half)
	if before+last == 0 {
		return Error{Order: bestOrder}
	}
	trend, order, left := Extrapolate(before, last, (half-quarter)*(own-half) < 0)
	switch trend {
	case Converging:
		// An order that is seen on coarse levels usually rises on finer ones.
		return Error{Bound: safety * max(left, before/bestRatio/(bestRatio-1)), Order: (min(order, bestOrder) + bestOrder) / 2}
	case Oscillating:
		return Error{Bound: safety * max(left, before/bestRatio), Order: bestOrder}
	}
	return Error{Bound: unsettledSafety * max(before, last), Order: 1}
}

// FromSample bounds the error of a mean over a random sample, given its standard
// error and the objective of a sample half as large.
func FromSample(standardError, half, own float64) Error {
	return Error{Bound: max(deviations*standardError, math.Abs(own-half)), Order: 0.5}
}

// FromRougher bounds an error that may be of the first order and change at random,
// as where cells meet a wall, given the objectives at some smaller sizes.
func FromRougher(own Rung, smaller ...Rung) Error {
	e := Error{Order: 1}
	for _, other := range smaller {
		e.Bound = max(e.Bound, safety*math.Abs(own.Value-other.Value)*float64(other.Size)/float64(own.Size-other.Size))
	}
	return e
}

// FromFiner bounds the error at the first of some ascending sizes, and at the later
// ones, given the objective at each. What lies beyond the last is taken to be no more
// than the change over its last doubling.
func FromFiner(ladder []Rung) Error {
	last := len(ladder) - 1
	if last == 0 {
		return Error{Bound: math.Inf(1), Order: 1}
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
		if bounds[n] = (Rung{ladder[n].Size, beyond}); n > 0 {
			beyond += math.Abs(ladder[n].Value - ladder[n-1].Value)
		}
	}
	return Error{Bound: bounds[0].Value, Order: 1, Larger: bounds[1:]}
}
