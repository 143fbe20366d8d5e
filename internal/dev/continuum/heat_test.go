package continuum

// A mesh is the free cells of a game, as finite volumes.
type mesh struct {
	cells  []interval
	widths []float64
	// links[i] is ν over the distance from cell i to the next, or 0 if they do
	// not touch. The last is the link around the torus.
	links []float64
	// drains[i] is ν over the distance from cell i to an exit that it touches.
	drains []float64
}

func newMesh(g *game, halvings int) *mesh {
	const coarsest = 32
	grading := 0.0
	if len(g.edges) > 0 {
		grading = 0.8
	}
	all := partition(g.lo, g.hi, g.edges, coarsest, halvings, grading)
	isWall := func(c interval) bool { return g.wall != nil && g.wall(c.centre) }
	isExit := func(c interval) bool { return g.exit != nil && g.exit(c.centre) && !isWall(c) }

	m := &mesh{}
	n := len(all)
	for i, c := range all {
		if isWall(c) || isExit(c) {
			continue
		}
		link, drain := 0.0, 0.0
		if i > 0 || g.periodic {
			if isExit(all[(i+n-1)%n]) {
				drain += g.diffusion / (c.centre - c.from)
			}
		}
		if i < n-1 || g.periodic {
			next := all[(i+1)%n]
			if isExit(next) {
				drain += g.diffusion / (c.to - c.centre)
			} else if !isWall(next) {
				link = g.diffusion / (c.to - c.centre + next.centre - next.from)
			}
		}
		m.cells = append(m.cells, c)
		m.widths = append(m.widths, c.width())
		m.links = append(m.links, link)
		m.drains = append(m.drains, drain)
	}
	return m
}

// tiny is the least value that the heat flow keeps, of a largest of about 1.
const tiny = 1e-280

// A flow steps y′ = νy″ − rate·y on a mesh.
type flow struct {
	*mesh
	dt float64
	// The factors LDLᵀ of an implicit step: D⁻¹, and less the entries of L
	// below its diagonal and in its last row, which only a torus fills.
	inverse, below, lastRow []float64
	whole                   []float64
}

func newFlow(m *mesh) *flow {
	n := len(m.cells)
	return &flow{
		mesh:    m,
		inverse: make([]float64, n),
		below:   make([]float64, n),
		lastRow: make([]float64, n),
		whole:   make([]float64, n),
	}
}

// step advances y by dt, with the given value in the exits. It extrapolates
// from one implicit Euler step and two half steps, which is of second order.
// Far out in a tail, where that would turn negative, a hyperbola with the same
// value and slope takes over. So small values keep their digits.
func (f *flow) step(y, rate []float64, dt, inExit float64) {
	copy(f.whole, y)
	f.factor(rate, dt)
	f.solve(f.whole, inExit)
	f.factor(rate, dt/2)
	f.solve(y, inExit)
	f.solve(y, inExit)
	for i, halves := range y {
		excess := f.whole[i] - halves
		if excess <= halves/2 {
			y[i] = halves - excess
		} else {
			y[i] = halves * (halves / (4 * excess))
		}
	}
}

func (f *flow) factor(rate []float64, dt float64) {
	f.dt = dt
	last := len(rate) - 1
	around := dt * f.links[last]
	previous, fill := around, 0.0
	corner := 0.0
	for i := range last {
		link := dt * f.links[i]
		inverse := 1 / (f.widths[i]*(1+dt*rate[i]) + dt*f.drains[i] + previous + link - fill)
		previous = link
		if i == last-1 {
			around += link
			link = 0
		}
		f.inverse[i] = inverse
		f.below[i] = link * inverse
		f.lastRow[i] = around * inverse
		fill = link * link * inverse
		corner += around * f.lastRow[i]
		around *= f.below[i]
		if around < tiny {
			around = 0
		}
	}
	diagonal := f.widths[last]*(1+dt*rate[last]) + dt*(f.drains[last]+f.links[last]) + previous
	f.inverse[last] = 1 / (diagonal - corner)
}

func (f *flow) solve(y []float64, inExit float64) {
	last := len(y) - 1
	source := f.dt * inExit
	carried, end := 0.0, f.widths[last]*y[last]+source*f.drains[last]
	for i := range last {
		z := f.widths[i]*y[i] + source*f.drains[i] + carried
		y[i] = z
		carried = f.below[i] * z
		end += f.lastRow[i] * z
	}
	end *= f.inverse[last]
	y[last] = end
	next := 0.0
	for i := last - 1; i >= 0; i-- {
		next = y[i]*f.inverse[i] + f.lastRow[i]*end + f.below[i]*next
		y[i] = next
	}
}
