package solver

import (
	"math"
	"math/bits"
	"slices"
)

// A history holds at most historyLimit entries. When it is full, all but the
// latest denseEntries are thinned within at most historyBuckets equal spans.
const (
	historyLimit   = 2048
	denseEntries   = 512
	historyBuckets = 128
)

// remember adds figures to a history, in place of any of the same iteration.
// Snapshots share the history's memory, so it never changes an entry.
func remember(history []Figures, f Figures) []Figures {
	if n := len(history); n > 0 && history[n-1].Iteration >= f.Iteration {
		history = slices.Clip(history[:n-1])
	}
	if len(history) >= historyLimit {
		history = thin(history)
	}
	return append(history, f)
}

// thin keeps, of each span, its first entry and those with a figure's extremes.
func thin(history []Figures) []Figures {
	old, recent := history[:len(history)-denseEntries], history[len(history)-denseEntries:]
	shift := bits.Len(uint(old[len(old)-1].Iteration / historyBuckets))
	thinned := make([]Figures, 0, historyLimit)
	for len(old) > 0 {
		count := 1
		for count < len(old) && old[count].Iteration>>shift == old[0].Iteration>>shift {
			count++
		}
		kept := []int{0}
		for figure := range 5 {
			for _, sign := range []float64{-1, 1} {
				best, at := math.Inf(-1), 0
				for n, f := range old[:count] {
					if v := sign * [...]float64{f.Objective, f.LowerBound, f.PrimalResidual, f.DualResidual, f.Exploitability}[figure]; v > best {
						best, at = v, n
					}
				}
				kept = append(kept, at)
			}
		}
		slices.Sort(kept)
		for _, n := range slices.Compact(kept) {
			thinned = append(thinned, old[n])
		}
		old = old[count:]
	}
	return append(thinned, recent...)
}
