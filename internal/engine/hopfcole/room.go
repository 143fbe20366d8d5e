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
// on the free cells, each of which moves mass only to neighbours. So no wall is
// ever crossed. It works on a copy of the cells with a halo around them.
type room struct {
	*cells
	moves    int       // the substeps of a step
	rates    []float64 // to a neighbour on each axis
	strides  []int
	first    int       // where the rows begin, after a margin
	keep     []vec.Row // the share that stays; 0 outside the free cells
	images   [][2]int  // on the torus, each place in the halo and the one it repeats
	copies   [2][]vec.Row
	absorbed []vec.Row // 1 − G1
	leaving  []vec.Row // the share that exits take in a step; nil once absorbed is known
	cuts     []cutCell
	pass     context.Context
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
	for j := range g.Dim {
		r.rates = append(r.rates, g.Diffusion*g.Step()/(g.Mesh.Width(j)*g.Mesh.Width(j)))
	}
	outflow, leaving := vec.Flat(r.keep), vec.Rows(rows)
	var links []mesh.Link
	for cell := range c.count {
		place, isCut := r.place(cell), g.Mesh.Cuts[cell] != nil
		links = g.Mesh.AppendLinks(links[:0], cell)
		if isCut {
			r.cuts = append(r.cuts, cutCell{[]int{r.first + place}, []float64{0}})
		}
		for _, link := range links {
			rate, beside := r.rate(cell, link), place+link.Direction*r.strides[link.Axis]
			outflow[place] += rate
			switch {
			case g.Mesh.Kinds[link.To] == mesh.Exit:
				vec.Flat(leaving)[place] += rate
			case isCut:
				cut := &r.cuts[len(r.cuts)-1]
				cut.places, cut.rates = append(cut.places, r.first+r.place(link.To)), append(cut.rates, rate)
			case r.place(link.To) != beside:
				r.images = append(r.images, [2]int{r.first + beside, r.first + r.place(link.To)})
			}
		}
	}
	const rounding = 1e-9 // which must not add a substep to a whole number of them
	substeps := max(1, math.Ceil(max(slices.Max(r.rates)/mostRate, slices.Max(outflow)/mostOutflow)-rounding))
	r.moves = int(substeps)
	for j := range r.rates {
		r.rates[j] /= substeps
	}
	for cell, kind := range g.Mesh.Kinds {
		if place := r.place(cell); kind == mesh.Free {
			outflow[place] = 1 - outflow[place]/substeps
		}
	}
	for _, cut := range r.cuts {
		floats.Scale(1/substeps, cut.rates)
		cut.rates[0] = outflow[cut.places[0]-r.first]
	}
	if c.exits {
		r.leaving = leaving
	}
	return r
}

// rate is the share of a cell's mass that takes a link.
func (r *room) rate(cell int, link mesh.Link) float64 {
	return r.rates[link.Axis] * link.Conductance / r.game.Mesh.Share(cell)
}

func (r *room) begin(ctx context.Context) {
	if r.pass = ctx; r.leaving == nil {
		return
	}
	// Summing what leaves keeps the small shares, which 1 − G1 would round to noise.
	clear(r.copies[0])
	clear(r.copies[1])
	for n := 0; n < r.moves && r.goesOn(n); n++ {
		r.substep(r.plain, plainSum)
		vec.AddRows(r.inside(0), r.leaving, 1/float64(r.moves))
	}
	if ctx.Err() == nil {
		r.unload(r.absorbed)
		r.leaving = nil
	}
}

// goesOn looks at the pass's context before some of the substeps.
func (r *room) goesOn(substep int) bool {
	const betweenLooks = 64
	return (substep+1)%betweenLooks != 0 || r.pass.Err() == nil
}

func (r *room) substeps() int { return r.moves }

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
	for n, dst := 0, vec.Flat(r.copies[1]); n < len(r.cuts); n++ {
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
	vec.Stencil(r.inside(1)[first:end], r.keep[first:], vec.Flat(r.copies[0]), r.first+first*vec.Width, r.strides, r.rates)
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
		for _, stride := range r.strides {
			vec.Max(&greatest, &greatest, at(-stride))
			vec.Max(&greatest, &greatest, at(stride))
		}
		for j, stride := range r.strides {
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
	for n := 0; n < r.moves && r.goesOn(n); n++ {
		r.substep(r.plain, plainSum)
	}
	r.unload(dst)
}

func (r *room) applyLog(dst, src []vec.Row) {
	r.load(src, math.Inf(-1))
	for cell, cut := range r.game.Mesh.Cuts {
		vec.Flat(r.inside(0))[r.place(cell)] -= math.Log(cut.Share)
	}
	for n := 0; n < r.moves && r.goesOn(n); n++ {
		r.substep(r.logarithmic, logarithmicSum)
	}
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
	for k := 1; k <= r.moves && g.Mesh.Kinds[here] == mesh.Free; k++ {
		late := float64(k) / float64(r.moves)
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
		total := vec.Flat(r.keep)[r.place(here)]
		links, chances = g.Mesh.AppendLinks(links[:0], here), chances[:0]
		for n, link := range links {
			const steepest = 50 // which is as good as certain, and cannot overflow
			chances = append(chances, r.rate(here, link)*math.Exp(min(at(link.To)-at(here), steepest)))
			total += chances[n]
		}
		left := random.Float64() * total
		for n, link := range links {
			if left -= chances[n]; left < 0 {
				g.Mesh.Follow(cell, here, link)
				here = link.To
				break
			}
		}
	}
}
