package scalar

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Sample returns the values of f at time t. Each point is `inputs` numbers.
func Sample(f Function, inputs int, points []float64, t float64) []float64 {
	values := make([]float64, len(points)/inputs)
	used, evaluator := f.Shape().Inputs, f.NewEvaluator()
	in := vec.Rows(inputs)
	for from := 0; from < len(values); from += vec.Width {
		for _, j := range used {
			for l := range vec.Width {
				// Spare lanes repeat the last point, so f sees no other.
				in[j][l] = points[min(from+l, len(values)-1)*inputs+j]
			}
		}
		copy(values[from:], evaluator.Eval(Args{In: in, T: t}).Value[:])
	}
	return values
}

// Reduce returns x modulo 1, in [0, 1).
func Reduce(x float64) float64 { return min(x-math.Floor(x), 1-0x1p-53) }

// Golden is term k of the golden-ratio sequence, which covers [0, 1) evenly
// and, unlike equal steps, never lines up with a grid.
func Golden(k float64) float64 { return Reduce(k * math.Phi) }

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return x-x == 0 }
