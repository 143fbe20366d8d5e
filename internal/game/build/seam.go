package build

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// seam is what a function does where an axis of the torus wraps from 1 to 0. Each
// figure is the largest over some places on the other axes, and 0 if it is negligible.
type seam struct {
	jump float64
	// bend is by how much the slope changes, and rise by how much it rises.
	bend, rise float64
}

// seams measures f on each of its first inputs, which it sees reduced to [0, 1).
func seams(f scalar.Function, inputs, periodic int, t float64) []seam {
	const (
		lines     = 64
		h         = 1.0 / (1 << 20)
		jumpShare = 1e-6 // of the function's range
		bendShare = 1e-2
		riseShare = 1e-5
	)
	points := scatter(probeCount/4, inputs)
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range scalar.Sample(f, inputs, points, t) {
		low, high = min(low, value), max(high, value)
	}
	rounding := 1e-12 * max(math.Abs(low), math.Abs(high), 1e-2)
	above := func(value, least float64) float64 {
		if value > least {
			return value
		}
		return 0
	}
	points = points[:lines*inputs]
	found := make([]seam, periodic)
	for axis := range found {
		at := func(x float64) []float64 {
			moved := slices.Clone(points)
			for i := range lines {
				moved[i*inputs+axis] = x
			}
			return scalar.Sample(f, inputs, moved, t)
		}
		s, end := &found[axis], math.Nextafter(1, 0)
		right, right1, right2, left, left1, left2 := at(0), at(h), at(2*h), at(end), at(end-h), at(end-2*h)
		for i := range lines {
			rise := (4*(left1[i]+right1[i]) - 3*(left[i]+right[i]) - left2[i] - right2[i]) / (2 * h)
			s.jump = max(s.jump, above(math.Abs(left[i]-right[i]), jumpShare*(high-low)+rounding))
			s.bend = max(s.bend, above(math.Abs(rise), bendShare*(high-low)+rounding/h))
			s.rise = max(s.rise, above(rise, riseShare*(high-low)+rounding/h))
		}
	}
	return found
}

// warnOfSeam warns, and reports true, if f is not periodic in one of its first
// inputs. A corner counts only if f has none by design.
func (b *builder) warnOfSeam(key string, f scalar.Function, inputs, periodic int, t float64) bool {
	if !b.Domain.Periodic() {
		return false
	}
	for axis, s := range seams(f, inputs, periodic, t) {
		switch name := b.inputName(axis); {
		case s.jump > 0:
			b.warnf("%s is not periodic: it jumps by %.3g where %s wraps from 1 to 0", key, s.jump, name)
		case s.bend > 0 && !f.Shape().Kinked:
			b.warnf("%s is not periodic: its slope jumps by %.3g where %s wraps from 1 to 0", key, s.bend, name)
		default:
			continue
		}
		return true
	}
	return false
}

// roundSeams shows the solver the corners of a cost at which paths may rest on a
// seam, as under min(x, 1 - x) at 0.
func (b *builder) roundSeams(f scalar.Function, times ...float64) scalar.Function {
	if _, written := f.(*formula.Formula); !written || !b.Domain.Periodic() {
		return f
	}
	var axes []int
	for _, t := range timesOf(f, times) {
		for axis, s := range seams(f, b.Dimension, b.Dimension, t) {
			if s.rise > 0 && s.jump == 0 && !slices.Contains(axes, axis) {
				axes = append(axes, axis)
			}
		}
	}
	return scalar.RoundSeams(f, axes)
}
