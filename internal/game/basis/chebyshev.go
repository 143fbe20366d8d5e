package basis

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// chebyshevTail is the coefficient below which a wave's series ends: rounding.
	// A rough series ends at roughTail.
	chebyshevTail, roughTail = 4e-15, 1e-5
	// mostDegree bounds the work of packing, which grows with its square.
	mostDegree = 200
	// termsPerWave is how many terms of a series take as long as one wave, in a
	// mix of values and derivatives.
	termsPerWave = 7
)

// Within returns a basis with the same functions, up to rounding, that is faster
// within a region: a pair of bounds for each of the axes that b depends on.
// A rough one is faster still, and has them to a few digits.
func Within(b Basis, region [][2]float64, rough bool) Basis {
	tail := chebyshevTail
	if rough {
		tail = roughTail
	}
	if waves, ok := b.(*Waves); ok {
		if series := newChebyshev(waves, region, tail); series != nil && series.terms < termsPerWave*len(waves.byWave) {
			return series
		}
	}
	return b
}

// chebyshev is Waves on one or two axes. Within a region it sums their Chebyshev
// series, whose terms are few and cheap: the Jacobi–Anger expansion (Abramowitz and
// Stegun, 1964). The packed layout is that of the waves, which serve outside the
// region, and then a table for each derivative, over the polynomials on the two axes.
type chebyshev struct {
	*Waves
	layout
	axes     [2]seriesAxis // the first is of degree 0 if there is only one
	lengths  []int
	terms    int
	sin, cos []float64 // of each wave at the region's centre
	orders   [][2]int  // of each table's derivative, on the two axes
}

// seriesAxis holds exp(iω(x − centre)) = Σ i^(n mod 2) series[n] T_n((x − centre)/radius).
type seriesAxis struct {
	axis           int
	centre, radius float64
	series         [][]float64 // by degree, then by wave
}

// newChebyshev returns nil if the waves have too many axes, or are too short.
func newChebyshev(waves *Waves, region [][2]float64, tail float64) *chebyshev {
	inputs, count := waves.shape.Inputs, len(waves.byWave)
	if len(inputs) == 0 || len(inputs) > 2 {
		return nil
	}
	b := &chebyshev{Waves: waves, orders: [][2]int{{}}}
	b.axes[0].series = [][]float64{slices.Repeat([]float64{1}, count)}
	phases, skipped := make([]float64, count), 2-len(inputs)
	for n, axis := range inputs {
		a := &b.axes[skipped+n]
		a.axis, a.centre, a.radius = axis, (region[n][0]+region[n][1])/2, (region[n][1]-region[n][0])/2
		if a.series = expand(waves.byAxis[n], a.radius); a.series == nil {
			return nil
		}
		vec.Accumulate(phases, a.centre, waves.byAxis[n])
		b.orders = append(b.orders, [2]int{1 - skipped - n, skipped + n})
	}
	for _, pair := range waves.shape.Pairs {
		one, other := b.orders[1+slices.Index(inputs, pair[0])], b.orders[1+slices.Index(inputs, pair[1])]
		b.orders = append(b.orders, [2]int{one[0] + other[0], one[1] + other[1]})
	}
	b.upTo = [3]int{1, 1 + len(inputs), len(b.orders)}
	for _, phase := range phases {
		sin, cos := math.Sincos(phase)
		b.sin, b.cos = append(b.sin, sin), append(b.cos, cos)
	}
	b.axes[0].trim(&b.axes[1], tail)
	b.axes[1].trim(&b.axes[0], tail)
	// No line is longer than the one before it, so derivatives fit the same table.
	b.lengths = make([]int, len(b.axes[0].series))
	for line, length := len(b.lengths)-1, 1; line >= 0; line-- {
		for length < len(b.axes[1].series) && matters(b.axes[0].series[line], b.axes[1].series[length], tail) {
			length++
		}
		b.lengths[line], b.terms = length, b.terms+length
	}
	for n := range b.orders {
		b.tables = append(b.tables, table{from: b.Size() + n*b.terms, to: b.Size() + (n+1)*b.terms, lengths: b.lengths})
	}
	return b
}

