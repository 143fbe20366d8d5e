package continuum

import "gonum.org/v1/gonum/floats"

// An anderson accelerates the damped iteration x += mixing·residual, by
// Anderson's method with restarts. The engines have one too, which this
// package must not share.
type anderson struct {
	mixing  float64
	weights []float64 // of the residual's entries in the least squares

	// The changes of the weighted residual, made orthonormal, and the changes
	// of the damped iterate that go with them. The first count are in use.
	changes, moves [][]float64
	count          int

	lastResidual, lastIterate []float64
}

// next replaces x by the next iterate, and overwrites its residual.
func (a *anderson) next(x, residual []float64) {
	const depth = 10
	floats.AddScaled(x, a.mixing, residual)
	floats.Mul(residual, a.weights)
	if a.lastIterate == nil {
		a.lastResidual = make([]float64, len(x))
		a.lastIterate = make([]float64, len(x))
	} else {
		a.count %= depth
		a.remember(x, residual)
	}
	copy(a.lastResidual, residual)
	copy(a.lastIterate, x)
	for j := range a.count {
		floats.AddScaled(x, -floats.Dot(a.changes[j], residual), a.moves[j])
	}
}

func (a *anderson) remember(x, residual []float64) {
	if a.count == len(a.changes) {
		a.changes = append(a.changes, make([]float64, len(x)))
		a.moves = append(a.moves, make([]float64, len(x)))
	}
	change := floats.SubTo(a.changes[a.count], residual, a.lastResidual)
	move := floats.SubTo(a.moves[a.count], x, a.lastIterate)
	for j := range a.count {
		overlap := floats.Dot(a.changes[j], change)
		floats.AddScaled(change, -overlap, a.changes[j])
		floats.AddScaled(move, -overlap, a.moves[j])
	}
	norm := floats.Norm(change, 2)
	if norm == 0 {
		return
	}
	floats.Scale(1/norm, change)
	floats.Scale(1/norm, move)
	a.count++
}
