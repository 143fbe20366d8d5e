// Package vec holds the hot loops. They work on rows of Width numbers, one
// lane for each path or grid point, and allocate nothing. On amd64 they run as
// generated AVX-512 or AVX2 assembly; everywhere they have a portable twin.
//
// A destination may be one of the sources, unless a function says otherwise.
package vec

import "unsafe"

//go:generate go run -C gen . -out ../kernels_amd64.s

// Width is the number of lanes in a Row.
const Width = 64

// TileRows and TileColumns are the size of the block that Tile computes.
const TileRows, TileColumns = 8, 16

// Row is one number for each lane.
type Row [Width]float64

// Rows allocates n zeroed rows on a cache-line boundary. The loops accept
// any alignment, but run faster on this one.
func Rows(n int) []Row {
	if n == 0 {
		return nil
	}
	const line = 64
	buffer := make([]float64, n*Width+line/8)
	preferHugePages(buffer)
	skip := -uintptr(unsafe.Pointer(&buffer[0])) % line / 8
	return unsafe.Slice((*Row)(buffer[skip:]), n)
}

// Numbers allocates n zeros on a cache-line boundary. It never returns nil.
func Numbers(n int) []float64 { return Flat(Rows(n/Width + 1))[:n:n] }

// Flat views rows as one slice of numbers.
func Flat(rows []Row) []float64 {
	if len(rows) == 0 {
		return nil
	}
	return unsafe.Slice(&rows[0][0], len(rows)*Width)
}
