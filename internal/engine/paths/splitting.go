package paths

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
)

// splitting serves a kernel that is not symmetric positive semi-definite, for
// which there is no convex objective. It splits K into a part that is (11), and
// a rest whose field lags behind as a running cost.
type splitting struct {
	*evaluator
	convex *kernel.Coupling
}

// lagState is the lagging field on its way to the fixed point (12).
type lagState struct {
	field    []float64 // nil if nothing lags
	anderson iterative.Anderson
	steps    int // since the last update
}

func split(e *evaluator) splitting { return splitting{e, e.coupling.Convex()} }

// field is auto's own: the convex part's plus the lagging one, or nil if nothing lags.
func (s splitting) field(lag lagState, moments []float64) []float64 {
	if lag.field == nil {
		return nil
	}
	field := s.apply(s.convex.Apply, moments)
	floats.Add(field, lag.field)
	return field
}

// rest is the lagging field that these moments call for (12).
func (s splitting) rest(moments []float64) []float64 {
	field := s.apply(s.coupling.Apply, moments)
	floats.Sub(field, s.apply(s.convex.Apply, moments))
	return field
}

// updateLag moves the lagging field once the crowd has mostly adapted to it, and
// reports whether it did. It changes no slice in place.
func (s splitting) updateLag(lag *lagState, now *iterate) bool {
	if lag.field == nil {
		return false
	}
	if lag.steps++; lag.steps < mostLagSteps && now.residual > adaptedShare*now.PrimalResidual {
		return false
	}
	residual := s.rest(now.sums.moments)
	floats.Sub(residual, lag.field)
	mixing, growth := skewMixing, skewGrowth
	if s.coupling.Symmetric() {
		mixing, growth = 1, 1
	}
	lag.field, lag.steps = lag.anderson.Next(lag.field, residual, mixing, growth), 0
	return true
}
