package iterative

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func TestGMRESSolvesASystemThatNeedsRestarts(t *testing.T) {
	const rows = 8
	applications := 0
	// Convection and diffusion on a line, which is not symmetric.
	apply := func(dst, src []vec.Row) {
		applications++
		y, x := vec.Flat(dst), append(append([]float64{0}, vec.Flat(src)...), 0)
		for i := range y {
			y[i] = 2.02*x[i+1] - 1.1*x[i] - 0.9*x[i+2]
		}
	}
	want, got, b := vec.Rows(rows), vec.Rows(rows), vec.Rows(rows)
	for i := range vec.Flat(want) {
		vec.Flat(want)[i] = math.Sin(float64(i * i))
	}
	apply(b, want)
	new(GMRES).Solve(t.Context(), got, b, 1e-11, 5000, apply)
	if miss := floats.Distance(vec.Flat(got), vec.Flat(want), math.Inf(1)); !(miss < 1e-7) || applications < 2*mostVectors {
		t.Errorf("off by %v after %d applications", miss, applications)
	}
}
