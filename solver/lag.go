package solver

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

// lagState serves a kernel that is not symmetric positive semi-definite, for
// which there is no convex objective. Auto then splits K into a part that is,
// and a rest whose field lags behind as a running cost. Anderson's method
// brings that field to its fixed point.
type lagState struct {
	Field []float64 // nil if nothing lags
	// Fields and Misses are the last few lagging fields, and by how much each
	// missed the field that the crowd then made.
	Fields, Misses [][]float64
	// Steps counts the iterations since the last update.
	Steps int
}

// convexPart is the kernel under which auto minimises: (|K| + (K + Kᵀ)/2)/2,
// with |K| the mean of √(KᵀK) and √(KKᵀ). It is semidefinite. For a symmetric K
// it is the positive part, and for a skew one it damps the lag.
func (g *gauge) convexPart() *kernel.Matrix {
	if g.convex == nil {
		if g.convex = g.game.Kernel; !g.convex.Semidefinite() {
			g.convex = g.convex.Map(func(k *mat.Dense) *mat.Dense {
				var left, right, sum mat.Dense
				left.Mul(k.T(), k)
				right.Mul(k, k.T())
				sum.Add(squareRoot(&left), squareRoot(&right))
				sum.Add(&sum, k)
				sum.Add(&sum, k.T())
				sum.Scale(0.25, &sum)
				return &sum
			})
		}
	}
	return g.convex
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

// total is auto's own field: the convex part's, plus the lagging one.
func (l *lagState) total(g *gauge, moments []float64) []float64 {
	field := g.apply(g.convexPart().Apply, moments)
	floats.Add(field, l.Field)
	return field
}

// due is the lagging field that these moments call for.
func (l *lagState) due(g *gauge, moments []float64) []float64 {
	field := g.apply(g.game.Kernel.Apply, moments)
	floats.Sub(field, g.apply(g.convexPart().Apply, moments))
	return field
}

// update moves the lagging field once the crowd has mostly adapted to it, and
// reports whether it did. It changes no slice in place.
func (l *lagState) update(g *gauge, now *standing) bool {
	if l.Field == nil {
		return false
	}
	if l.Steps++; l.Steps < 4 && now.residual > 0.1*now.PrimalResidual {
		return false
	}
	miss := l.due(g, now.tally.moments)
	floats.Sub(miss, l.Field)
	// Under a symmetric kernel each plain update lowers the objective, so a miss
	// that grows is a reason to go back to those. Under another it is common.
	mixing, growth := 0.85, 3.0
	if g.game.Kernel.Symmetric() {
		mixing, growth = 1, 1
	}
	if n := len(l.Misses); n > 0 && floats.Norm(miss, 2) > growth*floats.Norm(l.Misses[n-1], 2) {
		l.Fields, l.Misses = nil, nil
	}
	const memory = 20
	keep := max(0, len(l.Misses)-memory)
	l.Fields, l.Misses = append(slices.Clip(l.Fields[keep:]), l.Field), append(slices.Clip(l.Misses[keep:]), miss)
	l.Field, l.Steps = make([]float64, len(miss)), 0
	for n, weight := range andersonWeights(l.Misses) {
		floats.AddScaled(l.Field, weight, l.Fields[n])
		floats.AddScaled(l.Field, weight*mixing, l.Misses[n])
	}
	return true
}

// andersonWeights returns the weights, summing to 1, of the shortest
// combination of the misses. A small ridge keeps them moderate.
func andersonWeights(misses [][]float64) []float64 {
	n := len(misses)
	gram, ones := mat.NewSymDense(n, nil), mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
	for i, a := range misses {
		for j, b := range misses[:i] {
			gram.SetSym(i, j, floats.Dot(a, b))
		}
		gram.SetSym(i, i, floats.Dot(a, a)*1.001)
	}
	var factors mat.Cholesky
	weights := make([]float64, n)
	if factors.Factorize(gram) {
		// The misses differ in size by many orders, which is all that a
		// complaint about the condition number would say.
		_ = factors.SolveVecTo(mat.NewVecDense(n, weights), ones)
	}
	if sum := floats.Sum(weights); sum > 0 && !math.IsInf(sum, 0) {
		floats.Scale(1/sum, weights)
		return weights
	}
	clear(weights)
	weights[n-1] = 1
	return weights
}
