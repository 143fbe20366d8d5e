package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
)

// splitting serves a kernel that is not symmetric positive semi-definite, for
// which there is no convex objective. It splits K into a part that is (11), and
// a rest whose field lags behind as a running cost.
type splitting struct {
	*evaluator
	convex *kernel.Matrix
}

// lagState is the lagging field on its way to the fixed point (12).
type lagState struct {
	field    []float64 // nil if nothing lags
	anderson iterative.Anderson
	steps    int // since the last update
}

func split(e *evaluator) splitting {
	if e.game.Kernel.Semidefinite() {
		return splitting{e, e.game.Kernel}
	}
	return splitting{e, e.game.Kernel.Map(func(k *mat.Dense) *mat.Dense {
		var left, right, sum mat.Dense
		left.Mul(k.T(), k)
		right.Mul(k, k.T())
		sum.Add(squareRoot(&left), squareRoot(&right))
		sum.Add(&sum, k)
		sum.Add(&sum, k.T())
		sum.Scale(0.25, &sum)
		return &sum
	})}
}

// squareRoot is the semidefinite root of a matrix that is semidefinite up to rounding.
func squareRoot(k *mat.Dense) *mat.Dense {
	size := k.RawMatrix().Rows
	root := mat.NewDense(size, size, nil)
	var eigen mat.EigenSym
	if size == 1 {
		root.Set(0, 0, math.Sqrt(max(k.At(0, 0), 0)))
	} else if eigen.Factorize(mat.NewSymDense(size, mat.DenseCopyOf(k).RawMatrix().Data), true) {
		var half mat.Dense
		eigen.VectorsTo(&half)
		values := eigen.Values(nil)
		half.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(math.Sqrt(max(values[j], 0))) }, &half)
		root.Mul(&half, half.T())
	}
	return root
}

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
	field := s.apply(s.game.Kernel.Apply, moments)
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
	if s.game.Kernel.Symmetric() {
		mixing, growth = 1, 1
	}
	lag.field, lag.steps = lag.anderson.Next(lag.field, residual, mixing, growth), 0
	return true
}
