package picture

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// Room is the walls and exits in a window, on equal cells that fill it. In one
// dimension it has a single row. The zero value has neither.
type Room struct {
	nx, ny int
	kinds  []mesh.Cell // cell (ix, iy) is at ix*ny + iy
}

// Barriers are the kinds of cell that are drawn, in the order of a legend.
var Barriers = [...]struct {
	Kind mesh.Cell
	Name string
}{{mesh.Wall, "wall"}, {mesh.Exit, "exit"}}

// HasExits reports whether agents can leave a game.
func HasExits(g *discrete.Game) bool {
	return g.Mesh.HasRoom() && slices.Contains(g.Mesh.Kinds, mesh.Exit)
}

// RoomOf is a game's room on two axes, at the resolution of its grid.
func RoomOf(g *discrete.Game, w raster.Window) Room {
	if !g.Mesh.HasRoom() {
		return Room{}
	}
	nx, ny := g.Mesh.Points[w.Axes[0]], g.Mesh.Points[w.Axes[1]]
	if g.Dim == 1 {
		return Room{nx, 1, g.Mesh.Kinds}
	}
	r, depth := Room{nx, ny, make([]mesh.Cell, nx*ny)}, g.Mesh.Len()/(nx*ny)
	for _, barrier := range Barriers {
		counts := make([]int, len(r.kinds))
		for cell, kind := range g.Mesh.Kinds {
			if kind == barrier.Kind {
				counts[g.Mesh.Index(cell, w.Axes[0])*ny+g.Mesh.Index(cell, w.Axes[1])]++
			}
		}
		least := leastDepth(counts, depth)
		for i, n := range counts {
			if n >= least {
				r.kinds[i] = barrier.Kind
			}
		}
	}
	return r
}

// leastDepth is how many cells of a kind must lie behind a place for it to be drawn
// there. It is all of them, so that a door shows. What fills the depth nowhere
// is drawn as its silhouette, unless that would hide most of the picture.
func leastDepth(counts []int, depth int) int {
	covered := 0
	for _, n := range counts {
		covered += min(n, 1)
	}
	if slices.Contains(counts, depth) || 2*covered > len(counts) {
		return depth
	}
	return 1
}

// Has reports whether any cell is of a kind.
func (r Room) Has(kind mesh.Cell) bool { return slices.Contains(r.kinds, kind) }

// At is the kind of one cell.
func (r Room) At(ix, iy int) mesh.Cell {
	if r.kinds == nil {
		return mesh.Free
	}
	return r.kinds[ix*r.ny+iy]
}

// Resized is the room on nx by ny pixels. However thin a wall or an exit is, it
// keeps a pixel, and so does a door where the wall has one to spare.
func (r Room) Resized(nx, ny int) Room {
	if r.kinds == nil || nx < 1 || ny < 1 {
		return Room{}
	}
	// Each pass resizes the lines along the second axis, and swaps the axes.
	for _, n := range [2]int{ny, nx} {
		next := Room{n, r.nx, make([]mesh.Cell, n*r.nx)}
		for i := range r.nx {
			for j, kind := range resize(r.kinds[i*r.ny:][:r.ny], n) {
				next.kinds[j*next.ny+i] = kind
			}
		}
		r = next
	}
	return r
}

// A stretch is a longest run of cells of one kind along a line.
type stretch struct {
	kind     mesh.Cell
	from, to int
}

func stretches(line []mesh.Cell) (all []stretch) {
	for i, kind := range line {
		if i == 0 || kind != line[i-1] {
			all = append(all, stretch{kind: kind, from: i})
		}
		all[len(all)-1].to = i + 1
	}
	return all
}

// resize gives each of n pixels to the stretch under its centre. A stretch that
// is left without one takes the pixel at its middle or at an end, if the owner has
// others or matters less: an exit matters most, and then a wall.
func resize(line []mesh.Cell, n int) []mesh.Cell {
	all := stretches(line)
	owners, owned, at := make([]int, n), make([]int, len(all)), 0
	for pixel := range owners {
		for (2*pixel+1)*len(line) >= 2*n*all[at].to {
			at++
		}
		owners[pixel] = at
		owned[at]++
	}
	for i, s := range all {
		for _, halfCells := range [...]int{s.from + s.to, 2*s.from + 1, 2*s.to - 1} {
			pixel := halfCells * n / (2 * len(line))
			if owner := owners[pixel]; owned[i] == 0 && (owned[owner] > 1 || s.kind > all[owner].kind) {
				owners[pixel], owned[i], owned[owner] = i, 1, owned[owner]-1
			}
		}
	}
	pixels := make([]mesh.Cell, n)
	for pixel, owner := range owners {
		pixels[pixel] = all[owner].kind
	}
	return pixels
}

