package discrete

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Domain is the set in which agents move. It answers every question whose
// answer depends on that set. The zero value is Space.
type Domain struct{ periodic bool }

// Space is all of ℝᵈ.
func Space() Domain { return Domain{} }

// Torus is the unit cube with its opposite sides joined.
func Torus() Domain { return Domain{periodic: true} }

// Periodic reports whether the axes wrap round.
func (d Domain) Periodic() bool { return d.periodic }

// Bounded reports whether the extent is finite. Only then has the domain a
// density of starts and a Fourier basis.
func (d Domain) Bounded() bool { return d.periodic }

// Extent is the range of the coordinate on an axis.
func (d Domain) Extent(int) (lo, hi float64) {
	if d.periodic {
		return 0, 1
	}
	return math.Inf(-1), math.Inf(1)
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
func (d Domain) Basis(dim, modes int) *basis.Trig { return basis.NewTrig(dim, modes) }

// Centres lists the centres of n equal cells along an axis of a bounded domain.
func (d Domain) Centres(axis, n int) []float64 {
	lo, hi := d.Extent(axis)
	centres := make([]float64, n)
	for i := range centres {
		centres[i] = lo + (float64(i)+0.5)*(hi-lo)/float64(n)
	}
	return centres
}

// Wrap is the coordinate within the extent that x stands for.
func (d Domain) Wrap(x float64) float64 {
	if d.periodic {
		return scalar.Reduce(x)
	}
	return x
}

// Fold is the one of n cells on an axis that an index beyond them stands for.
func (d Domain) Fold(index, n int) int { return (index%n + n) % n }
