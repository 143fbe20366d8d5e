package formula

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// raiseRow computes a^p. The destination must not be the source.
func raiseRow(dst, a *vec.Row, p float64) {
	switch size := math.Abs(p); {
	case size < 8 && size-math.Floor(size) == 0.5:
		vec.Sqrt(dst, a)
		for range int(size) {
			vec.Mul(dst, dst, a)
		}
		if p < 0 {
			vec.Div(dst, &ones, dst)
		}
	case size < 8:
		for l := range dst {
			dst[l] = p * math.Log(a[l])
		}
		vec.Exp(dst, dst)
	default:
		for l := range dst {
			dst[l] = math.Pow(a[l], p)
		}
	}
}

var ones = vec.Row(slices.Repeat([]float64{1}, vec.Width))

// absRow rounds the kink as the Huber function does: see scalar.Args.
func absRow(dst, a *vec.Row, smoothing float64) {
	vec.Abs(dst, a)
	if smoothing == 0 {
		return
	}
	for l, z := range dst {
		if z < smoothing {
			dst[l] = (z*z/smoothing + smoothing) / 2
		}
	}
}

// absDerivativeRow is 0 on a sharp kink, which is the middle of its subdifferential.
func absDerivativeRow(dst, a *vec.Row, smoothing float64) {
	for l, z := range a {
		switch {
		case math.Abs(z) < smoothing:
			dst[l] = z / smoothing
		case z == 0 || math.IsNaN(z):
			dst[l] = z
		default:
			dst[l] = math.Copysign(1, z)
		}
	}
}

func absCurvatureRow(dst, a *vec.Row, smoothing float64) {
	vec.Fill(dst, 0)
	if smoothing == 0 {
		return
	}
	for l, z := range a {
		if math.Abs(z) < smoothing {
			dst[l] = 1 / smoothing
		}
	}
}

func extremeRow(dst, a, b *vec.Row, op op, smoothing float64) {
	side := 1.0
	if op == opMax {
		vec.Max(dst, a, b)
	} else {
		vec.Min(dst, a, b)
		side = -1
	}
	if smoothing == 0 {
		return
	}
	for l := range dst {
		if gap := smoothing - math.Abs(a[l]-b[l]); gap > 0 {
			dst[l] += side * gap * gap / (4 * smoothing)
		}
	}
}
