package vec

import (
	"slices"
	"unsafe"
)

// split views the start of a slice as whole rows, and returns the rest too.
func split(v []float64) (rows []Row, rest []float64) {
	if len(v) < Width {
		return nil, v
	}
	rows = unsafe.Slice((*Row)(v), len(v)/Width)
	return rows, v[len(rows)*Width:]
}

// Inner is the inner product of a with the start of b.
func Inner(a, b []float64) float64 {
	rowsA, restA := split(a)
	rowsB, restB := split(b[:len(a)])
	sum := DotRows(rowsA, rowsB)
	for i, v := range restA {
		sum += v * restB[i]
	}
	return sum
}

// Accumulate adds scale times the start of a to dst.
func Accumulate(dst []float64, scale float64, a []float64) {
	rowsDst, restDst := split(dst)
	rowsA, restA := split(a[:len(dst)])
	AddRows(rowsDst, rowsA, scale)
	for i, v := range restA {
		restDst[i] += scale * v
	}
}

// Range is the least and the greatest number in rows 0, stride, 2·stride and so on.
func Range(rows []Row, stride int) (least, most float64) {
	low, high := rows[0], rows[0]
	for r := 0; r < len(rows); r += stride {
		Min(&low, &low, &rows[r])
		Max(&high, &high, &rows[r])
	}
	return slices.Min(low[:]), slices.Max(high[:])
}

// Span is the least and the greatest of some numbers, of which there is at least
// one. Both are NaN if any is.
func Span(v []float64) (least, most float64) {
	least, most = v[0], v[0]
	if len(v) >= 2*Width {
		var rows []Row
		rows, v = split(v)
		least, most = Range(rows, 1)
	}
	for _, x := range v {
		least, most = min(least, x), max(most, x)
	}
	return least, most
}

// Product sets dst to the product of the starts of a and b, entry by entry.
func Product(dst, a, b []float64) {
	rows, rest := split(dst)
	for r := range rows {
		Mul(&rows[r], (*Row)(a[r*Width:]), (*Row)(b[r*Width:]))
	}
	for i := len(dst) - len(rest); i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}
