package hopfcole

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	// nodesPerDeviation makes the midpoint rule exact to rounding for a product of two
	// kernels of half a step. The deviation is that of a whole step.
	nodesPerDeviation = 2.7
	// An interval is short if a kernel's deviation is over this share of it. The kernel is
	// then a sum of so many eigenfunctions, and otherwise of so many images on either side.
	shortBeyond, eigenfunctions, images = 0.5, 8, 6
	// intervalNumbers bounds those that the flow holds for each cell.
	intervalNumbers = 170
	// negligible is how far below the largest Gaussian term another cannot count. It
	// leaves room for what images add to a term, or take from it.
	negligible = logRounding + 12
)

// intervals is the heat flow among fitted walls and exits in one dimension, which part the
// axis into intervals. In each, the heat kernel is known. By the Chapman–Kolmogorov equation,
// that of a step is the integral over z of B(x, z)·B(z, y), where B is that of half a step.
// A few nodes z to each deviation give it, however many cells there are. So G = BᵀB is
// symmetric, sums only positive terms, and costs in proportion to the cells.
type intervals struct {
	*cells
	all      []*interval
	of       []*interval // each free cell's
	absorbed []vec.Row   // the share that exits take in a step
	pass     context.Context
}

// interval measures lengths in cells, from its lower end.
type interval struct {
	first, side       int    // its first cell, and the cells of the axis, round which it may wrap
	exit              [2]int // 1 for an end that is an exit, and 0 for a wall
	length, deviation float64
	centroids, nodes  []float64
	// B is scaled by a factor for each cell. Row k holds it from node k to the cells from begins[k] on.
	logScale, scale []float64
	rows            [][]float64
	begins          []int
	in, out, middle []float64
	terms           []vec.Row
}

func newIntervals(c *cells) *intervals {
	f, m := &intervals{cells: c, of: make([]*interval, c.count), absorbed: vec.Rows(c.rows), pass: context.Background()}, c.game.Mesh
	// end says whether an interval ends on one side of a cell, and whether at an exit.
	end := func(cell, direction int) (ends bool, exit int) {
		for _, link := range m.AppendLinks(nil, cell) {
			if link.Direction == direction && m.Kind(link.To) == mesh.Exit {
				return true, 1
			} else if link.Direction == direction {
				return false, 0
			}
		}
		return true, 0
	}
	for first := range c.count {
		v, begins := &interval{first: first, side: c.side, deviation: c.stepDeviation(0)}, false
		if m.Kind(first) == mesh.Free {
			begins, v.exit[0] = end(first, -1)
		}
		if !begins {
			continue
		}
		var shares []float64
		for cell, ends := first, false; !ends; cell = (cell + 1) % c.side {
			shares, v.centroids = append(shares, m.Share(cell)), append(v.centroids, v.length+m.Share(cell)/2)
			v.length, f.of[cell] = v.length+m.Share(cell), v
			ends, v.exit[1] = end(cell, 1)
		}
		v.tabulate()
		v.scatter(c.numbers(f.absorbed), v.balance(shares))
		f.all = append(f.all, v)
	}
	return f
}

// logKernel is the logarithm of the interval's heat kernel, for a noise of some deviation.
func (v *interval) logKernel(x, y, deviation float64) float64 {
	sum := 0.0
	if deviation > shortBeyond*v.length {
		lowest, phase := float64(v.exit[0]+v.exit[1])/2, float64(v.exit[0])*math.Pi/2
		decay := math.Pow(math.Pi*deviation/v.length, 2) / 2
		for k := range eigenfunctions {
			waves := lowest + float64(k)
			term := math.Cos(waves*math.Pi*x/v.length-phase) * math.Cos(waves*math.Pi*y/v.length-phase)
			sum += min(2, 1+2*waves) * term * math.Exp(decay*(lowest*lowest-waves*waves))
		}
		return math.Log(sum/v.length) - decay*lowest*lowest
	}
	// Each end reflects the source in turn, and an exit changes its sign.
	direct := gaussianExponent(x-y, deviation)
	for end := range 2 {
		for k, image, sign := 0, y, 1.0; k < images; k++ {
			mirror := (end + k) % 2
			sign *= float64(1 - 2*v.exit[mirror])
			image = 2*v.length*float64(end+k*(2*end-1)) - image
			exponent := gaussianExponent(x-image, deviation) - direct
			if exponent < -negligible {
				break
			}
			sum += sign * math.Exp(exponent)
		}
	}
	return direct + math.Log((1+sum)/(deviation*math.Sqrt(2*math.Pi)))
}

