package build

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// ordinary bounds the scales, on either side of 1, that are taken for 1. The
	// thresholds have that much room, and such a game's residuals stay the plain ones.
	ordinary = 32
	// A length that lies beyond farthestScale, on either side of 1, says nothing.
	farthestScale = 0x1p50
	// The costs' features are as wide as it takes them to make this share of their variation.
	featureShare = 1.0 / 8
	// widthsPerLength is the most widths of a kernel that make a length.
	widthsPerLength = 8
)

// unitOf is 1 for an ordinary scale, and otherwise the scale.
func unitOf(scale float64) float64 {
	if scale >= 1.0/ordinary && scale <= ordinary {
		return 1
	}
	return scale
}

// measureUnits finds the game's units, once all populations have their starts. Its
// length is how far an agent can afford to go, but no more than the domain; and it
// is large only if the costs and the kernel show no finer features.
func (b *builder) measureUnits() *Error {
	units, domain := discrete.PlainUnits(), b.Domain
	reach, side := 0.0, math.Inf(1)
	for _, member := range b.members {
		reach = max(reach, member.reach())
	}
	if domain.Bounded() {
		side = b.longestSide()
		for j := range b.Dimension {
			units.Volume *= unitOf(domain.Length(j))
		}
	}
	length := min(reach, side)
	if length > ordinary {
		widest := length
		for _, member := range b.members {
			length = min(length, member.featureLength(widest))
		}
		if slices.Contains([]string{"gaussian", "hat", "rbf"}, b.Kernel.Type) {
			length = min(length, max(1, widthsPerLength*b.Kernel.Sigma))
		}
	}
	units.Length, units.Time, units.Speed = unitOf(length), unitOf(b.Horizon), unitOf(reach/b.Horizon)
	b.game.Units = units
	for _, member := range b.members {
		member.game.Units = units
	}
	return nil
}

// reach is the least power of two that it costs 1/2 to travel over the horizon,
// apart from any drift. It is 1 if the kinetic cost has none.
func (b *builder) reach() float64 {
	kinetic, err := b.kineticCost()
	if err != nil {
		return 1
	}
	d := b.Dimension
	points := slices.Repeat(slices.Concat(b.representation.somePlace(b), make([]float64, d)), 3)
	affordable := func(distance float64) bool {
		for j := range d {
			v := distance / b.Horizon / math.Sqrt(float64(d))
			points[d+j], points[5*d+j] = -v, v
		}
		cost := scalar.Sample(kinetic, 2*d, points, 0)
		return b.Horizon*(cost[0]-2*cost[1]+cost[2]) < 1
	}
	reach := 1.0
	for reach < farthestScale && affordable(reach) {
		reach *= 2
	}
	for reach <= 1 && reach > 1/farthestScale && !affordable(reach/2) {
		reach /= 2
	}
	if reach == farthestScale || reach == 1/farthestScale {
		return 1
	}
	return reach
}

// featureLength is the width of the costs' features around a start, between 1 and widest.
func (b *builder) featureLength(widest float64) float64 {
	terminal, err := b.terminalCost()
	if err != nil {
		return widest
	}
	running, err := b.runningCost()
	if err != nil {
		return widest
	}
	variation := func(radius float64) float64 {
		places := b.placesAround(b.representation.somePlace(b), radius)
		return finiteRange(scalar.Sample(terminal, b.Dimension, places, b.Horizon)) + b.Horizon*finiteRange(scalar.Sample(running, b.Dimension, places, b.Horizon/2))
	}
	length, enough := widest, featureShare*variation(widest)
	for length > 1 && variation(length/2) > enough {
		length /= 2
	}
	return length
}

// finiteRange is the range of the values that are finite.
func finiteRange(values []float64) float64 {
	values = slices.DeleteFunc(values, func(v float64) bool { return !scalar.Finite(v) })
	if len(values) == 0 {
		return 0
	}
	return slices.Max(values) - slices.Min(values)
}

// placesAround scatters a row of places in the domain, within a radius of some centres.
func (b *builder) placesAround(centres []float64, radius float64) []float64 {
	places := scatter(vec.Width, b.Dimension)
	for n, share := range places {
		lo, hi := b.Domain.Extent(n % b.Dimension)
		centre := b.Domain.Wrap(centres[n%len(centres)])
		lo, hi = max(lo, centre-radius), min(hi, centre+radius)
		places[n] = lo + share*(hi-lo)
	}
	return places
}

// inUnits gives the kinks of a cost on paths the scales that they have around the
// starts, unless the game is of ordinary size.
func (b *builder) inUnits(cost scalar.Function) scalar.Function {
	f, written := cost.(*formula.Formula)
	units, d := b.game.Units, b.Dimension
	if !written || units == discrete.PlainUnits() {
		return cost
	}
	in, shares := vec.Rows(2*d), scatter(vec.Width, 2*d)
	for n, x := range b.placesAround(b.someStarts(vec.Width), units.Length) {
		in[n%d][n/d], in[d+n%d][n/d] = x, units.Speed*(2*shares[n/d*2*d+d+n%d]-1)
	}
	return f.ScaledTo(in, b.probeTimes())
}

// inputUnits are those of the inputs of a cost: x, and then v.
func (b *builder) inputUnits() []float64 {
	return slices.Concat(slices.Repeat([]float64{b.game.Units.Length}, b.Dimension), slices.Repeat([]float64{b.game.Units.Speed}, b.Dimension))
}
