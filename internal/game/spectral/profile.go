// Package spectral writes kernels on the torus in the trigonometric basis: the
// Gaussian and the hat from their known coefficients, and any other by FFT.
package spectral

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

// Profile is an even, periodic function of mass 1. The kernel that it makes is
// the product over the axes of μ times the profile of x − y.
type Profile interface {
	at(z float64) float64
	coefficient(frequency int) float64
	// energy is the integral of the square over a period.
	energy() float64
}

// frequency is that of a one-dimensional basis function, counted from 0.
func frequency(function int) int { return (function + 1) / 2 }

// Diagonal is the matrix of a profile's kernel, and the relative L² error of
// the truncation.
func Diagonal(profile Profile, mu float64, trig *basis.Trig) (*kernel.Matrix, float64) {
	values := make([]float64, trig.Size())
	kept := 0.0
	for k := range values {
		values[k] = 1
		share := 1.0
		for _, function := range trig.Index(k) {
			c := profile.coefficient(frequency(function))
			values[k] *= mu * c
			share *= c * c / profile.energy()
		}
		kept += share
	}
	if mu == 0 {
		kept = 1
	}
	return kernel.Diagonal(values), relativeError(1 - kept)
}

// relativeError turns the missing share of the squared norm into an error. The
// share is a difference of sums, so a tiny one is only rounding.
func relativeError(missing float64) float64 {
	const sumRounding = 1e-14
	if !(missing > sumRounding) {
		return 0
	}
	return math.Sqrt(missing)
}

// Exact is a profile's kernel before truncation.
func Exact(profile Profile, mu float64, domain discrete.Domain) func(x, y []float64) float64 {
	return func(x, y []float64) float64 {
		product := 1.0
		for j := range x {
			product *= mu * profile.at(domain.Displacement(x[j]-y[j]))
		}
		return product
	}
}

// Gaussian is the paper's periodic Gaussian of width σ, whose standard
// deviation is σ/2.
type Gaussian float64

func (g Gaussian) coefficient(n int) float64 {
	a := math.Pi * float64(g) * float64(n)
	return math.Exp(-a * a / 2)
}

// at sums images if the Gaussian is narrow and waves if it is wide. Either way
// the terms that it leaves out are below rounding.
func (g Gaussian) at(z float64) float64 {
	const terms = 6
	sum := 0.0
	if g > 0.5 {
		for n := -terms; n <= terms; n++ {
			sum += g.coefficient(n) * math.Cos(2*math.Pi*float64(n)*z)
		}
		return sum
	}
	deviation := float64(g) / 2
	for image := -terms / 2; image <= terms/2; image++ {
		u := (z - float64(image)) / deviation
		sum += math.Exp(-u * u / 2)
	}
	return sum / (deviation * math.Sqrt(2*math.Pi))
}

func (g Gaussian) energy() float64 { return (g * math.Sqrt2).at(0) }

// Hat is the triangle of half-width σ.
type Hat float64

func (h Hat) coefficient(n int) float64 {
	if n == 0 {
		return 1
	}
	a := math.Pi * float64(h) * float64(n)
	sinc := math.Sin(a) / a
	return sinc * sinc
}

func (h Hat) at(z float64) float64 {
	width, sum := float64(h), 0.0
	for image := math.Ceil(z - width); image <= z+width; image++ {
		sum += max(0, 1-math.Abs(z-image)/width)
	}
	return sum / width
}

// energy sums the images of the hat's autocorrelation, a cubic B-spline.
func (h Hat) energy() float64 {
	width, sum := float64(h), 2.0/3
	for image := 1.0; image < 2*width; image++ {
		far, near := 2-image/width, max(0, 1-image/width)
		sum += (far*far*far - 4*near*near*near) / 3
	}
	return sum / width
}
