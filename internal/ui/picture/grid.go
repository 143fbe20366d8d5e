package picture

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/solver"
)

// gridCrowd is a density on equal cells that fill the domain, as its window does.
type gridCrowd struct {
	game  *discrete.Game
	times []float64
	axes  [][]float64
	// side is the number of cells on an axis, and count that on all.
	side, count int
	// m and u hold count numbers for each time, or are nil.
	m, u  []float64
	cells *mesh.Mesh
	// felt are the densities that a cost reads: the total, then each population's.
	felt [][]float64
}

// shareDensities tells the whole crowd and each population, in that order, of
// the densities of all.
func shareDensities(solutions []Solution) {
	felt := make([][]float64, len(solutions))
	for i, s := range solutions {
		if c, ok := s.crowd.(*gridCrowd); ok {
			felt[i], c.felt = c.m, felt
		}
	}
}

// startDensity is the start of a game with diffusion, at some mass. Without it is nil.
func startDensity(g *discrete.Game, mass float64) *solver.GridFunction {
	if g.Mesh == nil {
		return nil
	}
	m := &solver.GridFunction{Times: []float64{0}, Values: slices.Clone(g.Start)}
	floats.Scale(mass, m.Values)
	for j := range g.Dim {
		m.Axes = append(m.Axes, g.Mesh.Axis(j))
	}
	return m
}

func newGridCrowd(g *discrete.Game, s solver.Population, whole *solver.GridSolution) *gridCrowd {
	c := &gridCrowd{game: g}
	switch {
	case whole != nil:
		c.times, c.axes, c.m, c.u = whole.Times, whole.Axes, whole.Density, whole.Value
	case s.Density != nil:
		c.times, c.axes, c.m = s.Density.Times, s.Density.Axes, s.Density.Values
		if s.Value != nil {
			c.u = s.Value.Values
		}
	}
	// What was read from a damaged file may have any shape.
	if len(c.axes) != g.Dim || slices.ContainsFunc(c.axes, func(axis []float64) bool { return len(axis) != len(c.axes[0]) }) {
		return &gridCrowd{game: g}
	}
	c.side = len(c.axes[0])
	c.count = c.side * c.stride(0)
	if len(c.m) == 0 || len(c.m) != c.count*len(c.times) {
		return &gridCrowd{game: g}
	}
	if len(c.u) != len(c.m) {
		c.u = nil
	}
	c.cells = g.Mesh.Coarsened(slices.Repeat([]int{c.side}, g.Dim)...)
	return c
}

// stride is the distance between neighbours along an axis.
func (c gridCrowd) stride(axis int) int {
	return int(math.Pow(float64(c.side), float64(c.game.Dim-1-axis)))
}

func (c gridCrowd) cellVolume() float64 { return volume(c.game) / float64(c.count) }

// at is a function at the i-th of the times.
func (c gridCrowd) at(values []float64, i int) []float64 { return values[i*c.count:][:c.count] }

// hidden is the axis that a window does not show, if there is one.
func (c gridCrowd) hidden(w raster.Window) (axis int, found bool) {
	return 0 + 1 + 2 - w.Axes[0] - w.Axes[1], c.game.Dim > 2
}

func (c gridCrowd) density(w raster.Window, t float64, nx, ny int) raster.Image {
	if c.m == nil {
		return raster.NewImage(w, c.game.Dim, nx, ny)
	}
	return c.atTime(t, func(i int) raster.Image {
		m := c.at(c.m, i)
		if i == 0 && !raster.FromFormulas(c.game) {
			if !c.game.Mesh.HasRoom() {
				return raster.Density(c.occupied(), w, 0, nx, ny)
			}
			m = raster.Spread(c.cells, m, w)
		}
		return c.resampled(w, nx, ny, func(first int) float64 { return c.integral(m, w, first) })
	})
}

func (c gridCrowd) inside() []Point {
	shares := make([]Point, len(c.times))
	for i, t := range c.times {
		shares[i] = Point{t, floats.Sum(c.at(c.m, i)) * c.cellVolume()}
	}
	return shares
}

// occupied is the start as points, to be smoothed as paths are. Points that each
// fill one cell would take up the whole colour scale.
func (c gridCrowd) occupied() solver.Crowd {
	points := solver.Crowd{Dimension: c.game.Dim}
	centres := mesh.Lattice(c.axes...)
	for cell, m := range c.at(c.m, 0) {
		if m > 0 {
			points.Positions = append(points.Positions, centres[cell*points.Dimension:][:points.Dimension]...)
			points.Mass = append(points.Mass, m*c.cellVolume())
		}
	}
	return points
}

func (c gridCrowd) value(w raster.Window, t float64, nx, ny int) raster.Image {
	if c.u == nil {
		return raster.Image{}
	}
	return c.atTime(t, func(i int) raster.Image { return c.image(c.at(c.u, i), c.marginal(w, i), w, nx, ny) })
}

func (c gridCrowd) congestion(w raster.Window, t float64, nx, ny int) raster.Image {
	g := c.game
	if congested, _ := Congested(g); !congested || c.m == nil || slices.ContainsFunc(c.felt, func(m []float64) bool { return len(m) != len(c.m) }) {
		return raster.Image{}
	}
	cost, centres := g.Local.Running, mesh.Lattice(c.axes...)
	return c.atTime(t, func(i int) raster.Image {
		each := g.Dim + len(c.felt)
		inputs := make([]float64, 0, c.count*each)
		for cell := range c.count {
			inputs = append(inputs, centres[cell*g.Dim:][:g.Dim]...)
			for _, m := range c.felt {
				inputs = append(inputs, c.at(m, i)[cell]+cost.Floor)
			}
		}
		return c.image(scalar.Sample(cost.Function, each, inputs, c.times[i]), c.marginal(w, i), w, nx, ny)
	})
}

