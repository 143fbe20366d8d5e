package picture

import (
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// onMesh reads a solution from its view's mesh, which fills the domain as the window does.
type onMesh struct{ *Solution }

func (c onMesh) resolution(w raster.Window) (nx, ny int) {
	return c.View.Mesh.Points[w.Axes[0]], c.View.Mesh.Points[w.Axes[1]]
}

// hidden is the axis that a window does not show, if there is one.
func (c onMesh) hidden(w raster.Window) (axis int, found bool) {
	return 0 + 1 + 2 - w.Axes[0] - w.Axes[1], c.Game.Dim > 2
}

func (c onMesh) density(w raster.Window, t float64, nx, ny int) raster.Image {
	return c.atTime(t, func(i int) raster.Image {
		m := c.View.At(c.Part.Density, i)
		if i == 0 && !raster.FromFormulas(c.Game) {
			if !c.View.Mesh.HasRoom() {
				return raster.Density(c.occupied(), w, 0, nx, ny)
			}
			m = raster.Spread(c.View.Mesh, m, w)
		}
		return c.resampled(w, nx, ny, func(first int) float64 { return c.integral(m, w, first) })
	})
}

// occupied is the start as points, to be smoothed as paths are. Points that each
// fill one cell would take up the whole colour scale.
func (c onMesh) occupied() engine.Paths {
	points := engine.Paths{Dimension: c.Game.Dim}
	centres, volume := c.View.Mesh.Centres(), c.View.Mesh.CellVolume()
	for cell, m := range c.View.At(c.Part.Density, 0) {
		if m > 0 {
			points.Positions = append(points.Positions, centres[cell*points.Dimension:][:points.Dimension]...)
			points.Mass = append(points.Mass, m*volume)
		}
	}
	return points
}

func (c onMesh) value(w raster.Window, t float64, nx, ny int) raster.Image {
	if c.Part.Value == nil {
		return raster.Image{}
	}
	return c.function(w, t, nx, ny, func(i int) []float64 { return c.View.At(c.Part.Value.Values, i) })
}

// Named is one of the part's named functions at time t, or empty if it has no such one.
// An axis that is not shown is treated as in Value.
func (s Solution) Named(name string, w raster.Window, t float64, nx, ny int) raster.Image {
	values := s.Part.Function(name)
	if values == nil {
		return raster.Image{}
	}
	return onMesh{&s}.function(w, t, nx, ny, func(i int) []float64 { return s.View.At(values, i) })
}

// Congestion is V(·, t, m) at the crowd's own density, or empty unless V depends
// on m. An axis that is not shown is treated as in Value.
func (s Solution) Congestion(w raster.Window, t float64, nx, ny int) raster.Image {
	g, v := s.Game, s.View
	if congested, _ := Congested(g); !congested || v.Mesh == nil {
		return raster.Image{}
	}
	// The cost reads the total density, and then each population's.
	cost, centres, densities := g.Local.Running, v.Mesh.Centres(), [][]float64{s.total}
	for _, part := range v.Populations() {
		densities = append(densities, part.Density)
	}
	return onMesh{&s}.function(w, t, nx, ny, func(i int) []float64 {
		each, cells := g.Dim+len(densities), v.Mesh.Len()
		inputs := make([]float64, 0, cells*each)
		for cell := range cells {
			inputs = append(inputs, centres[cell*g.Dim:][:g.Dim]...)
			for _, m := range densities {
				inputs = append(inputs, m[i*cells+cell]+cost.Floor)
			}
		}
		return scalar.Sample(cost.Function, each, inputs, v.Times[i])
	})
}

// function is the image of one that is given on the cells at each of the view's times.
func (c onMesh) function(w raster.Window, t float64, nx, ny int, at func(i int) []float64) raster.Image {
	return c.atTime(t, func(i int) raster.Image { return c.image(at(i), c.marginal(w, i), w, nx, ny) })
}

// velocity is the drift along the window's k-th axis, or empty if that is not known.
func (c onMesh) velocity(w raster.Window, k int, t float64, nx, ny int) raster.Image {
	return c.atTime(t, func(i int) raster.Image {
		v, m := c.View.Drift(&c.Part, w.Axes[k], i), c.View.At(c.Part.Density, i)
		if v == nil {
			return raster.Image{}
		}
		if !c.View.Mesh.HasRoom() {
			return c.image(v, m, w, nx, ny)
		}
		// A mean over a wide cell would mix the flows on the two sides of a wall.
		across, up := c.resolution(w)
		fine, coarse := c.image(v, m, w, across, up), raster.NewImage(w, c.Game.Dim, nx, ny)
		for n := range coarse.Values {
			ix, iy := n/coarse.NY, n%coarse.NY
			coarse.Values[n] = fine.At((2*ix+1)*fine.NX/(2*coarse.NX), (2*iy+1)*fine.NY/(2*coarse.NY))
		}
		return coarse
	})
}

// marginal gives each cell the crowd's share at its place on the hidden axis. As
// weights, these keep a smooth function smooth where the crowd is patchy.
func (c onMesh) marginal(w raster.Window, i int) []float64 {
	axis, found := c.hidden(w)
	if !found {
		return nil
	}
	cells := c.View.Mesh
	sums, weights := make([]float64, cells.Points[axis]), make([]float64, cells.Len())
	for cell, m := range c.View.At(c.Part.Density, i) {
		sums[cells.Index(cell, axis)] += m
	}
	for cell := range weights {
		weights[cell] = sums[cells.Index(cell, axis)]
	}
	return weights
}

// atTime interpolates between the images of the two times around t.
func (c onMesh) atTime(t float64, at func(i int) raster.Image) raster.Image {
	when := during(c.View.Times, t, 1)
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
func (c onMesh) image(values, weights []float64, w raster.Window, nx, ny int) raster.Image {
	return c.resampled(w, nx, ny, func(first int) float64 { return c.mean(values, weights, w, first) })
}

// resampled is the image of a function of the cells that begin each line of sight.
// Among walls and exits a pixel is the mean over its free part, and NaN if it has none.
func (c onMesh) resampled(w raster.Window, nx, ny int, at func(first int) float64) raster.Image {
	if !c.View.Mesh.HasRoom() {
		return c.means(w, nx, ny, at)
	}
	whereFree := func(at func(first int) float64) raster.Image {
		return c.means(w, nx, ny, func(first int) float64 {
			for cell := range c.lineOfSight(w, first) {
				if c.View.Mesh.Kind(cell) == mesh.Free {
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
func (c onMesh) means(w raster.Window, nx, ny int, at func(first int) float64) raster.Image {
	m := raster.NewImage(w, c.Game.Dim, nx, ny)
	if m.NX == 0 {
		return m
	}
	cells := c.View.Mesh
	resample := func(line []float64, to int) []float64 {
		return mesh.Cubic(cells.Domain, 1, len(line)).Resample(line, to)
	}
	across, up := cells.Stride(w.Axes[0]), cells.Stride(w.Axes[1])
	width, height := c.resolution(w)
	line, column := make([]float64, width), make([]float64, height)
	row := func(j int) []float64 {
		for i := range line {
			line[i] = at(i*across + j*up)
		}
		return resample(line, m.NX)
	}
	if c.Game.Dim == 1 {
		m.Values = row(0)
		return m
	}
	rows := make([][]float64, height)
	for j := range rows {
		rows[j] = row(j)
	}
	for ix := range m.NX {
		for j, row := range rows {
			column[j] = row[ix]
		}
		copy(m.Values[ix*m.NY:], resample(column, m.NY))
	}
	return m
}

// lineOfSight is the cells along the hidden axis from its first, or that cell
// alone if no axis is hidden.
func (c onMesh) lineOfSight(w raster.Window, first int) iter.Seq[int] {
	stride, length := 1, 1
	if axis, found := c.hidden(w); found {
		stride, length = c.View.Mesh.Stride(axis), c.View.Mesh.Points[axis]
	}
	return func(yield func(int) bool) {
		for i := 0; i < length && yield(first+i*stride); i++ {
		}
	}
}

// integral is that of a density along a line of sight.
func (c onMesh) integral(m []float64, w raster.Window, first int) (sum float64) {
	for cell := range c.lineOfSight(w, first) {
		sum += m[cell]
	}
	if axis, found := c.hidden(w); found {
		sum *= c.View.Mesh.Width(axis)
	}
	return sum
}

// mean is that over the free cells of a line of sight.
func (c onMesh) mean(values, weights []float64, w raster.Window, first int) float64 {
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
		if c.View.Mesh.Kind(cell) == mesh.Free {
			sum, total = sum+weight*values[cell], total+weight
		}
	}
	return sum / total
}
