// Package kernel holds the matrix K of an interaction kernel in a basis, and
// keeps the structure that it has: diagonal, small blocks or dense.
package kernel

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// These are the shares of the matrix's norm that count as rounding.
const (
	skewTolerance     = 1e-14
	negativeTolerance = 1e-12
)

// Matrix is a square matrix that is block diagonal up to a permutation. It is
// immutable and safe for concurrent use.
type Matrix struct {
	diagonal []float64 // the blocks of size 1; zero at the indices of the others
	single   []bool    // which indices are blocks of size 1
	blocks   []block

	symmetric    func() bool
	semidefinite func() bool
	spectrum     func() []float64
}

type block struct {
	index  []int
	values []float64 // row-major
}

func newMatrix(diagonal []float64, blocks []block) *Matrix {
	m := &Matrix{diagonal: diagonal, blocks: blocks, single: slices.Repeat([]bool{true}, len(diagonal))}
	for _, b := range blocks {
		for _, i := range b.index {
			m.single[i] = false
		}
	}
	m.symmetric = sync.OnceValue(m.findSymmetric)
	m.semidefinite = sync.OnceValue(m.findSemidefinite)
	m.spectrum = sync.OnceValue(m.findSpectrum)
	return m
}

// Diagonal is the matrix with the given diagonal.
func Diagonal(values []float64) *Matrix { return newMatrix(slices.Clone(values), nil) }

// FromDense copies an n×n matrix. Its blocks are the sets of indices that are
// joined by entries other than zero.
func FromDense(n int, rowMajor []float64) *Matrix {
	diagonal := make([]float64, n)
	var blocks []block
	seen := make([]bool, n)
	for first := range n {
		if seen[first] {
			continue
		}
		seen[first] = true
		index := []int{first}
		for next := 0; next < len(index); next++ {
			i := index[next]
			for j := first + 1; j < n; j++ {
				if !seen[j] && (rowMajor[i*n+j] != 0 || rowMajor[j*n+i] != 0) {
					seen[j] = true
					index = append(index, j)
				}
			}
		}
		if len(index) == 1 {
			diagonal[first] = rowMajor[first*n+first]
			continue
		}
		slices.Sort(index)
		values := make([]float64, 0, len(index)*len(index))
		for _, i := range index {
			for _, j := range index {
				values = append(values, rowMajor[i*n+j])
			}
		}
		blocks = append(blocks, block{index, values})
	}
	return newMatrix(diagonal, blocks)
}

// Size is the number of rows.
func (m *Matrix) Size() int { return len(m.diagonal) }

// Sizes lists the largest magnitude in the row and the column of each index.
func (m *Matrix) Sizes() []float64 {
	sizes := make([]float64, m.Size())
	for i, k := range m.diagonal {
		sizes[i] = math.Abs(k)
	}
	for _, b := range m.blocks {
		for n, k := range b.values {
			i, j, size := b.index[n/len(b.index)], b.index[n%len(b.index)], math.Abs(k)
			sizes[i], sizes[j] = max(sizes[i], size), max(sizes[j], size)
		}
	}
	return sizes
}

// RowsAbove lists the indices whose size is above a share of the largest.
func (m *Matrix) RowsAbove(share float64) (rows []int) {
	sizes := m.Sizes()
	largest := floats.Norm(sizes, math.Inf(1))
	for i, size := range sizes {
		if size > share*largest {
			rows = append(rows, i)
		}
	}
	return rows
}

// Apply sets dst to K·src without allocating. The two must not overlap.
func (m *Matrix) Apply(dst, src []float64) {
	dst, src = dst[:len(m.diagonal)], src[:len(m.diagonal)]
	for i, k := range m.diagonal {
		dst[i] = k * src[i]
	}
	for _, b := range m.blocks {
		n := len(b.index)
		for row, i := range b.index {
			sum := 0.0
			for column, k := range b.values[row*n : (row+1)*n] {
				sum += k * src[b.index[column]]
			}
			dst[i] = sum
		}
	}
}

// Dense is a row-major copy of the whole matrix.
func (m *Matrix) Dense() []float64 {
	n := m.Size()
	dense := make([]float64, n*n)
	for i := range n {
		m.Row(dense[i*n:][:n], i)
	}
	return dense
}