func (c gridCrowd) velocity(w raster.Window, k int, t float64, nx, ny int) raster.Image {
	if c.u == nil {
		return raster.Image{}
	}
	return c.atTime(t, func(i int) raster.Image {
		v, m := c.cells.Descent(c.at(c.u, i), w.Axes[k], c.game.Inertia[w.Axes[k]]), c.at(c.m, i)
		if !c.game.Mesh.HasRoom() {
			return c.image(v, m, w, nx, ny)
		}
		// A mean over a wide cell would mix the flows on the two sides of a wall.
		fine, coarse := c.image(v, m, w, c.side, c.side), raster.NewImage(w, c.game.Dim, nx, ny)
		for n := range coarse.Values {
			ix, iy := n/coarse.NY, n%coarse.NY
			coarse.Values[n] = fine.At((2*ix+1)*fine.NX/(2*coarse.NX), (2*iy+1)*fine.NY/(2*coarse.NY))
		}
		return coarse
	})
}

// marginal gives each cell the crowd's share at its place on the hidden axis. As
// weights, these keep a smooth function smooth where the crowd is patchy.
func (c gridCrowd) marginal(w raster.Window, i int) []float64 {
	axis, found := c.hidden(w)
	if !found {
		return nil
	}
	stride, sums, weights := c.stride(axis), make([]float64, c.side), make([]float64, c.count)
	for cell, m := range c.at(c.m, i) {
		sums[cell/stride%c.side] += m
	}
	for cell := range weights {
		weights[cell] = sums[cell/stride%c.side]
	}
	return weights
}

// atTime interpolates between the images of the two times around t.
func (c gridCrowd) atTime(t float64, at func(i int) raster.Image) raster.Image {
	when := during(c.times, t, 1)
	m := at(when.below)
	if when.towards > 0 {
		for i, later := range at(when.above).Values {
			m.Values[i] += when.towards * (later - m.Values[i])
		}
	}
	return m
}

// image resamples a function on the cells. Over the hidden axis it takes the mean
// by some weights, which are equal if nil.
func (c gridCrowd) image(values, weights []float64, w raster.Window, nx, ny int) raster.Image {
	return c.resampled(w, nx, ny, func(first int) float64 { return c.mean(values, weights, w, first) })
}

// resampled is the image of a function of the cells that begin each line of sight.
// Among walls and exits a pixel is the mean over its free part, and NaN if it has none.
func (c gridCrowd) resampled(w raster.Window, nx, ny int, at func(first int) float64) raster.Image {
	if !c.game.Mesh.HasRoom() {
		return c.means(w, nx, ny, at)
	}
	whereFree := func(at func(first int) float64) raster.Image {
		return c.means(w, nx, ny, func(first int) float64 {
			for cell := range c.lineOfSight(w, first) {
				if c.cells.Kind(cell) == mesh.Free {
					return at(first)
				}
			}
			return 0
		})
	}
	m := whereFree(at)
	floats.Div(m.Values, whereFree(func(int) float64 { return 1 }).Values)
	return m
}

// means is resampled without regard to walls and exits.
func (c gridCrowd) means(w raster.Window, nx, ny int, at func(first int) float64) raster.Image {
	m := raster.NewImage(w, c.game.Dim, nx, ny)
	if m.NX == 0 {
		return m
	}
	resample := func(line []float64, to int) []float64 { return mesh.Cubic(c.game.Domain, 1, c.side).Resample(line, to) }
	across, up := c.stride(w.Axes[0]), c.stride(w.Axes[1])
	line := make([]float64, c.side)
	row := func(j int) []float64 {
		for i := range line {
			line[i] = at(i*across + j*up)
		}
		return resample(line, m.NX)
	}
	if c.game.Dim == 1 {
		m.Values = row(0)
		return m
	}
	rows := make([][]float64, c.side)
	for j := range rows {
		rows[j] = row(j)
	}
	for ix := range m.NX {
		for j, row := range rows {
			line[j] = row[ix]
		}
		copy(m.Values[ix*m.NY:], resample(line, m.NY))
	}
	return m
}

// lineOfSight is the cells along the hidden axis from its first, or that cell
// alone if no axis is hidden.
func (c gridCrowd) lineOfSight(w raster.Window, first int) iter.Seq[int] {
	stride, length := 1, 1
	if axis, found := c.hidden(w); found {
		stride, length = c.stride(axis), c.side
	}
	return func(yield func(int) bool) {
		for i := 0; i < length && yield(first+i*stride); i++ {
		}
	}
}

// integral is that of a density along a line of sight.
func (c gridCrowd) integral(m []float64, w raster.Window, first int) (sum float64) {
	for cell := range c.lineOfSight(w, first) {
		sum += m[cell]
	}
	if axis, found := c.hidden(w); found {
		sum *= c.game.Domain.Length(axis) / float64(c.side)
	}
	return sum
}

// mean is that over the free cells of a line of sight.
func (c gridCrowd) mean(values, weights []float64, w raster.Window, first int) float64 {
	const leastWeight = 1e-100 // makes the weights equal where no one is
	if _, found := c.hidden(w); !found {
		return values[first]
	}
	sum, total := 0.0, 0.0
	for cell := range c.lineOfSight(w, first) {
		weight := 1.0
		if weights != nil {
			weight = weights[cell] + leastWeight
		}
		if c.cells.Kind(cell) == mesh.Free {
			sum, total = sum+weight*values[cell], total+weight
		}
	}
	return sum / total
}
