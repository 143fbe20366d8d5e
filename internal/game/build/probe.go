package build

import (
	"math"
	"slices"
	"strconv"
	"strings"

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

// inputName names an axis of x, or of y after those.
func (b *builder) inputName(input int) string {
	name := []string{"x", "y"}[input/b.Dimension]
	if b.Dimension > 1 {
		name += string(rune('1' + input%b.Dimension))
	}
	return name
}

// describePoint writes a position for a message.
func describePoint(x []float64) string {
	const shown = 4
	var parts []string
	for _, coordinate := range x[:min(len(x), shown)] {
		parts = append(parts, strconv.FormatFloat(coordinate, 'g', 4, 64))
	}
	if len(x) == 1 {
		return parts[0]
	}
	if len(x) > shown {
		parts = append(parts, "...")
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// intoDomain maps points of the unit cube, in place, to a bounded domain.
func (b *builder) intoDomain(points []float64) []float64 {
	for i, share := range points {
		lo, hi := b.Domain.Extent(i % b.Dimension)
		points[i] = lo + share*(hi-lo)
	}
	return points
}
