package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/game/sampling"
	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// densityRounding is the share of a density's largest value by which another
// may be negative and still count as 0.
const densityRounding = 1e-12

func (b *builder) buildStarts() (err *Error) {
	var starts points.Set
	switch in := &b.Initial; {
	case b.fromPoints():
		starts, err = b.listedStarts()
	case b.fromSample():
		mixture := sampling.Mixture{Dim: b.Dimension, Box: in.Sample == "box", Centres: in.Centres, Spread: in.Spread, Weights: in.Weights}
		starts.Coordinates = mixture.Sample(b.Grid.Agents, b.Solver.Seed)
		if firstNotFinite(starts.Coordinates) >= 0 {
			err = b.errorf("initial.spread", "is so large that a start is not finite")
		}
	default:
		starts, err = b.gridStarts()
	}
	if err != nil {
		return err
	}
	if starts.Assumed {
		b.warnf("initial.points: %s has no header, so its last column is taken as the mass", text.Clip(b.Initial.PointsFile, 100))
	}
	if starts.Mass == nil {
		starts.Mass = slices.Repeat([]float64{1}, len(starts.Coordinates)/b.Dimension)
	}
	if err := b.checkInside(starts.Coordinates); err != nil {
		return err
	}
	mass := normalise(starts.Mass)
	if !b.noisy() {
		b.game.Starts, b.game.Mass = starts.Coordinates, mass
		return nil
	}
	if !b.fromDensity() {
		mass = b.shareAmongCells(starts.Coordinates, mass)
	}
	if err := b.keepOutOfWalls(mass); err != nil {
		return err
	}
	floats.Scale(1/b.game.Mesh.CellVolume(), mass)
	b.game.Start = mass
	return nil
}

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

// loadAllPoints reads the points files of all crowds.
func (p *Problem) loadAllPoints() *Error {
	for _, crowd := range p.crowds() {
		if err := crowd.loadPoints(); err != nil {
			return err
		}
	}
	return nil
}

// loadPoints reads the points file unless that has been done.
func (p *Problem) loadPoints() *Error {
	in := &p.Initial
	if in.Points != nil || in.PointsFile == "" || p.pointsFile().name == in.PointsFile {
		return nil
	}
	return p.readPoints()
}

// listedStarts are the starts from a file or from Go, in memory of their own.
func (p *Problem) listedStarts() (points.Set, *Error) {
	const key = "initial.points"
	in, set := &p.Initial, points.Set{Dim: p.Dimension}
	if in.Points == nil {
		if err := p.loadPoints(); err != nil {
			return set, err
		}
		set, err := p.pointsFile().Set(p.Dimension)
		if err != nil {
			return set, p.pointsError(p.pointsFile().path, err)
		}
		return set, nil
	}
	for i, point := range in.Points {
		if len(point) != p.Dimension {
			return set, p.errorf(key, "point %d has %d coordinates, but the dimension is %d", i+1, len(point), p.Dimension)
		} else if firstNotFinite(point) >= 0 {
			return set, p.errorf(key, "point %d is not finite", i+1)
		}
	}
	switch {
	case len(in.Points) == 0:
		return set, p.errorf(key, "there are no points")
	case in.Mass == nil:
	case len(in.Mass) != len(in.Points):
		return set, p.errorf(key, "there are %d masses for %d points", len(in.Mass), len(in.Points))
	case nonNegative.check(in.Mass...) != nil:
		return set, p.errorf(key, "a mass %v", nonNegative.check(in.Mass...))
	case slices.Max(in.Mass) == 0:
		return set, p.errorf(key, "the masses are all zero")
	}
	set.Coordinates, set.Mass = slices.Concat(in.Points...), slices.Clone(in.Mass)
	return set, nil
}

// densityPoints lists where a density is sampled: the starts, or the cells' centres.
func (b *builder) densityPoints() []float64 {
	if b.noisy() {
		return b.game.Mesh.Centres()
	}
	axis := make([]float64, b.Grid.Agents)
	for i := range axis {
		axis[i] = float64(i+1) / float64(len(axis)+1)
		if b.Grid.Placement == "centred" || b.inBox() {
			axis[i] = (float64(i) + 0.5) / float64(len(axis))
		}
	}
	return b.intoDomain(lattice(axis, b.Dimension))
}

func (b *builder) gridStarts() (points.Set, *Error) {
	const key = "initial.density"
	density, err := b.functionOfX(key, b.Initial.Density, b.Initial.DensityFunc, nil)
	if err != nil {
		return points.Set{}, err
	}
	starts := b.densityPoints()
	mass := scalar.Sample(density, b.Dimension, starts, 0)
	for cell, m := range mass {
		// In a wall or an exit a density need make no sense.
		if b.noisy() && b.game.Mesh.Kind(cell) != mesh.Free && !(m >= 0 && scalar.Finite(m)) {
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
	return points.Set{Coordinates: starts, Mass: mass}, nil
}

// lattice lists the points with every coordinate from axis, first axis slowest.
func lattice(axis []float64, dim int) []float64 {
	return mesh.Lattice(slices.Repeat([][]float64{axis}, dim)...)
}
