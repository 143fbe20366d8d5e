package build

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// densityRounding is the share of a density's largest value by which another
// may be negative and still count as 0.
const densityRounding = 1e-12

// weightedStarts lists a population's starts, with masses that sum to 1. A density
// is sampled at some places.
func (b *builder) weightedStarts(places func() []float64) (starts points.Set, err *Error) {
	key, advice := "initial.points", "widen bounds, or move the start"
	switch {
	case b.Points != nil:
		starts = *b.Points
	case b.Mixture != nil:
		key, advice = "initial.sample", "widen bounds, lower initial.spread, or give initial.density"
		starts.Coordinates = b.Mixture.Sample(b.Agents, b.Seed)
		if firstNotFinite(starts.Coordinates) >= 0 {
			return starts, b.errorf("initial.spread", "is so large that a start is not finite")
		}
	default:
		return b.sampleDensity(places())
	}
	if starts.Assumed {
		b.warnf("initial.points: %s has no header, so its last column is taken as the mass", text.Clip(b.PointsFile, 100))
	}
	d := b.Dimension
	for n, x := range starts.Coordinates {
		if lo, hi := b.Domain.Extent(n % d); b.Domain.HasSides() && (x < lo || x > hi) {
			return starts, b.errorf(key, "start %d, at %s, is outside the box, whose axis %d runs from %s to %s; %s",
				n/d+1, b.describeRow(starts.Coordinates, n/d), n%d+1, text.Number(lo), text.Number(hi), advice)
		}
	}
	if starts.Mass == nil {
		starts.Mass = slices.Repeat([]float64{1}, len(starts.Coordinates)/d)
	}
	normalise(starts.Mass)
	return starts, nil
}

func (p *Population) fromDensity() bool { return p.Points == nil && p.Mixture == nil }

// normalise scales masses in place to sum to 1.
func normalise(mass []float64) []float64 {
	// Scaling by a power of two is exact, and keeps the sum from overflowing.
	_, exponent := math.Frexp(slices.Max(mass))
	for i, m := range mass {
		mass[i] = math.Ldexp(m, -exponent)
	}
	total := floats.SumCompensated(mass)
	for i := range mass {
		mass[i] /= total
	}
	return mass
}

func firstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(x float64) bool { return !scalar.Finite(x) })
}

func (b *builder) sampleDensity(starts []float64) (points.Set, *Error) {
	const key = "initial.density"
	density, err := b.function(key, b.Density, "", false)
	if err != nil {
		return points.Set{}, err
	}
	mass := scalar.Sample(density, b.Dimension, starts, 0)
	b.fitStarts(density, starts, mass)
	for cell, m := range mass {
		// In a wall or an exit a density need make no sense.
		if b.game.Mesh.HasRoom() && b.game.Mesh.Kind(cell) != mesh.Free && !(m >= 0 && scalar.Finite(m)) {
			mass[cell] = 0
		}
	}
	if err := b.checkFinite(key, mass, starts, ""); err != nil {
		return points.Set{}, err
	}
	// Between the starts the density shows its scale, even if all of them sit on
	// its zeros, and any sign that a coarse grid would step over.
	between := b.scatterWhereFree(probeCount)
	others := scalar.Sample(density, b.Dimension, between, 0)
	scale := slices.Max(mass)
	for _, m := range others {
		if scalar.Finite(m) {
			scale = max(scale, m)
		}
	}
	for _, seen := range [][2][]float64{{mass, starts}, {others, between}} {
		if i := floats.MinIdx(seen[0]); seen[0][i] < -densityRounding*max(scale, 0) {
			return points.Set{}, b.errorf(key, "is negative: %.4g at x = %s", seen[0][i], b.describeRow(seen[1], i))
		}
	}
	for i, m := range mass {
		mass[i] = max(m, 0)
	}
	if slices.Max(mass) == 0 {
		return points.Set{}, b.errorf(key, "is zero at all of the %d starts, so there is no mass", len(mass))
	}
	b.game.Density = density
	return points.Set{Coordinates: starts, Mass: normalise(mass)}, nil
}

// lattice lists the points with every coordinate from axis, first axis slowest.
func lattice(axis []float64, dim int) []float64 {
	return mesh.Lattice(slices.Repeat([][]float64{axis}, dim)...)
}
