package iterative

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	andersonMemory = 20    // iterates before the present one
	andersonRidge  = 1.001 // on the Gram matrix's diagonal, to keep the weights moderate
)

// Anderson accelerates a fixed-point iteration x ← g(x), as in Anderson, "Iterative
// procedures for nonlinear integral equations", J. ACM 12, 1965. It changes
// no slice in place, so a copy of the struct is a copy of the state.
type Anderson struct {
	// Iterates are the last few x, and Residuals their g(x) − x.
	Iterates, Residuals [][]float64
}

// Next returns the iterate after x, with the residuals damped by the factor mixing.
// It restarts if the residual has grown by more than the factor growth.
func (a *Anderson) Next(x, residual []float64, mixing, growth float64) []float64 {
	if n := len(a.Residuals); n > 0 && floats.Norm(residual, 2) > growth*floats.Norm(a.Residuals[n-1], 2) {
		*a = Anderson{}
	}
	keep := max(0, len(a.Residuals)-andersonMemory)
	a.Iterates, a.Residuals = append(slices.Clip(a.Iterates[keep:]), x), append(slices.Clip(a.Residuals[keep:]), residual)
	next := make([]float64, len(x))
	for n, weight := range a.weights() {
		floats.AddScaled(next, weight, a.Iterates[n])
		floats.AddScaled(next, weight*mixing, a.Residuals[n])
	}
	return next
}

// weights sum to 1, and give the shortest combination of the residuals.
func (a *Anderson) weights() []float64 {
	n := len(a.Residuals)
	gram, ones := mat.NewSymDense(n, nil), mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
	for i, r := range a.Residuals {
		for j, other := range a.Residuals[:i] {
			gram.SetSym(i, j, floats.Dot(r, other))
		}
		gram.SetSym(i, i, floats.Dot(r, r)*andersonRidge)
	}
	var factors mat.Cholesky
	weights := make([]float64, n)
	if factors.Factorize(gram) {
		// The only error is a warning of ill conditioning. That is expected,
		// since the residuals differ in size by many orders of magnitude.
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
