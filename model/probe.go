package model

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// probeCount is about the number of points at which a function is tried.
const probeCount = 1024

// scatter spreads points evenly but irregularly over the unit cube, by the
// additive recurrence on the powers of the generalised golden ratio.
func scatter(count, dim int) []float64 {
	ratio := 2.0
	for range 40 {
		ratio = math.Pow(1+ratio, 1/float64(dim+1))
	}
	points := make([]float64, count*dim)
	for j := range dim {
		step := math.Pow(ratio, -float64(j+1))
		for i := range count {
			points[i*dim+j] = scalar.Reduce(0.5 + float64(i+1)*step)
		}
	}
	return points
}

// evenly lists count numbers from 0 up to, but without, 1.
func evenly(count int) []float64 {
	axis := make([]float64, count)
	for i := range axis {
		axis[i] = float64(i) / float64(count)
	}
	return axis
}

// someStarts picks at most count starts, evenly.
func (b *builder) someStarts(count int) []float64 {
	d, agents := b.Dimension, len(b.game.Mass)
	count = min(count, agents)
	points := make([]float64, 0, count*d)
	for i := range count {
		agent := i * agents / count
		points = append(points, b.game.Starts[agent*d:(agent+1)*d]...)
	}
	return points
}

// probes are places where a cost must be finite: the starts, and in a bounded domain
// anywhere. In space a cost may be undefined where nobody goes. With diffusion
// there are none, since every cell is tried.
func (b *builder) probes() []float64 {
	if b.noisy() {
		return nil
	}
	points := b.someStarts(probeCount)
	if b.domain().Bounded() {
		perAxis := [maxTorusDimension]int{1000, 40, 10}[b.Dimension-1]
		points = append(points, b.intoDomain(lattice(evenly(perAxis), b.Dimension))...)
	}
	return points
}

// probeTimes picks among the times at which the rule takes the running cost.
func (b *builder) probeTimes() []float64 {
	const intervals = 20
	first, last := 0, b.game.Steps
	if b.game.Weight(first) == 0 {
		first++
	}
	if b.game.Weight(last) == 0 {
		last--
	}
	var times []float64
	for i := range intervals + 1 {
		times = append(times, b.game.Time(first+(last-first)*i/intervals))
	}
	return slices.Compact(times)
}

func (b *builder) describeRow(points []float64, row int) string {
	return describePoint(points[row*b.Dimension : (row+1)*b.Dimension])
}

func (b *builder) checkFinite(key string, values, points []float64, when string) *Error {
	if i := firstNotFinite(values); i >= 0 {
		return b.errorf(key, "is not finite: %v at x = %s%s", values[i], b.describeRow(points, i), when)
	}
	return nil
}

// checkOfX tries a function of x alone.
func (b *builder) checkOfX(key string, f scalar.Function) *Error {
	probes := b.probes()
	if err := b.checkFinite(key, scalar.Sample(f, b.Dimension, probes, 0), probes, ""); err != nil {
		return err
	}
	b.warnOfSeam(key, f, b.Dimension, b.Dimension, 0)
	return nil
}

// warnOfSeam warns, and reports true, if f is not periodic in one of its first
// inputs. A function sees those reduced to [0, 1), so the sign is a jump or a
// corner where 1 meets 0. A corner counts only if f has none by design.
func (b *builder) warnOfSeam(key string, f scalar.Function, inputs, periodic int, t float64) bool {
	const (
		lines     = 64
		h         = 1.0 / (1 << 20)
		jumpShare = 1e-6 // of the function's range
		bendShare = 1e-2
	)
	if !b.domain().Periodic() {
		return false
	}
	points := scatter(probeCount/4, inputs)
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range scalar.Sample(f, inputs, points, t) {
		low, high = min(low, value), max(high, value)
	}
	points = points[:lines*inputs]
	for axis := range periodic {
		at := func(x float64) []float64 {
			moved := slices.Clone(points)
			for i := range lines {
				moved[i*inputs+axis] = x
			}
			return scalar.Sample(f, inputs, moved, t)
		}
		end := math.Nextafter(1, 0)
		right, right1, right2, left, left1, left2 := at(0), at(h), at(2*h), at(end), at(end-h), at(end-2*h)
		var jump, bend float64
		for i := range lines {
			jump = max(jump, math.Abs(left[i]-right[i]))
			bend = max(bend, math.Abs(3*(left[i]+right[i])-4*(left1[i]+right1[i])+left2[i]+right2[i])/(2*h))
		}
		rounding := 1e-12 * max(math.Abs(low), math.Abs(high), 1e-2)
		switch name := b.inputName(axis); {
		case jump > jumpShare*(high-low)+rounding:
			b.warnf("%s is not periodic: it jumps by %.3g where %s wraps from 1 to 0", key, jump, name)
		case bend > bendShare*(high-low)+rounding/h && !f.Shape().Kinked:
			b.warnf("%s is not periodic: its slope jumps by %.3g where %s wraps from 1 to 0", key, bend, name)
		default:
			continue
		}
		return true
	}
	return false
}

// inputName names an axis of x, or of y after those.
func (b *builder) inputName(input int) string {
	name := []string{"x", "y"}[input/b.Dimension]
	if b.Dimension > 1 {
		name += string(rune('1' + input%b.Dimension))
	}
	return name
}