// trim drops the highest degrees, down to 1, while their products with every
// coefficient of another axis are below the tail.
func (a *seriesAxis) trim(other *seriesAxis, tail float64) {
	highestMatters := func(with []float64) bool { return matters(a.series[len(a.series)-1], with, tail) }
	for len(a.series) > 2 && !slices.ContainsFunc(other.series, highestMatters) {
		a.series = a.series[:len(a.series)-1]
	}
}

// matters reports whether the product of two coefficients is above a tail for any wave.
func matters(one, other []float64, tail float64) bool {
	for k := range one {
		if math.Abs(one[k]*other[k]) > tail {
			return true
		}
	}
	return false
}

// expand returns the series of frequencies over a radius, by Gauss–Chebyshev quadrature.
func expand(frequencies []float64, radius float64) [][]float64 {
	// The Bessel functions J_n(z) are below rounding from about this order on.
	z := radius * max(slices.Max(frequencies), -slices.Min(frequencies))
	order := z + 11*math.Cbrt(z) + 4
	if !(radius > 0 && order < mostDegree) {
		return nil
	}
	series := newLists(int(order)+1, len(frequencies))
	nodes, samples := len(series)/2+1, newLists(2, len(frequencies))
	for node := range nodes { // the positive half
		angle := func(n int) float64 { return math.Pi * float64(n*(2*node+1)%(8*nodes)) / float64(4*nodes) }
		for k, omega := range frequencies {
			samples[1][k], samples[0][k] = math.Sincos(omega * radius * math.Cos(angle(1)))
		}
		for n := range series {
			vec.Accumulate(series[n], float64(min(n+1, 2))/float64(nodes)*math.Cos(angle(n)), samples[n%2])
		}
	}
	return series
}

// Pack implements Basis.
func (b *chebyshev) Pack(packed, a []float64, scale float64, order scalar.Order) {
	b.Waves.Pack(packed, a, scale, order)
	// The waves' derivatives in the phase at the centre, of the orders 0, 1 and 2.
	count, value := len(b.sin), b.tables[0].of(packed)
	derivatives, scaled := newLists(3, count), newLists(2, count)
	for k := range count {
		wave := packed[2*k]*b.sin[k] + packed[2*k+1]*b.cos[k]
		derivatives[0][k], derivatives[1][k], derivatives[2][k] = wave, packed[2*k]*b.cos[k]-packed[2*k+1]*b.sin[k], -wave
	}
	for line, length := range b.lengths {
		for parity := range scaled {
			vec.Product(scaled[parity], b.axes[0].series[line], derivatives[line%2+parity])
		}
		for n := range length {
			value[n] = vec.Inner(scaled[n%2], b.axes[1].series[n])
		}
		value = value[length:]
	}
	for n := 1; n < b.upTo[order]; n++ {
		copy(b.tables[n].of(packed), b.tables[0].of(packed))
		b.alongAxes(b.tables[n].of(packed), b.orders[n], differentiate)
	}
}

// Unpack implements Basis. It is the transpose of Pack.
func (b *chebyshev) Unpack(p, sums []float64, order scalar.Order) {
	b.Waves.Unpack(p, sums, order)
	value := slices.Clone(b.tables[0].of(sums))
	for n := 1; n < b.upTo[order]; n++ {
		table := slices.Clone(b.tables[n].of(sums))
		b.alongAxes(table, b.orders[n], differentiateTransposed)
		vec.Accumulate(value, 1, table)
	}
	count := len(b.sin)
	derivatives, scaled := newLists(3, count), vec.Numbers(count)
	for line, length := range b.lengths {
		for parity := range 2 {
			clear(scaled)
			for n := parity; n < length; n += 2 {
				vec.Accumulate(scaled, value[n], b.axes[1].series[n])
			}
			vec.Product(scaled, scaled, b.axes[0].series[line])
			vec.Accumulate(derivatives[line%2+parity], 1, scaled)
		}
		value = value[length:]
	}
	for k := range count {
		wave, slope := derivatives[0][k]-derivatives[2][k], derivatives[1][k]
		p[2*k] += wave*b.sin[k] + slope*b.cos[k]
		p[2*k+1] += wave*b.cos[k] - slope*b.sin[k]
	}
}

