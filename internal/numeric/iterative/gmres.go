package iterative

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// GMRES restarts when its basis would pass mostBasisRows, within these bounds.
const fewestVectors, mostVectors, mostBasisRows = 10, 100, 1 << 19

// GMRESVectors is the most vectors that GMRES keeps, if each has this many rows.
func GMRESVectors(rows float64) int {
	return 1 + int(min(max(fewestVectors, mostBasisRows/rows), mostVectors))
}

// GMRES is the restarted method of Saad and Schultz, "GMRES: a generalized minimal residual
// algorithm for solving nonsymmetric linear systems", SIAM J. Sci. Stat. Comput. 7, 1986.
// It reuses its memory from one system to the next of the same size.
type GMRES struct{ basis [][]vec.Row }

// Solve sets x so that apply(x) is within a relative accuracy of b, or as near
// as it comes in the given number of steps. It changes b.
func (g *GMRES) Solve(ctx context.Context, x, b []vec.Row, accuracy float64, steps int, apply func(dst, src []vec.Row)) {
	clear(x)
	tolerance := accuracy * math.Sqrt(vec.DotRows(b, b))
	for steps > 0 && ctx.Err() == nil {
		made := g.cycle(ctx, x, b, tolerance, min(steps, GMRESVectors(float64(len(b)))-1), apply)
		if made == 0 {
			return
		}
		steps -= made
	}
}

func (g *GMRES) vector(k, rows int) []vec.Row {
	if k == len(g.basis) {
		g.basis = append(g.basis, vec.Rows(rows))
	}
	return g.basis[k]
}

// cycle improves x by at most the given steps, and leaves the residual in r. It
// returns the steps that it made, or 0 if there is no need for another cycle.
func (g *GMRES) cycle(ctx context.Context, x, r []vec.Row, tolerance float64, steps int, apply func(dst, src []vec.Row)) int {
	rotated := []float64{math.Sqrt(vec.DotRows(r, r))} // the residual, under the Givens rotations
	if !(rotated[0] > tolerance) {
		return 0
	}
	scaleRows(g.vector(0, len(r)), r, 1/rotated[0])
	var columns [][]float64 // of the triangular factor
	var cos, sin []float64
	for k := 0; k < steps && math.Abs(rotated[k]) > tolerance && ctx.Err() == nil; k++ {
		next, column := g.vector(k+1, len(r)), make([]float64, k+1)
		apply(next, g.basis[k])
		for j := range column {
			column[j] = vec.DotRows(next, g.basis[j])
			vec.AddRows(next, g.basis[j], -column[j])
		}
		below := math.Sqrt(vec.DotRows(next, next))
		if below > 0 {
			scaleRows(next, next, 1/below)
		}
		for j := range k {
			column[j], column[j+1] = cos[j]*column[j]+sin[j]*column[j+1], cos[j]*column[j+1]-sin[j]*column[j]
		}
		length := math.Hypot(column[k], below)
		if !(length > 0) {
			break
		}
		cos, sin, column[k] = append(cos, column[k]/length), append(sin, below/length), length
		rotated, columns = append(rotated[:k], cos[k]*rotated[k], -sin[k]*rotated[k]), append(columns, column)
	}
	made := len(columns)
	for k := made - 1; k >= 0; k-- {
		y := rotated[k] / columns[k][k]
		vec.AddRows(x, g.basis[k], y)
		for j := range k {
			rotated[j] -= y * columns[k][j]
		}
	}
	left := rotated[made]
	if made < steps || math.Abs(left) <= tolerance {
		return 0
	}
	clear(r)
	for k := made - 1; k >= 0; k-- {
		vec.AddRows(r, g.basis[k+1], cos[k]*left)
		left *= -sin[k]
	}
	vec.AddRows(r, g.basis[0], left)
	return made
}

func scaleRows(dst, src []vec.Row, scale float64) {
	for r := range dst {
		vec.Affine(&dst[r], &src[r], scale, 0)
	}
}
