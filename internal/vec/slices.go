package vec

// Inner is the inner product of two slices of equal length.
func Inner(a, b []float64) (sum float64) {
	for ; len(a) >= Width; a, b = a[Width:], b[Width:] {
		sum += Dot((*Row)(a), (*Row)(b))
	}
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Accumulate adds scale·a to dst, of equal length.
func Accumulate(dst []float64, scale float64, a []float64) {
	for ; len(a) >= Width; dst, a = dst[Width:], a[Width:] {
		AddScaled((*Row)(dst), (*Row)(dst), (*Row)(a), scale)
	}
	for i, v := range a {
		dst[i] += scale * v
	}
}
