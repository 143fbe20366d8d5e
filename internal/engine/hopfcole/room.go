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
	// A substep moves at most the first share of a cell's mass to each neighbour,
	// at which the scheme's leading error vanishes in one dimension. It moves no
	// more than the second in all, so that what stays is positive.
	mostRate, mostOutflow = 1.0 / 6, 0.9
	// lineMultiple starts every line of cells on a cache line.
	lineMultiple = 8
)

// room is the heat flow among walls and exits: explicit steps of the Laplacian
// on the free cells, each of which moves mass only along links. So no wall is
// ever crossed. Across a long thin room the steps may be implicit. It works on
// a copy of the cells with a halo around them.
type room struct {
	*cells
	moves   int // the substeps of a step
	strides []int
	// The explicit axes have these strides, and these rates to a neighbour.
	offsets  []int
	rates    []float64
	implicit []implicitAxis
	first    int       // where the rows begin, after a margin
	keep     []vec.Row // the share that stays; 0 outside the free cells
	images   [][2]int  // on the torus, each place in the halo and the one it repeats
	cuts     []cutCell
	copies   [2][]vec.Row
	absorbed []vec.Row // the share that exits take in a step
	leaving  []vec.Row // the rate at which they do so explicitly; nil once absorbed is known
	pass     context.Context
	// A path is drawn in so many moves, at these rates on each axis.
	walks     int
	walkRates []float64
}

// cutCell is a cell whose substep is a sum of its own: of the values at some places
// in a copy, times rates. The first place is the cell's.
type cutCell struct {
	places []int
	rates  []float64
}

func newRoom(c *cells) *room {
	g := c.game
	r := &room{cells: c, strides: make([]int, g.Dim), absorbed: vec.Rows(c.rows), pass: context.Background()}
	size := 1
	for j := g.Dim - 1; j >= 0; j-- {
		r.strides[j], size = size, (size*(c.side+2)+lineMultiple-1)/lineMultiple*lineMultiple
	}
	margin, rows := rowsOf(r.strides[0]), rowsOf(size)
	r.first, r.keep, r.copies = margin*vec.Width, vec.Rows(rows), [2][]vec.Row{vec.Rows(rows + 2*margin), vec.Rows(rows + 2*margin)}
	implicit, least := g.Mesh.ImplicitAxes(g.Diffusion * g.Step())
	if !g.Mesh.Fitted() {
		implicit = nil
	}
	var rates []float64 // over a step, on each axis
	for j := range g.Dim {
		rates = append(rates, g.Diffusion*g.Step()/(g.Mesh.Width(j)*g.Mesh.Width(j)))
	}
	// A link that is not along its line stays explicit, and is narrowed so as not to be stiff.
	explicit := slices.Clone(rates)
	for _, j := range implicit {
		explicit[j] = least * mostRate
	}
	outflow := r.addLinks(explicit, implicit)
	const rounding = 1e-9 // which must not add a substep to a whole number of them
	r.moves = int(max(1, math.Ceil(max(slices.Max(explicit)/mostRate, slices.Max(outflow)/mostOutflow)-rounding)))
	r.walks = r.moves
	if implicit != nil {
		r.moves |= 1 // see run
		// Twice as many moves as the square of the cells mix a line well.
		r.walks = max(r.moves, int(2*min(slices.Max(rates)/mostRate, float64(c.side*c.side))))
	}
	substeps := float64(r.moves)
	for j, rate := range rates {
		r.walkRates = append(r.walkRates, rate/float64(r.walks))
		if slices.Contains(implicit, j) {
			r.implicit, r.walkRates[j] = append(r.implicit, r.newImplicitAxis(j, rate/(substeps+1))), min(r.walkRates[j], mostRate/2)
		} else {
			r.offsets, r.rates = append(r.offsets, r.strides[j]), append(r.rates, rate/substeps)
		}
	}
	keep := vec.Flat(r.keep)
	for cell, kind := range g.Mesh.Kinds {
		if place := r.place(cell); kind == mesh.Free {
			keep[place] = 1 - outflow[place]/substeps
		}
	}
	for _, cut := range r.cuts {
		floats.Scale(1/substeps, cut.rates)
		cut.rates[0] = keep[cut.places[0]-r.first]
	}
	return r
}

