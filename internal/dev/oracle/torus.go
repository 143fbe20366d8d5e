package oracle

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// MaxModes is the most modes that Fourier takes.
const MaxModes = 33

// fourierIndices lists the basis as products of one-dimensional functions,
// numbered from 1, whose numbers sum to at most modes.
func fourierIndices(dim, modes int) (indices [][]int) {
	if dim == 0 {
		return [][]int{nil}
	}
	for k := 1; k <= modes; k++ {
		for _, rest := range fourierIndices(dim-1, modes-k) {
			indices = append(indices, append([]int{k}, rest...))
		}
	}
	return indices
}

// Fourier returns the trigonometric basis of the torus, for Game.Basis.
func Fourier(dim, modes int) func(phi []float64, x Point) {
	indices := fourierIndices(dim, modes)
	return func(phi []float64, x Point) {
		var table [2][MaxModes + 1]float64
		table[0][1], table[1][1] = 1, 1
		for axis := range dim {
			sin, cos := math.Sincos(2 * math.Pi * x[axis])
			wave := complex(math.Sqrt2, 0)
			for k := 2; k <= modes; k += 2 {
				wave *= complex(cos, sin)
				table[axis][k], table[axis][k+1] = imag(wave), real(wave)
			}
		}
		for i, index := range indices {
			phi[i] = table[0][index[0]]
			if dim == 2 {
				phi[i] *= table[1][index[1]]
			}
		}
	}
}

// Diagonal returns the kernel, in the basis of Fourier, that has the given
// coefficient for frequency n on each axis.
func Diagonal(dim, modes int, coefficient func(n float64) float64) mat.Matrix {
	var diagonal []float64
	for _, index := range fourierIndices(dim, modes) {
		product := 1.0
		for _, k := range index {
			product *= coefficient(float64(k / 2))
		}
		diagonal = append(diagonal, product)
	}
	return mat.NewDiagDense(len(diagonal), diagonal)
}

// Project returns the matrix of any kernel in the basis of Fourier, by the
// rectangle rule on the given number of points for each axis.
func Project(dim, modes, points int, kernel func(x, y Point) float64) mat.Matrix {
	g := newGrid(Game{Dim: dim}, points)
	n, size, basis := g.size(), len(fourierIndices(dim, modes)), Fourier(dim, modes)
	phi, values := mat.NewDense(n, size, nil), mat.NewDense(n, n, nil)
	for i := range n {
		basis(phi.RawRowView(i), g.point(i))
		for j := range n {
			values.Set(i, j, kernel(g.point(i), g.point(j))/float64(n*n))
		}
	}
	var k mat.Dense
	k.Product(phi.T(), values, phi)
	return &k
}

// Waves returns the basis of Fourier in any dimension, for NoisyGame.Basis.
func Waves(dim, modes int) func(x []float64) []float64 {
	indices := fourierIndices(dim, modes)
	return func(x []float64) (phi []float64) {
		for _, index := range indices {
			product := 1.0
			for axis, k := range index {
				sin, cos := math.Sincos(2 * math.Pi * float64(k/2) * x[axis])
				if k%2 == 0 {
					product *= math.Sqrt2 * sin
				} else if k > 1 {
					product *= math.Sqrt2 * cos
				}
			}
			phi = append(phi, product)
		}
		return phi
	}
}
