package hopfcole

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// logRounding is how far below a sum's logarithm its terms cease to count.
	logRounding = 38
	// leastPlain is the least sum of numbers up to 1 that owes nothing to underflow,
	// and whose reciprocal leaves room for a density's factor.
	leastPlain = 1e-260
	// leastTap keeps subnormal numbers, which are slow, out of the filters.
	leastTap = 1e-300
)

// filter is G on one axis: a Gaussian sampled at the centres, summed over the
// domain's images, and scaled to keep mass. Its taps are the offsets from −reach
// to reach, which cover one period.
type filter struct {
	domain      mesh.Domain
	side, reach int
	deviation   float64 // in cells
	logTaps     []float64
	// toeplitz holds the taps once for each column of a tile, each a row lower.
	toeplitz vec.Matrix
	dense    vec.Matrix // from cell to cell; only above one dimension
}

func newFilter(domain mesh.Domain, side int, deviation float64, dense bool) *filter {
	const flat = 4 // periods: a wider Gaussian wraps to a constant, to any precision
	period := domain.Copies() * side
	f := &filter{domain: domain, side: side, reach: period / 2, deviation: min(deviation, flat*float64(period))}
	images := 1 + int(math.Sqrt(2*logRounding)*f.deviation)/period
	terms := make([]float64, 2*images+1)
	for offset := -f.reach; offset <= f.reach; offset++ {
		for n := range terms {
			z := float64(offset+(n-images)*period) / f.deviation
			terms[n] = -z * z / 2
		}
		f.logTaps = append(f.logTaps, floats.LogSumExp(terms))
	}
	if period%2 == 0 { // the two farthest taps are one cell
		f.logTaps[0] -= math.Ln2
		f.logTaps[2*f.reach] -= math.Ln2
	}
	floats.AddConst(-floats.LogSumExp(f.logTaps), f.logTaps)

	f.toeplitz = vec.NewMatrix(len(f.logTaps)+vec.TileColumns-1, vec.TileColumns)
	if dense {
		f.dense = vec.NewMatrix(side, side)
	}
	for k, logTap := range f.logTaps {
		if tap := math.Exp(logTap); tap >= leastTap {
			for column := range vec.TileColumns {
				f.toeplitz.Row(k + column)[column] = tap
			}
			for i := range f.dense.Rows {
				f.dense.Row(i)[f.fold(i+k-f.reach)] += tap
			}
		}
	}
	return f
}

// fold is the cell that an index beyond the axis stands for.
func (f *filter) fold(index int) int { return f.domain.Fold(index, f.side) }

// band is the greatest offset that counts for values within a span of logarithms.
// It must be wide enough for the drift as well as for the noise.
func (f *filter) band(logSpan float64) int {
	if !(logSpan < -math.Log(leastTap)) {
		logSpan = -math.Log(leastTap)
	}
	return min(f.reach, 1+int(f.deviation*math.Sqrt(2*(logSpan+logRounding))))
}

// near lists the cells within a band of some others.
func (f *filter) near(cells vec.Interval, band int) [2]vec.Interval {
	first, end := cells.First-band, cells.End+band
	switch {
	case f.domain.HasSides(): // an image is no nearer than its cell
		return [2]vec.Interval{{First: max(first, 0), End: min(end, f.side)}}
	case end-first >= f.side:
		return [2]vec.Interval{{First: 0, End: f.side}}
	case first < 0:
		return [2]vec.Interval{{First: 0, End: end}, {First: first + f.side, End: f.side}}
	case end > f.side:
		return [2]vec.Interval{{First: first, End: f.side}, {First: 0, End: end - f.side}}
	}
	return [2]vec.Interval{{First: first, End: end}}
}

// line is one goroutine's space for filtering a line of cells.
type line struct {
	values, sums, terms []vec.Row
	extended            []float64 // the line with its images on either side
	peaks               []float64 // the greatest of each block of extended
}

const (
	tileCells = vec.TileRows * vec.TileColumns
	peakBlock = 16
)

func newLine(f *filter) *line {
	padded := (f.side + tileCells - 1) / tileCells * tileCells
	l := &line{values: vec.Rows(rowsOf(f.side)), sums: vec.Rows(rowsOf(padded)), terms: vec.Rows(rowsOf(len(f.logTaps)))}
	l.extended = make([]float64, padded+2*f.reach+peakBlock)
	l.peaks = make([]float64, len(l.extended)/peakBlock)
	return l
}

