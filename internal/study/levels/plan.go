package levels

import (
	"cmp"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/model"
)

const (
	// aim is the share of the accuracy for which a level is planned, so that it is
	// seldom just missed.
	aim = 0.75
	// A size grows by at least leastGrowth, so that a level is worth its cost. As a far
	// forecast is a poor one, it grows by at most mostGrowth, and the work by mostWork.
	leastGrowth, mostGrowth, mostWork = 1.2, 4, 8
	// unknownGrowth is that of a size whose probes failed.
	unknownGrowth = 2
)

// Estimate has the error of each size that matters to a game.
type Estimate []Part

// Part is one size's.
type Part struct {
	Size Size
	Error
}

// Total adds the bounds, so errors of opposite sign cannot hide each other.
func (e Estimate) Total() (total float64) {
	for _, part := range e {
		total += part.Bound
	}
	return total
}

// Correction is the likeliest change from the figure to its limit.
func (e Estimate) Correction() (sum float64) {
	for _, part := range e {
		sum += part.Correction
	}
	return sum
}

// Largest is the size that holds the most.
func (e Estimate) Largest() Size {
	return slices.MaxFunc(e, func(a, b Part) int { return cmp.Compare(a.Bound, b.Bound) }).Size
}

// Next is the level after a game's. The sizes that are good enough stay, and the
// others share what those leave of the accuracy, but none is made more accurate than the
// worst can become in one level. Modes that hold most of the error
// grow alone, as they change the game that the other sizes have to resolve.
func (e Estimate) Next(game *model.Game, accuracy float64) model.Grid {
	grid, left := GridOf(game), aim*accuracy
	parts := slices.SortedStableFunc(slices.Values(e), func(a, b Part) int { return cmp.Compare(a.Bound, b.Bound) })
	for n, part := range parts {
		share := left / float64(len(parts)-n)
		if largest := parts[len(parts)-1]; part.Size != largest.Size {
			share = max(share, largest.Bound/(mostGrowth*mostGrowth))
		}
		left -= min(part.Bound, left/float64(len(parts)-n))
		if part.Bound > share && (part.Size == Modes || e.Largest() != Modes || Modes.Random(game)) {
			value := part.Size.In(&grid)
			*value = part.reaching(*value, share, min(mostGrowth, math.Pow(mostWork, 1/part.Size.workPower(game))))
		}
	}
	return Consistent(game, grid)
}

// reaching is the size at which the error should be within a bound.
func (e Error) reaching(size int, bound, most float64) int {
	for _, rung := range e.Larger {
		if rung.Value <= bound && float64(rung.Size) <= most*float64(size) {
			return rung.Size
		}
	}
	growth := min(max(math.Pow(e.Bound/bound, 1/e.Order), leastGrowth), most)
	if math.IsInf(e.Bound, 1) {
		growth = unknownGrowth
	}
	return int(math.Ceil(growth * float64(size)))
}

// workPower is p in work ∝ size^p.
func (s Size) workPower(game *model.Game) float64 {
	if s == Steps || s.Random(game) {
		return 1
	}
	return float64(game.Problem().Dimension)
}

// AtLeast is the smallest grid that could meet an accuracy, if every error that is
// known fell as fast as its kind can.
func (e Estimate) AtLeast(game *model.Game, accuracy float64) model.Grid {
	grid := GridOf(game)
	for _, part := range e {
		order, least := float64(bestOrder), math.Abs(part.Correction)
		if part.Size.Random(game) {
			order, least = part.Order, part.Bound
		}
		// Modes and cells can converge faster than any power.
		if value := part.Size.In(&grid); (part.Size == Steps || part.Size == Agents) && !math.IsInf(part.Bound, 1) {
			*value = int(min(float64(*value)*math.Pow(max(least/(unsettledSafety*accuracy), 1), 1/order), mostSize))
		}
	}
	return Consistent(game, grid)
}
