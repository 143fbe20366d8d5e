package spectral

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// rule integrates over [0, 1] against the first few functions of a basis. Its
// weights are positive, which keeps a kernel semi-definite.
type rule struct {
	nodes   []float64
	weights []float64 // their mean is 1
	width   int       // the number of functions
	// integrate turns the values at the nodes into a coefficient for each function.
	integrate func(coefficients, values []float64)
}

// periodicRule is the trapezoidal rule, by FFT, for 1, √2 sin 2πx, √2 cos 2πx, ….
// The width is odd, and the offset is that of the nodes within their cells.
func periodicRule(n, width int, offset float64) rule {
	r := rule{width: width}
	h := 1 / float64(n)
	for i := range n {
		r.nodes, r.weights = append(r.nodes, (float64(i)+offset)*h), append(r.weights, 1)
	}
	phases := make([]complex128, frequency(width-1)+1) // undo the offset and the length
	for k := range phases {
		phases[k] = cmplx.Rect(math.Sqrt2/float64(n), -2*math.Pi*float64(k)*offset/float64(n))
	}
	fft, spectrum := fourier.NewFFT(n), make([]complex128, n/2+1)
	r.integrate = func(coefficients, values []float64) {
		fft.Coefficients(spectrum, values)
		coefficients[0] = real(spectrum[0]) / float64(n)
		for k := 1; k < len(phases); k++ {
			c := spectrum[k] * phases[k]
			coefficients[2*k-1], coefficients[2*k] = -imag(c), real(c)
		}
	}
	return r
}

// cosineRule is Gauss–Legendre quadrature for 1, √2 cos πx, √2 cos 2πx, …. A smooth
// function has corners once it is mirrored, so an FFT would be of second order only.
func cosineRule(n, width int) rule {
	r := rule{nodes: make([]float64, n), weights: make([]float64, n), width: width}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	table := make([]float64, width*n)
	copy(table, r.weights)
	for k := 1; k < width; k++ {
		for i, x := range r.nodes {
			table[k*n+i] = r.weights[i] * math.Sqrt2 * math.Cos(math.Pi*float64(k)*x)
		}
	}
	floats.Scale(float64(n), r.weights)
	r.integrate = func(coefficients, values []float64) {
		for k := range coefficients {
			coefficients[k] = floats.Dot(table[k*n:][:n], values)
		}
	}
	return r
}
