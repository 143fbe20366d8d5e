// Package spectral writes kernels on a bounded domain in the trigonometric basis: the
// Gaussian and the hat from their known coefficients, and any other by quadrature.
package spectral

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// Profile is an even, periodic function of mass 1. The kernel that it makes is
// the product over the axes of μ times the profile of x − y, plus in a box
// that of the distance to y's mirror image.
type Profile interface {
	at(z float64) float64
	coefficient(frequency int) float64
	// energy is the integral of the square over a period.
	energy() float64
	// over is the profile on a torus of another period, scaled to the unit one.
	over(period float64) Profile
}

// frequency is that of a one-dimensional basis function, counted from 0.
func frequency(function int) int { return (function + 1) / 2 }

// Diagonal is the matrix of a profile's kernel, and the relative L² error of
// the truncation.
func Diagonal(profile Profile, mu float64, domain mesh.Domain, trig *basis.Trig) (*kernel.Matrix, float64) {
	values := make([]float64, trig.Size())
	kept, energies := 0.0, make([]float64, len(trig.Index(0)))
	for j := range energies {
		energies[j] = profile.over(trig.Period(j)).energy()
		if domain.HasSides() {
			energies[j] = (energies[j] + 1) / 2 // the sines' part is gone
		}
	}
	for k := range values {
		values[k] = 1
		share := 1.0
		for j, function := range trig.Index(k) {
			c := profile.over(trig.Period(j)).coefficient(trig.Waves(function))
			values[k] *= mu * c
			share *= c * c / energies[j]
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
func Exact(profile Profile, mu float64, domain mesh.Domain) func(x, y []float64) float64 {
	return func(x, y []float64) float64 {
		product := 1.0
		for j := range x {
			if !domain.HasSides() {
				product *= mu * profile.at(domain.Displacement(x[j]-y[j]))
				continue
			}
			lo, _ := domain.Extent(j)
			period := 2 * domain.Length(j)
			at := func(z float64) float64 { return profile.over(period).at(math.Remainder(z/period, 1)) / period }
			product *= mu * (at(x[j]-y[j]) + at(x[j]+y[j]-2*lo))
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

func (g Gaussian) over(period float64) Profile { return g / Gaussian(period) }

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

func (h Hat) over(period float64) Profile { return h / Hat(period) }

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