// addLinks takes in the explicit links at some rates on each axis, and returns their sum at each place.
func (r *room) addLinks(rates []float64, implicit []int) (outflow []float64) {
	m, outflow := r.game.Mesh, make([]float64, len(r.keep)*vec.Width)
	if r.exits {
		r.leaving = vec.Rows(len(r.keep))
	}
	var links []mesh.Link
	for cell := range r.count {
		place, isCut := r.place(cell), m.Cuts[cell] != nil
		if isCut {
			r.cuts = append(r.cuts, cutCell{[]int{r.first + place}, []float64{0}})
		}
		links = slices.DeleteFunc(m.AppendLinks(links[:0], cell), func(link mesh.Link) bool { return r.isImplicit(implicit, cell, link) })
		for _, link := range links {
			rate, beside := rates[link.Axis]*link.Conductance/m.Share(cell), place+link.Direction*r.strides[link.Axis]
			outflow[place] += rate
			switch {
			case m.Kinds[link.To] == mesh.Exit:
				vec.Flat(r.leaving)[place] += rate
			case isCut:
				cut := &r.cuts[len(r.cuts)-1]
				cut.places, cut.rates = append(cut.places, r.first+r.place(link.To)), append(cut.rates, rate)
			case r.place(link.To) != beside:
				r.images = append(r.images, [2]int{r.first + beside, r.first + r.place(link.To)})
			}
		}
	}
	return outflow
}

func (r *room) begin(ctx context.Context) {
	r.pass = ctx
	if r.leaving == nil {
		return
	}
	// Summing what leaves keeps the small shares, which 1 − G1 would round to noise.
	clear(r.copies[0])
	clear(r.copies[1])
	r.run(func() {
		r.substep(r.plain, plainSum)
		vec.AddRows(r.inside(0), r.leaving, 1/float64(r.moves))
	}, func(a *implicitAxis, u []float64) { a.solve(u, 1) })
	if ctx.Err() == nil {
		r.unload(r.absorbed)
		r.leaving = nil
	}
}

// run takes the explicit substeps, with implicit ones before, between and after them. Those
// go through their axes forward and backward in turn. With an odd number of substeps
// the whole then reads the same from either end, so it is symmetric.
func (r *room) run(explicit func(), implicit func(a *implicitAxis, u []float64)) {
	for n := 0; n <= r.moves && r.goesOn(n); n++ {
		if n > 0 {
			explicit()
		}
		for k := range r.implicit {
			if n%2 == 1 {
				k = len(r.implicit) - 1 - k
			}
			implicit(&r.implicit[k], vec.Flat(r.copies[0]))
		}
	}
}

// goesOn looks at the pass's context before some of the substeps.
func (r *room) goesOn(substep int) bool {
	const betweenLooks = 64
	return r.implicit == nil && (substep+1)%betweenLooks != 0 || r.pass.Err() == nil
}

func (r *room) substeps() int { return r.walks }

// place is where a cell is among the rows.
func (r *room) place(cell int) (place int) {
	for j := len(r.strides) - 1; j >= 0; j-- {
		place, cell = place+(1+cell%r.side)*r.strides[j], cell/r.side
	}
	return place
}

func (r *room) inside(n int) []vec.Row { return r.copies[n][r.first/vec.Width:][:len(r.keep)] }

// load copies a node in, with a value for all that is not a free cell.
func (r *room) load(src []vec.Row, outside float64) {
	for _, rows := range r.copies {
		for n := range rows {
			vec.Fill(&rows[n], outside)
		}
	}
	to := vec.Flat(r.inside(0))
	r.fill(src, outside)
	for cell := 0; cell < r.count; cell += r.side {
		copy(to[r.place(cell):], r.numbers(src)[cell:cell+r.side])
	}
}

func (r *room) unload(dst []vec.Row) {
	for cell := 0; cell < r.count; cell += r.side {
		copy(r.numbers(dst)[cell:cell+r.side], vec.Flat(r.inside(0))[r.place(cell):])
	}
}

// substep applies a rule to each part of the rows, and another to the cut cells.
func (r *room) substep(rule func(first, end int), sum func(cut *cutCell, u []float64) float64) {
	const rowsPerTask = 128
	u := vec.Flat(r.copies[0])
	for _, image := range r.images {
		u[image[0]] = u[image[1]]
	}
	if rows := len(r.keep); rows < leastSharedRows {
		rule(0, rows)
	} else {
		r.share(rows, (rows+rowsPerTask-1)/rowsPerTask, func(_, task int) { rule(task*rowsPerTask, min((task+1)*rowsPerTask, rows)) })
	}
	dst := vec.Flat(r.copies[1])
	for n := range r.cuts {
		dst[r.cuts[n].places[0]] = sum(&r.cuts[n], u)
	}
	r.copies[0], r.copies[1] = r.copies[1], r.copies[0]
}

