package tui

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/solver"
)

// since is the part of a history from a time on.
func since(history []solver.Figures, seconds float64) []solver.Figures {
	return history[sort.Search(len(history), func(i int) bool { return history[i].Seconds >= seconds }):]
}

// rate is the iterations per second of the last few seconds, or NaN.
func rate(s *solver.Snapshot) float64 {
	const window = 5 // seconds
	var from solver.Figures
	if older := len(s.History) - len(since(s.History, s.Seconds-window)); older > 0 {
		from = s.History[older-1]
	}
	if r := float64(s.Iteration-from.Iteration) / (s.Seconds - from.Seconds); r > 0 && scalar.Finite(r) {
		return r
	}
	return math.NaN()
}

// timeLeft extends the trend of the later half of a solve until every figure
// that the method drives down is within the tolerance. It is NaN if one of them
// has no clear trend.
func timeLeft(s *solver.Snapshot, tolerance float64) float64 {
	figures := []func(solver.Figures) float64{
		func(f solver.Figures) float64 { return f.PrimalResidual },
		func(f solver.Figures) float64 { return f.DualResidual },
	}
	if s.Method != "pdhg" { // pdhg ends whatever the exploitability is
		figures = append(figures, func(f solver.Figures) float64 { return f.Exploitability })
	}
	var left float64
	for _, read := range figures {
		left = max(left, timeToReach(since(s.History, s.Seconds/2), read, tolerance))
	}
	// Further ahead a trend says little: pdhg's slows down as it goes.
	const reach = 4
	if !(left > 0 && left <= reach*s.Seconds) {
		return math.NaN()
	}
	return left
}

// timeToReach fits a line to the logarithm of a figure. It is 0 for a figure
// that is absent or has arrived.
func timeToReach(history []solver.Figures, read func(solver.Figures) float64, tolerance float64) float64 {
	const fewestPoints, leastFit = 4, 0.6 // with fewer points or a lower R², a line is no trend
	var seconds, logs []float64
	for _, f := range history {
		if v := read(f); v > 0 && scalar.Finite(v) {
			seconds, logs = append(seconds, f.Seconds), append(logs, math.Log(v/tolerance))
		}
	}
	if len(logs) == 0 || logs[len(logs)-1] <= 0 {
		return 0
	}
	if len(logs) < fewestPoints {
		return math.NaN()
	}
	offset, slope := stat.LinearRegression(seconds, logs, nil, false)
	if !(slope < 0 && stat.RSquared(seconds, logs, nil, offset, slope) >= leastFit) {
		return math.NaN()
	}
	return logs[len(logs)-1] / -slope
}