func gaussianExponent(distance, deviation float64) float64 {
	return -distance * distance / (2 * deviation * deviation)
}

func (v *interval) halfDeviation() float64 { return v.deviation / math.Sqrt2 }

// within is the range of some ascending places at which a Gaussian about x is above exp(−depth).
func within(places []float64, x, deviation, depth float64) (first, end int) {
	reach := deviation * math.Sqrt(2*depth)
	first, _ = slices.BinarySearch(places, x-reach)
	end, _ = slices.BinarySearch(places, x+reach)
	return first, end
}

// tabulate places the nodes, and fills the rows. The scale begins as the root of the nodes' spacing.
func (v *interval) tabulate() {
	count, cells := int(nodesPerDeviation*v.length/v.deviation)+2, len(v.centroids)
	spacing := v.length / float64(count)
	for k := range count {
		z := (float64(k) + 0.5) * spacing
		first, end := within(v.centroids, z, v.halfDeviation(), -math.Log(leastTap))
		row := make([]float64, end-first)
		for n := range row {
			row[n] = math.Exp(v.logKernel(z, v.centroids[first+n], v.halfDeviation()))
		}
		v.nodes, v.rows, v.begins = append(v.nodes, z), append(v.rows, row), append(v.begins, first)
	}
	v.scale, v.logScale = slices.Repeat([]float64{math.Sqrt(spacing)}, cells), make([]float64, cells)
	v.in, v.out, v.middle = make([]float64, cells), make([]float64, cells), make([]float64, count)
	v.terms = vec.Rows(rowsOf(max(cells, count)))
}

// balance scales the kernel so that it keeps mass, which sums over cells do only to second
// order. It returns the share of each cell that exits take.
func (v *interval) balance(shares []float64) (absorbed []float64) {
	const rounds = 60 // of Sinkhorn's iteration, each of which at least halves the error
	absorbed = make([]float64, len(shares))
	staying := func() []float64 {
		copy(v.in, shares)
		v.apply(0)
		return v.out
	}
	if v.exit != [2]int{} && v.halfDeviation() > shortBeyond*v.length {
		// So many leave that the difference keeps its digits.
		for n, share := range staying() {
			absorbed[n] = 1 - share
		}
	} else {
		for n, x := range v.centroids {
			absorbed[n] = v.leaving(x)
		}
		for range rounds {
			for n, share := range staying() {
				v.scale[n] *= math.Sqrt((1 - absorbed[n]) / share)
			}
		}
	}
	for n, scale := range v.scale {
		v.logScale[n] = math.Log(scale)
	}
	return absorbed
}

// leaving is the chance of touching an exit within a step from x, by the reflection principle.
func (v *interval) leaving(x float64) (chance float64) {
	for end, distance := range [2]float64{x, v.length - x} {
		// A path that touches one end may have been reflected by the other, or have left there first.
		for k, sign := 0, float64(v.exit[end]); k <= images; k++ {
			way := distance + float64(k)*v.length
			if k%2 == 1 {
				way = float64(k+1)*v.length - distance
			}
			chance += sign * math.Erfc(way/(v.deviation*math.Sqrt2))
			sign *= float64(1 - 2*v.exit[(end+k+1)%2])
		}
	}
	return chance
}

func (v *interval) gather(src []float64) { copy(v.in[copy(v.in, src[v.first:]):], src) }

func (v *interval) scatter(dst, values []float64) { copy(dst, values[copy(dst[v.first:], values):]) }

// apply sets out = G·in, and changes in.
func (v *interval) apply(logSpan float64) {
	if !(logSpan < -math.Log(leastTap)) {
		logSpan = -math.Log(leastTap)
	}
	floats.Mul(v.in, v.scale)
	clear(v.out)
	// The first and the last centroid may be off the even spacing by up to a cell.
	reach := v.halfDeviation()*math.Sqrt(2*(logSpan+negligible)) + 2
	for k, row := range v.rows {
		first, end := max(v.begins[k], int(v.nodes[k]-reach)), int(min(float64(v.begins[k]+len(row)), v.nodes[k]+reach))
		row = row[first-v.begins[k] : end-v.begins[k]]
		vec.Accumulate(v.out[first:end], vec.Inner(row, v.in[first:]), row)
	}
	floats.Mul(v.out, v.scale)
}

// applyOnOneScale is apply for logarithms. It reports false if a sum underflows.
func (v *interval) applyOnOneScale() bool {
	least, greatest := vec.Span(v.in)
	for n, x := range v.in {
		v.in[n] = math.Exp(x - greatest)
	}
	v.apply(greatest - least)
	for n, sum := range v.out {
		if !(sum >= leastPlain) {
			return false
		}
		v.out[n] = math.Log(sum) + greatest
	}
	return true
}

