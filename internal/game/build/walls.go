package build

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// region is the walls or the exits.
type region struct {
	key, source string
	kind        mesh.Cell
	evaluator   scalar.Evaluator
}

// shapeOf gives a point the kind of the first region that holds it.
func (b *builder) shapeOf(regions []region) mesh.Shape {
	var kinds []mesh.Cell
	dim, in := b.Dimension, vec.Rows(b.Dimension)
	return func(points []float64) []mesh.Cell {
		kinds = kinds[:0]
		for row := range slices.Chunk(points, vec.Width*dim) {
			var found [vec.Width]mesh.Cell
			count := len(row) / dim
			for j := range in {
				for lane := range in[j] {
					in[j][lane] = row[min(lane, count-1)*dim+j]
				}
			}
			for _, r := range slices.Backward(regions) {
				for lane, value := range r.evaluator.Eval(scalar.Args{In: in}).Value {
					if value > 0 {
						found[lane] = r.kind
					}
				}
			}
			kinds = append(kinds, found[:count]...)
		}
		return kinds
	}
}

// sampleBetweenCentres visits the kinds at some points on the way from each cell's centre
// to the next on each axis.
func (b *builder) sampleBetweenCentres(shape mesh.Shape, centres []float64, visit func(cell, axis int, kind mesh.Cell)) {
	const budget, fewest, most = 1 << 18, 2, 1024 // samples in all, and between two centres
	m, dim := b.game.Mesh, b.Dimension
	samples := min(max(budget/len(centres), fewest), most)
	var points []float64
	for j := range dim {
		width := m.Width(j)
		for k := range samples {
			points = append(points[:0], centres...)
			for cell := range m.Kinds {
				// The first sample is on the face. The others differ from line to line.
				share := 0.5
				if k > 0 {
					share = (float64(k-1) + scalar.Golden(float64(cell))) / float64(samples-1)
				}
				points[cell*dim+j] = b.Domain.Wrap(points[cell*dim+j] + share*width)
			}
			for cell, kind := range shape(points) {
				visit(cell, j, kind)
			}
		}
	}
}

// fitRoom cuts the cells along the edges that lie between their centres, or beside a side of the box.
func (b *builder) fitRoom(shape mesh.Shape, centres []float64) {
	m := b.game.Mesh
	crossed := make([]bool, len(centres)) // for each cell, its way to the next on each axis
	b.sampleBetweenCentres(shape, centres, func(cell, axis int, kind mesh.Cell) {
		crossed[cell*b.Dimension+axis] = crossed[cell*b.Dimension+axis] || kind != m.Kinds[cell]
	})
	var seeds []int
	for j := range b.Dimension {
		lo, _ := b.Domain.Extent(j)
		var first []int
		var onSide []float64
		for cell, kind := range m.Kinds {
			next := m.Neighbour(cell, j, 1)
			if crossed[cell*b.Dimension+j] || next >= 0 && m.Kinds[next] != kind {
				seeds = append(seeds, cell, max(next, 0))
			}
			if m.Index(cell, j) == 0 {
				first, onSide = append(first, cell), append(onSide, centres[cell*b.Dimension:][:b.Dimension]...)
				onSide[len(onSide)-b.Dimension+j] = lo
			}
		}
		for n, kind := range shape(onSide) {
			if kind != m.Kinds[first[n]] {
				seeds = append(seeds, first[n])
			}
		}
	}
	b.ownerOf = m.Fit(shape, seeds)
}

// warnOfMissedEdges looks for a wall that lies between the centres of two free neighbours,
// and for a gap between those of two walls. One that only cuts off a corner is harmless.
func (b *builder) warnOfMissedEdges(walls mesh.Shape, centres []float64) (found bool) {
	m, dim := b.game.Mesh, b.Dimension
	cut := make([]bool, len(centres)) // for each cell, its link to the next on each axis
	b.sampleBetweenCentres(walls, centres, func(cell, axis int, kind mesh.Cell) {
		cut[cell*dim+axis] = cut[cell*dim+axis] || (kind == mesh.Wall) != (m.Kinds[cell] == mesh.Wall)
	})
	for _, missed := range []struct {
		between mesh.Cell
		format  string
	}{
		{mesh.Free, "a wall near x = %s is too thin to hold a cell's centre, so the crowd passes through it; make it at least %.3g thick"},
		{mesh.Wall, "a door or gap near x = %s is too narrow to hold a cell's centre, so it is closed; make it at least %.3g wide"},
	} {
		for link, isCut := range cut {
			if cell, j := link/dim, link%dim; isCut && m.Kinds[cell] == missed.between && b.misses(cut, cell, j) {
				b.warnf("walls: "+missed.format+`, raise grid.cells, or set grid.placement = "fitted"`, b.describeRow(centres, cell), m.Width(j))
				found = true
				break
			}
		}
	}
	return found
}

// misses reports whether what lies between a cell and the next on an axis should part them,
// but does not. A way round it by the cells beside them is a corner, if a cell on the
// other side of a wall's edge is beside them too.
func (b *builder) misses(cut []bool, cell, axis int) bool {
	m, dim := b.game.Mesh, b.Dimension
	next := m.Neighbour(cell, axis, 1)
	if next < 0 || m.Kinds[next] != m.Kinds[cell] {
		return false
	}
	beyondEdge := func(other int) bool { return (m.Kinds[other] == mesh.Wall) != (m.Kinds[cell] == mesh.Wall) }
	wayRound, nearEdge := false, false
	for j := range dim {
		for _, side := range []int{-1, 1} {
			first, second := m.Neighbour(cell, j, side), m.Neighbour(next, j, side)
			if j == axis || first < 0 {
				continue
			}
			from, to := cell, next // where the links across begin
			if side < 0 {
				from, to = first, second
			}
			if beyondEdge(first) || beyondEdge(second) {
				nearEdge = true
			} else if !cut[first*dim+axis] && !cut[from*dim+j] && !cut[to*dim+j] {
				wayRound = true
			}
		}
	}
	return !wayRound || !nearEdge
}

// reachableFrom reports which cells around a point may share its mass: the free ones or,
// among fitted walls, those that a few links join to the point.
func (b *builder) reachableFrom(point []float64) func(cell int) bool {
	m := b.game.Mesh
	if len(m.Cuts) == 0 {
		return func(cell int) bool { return m.Kind(cell) == mesh.Free }
	}
	cell, within := 0, make([]float64, len(point))
	for j, x := range point {
		lo, _ := m.Domain.Extent(j)
		at := (m.Domain.Wrap(x) - lo) / m.Width(j)
		index := min(int(at), m.Points[j]-1)
		cell, within[j] = cell*m.Points[j]+index, at-float64(index)
	}
	owner := b.ownerOf(cell, within)
	if owner < 0 {
		return func(cell int) bool { return m.Kind(cell) == mesh.Free }
	}
	links := []mesh.Link{{To: owner}}
	for range point {
		for _, link := range links {
			links = m.AppendLinks(links, link.To)
		}
	}
	return func(cell int) bool {
		return m.Kind(cell) == mesh.Free && slices.ContainsFunc(links, func(link mesh.Link) bool { return link.To == cell })
	}
}