func newLists(count, length int) [][]float64 {
	lists := make([][]float64, count)
	for n := range lists {
		lists[n] = vec.Numbers(length)
	}
	return lists
}

// alongAxes applies an operation to a table's series along each axis, some times.
func (b *chebyshev) alongAxes(table []float64, times [2]int, apply func(series []float64, radius float64)) {
	for range times[1] {
		rest := table
		for _, length := range b.lengths {
			apply(rest[:length], b.axes[1].radius)
			rest = rest[length:]
		}
	}
	var column [mostDegree + 1]float64
	for entry := 0; times[0] > 0 && entry < b.lengths[0]; entry++ {
		count := 0
		for at := entry; count < len(b.lengths) && entry < b.lengths[count]; count++ {
			column[count], at = table[at], at+b.lengths[count]
		}
		for range times[0] {
			apply(column[:count], b.axes[0].radius)
		}
		for line, at := 0, entry; line < count; line++ {
			table[at], at = column[line], at+b.lengths[line]
		}
	}
}

// differentiate replaces a Chebyshev series by its derivative, by the recurrence in
// Mason and Handscomb, Chebyshev Polynomials, 2003.
func differentiate(series []float64, radius float64) {
	var here, above float64
	for n := len(series) - 1; n >= 0; n-- {
		series[n], here, above = here, above+2*float64(n)*series[n]/radius, here
	}
	series[0] /= 2
}

// differentiateTransposed replaces the sums of w·T_n by those of w·T_n′.
func differentiateTransposed(sums []float64, radius float64) {
	var below [2]float64 // the sums over the lower degrees of each parity
	sums[0] /= 2
	for n, sum := range sums {
		sums[n] = 2 * float64(n) * below[1-n%2] / radius
		below[n%2] += sum
	}
}

// FrameRows implements Basis.
func (b *chebyshev) FrameRows() int { return len(b.axes[0].series) + len(b.axes[1].series) }

// NewFrame implements Basis.
func (b *chebyshev) NewFrame() Frame {
	series := productFrame{b.tables, b.shape.Inputs, ones(len(b.axes[0].series)), ones(len(b.axes[1].series))}
	return &chebyshevFrame{basis: b, series: series}
}

type chebyshevFrame struct {
	loaded // the series, or the waves if some point is outside the region
	basis  *chebyshev
	series productFrame
	waves  Frame // made on first use
	twice  vec.Row
}

func (f *chebyshevFrame) Load(x []vec.Row, order scalar.Order) {
	leading, last := &f.basis.axes[0], &f.basis.axes[1]
	inside := len(leading.series) == 1 || leading.load(f.series.leading, &x[leading.axis], &f.twice)
	if inside && last.load(f.series.last, &x[last.axis], &f.twice) {
		f.loaded = &f.series
		return
	}
	if f.waves == nil {
		f.waves = f.basis.Waves.NewFrame()
	}
	f.waves.Load(x, order)
	f.loaded = f.waves
}

// load writes the polynomials from degree 1 on, and reports whether x is in the region.
func (a *seriesAxis) load(rows []vec.Row, x, twice *vec.Row) bool {
	vec.Affine(&rows[1], x, 1, -a.centre)
	vec.Affine(&rows[1], &rows[1], 1/a.radius, 0)
	vec.Add(twice, &rows[1], &rows[1])
	for n := 2; n < len(rows); n++ {
		vec.MulDifference(&rows[n], twice, &rows[n-1], &rows[n-2])
	}
	for _, z := range &rows[1] {
		if !(z*z <= 1) {
			return false
		}
	}
	return true
}
