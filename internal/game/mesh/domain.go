package mesh

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Domain is the set in which agents move. It answers every question whose
// answer depends on that set. The zero value is Space.
type Domain struct {
	periodic bool
	bounds   [][2]float64 // of a box
}

// Space is all of ℝᵈ.
func Space() Domain { return Domain{} }

// Torus is the unit cube with its opposite sides joined.
func Torus() Domain { return Domain{periodic: true} }

// Box has reflecting sides. The last of its bounds holds for all later axes.
func Box(bounds ...[2]float64) Domain { return Domain{bounds: bounds} }

// Periodic reports whether the axes wrap round.
func (d Domain) Periodic() bool { return d.periodic }

// HasSides reports whether the domain is a box, in which paths must stay.
func (d Domain) HasSides() bool { return d.bounds != nil }

// Bounded reports whether the extent is finite. Only then has the domain a
// density of starts, cells and a Fourier basis.
func (d Domain) Bounded() bool { return d.periodic || d.HasSides() }

// Extent is the range of the coordinate on an axis.
func (d Domain) Extent(axis int) (lo, hi float64) {
	switch {
	case d.periodic:
		return 0, 1
	case d.HasSides():
		pair := d.bounds[min(axis, len(d.bounds)-1)]
		return pair[0], pair[1]
	}
	return math.Inf(-1), math.Inf(1)
}

// Length is that of the extent.
func (d Domain) Length(axis int) float64 {
	lo, hi := d.Extent(axis)
	return hi - lo
}

// Copies is the number of images of a bounded domain in one period of its basis:
// the torus itself, or a box and its mirror image.
func (d Domain) Copies() int {
	if d.periodic {
		return 1
	}
	return 2
}

// Wrap is the coordinate within the extent that x stands for.
func (d Domain) Wrap(x float64) float64 {
	if d.periodic {
		return scalar.Reduce(x)
	}
	return x
}

// Reflect is the coordinate within a box of which x is an image. Elsewhere it is x.
func (d Domain) Reflect(axis int, x float64) float64 {
	if !d.HasSides() {
		return x
	}
	lo, _ := d.Extent(axis)
	return lo + math.Abs(math.Remainder(x-lo, 2*d.Length(axis)))
}

// Fold is the one of n cells on an axis of which an index beyond them is an image.
func (d Domain) Fold(index, n int) int {
	period := d.Copies() * n
	if index = (index%period + period) % period; index >= n {
		return period - 1 - index
	}
	return index
}

// Displacement is the shortest move along an axis that has the effect of dx.
// Its magnitude is the distance on that axis.
func (d Domain) Displacement(dx float64) float64 {
	if d.periodic {
		return math.Remainder(dx, 1)
	}
	return dx
}

// Basis is the orthonormal Fourier basis of a bounded domain.
func (d Domain) Basis(dim, modes int) *basis.Trig {
	if d.periodic {
		return basis.NewTrig(dim, modes)
	}
	bounds := make([][2]float64, dim)
	for j := range bounds {
		bounds[j][0], bounds[j][1] = d.Extent(j)
	}
	return basis.NewCosines(bounds, modes)
}

// Axis is the domain of one dimension that an axis ranges over.
func (d Domain) Axis(axis int) Domain {
	if d.HasSides() {
		return Box(d.bounds[min(axis, len(d.bounds)-1)])
	}
	return d
}

// Centres lists the centres of n equal cells along an axis of a bounded domain.
func (d Domain) Centres(axis, n int) []float64 {
	lo, hi := d.Extent(axis)
	centres := make([]float64, n)
	for i := range centres {
		centres[i] = lo + (float64(i)+0.5)*(hi-lo)/float64(n)
	}
	return centres
}