func plainSum(cut *cutCell, u []float64) (sum float64) {
	for n, place := range cut.places {
		sum += cut.rates[n] * u[place]
	}
	return sum
}

func logarithmicSum(cut *cutCell, u []float64) float64 {
	greatest, sum := -math.MaxFloat64, 0.0
	for _, place := range cut.places {
		greatest = max(greatest, u[place])
	}
	for n, place := range cut.places {
		sum += cut.rates[n] * math.Exp(u[place]-greatest)
	}
	return greatest + math.Log(sum)
}

func (r *room) plain(first, end int) {
	vec.Stencil(r.inside(1)[first:end], r.keep[first:], vec.Flat(r.copies[0]), r.first+first*vec.Width, r.offsets, r.rates)
}

// logarithmic is plain for logarithms, with a scale for each cell.
func (r *room) logarithmic(first, end int) {
	u, dst := vec.Flat(r.copies[0]), r.inside(1)
	for n := first; n < end; n++ {
		var greatest, sum, term vec.Row
		at := func(offset int) *vec.Row { return (*vec.Row)(u[r.first+n*vec.Width+offset:]) }
		scaled := func(offset int) *vec.Row {
			vec.Sub(&term, at(offset), &greatest)
			vec.Exp(&term, &term)
			return &term
		}
		vec.Fill(&greatest, -math.MaxFloat64)
		vec.Max(&greatest, &greatest, at(0))
		for _, stride := range r.offsets {
			vec.Max(&greatest, &greatest, at(-stride))
			vec.Max(&greatest, &greatest, at(stride))
		}
		for j, stride := range r.offsets {
			vec.AddScaled(&sum, &sum, scaled(-stride), r.rates[j])
			vec.AddScaled(&sum, &sum, scaled(stride), r.rates[j])
		}
		vec.MulAdd(&sum, scaled(0), &r.keep[n], &sum)
		// A free cell's sum is at most 1, and all others become 0.
		vec.Affine(&term, &r.keep[n], math.MaxFloat64, 0)
		vec.Min(&sum, &sum, &term)
		vec.Log(&sum, &sum)
		vec.Add(&dst[n], &sum, &greatest)
	}
}

func (r *room) apply(dst, src []vec.Row, _ float64) {
	r.load(src, 0)
	for cell, cut := range r.game.Mesh.Cuts {
		vec.Flat(r.inside(0))[r.place(cell)] /= cut.Share
	}
	rule := r.plain // A method value is allocated where it is made.
	r.run(func() { r.substep(rule, plainSum) }, func(a *implicitAxis, u []float64) { a.solve(u, 0) })
	r.unload(dst)
}

func (r *room) applyLog(dst, src []vec.Row) {
	r.load(src, math.Inf(-1))
	for cell, cut := range r.game.Mesh.Cuts {
		vec.Flat(r.inside(0))[r.place(cell)] -= math.Log(cut.Share)
	}
	rule := r.logarithmic
	r.run(func() { r.substep(rule, logarithmicSum) }, (*implicitAxis).solveLog)
	r.unload(dst)
}

// draw walks through the substeps. It takes ψ during the step as the geometric
// mean of those at its ends, so it is close to exact, and keeps to the free cells.
func (r *room) draw(random *rand.Rand, cell []int, logPsi, logWeight []float64) {
	g, here := r.game, 0
	for j, index := range cell {
		here += g.Domain.Fold(index, r.side) * g.Mesh.Stride(j)
	}
	var links []mesh.Link
	var chances []float64
	for k := 1; k <= r.walks && g.Mesh.Kinds[here] == mesh.Free; k++ {
		late := float64(k) / float64(r.walks)
		at := func(cell int) float64 {
			if g.Mesh.Kinds[cell] == mesh.Exit {
				return 0
			}
			weight := logWeight[cell]
			if r.logShare != nil {
				weight -= vec.Flat(r.logShare)[cell]
			}
			return logPsi[cell] + late*(weight-logPsi[cell])
		}
		stays, moves := 1.0, 0.0
		links, chances = g.Mesh.AppendLinks(links[:0], here), chances[:0]
		for n, link := range links {
			const steepest = 50 // which is as good as certain, and cannot overflow
			rate := r.walkRates[link.Axis] * link.Conductance / g.Mesh.Share(here)
			chances = append(chances, rate*math.Exp(min(at(link.To)-at(here), steepest)))
			stays, moves = stays-rate, moves+chances[n]
		}
		left := random.Float64() * (max(stays, 0) + moves)
		for n, link := range links {
			if left -= chances[n]; left < 0 {
				g.Mesh.Follow(cell, here, link)
				here = link.To
				break
			}
		}
	}
}