// Rectangle is a part of a window, by two opposite corners.
type Rectangle struct{ Min, Max Point }

// Rectangles tiles the cells of a kind, in the window that the room fills.
func (r Room) Rectangles(kind mesh.Cell, w raster.Window) (tiles []Rectangle) {
	edge := func(k, i, n int) float64 { return w.Min[k] + (w.Max[k]-w.Min[k])*float64(i)/float64(n) }
	var open map[stretch]int // the tiles that reach the present column
	for ix := range r.nx {
		reached := map[stretch]int{}
		for _, s := range stretches(r.kinds[ix*r.ny:][:r.ny]) {
			if s.kind != kind {
				continue
			}
			i, found := open[s]
			if !found {
				i, tiles = len(tiles), append(tiles, Rectangle{Min: Point{edge(0, ix, r.nx), edge(1, s.from, r.ny)}})
			}
			tiles[i].Max, reached[s] = Point{edge(0, ix+1, r.nx), edge(1, s.to, r.ny)}, i
		}
		open = reached
	}
	return tiles
}

// cellIndex is a cell's place along each axis. On the torus it is unwrapped.
type cellIndex [3]int

// cellAt finds the cell of a point, unless that is far outside the domain.
func cellAt(g *discrete.Game, x []float64) (index cellIndex, found bool) {
	const farthest = 1 << 24 // cells
	for j := range g.Dim {
		lo, _ := g.Domain.Extent(j)
		at := math.Floor((x[j] - lo) / g.Mesh.Width(j))
		if !(math.Abs(at) < farthest) {
			return index, false
		}
		index[j] = int(at)
	}
	return index, true
}

// kindAt says what a cell is. Beyond the sides of a box all is wall.
func kindAt(g *discrete.Game, index cellIndex) mesh.Cell {
	cell := 0
	for j, side := range g.Mesh.Points {
		i := index[j]
		if g.Domain.HasSides() && (i < 0 || i >= side) {
			return mesh.Wall
		}
		cell = cell*side + g.Domain.Fold(i, side)
	}
	return g.Mesh.Kind(cell)
}

// centreOf is the coordinate of a cell's centre on an axis.
func centreOf(g *discrete.Game, index cellIndex, axis int) float64 {
	lo, _ := g.Domain.Extent(axis)
	return lo + (float64(index[axis])+0.5)*g.Mesh.Width(axis)
}

// inFreeCells makes a function of points NaN in walls and exits. Beside one it is
// read at the cell's centre, as the solver reads it, since a formula's wall need
// not end on a cell's face.
func inFreeCells(g *discrete.Game, f func(points []float64) []float64) func(points []float64) []float64 {
	if !g.Mesh.HasRoom() {
		return f
	}
	return func(points []float64) []float64 {
		var blocked []int
		points = slices.Clone(points)
		for i := range len(points) / g.Dim {
			x := points[i*g.Dim:][:g.Dim]
			index, found := cellAt(g, x)
			if !found || kindAt(g, index) != mesh.Free {
				blocked = append(blocked, i)
			} else if slices.ContainsFunc(neighbours(g, index), func(next cellIndex) bool { return kindAt(g, next) != mesh.Free }) {
				for j := range x {
					x[j] = centreOf(g, index, j)
				}
			}
		}
		values := f(points)
		for _, i := range blocked {
			values[i] = math.NaN()
		}
		return values
	}
}

// neighbours lists the cells that share a face with one.
func neighbours(g *discrete.Game, index cellIndex) []cellIndex {
	all := make([]cellIndex, 2*g.Dim)
	for n := range all {
		all[n] = index
		all[n][n/2] += n%2*2 - 1
	}
	return all
}
