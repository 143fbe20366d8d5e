package picture

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/grid"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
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
	m, u []float64
}

func newGridCrowd(g *discrete.Game, s *solver.Snapshot, whole *solver.GridSolution) gridCrowd {
	c := gridCrowd{game: g}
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
		return gridCrowd{game: g}
	}
	c.side = len(c.axes[0])
	c.count = c.side * c.stride(0)
	if len(c.m) == 0 || len(c.m) != c.count*len(c.times) {
		return gridCrowd{game: g}
	}
	if len(c.u) != len(c.m) {
		c.u = nil
	}
	return c
}

// stride is the distance between neighbours along an axis.
func (c gridCrowd) stride(axis int) int {
	return int(math.Pow(float64(c.side), float64(c.game.Dim-1-axis)))
}

func (c gridCrowd) length(axis int) float64 {
	lo, hi := c.game.Domain.Extent(axis)
	return hi - lo
}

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
		if i == 0 && c.game.Density == nil {
			return raster.Density(c.occupied(), w, 0, nx, ny)
		}
		m := c.image(c.at(c.m, i), nil, w, nx, ny)
		if axis, found := c.hidden(w); found {
			for i := range m.Values {
				m.Values[i] *= c.length(axis)
			}
		}
		return m
	})
}

// occupied is the start as points, to be smoothed as paths are. Points that each
// fill one cell would take up the whole colour scale.
func (c gridCrowd) occupied() solver.Crowd {
	points, volume := solver.Crowd{Dimension: c.game.Dim}, 1/float64(c.count)
	for j := range c.game.Dim {
		volume *= c.length(j)
	}
	centres := discrete.Lattice(c.axes...)
	for cell, m := range c.at(c.m, 0) {
		if m > 0 {
			points.Positions = append(points.Positions, centres[cell*points.Dimension:][:points.Dimension]...)
			points.Mass = append(points.Mass, m*volume)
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
	if congested, _ := Congested(g); !congested || c.m == nil {
		return raster.Image{}
	}
	cost, centres := g.Noise.Running, discrete.Lattice(c.axes...)
	return c.atTime(t, func(i int) raster.Image {
		inputs := make([]float64, 0, c.count*(g.Dim+1))
		for cell, m := range c.at(c.m, i) {
			inputs = append(append(inputs, centres[cell*g.Dim:][:g.Dim]...), m+cost.Floor)
		}
		return c.image(scalar.Sample(cost.Function, g.Dim+1, inputs, c.times[i]), c.marginal(w, i), w, nx, ny)
	})
}

func (c gridCrowd) velocity(w raster.Window, k int, t float64, nx, ny int) raster.Image {
	if c.u == nil {
		return raster.Image{}
	}
	g, axis := c.game, w.Axes[k]
	stride, scale := c.stride(axis), -float64(c.side)/(2*c.length(axis)*g.Inertia[axis])
	return c.atTime(t, func(i int) raster.Image {
		u, v := c.at(c.u, i), make([]float64, c.count)
		for cell := range v {
			index := cell / stride % c.side
			next, previous := g.Domain.Fold(index+1, c.side)-index, g.Domain.Fold(index-1, c.side)-index
			v[cell] = scale * (u[cell+next*stride] - u[cell+previous*stride])
		}
		return c.image(v, c.at(c.m, i), w, nx, ny)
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
	m := raster.NewImage(w, c.game.Dim, nx, ny)
	if m.NX == 0 {
		return m
	}
	resample := func(line []float64, to int) []float64 { return grid.Resample(c.game.Domain, line, 1, c.side, to) }
	if c.game.Dim == 1 {
		m.Values = resample(values, m.NX)
		return m
	}
	across, up := c.stride(w.Axes[0]), c.stride(w.Axes[1])
	line, rows := make([]float64, c.side), make([][]float64, c.side)
	for j := range rows {
		for i := range line {
			line[i] = c.mean(values, weights, w, i*across+j*up)
		}
		rows[j] = resample(line, m.NX)
	}
	for ix := range m.NX {
		for j, row := range rows {
			line[j] = row[ix]
		}
		copy(m.Values[ix*m.NY:], resample(line, m.NY))
	}
	return m
}

// mean runs along the hidden axis from its first cell.
func (c gridCrowd) mean(values, weights []float64, w raster.Window, first int) float64 {
	const leastWeight = 1e-100 // makes the weights equal where no one is
	axis, found := c.hidden(w)
	if !found {
		return values[first]
	}
	stride, sum, total := c.stride(axis), 0.0, 0.0
	for cell := first; cell < first+c.side*stride; cell += stride {
		weight := 1.0
		if weights != nil {
			weight = weights[cell] + leastWeight
		}
		sum, total = sum+weight*values[cell], total+weight
	}
	return sum / total
}
