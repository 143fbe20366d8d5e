package paths

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
)

// A kernel that is not symmetric positive semi-definite gives no convex objective.
// Method auto splits it into a semi-definite part (11), and a rest whose field lags
// behind as a running cost.

// lagState is the lagging field on its way to the fixed point (12).
type lagState struct {
	field    []float64 // nil if nothing lags
	anderson iterative.Anderson
	steps    int // since the last update
}

// ownField is the convex part's plus the lagging one, or nil if nothing lags.
func (m *auto) ownField(lag lagState, moments []float64) []float64 {
	if lag.field == nil {
		return nil
	}
	field := m.apply(m.convex.Apply, moments)
	floats.Add(field, lag.field)
	return field
}

// lagTarget is the lagging field that these moments call for (12).
func (m *auto) lagTarget(moments []float64) []float64 {
	field := m.apply(m.coupling.Apply, moments)
	floats.Sub(field, m.apply(m.convex.Apply, moments))
	return field
}

// updateLag moves the lagging field once the crowd has mostly adapted to it, and
// reports whether it did. It changes no slice in place.
func (m *auto) updateLag(lag *lagState, now *iterate) bool {
	if lag.field == nil {
		return false
	}
	lag.steps++
	if lag.steps < mostLagSteps && now.residual > adaptedShare*now.PrimalResidual {
		return false
	}
	residual := m.lagTarget(now.sums.moments)
	floats.Sub(residual, lag.field)
	mixing, growth := skewMixing, skewGrowth
	if m.coupling.Symmetric() {
		mixing, growth = 1, 1
	}
	lag.field, lag.steps = lag.anderson.Next(lag.field, residual, mixing, growth), 0
	return true
}