// halfStepLog sets dst = log B exp(src), for values at two lists of places.
func (v *interval) halfStepLog(ctx context.Context, dst, to, src, from []float64) {
	deviation, greatest := v.halfDeviation(), floats.Max(src)
	curvature, logPeak := gaussianExponent(1, deviation), -math.Log(deviation*math.Sqrt(2*math.Pi))
	best := floats.MaxIdx(src) // the largest term, which changes little from one place to the next
	for n := 0; n < len(to) && ctx.Err() == nil; n++ {
		x, terms := to[n], vec.Flat(v.terms)[:0]
		largest := src[best] + curvature*(x-from[best])*(x-from[best])
		first, end := within(from, x, deviation, greatest-largest+negligible)
		// Among huge numbers, rounding may leave the largest term out of that range.
		first, end = min(first, best), max(end, best+1)
		for k := first; k < end; k++ {
			y := from[k]
			term := src[k] + curvature*(x-y)*(x-y)
			if term > largest {
				largest, best = term, k
			}
			switch {
			case !(term >= largest-negligible):
			case 4*curvature*min(x*y, (v.length-x)*(v.length-y)) < -negligible: // as are the images
				terms = append(terms, term+logPeak)
			default:
				terms = append(terms, src[k]+v.logKernel(x, y, deviation))
			}
		}
		dst[n] = v.logSum(terms)
	}
}

// logSum is log Σ exp of the first of the interval's terms, which it changes.
func (v *interval) logSum(terms []float64) float64 {
	if len(terms) == 0 { // as all were NaN
		return math.NaN()
	}
	_, largest := vec.Span(terms)
	largest = max(largest, -math.MaxFloat64)
	for r := range rowsOf(len(terms)) {
		vec.Affine(&v.terms[r], &v.terms[r], 1, -largest)
		vec.Exp(&v.terms[r], &v.terms[r])
	}
	return largest + math.Log(floats.Sum(terms))
}

func (f *intervals) begin(ctx context.Context) { f.pass = ctx }

func (f *intervals) substeps() int { return 1 }

func (f *intervals) apply(dst, src []vec.Row, logSpan float64) {
	f.fill(dst, 0)
	for _, v := range f.all {
		v.gather(f.numbers(src))
		v.apply(logSpan)
		v.scatter(f.numbers(dst), v.out)
	}
}

func (f *intervals) applyLog(dst, src []vec.Row) {
	f.fill(dst, math.Inf(-1))
	for _, v := range f.all {
		v.gather(f.numbers(src))
		if !v.applyOnOneScale() {
			v.gather(f.numbers(src))
			floats.Add(v.in, v.logScale)
			v.halfStepLog(f.pass, v.middle, v.nodes, v.in, v.centroids)
			v.halfStepLog(f.pass, v.out, v.centroids, v.middle, v.nodes)
			floats.Add(v.out, v.logScale)
		}
		v.scatter(f.numbers(dst), v.out)
	}
}

// draw chooses among cells that are evenly spread, a few to each deviation, from a random first one.
func (f *intervals) draw(random *rand.Rand, cell []int, logPsi, logWeight []float64) {
	const perDeviation = 4
	here := f.game.Domain.Fold(cell[0], f.side)
	v := f.of[here]
	if v == nil {
		return
	}
	from := (here - v.first + f.side) % f.side
	x := v.centroids[from]
	if math.Log(random.Float64()) < math.Log(f.numbers(f.absorbed)[here])-logPsi[here] {
		lower := 1 / (1 + math.Exp(gaussianExponent(v.length-x, v.deviation)-gaussianExponent(x, v.deviation)))
		if v.exit[1] == 0 || v.exit[0] == 1 && random.Float64() < lower {
			cell[0] -= from + 1
		} else {
			cell[0] += len(v.centroids) - from
		}
		return
	}
	// The largest of the terms, each with Gumbel's noise, is a draw in proportion to them.
	stride := max(1, int(min(v.deviation, v.length)/perDeviation))
	to, largest, rough := from, math.Inf(-1), logPsi[here]-negligible
	for n := random.IntN(stride); n < len(v.centroids); n += stride {
		weight := logWeight[(v.first+n)%f.side]
		if weight+gaussianExponent(x-v.centroids[n], v.deviation) < rough {
			continue
		}
		if term := weight + v.logKernel(x, v.centroids[n], v.deviation) - math.Log(random.ExpFloat64()); term > largest {
			to, largest = n, term
		}
	}
	cell[0] += to - from
}
