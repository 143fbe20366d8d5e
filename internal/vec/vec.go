// Package vec holds the hot loops. They work on rows of Width numbers, one
// lane for each path or grid point, and allocate nothing. On amd64 they run as
// generated AVX-512 or AVX2 assembly; everywhere they have a portable twin.
//
// A destination may be one of the sources, unless a function says otherwise.
package vec

// Width is the number of lanes in a Row.
const Width = 64

// Row is one number for each lane.
type Row [Width]float64