// extend copies a line, and a margin of its images, so that cell 0 is at reach.
func (l *line) extend(f *filter, src []float64, stride, margin int) {
	inside := l.extended[f.reach:][:f.side]
	if stride == 1 {
		copy(inside, src)
	} else {
		for i := range inside {
			inside[i] = src[i*stride]
		}
	}
	before, after := l.extended[f.reach-margin:f.reach], l.extended[f.reach+f.side:][:margin]
	if f.domain.HasSides() {
		for k := range margin {
			before[margin-1-k], after[k] = inside[k], inside[f.side-1-k]
		}
	} else {
		copy(before, inside[f.side-margin:])
		copy(after, inside)
	}
	clear(l.extended[f.reach+f.side+margin:])
}

// convolve filters a line. It cuts the line into overlapping rows, so that the
// sums are one product of matrices.
func (l *line) convolve(f *filter, dst, src []float64, band int) {
	l.extend(f, src, 1, band)
	rows, terms := len(l.sums)*vec.Width/vec.TileColumns, 2*band+vec.TileColumns
	vec.Multiply(vec.View(vec.Flat(l.sums), rows, vec.TileColumns),
		vec.View(l.extended[f.reach-band:], rows, terms).Strided(vec.TileColumns),
		vec.View(f.toeplitz.From(f.reach-band, 0), terms, vec.TileColumns))
	copy(dst[:f.side], vec.Flat(l.sums))
}

// convolveLog filters a line of logarithms. One scale serves most cells, and
// each of the others gets its own.
func (l *line) convolveLog(f *filter, dst, src []float64, stride int) {
	values := vec.Flat(l.values)[:f.side]
	for i := range values {
		values[i] = src[i*stride]
	}
	least, greatest := vec.Span(values)
	if math.IsInf(greatest, -1) {
		for i := range values {
			dst[i*stride] = greatest
		}
		return
	}
	for r := range l.values {
		vec.Affine(&l.values[r], &l.values[r], 1, -greatest)
		vec.Exp(&l.values[r], &l.values[r])
	}
	l.convolve(f, values, values, f.band(greatest-least))
	if smallest, _ := vec.Span(values); smallest < leastPlain {
		l.extend(f, src, stride, f.reach)
		for block := range l.peaks {
			_, l.peaks[block] = vec.Span(l.extended[block*peakBlock:][:peakBlock])
		}
	}
	best := f.reach
	for i, sum := range values {
		if sum < leastPlain {
			dst[i*stride], best = l.logSum(f, i, best)
		} else {
			dst[i*stride] = math.Log(sum) + greatest
		}
	}
}

// logSum is the logarithm of cell i's sum, and the tap of its largest term. A
// guess at that tap lets it pass over the blocks whose terms cannot count.
func (l *line) logSum(f *filter, i, guess int) (float64, int) {
	window, terms := l.extended[i:][:len(f.logTaps)], vec.Flat(l.terms)[:0]
	largest := window[guess] + f.logTaps[guess]
	for first := 0; first < len(window); {
		end := min(len(window), first+peakBlock-(i+first)%peakBlock)
		nearest := max(first, min(f.reach, end-1))
		if l.peaks[(i+first)/peakBlock]+f.logTaps[nearest] > largest-logRounding {
			for k := first; k < end; k++ {
				if term := window[k] + f.logTaps[k]; term > largest-logRounding {
					terms = append(terms, term)
					if term > largest {
						largest, guess = term, k
					}
				}
			}
		}
		first = end
	}
	// No term passes if all are −∞, or so large that rounding swallows the margin.
	return largest + math.Log(max(1, floats.Sum(l.exponentiate(len(terms), largest)))), guess
}

// exponentiate replaces the first terms by exp(term − largest), and returns them.
func (l *line) exponentiate(count int, largest float64) []float64 {
	for r := range rowsOf(count) {
		vec.Affine(&l.terms[r], &l.terms[r], 1, -largest)
		vec.Exp(&l.terms[r], &l.terms[r])
	}
	return vec.Flat(l.terms)[:count]
}

// drawOffset draws a move from cell i along a line of weights.
func (l *line) drawOffset(random *rand.Rand, f *filter, logWeight []float64, stride, i int) int {
	l.extend(f, logWeight, stride, f.reach)
	terms := floats.AddTo(vec.Flat(l.terms)[:len(f.logTaps)], l.extended[i:][:len(f.logTaps)], f.logTaps)
	_, largest := vec.Span(terms)
	left := random.Float64() * floats.Sum(l.exponentiate(len(terms), largest))
	for k, weight := range terms {
		if left -= weight; left < 0 {
			return k - f.reach
		}
	}
	return 0
}
