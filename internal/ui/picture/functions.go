// Package picture turns a game and its solution into what the dashboard and the
// figures draw: sampled functions and polylines.
package picture

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// Function samples M, U or V at time t, with the other axes at 0 or, in a box, at
// their middles. A nil function is 0. In walls and exits it is NaN.
func Function(g *discrete.Game, f scalar.Function, w raster.Window, t float64, nx, ny int) raster.Image {
	if f == nil {
		return raster.NewImage(w, g.Dim, nx, ny)
	}
	return sample(g, w, nx, ny, inFreeCells(g, func(points []float64) []float64 {
		return scalar.Sample(f, g.Dim, points, t)
	}))
}

// initial samples the formula for M, scaled to a total mass.
func initial(g *discrete.Game, total float64, w raster.Window, nx, ny int) raster.Image {
	m, mass := Function(g, g.Density, w, 0, nx, ny), 0.0
	volume := mesh.Cubic(g.Domain, g.Dim, 1).CellVolume()
	for _, v := range m.Values {
		mass += v * volume / float64(len(m.Values))
	}
	for i := range m.Values {
		m.Values[i] /= mass / total
	}
	return m
}

// Field samples the interaction a·φ at a node, where field has the shape
// (nodes, basis functions). It is 0 everywhere if field has no such node.
func Field(g *discrete.Game, field []float64, w raster.Window, node, nx, ny int) raster.Image {
	size := g.Basis.Size()
	if size == 0 || node < 0 || len(field) < (node+1)*size {
		return raster.NewImage(w, g.Dim, nx, ny)
	}
	return sample(g, w, nx, ny, inFreeCells(g, basisSum(g, field[node*size:][:size])))
}

// basisSum is the sum of the basis with some coefficients.
func basisSum(g *discrete.Game, coefficients []float64) func(points []float64) []float64 {
	return func(points []float64) []float64 { return basis.Sum(g.Basis, g.Dim, coefficients, points) }
}

// origin is the point through which a function of many axes is cut: 0, or the
// centre of a box.
func origin(g *discrete.Game) []float64 {
	x := make([]float64, g.Dim)
	for j := 0; j < g.Dim && g.Domain.HasSides(); j++ {
		lo, hi := g.Domain.Extent(j)
		x[j] = (lo + hi) / 2
	}
	return x
}

// Anchor is the point y of Kernel: 0 on the torus, and otherwise the middle of
// the window.
func Anchor(g *discrete.Game, w raster.Window) []float64 {
	y := origin(g)
	if !g.Domain.Bounded() {
		for k := range min(g.Dim, 2) {
			y[w.Axes[k]] = (w.Min[k] + w.Max[k]) / 2
		}
	}
	return y
}

// Kernel is K(·, y) at the Anchor, as the solver has it.
func Kernel(g *discrete.Game, w raster.Window, nx, ny int) raster.Image {
	return kernelAt(g, Anchor(g, w), w, nx, ny)
}

// KernelSection is Kernel, and the same before truncation. The second image
// is empty when nothing is truncated.
func KernelSection(g *discrete.Game, w raster.Window, nx, ny int) (truncated, exact raster.Image) {
	y := Anchor(g, w)
	truncated = Kernel(g, w, nx, ny)
	if g.Exact == nil {
		return truncated, raster.Image{}
	}
	return truncated, sample(g, w, nx, ny, func(points []float64) []float64 {
		values := make([]float64, 0, len(points)/g.Dim)
		for x := range slices.Chunk(points, g.Dim) {
			values = append(values, g.Exact(x, y))
		}
		return values
	})
}

// KernelSquare is the truncated K(x, y) of a one-dimensional game, with x
// across and y up.
func KernelSquare(g *discrete.Game, w raster.Window, n int) raster.Image {
	ys := w.Centres(0, n)
	m := raster.OverTime(n-1, func(i int) raster.Image { return kernelAt(g, ys[i:i+1], w, n, 1) })
	m.Y = ys
	return m
}