// Row writes row i to dst.
func (m *Matrix) Row(dst []float64, i int) {
	clear(dst)
	dst[i] = m.diagonal[i]
	for _, b := range m.blocks {
		if row, found := slices.BinarySearch(b.index, i); found {
			for column, j := range b.index {
				dst[j] = b.values[row*len(b.index)+column]
			}
		}
	}
}

// AsDiagonal is a copy of the diagonal, or nil if there are other entries.
func (m *Matrix) AsDiagonal() []float64 {
	if len(m.blocks) > 0 {
		return nil
	}
	return slices.Clone(m.diagonal)
}

// Map is the matrix of the same structure with f applied to each block. The
// function is handed a copy, which it may change and return.
func (m *Matrix) Map(f func(block *mat.Dense) *mat.Dense) *Matrix {
	diagonal := make([]float64, m.Size())
	for i, k := range m.diagonal {
		if m.single[i] {
			diagonal[i] = f(mat.NewDense(1, 1, []float64{k})).At(0, 0)
		}
	}
	blocks := make([]block, len(m.blocks))
	for i, b := range m.blocks {
		n := len(b.index)
		image := f(mat.NewDense(n, n, slices.Clone(b.values)))
		blocks[i] = block{b.index, mat.DenseCopyOf(image).RawMatrix().Data}
	}
	return newMatrix(diagonal, blocks)
}

// Symmetric reports whether K equals its transpose, up to rounding.
func (m *Matrix) Symmetric() bool { return m.symmetric() }

// Semidefinite reports whether K is symmetric and positive semi-definite, up
// to rounding.
func (m *Matrix) Semidefinite() bool { return m.Symmetric() && m.semidefinite() }

// Monotone reports whether K's symmetric part is positive semi-definite, up to
// rounding. That is what rules out equilibria with different fields (Lasry and Lions, 2007).
func (m *Matrix) Monotone() bool { return m.semidefinite() }

// Spectrum lists the eigenvalues of the symmetric part, in descending order.
func (m *Matrix) Spectrum() []float64 { return slices.Clone(m.spectrum()) }

// Norm is the largest sum of magnitudes along a row.
func (m *Matrix) Norm() float64 {
	norm := floats.Norm(m.diagonal, math.Inf(1))
	for _, b := range m.blocks {
		for row := range slices.Chunk(b.values, len(b.index)) {
			norm = max(norm, floats.Norm(row, 1))
		}
	}
	return norm
}

func (m *Matrix) findSymmetric() bool {
	tolerance := skewTolerance * m.Norm()
	for _, b := range m.blocks {
		n := len(b.index)
		for i := range n {
			for j := range i {
				if math.Abs(b.values[i*n+j]-b.values[j*n+i]) > tolerance {
					return false
				}
			}
		}
	}
	return true
}

// findSemidefinite factorises the slightly shifted symmetric part, which is
// many times cheaper than its eigenvalues.
func (m *Matrix) findSemidefinite() bool {
	shift := negativeTolerance * m.Norm()
	if slices.ContainsFunc(m.diagonal, func(k float64) bool { return k < -shift }) {
		return false
	}
	for _, b := range m.blocks {
		var factor mat.Cholesky
		if shift > 0 && !factor.Factorize(b.symmetricPart(shift)) {
			return false
		}
	}
	return true
}

func (m *Matrix) findSpectrum() []float64 {
	spectrum := make([]float64, 0, m.Size())
	for i, k := range m.diagonal {
		if m.single[i] {
			spectrum = append(spectrum, k)
		}
	}
	for _, b := range m.blocks {
		var eigen mat.EigenSym
		if eigen.Factorize(b.symmetricPart(0), false) {
			spectrum = append(spectrum, eigen.Values(nil)...)
		} else {
			spectrum = append(spectrum, slices.Repeat([]float64{math.NaN()}, len(b.index))...)
		}
	}
	slices.Sort(spectrum)
	slices.Reverse(spectrum)
	return spectrum
}

// symmetricPart is (B + Bᵀ)/2 + shift·I.
func (b block) symmetricPart(shift float64) *mat.SymDense {
	n := len(b.index)
	part := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i {
			part.SetSym(i, j, b.values[i*n+j]/2+b.values[j*n+i]/2)
		}
		part.SetSym(i, i, b.values[i*n+i]+shift)
	}
	return part
}