// kernelAt is the field that a unit mass at y makes. A kernel knows of no walls.
func kernelAt(g *discrete.Game, y []float64, w raster.Window, nx, ny int) raster.Image {
	field := make([]float64, g.Basis.Size())
	if len(field) == 0 {
		return raster.NewImage(w, g.Dim, nx, ny)
	}
	g.Kernel.Apply(field, basis.Values(g.Basis, g.Dim, y))
	return sample(g, w, nx, ny, basisSum(g, field))
}

// sample evaluates f at the cell centres, in batches of bounded size.
func sample(g *discrete.Game, w raster.Window, nx, ny int, f func(points []float64) []float64) raster.Image {
	dim := g.Dim
	m := raster.NewImage(w, dim, nx, ny)
	batch := min(max(64, 1<<18/dim), len(m.Values))
	points := slices.Repeat(origin(g), batch)
	for from := 0; from < len(m.Values); from += batch {
		n := min(batch, len(m.Values)-from)
		for i := range n {
			if dim > 1 {
				points[i*dim+w.Axes[1]] = m.Y[(from+i)%m.NY]
			}
			points[i*dim+w.Axes[0]] = m.X[(from+i)/m.NY]
		}
		copy(m.Values[from:], f(points[:n*dim]))
	}
	return m
}

// interpolate samples u(·, t), linearly in space and time. It is NaN beyond
// u's grid in open space, and empty if u is nil.
func interpolate(u *engine.Function, w raster.Window, t float64, nx, ny int) raster.Image {
	if u == nil || len(u.Times) == 0 || len(u.Axes) == 0 {
		return raster.Image{}
	}
	m := raster.NewImage(w, len(u.Axes), nx, ny)
	// along[k] holds, for each cell of the image's axis k, its offsets into a
	// time slice of u.
	along := [2][]bracket{nil, {{}}}
	slice := len(u.Values) / len(u.Times)
	for k, centres := range [][]float64{m.X, m.Y}[:len(u.Axes)] {
		grid, stride := u.Axes[w.Axes[k]], 1
		if w.Axes[k] == 0 {
			stride = slice / len(grid)
		}
		along[k] = make([]bracket, len(centres))
		for i, x := range centres {
			if w.Sides {
				x = max(grid[0], min(x, grid[len(grid)-1]))
			}
			along[k][i] = between(grid, x, w.Periodic, stride)
		}
	}
	when := during(u.Times, t, slice)
	for i := range m.Values {
		m.Values[i] = when.mix(func(a int) float64 {
			return along[0][i/m.NY].mix(func(b int) float64 {
				return along[1][i%m.NY].mix(func(c int) float64 { return u.Values[a+b+c] })
			})
		})
	}
	return m
}

// bracket is a place between two offsets into an array.
type bracket struct {
	below, above int
	towards      float64
}

func (b bracket) mix(at func(int) float64) float64 {
	if b.towards == 0 {
		return at(b.below)
	}
	return (1-b.towards)*at(b.below) + b.towards*at(b.above)
}

// during places t among some times, or at the nearest end of them.
func during(times []float64, t float64, stride int) bracket {
	return between(times, max(times[0], min(t, times[len(times)-1])), false, stride)
}

func between(grid []float64, x float64, periodic bool, stride int) bracket {
	last := len(grid) - 1
	if periodic {
		x -= math.Floor(x - grid[0])
	}
	i, found := slices.BinarySearch(grid, x)
	switch {
	case found:
		return bracket{below: i * stride}
	case i > 0 && i <= last:
		return bracket{(i - 1) * stride, i * stride, (x - grid[i-1]) / (grid[i] - grid[i-1])}
	case periodic:
		return bracket{last * stride, 0, (x - grid[last]) / (grid[0] + 1 - grid[last])}
	}
	return bracket{towards: math.NaN()}
}
