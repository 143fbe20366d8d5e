package mesh

import (
	"math"
	"slices"
)

// Shape says what lies at each of some points. The result is valid until the next call.
type Shape func(points []float64) []Cell

// These lengths are in cells.
const (
	// An edge this close to a face, or to another edge, counts as lying on it.
	inset = 1e-6
	// An edge is located to within the first length, by cutting an interval into so many parts.
	located, partsOfLine = 1e-7, 63
	// mostBounds on an axis ends the work on a formula that is rough throughout.
	mostBounds = 24
)

// slantedParts says, for each dimension, how the intervals between bounds are cut along a
// slanted edge: into at least so many parts on each axis, and at least so many to a cell.
// The first numbers differ, so that the diagonal of a rectangle leaves as many centres on
// either side. A thin strip gets more, up to the last number.
var slantedParts = [mostAxes]struct {
	ofInterval  [mostAxes]int
	least, most float64
}{{}, {[mostAxes]int{4, 5}, 1, 48}, {[mostAxes]int{}, 5, 12}}

// place is a point of a cell, between 0 and 1 on each axis.
type place = [mostAxes]float64

// dissection cuts a cell into boxes along the planes in which edges cross it. The first
// and the last layer on each axis have no thickness, and stand for the faces.
type dissection struct {
	mesh   *Mesh
	shape  Shape
	cell   int
	bounds [mostAxes][]float64
	// slanted says that some edge is not at right angles to an axis.
	slanted bool
	// thinnest is the least distance between two edges on a line, or 1.
	thinnest float64
	boxes    []*piece // the piece of each, with the first axis slowest
	pieces   []*piece
}

// piece is a connected part of a cell that is all of one kind.
type piece struct {
	*dissection
	kind   Cell
	volume float64
	moment place // the integral of the offset from the cell's centre
	// owner is the piece that stands for it, whose cell's centre is at −shift from its own.
	owner *piece
	shift place
	// contacts are with the pieces that it touches, unless those are walls.
	contacts []contact
	// An owner notes whether it touches an exit, and the integral of a slanted one's normal.
	besideExit bool
	normal     place
}

// box is the index of one on each axis.
type box = [mostAxes]int

// whole is the dissection of a cell that is all of one kind.
func (m *Mesh) whole(cell int) *dissection {
	d := &dissection{mesh: m, cell: cell, bounds: [mostAxes][]float64{{0, 1}, {0, 1}, {0, 1}}, thinnest: 1}
	d.pieces = []*piece{{dissection: d, kind: m.Kind(cell), volume: 1}}
	d.boxes = d.pieces
	return d
}

// dissect finds the edges in a cell, along lines through its middle and along its faces.
func (m *Mesh) dissect(cell int, shape Shape) *dissection {
	d := m.whole(cell)
	d.shape = shape
	for j := range m.Points {
		d.bounds[j] = []float64{0, 0, 1, 1}
	}
	d.scanLines()
	if d.thinnest < 1 && !d.slanted && m.Dim() > 1 {
		d.scanLines() // which now run inside a thin wall too, and so find its doors
	}
	for j := 0; j < m.Dim() && d.slanted; j++ {
		const acrossStrip = 3
		bounds, rule := []float64{0}, slantedParts[m.Dim()-1]
		ofCell := min(max(acrossStrip/d.thinnest, rule.least), rule.most)
		for k, end := range d.bounds[j][1:] {
			width := end - d.bounds[j][k]
			parts := max(rule.ofInterval[j], int(width*ofCell)+1)
			for n := parts - 1; n > 0 && width > 0; n-- {
				bounds = append(bounds, end-width*float64(n)/float64(parts))
			}
			bounds = append(bounds, end)
		}
		d.bounds[j] = bounds
	}
	d.findPieces()
	return d
}

// eachBox visits the boxes between some bounds in order, with the middle and the sides of each.
func eachBox(bounds [mostAxes][]float64, visit func(at box, middle, sides place)) {
	var at box
	for at[0] = 0; at[0] < len(bounds[0])-1; at[0]++ {
		for at[1] = 0; at[1] < len(bounds[1])-1; at[1]++ {
			for at[2] = 0; at[2] < len(bounds[2])-1; at[2]++ {
				var middle, sides place
				for j, k := range at {
					middle[j], sides[j] = (bounds[j][k]+bounds[j][k+1])/2, bounds[j][k+1]-bounds[j][k]
				}
				visit(at, middle, sides)
			}
		}
	}
}

// kindsAt asks the shape about places of the cell.
func (d *dissection) kindsAt(places []place) []Cell {
	m := d.mesh
	points := make([]float64, len(places)*m.Dim())
	for j := range m.Points {
		lo, _ := m.Domain.Extent(j)
		index, width := float64(m.Index(d.cell, j)), m.Width(j)
		for n := range places {
			points[n*m.Dim()+j] = lo + (index+min(max(places[n][j], inset), 1-inset))*width
		}
	}
	return d.shape(points)
}

// scanLines adds the edges that cross the lines through the middles of the boxes.
func (d *dissection) scanLines() {
	before := d.bounds
	for axis := range d.mesh.Points {
		across := before
		across[axis] = []float64{0, 1}
		eachBox(across, func(_ box, through, _ place) {
			last := math.Inf(-1)
			for _, edge := range d.edgesOn(through, axis, 0, 1) {
				d.thinnest, last = min(d.thinnest, edge-last), edge
				through[axis] = edge
				d.slanted = d.slanted || d.isSlanted(through, axis)
				known := slices.ContainsFunc(d.bounds[axis], func(bound float64) bool { return math.Abs(bound-edge) < inset })
				if !known && len(d.bounds[axis]) < mostBounds {
					d.bounds[axis] = slices.Sorted(slices.Values(append(slices.Clip(d.bounds[axis]), edge)))
				}
			}
		})
	}
}

// edgesOn lists the edges on a line along an axis, with at most one in each of its parts.
func (d *dissection) edgesOn(through place, axis int, from, to float64) (edges []float64) {
	if to-from < located {
		return []float64{(from + to) / 2}
	}
	var line [partsOfLine + 1]place
	for n := range line {
		line[n] = through
		line[n][axis] = from + (to-from)*float64(n)/partsOfLine
	}
	line[partsOfLine][axis] = to
	var kinds [partsOfLine + 1]Cell
	copy(kinds[:], d.kindsAt(line[:]))
	for n := range partsOfLine {
		if kinds[n] != kinds[n+1] && (to-from == 1 || edges == nil) {
			edges = append(edges, d.edgesOn(through, axis, line[n][axis], line[n+1][axis])...)
		}
	}
	return edges
}

// isSlanted reports whether an edge is elsewhere on a line just beside the one that found it.
func (d *dissection) isSlanted(edge place, axis int) bool {
	const beside = 1e-3
	for j := range d.mesh.Points {
		if j != axis {
			edge[j] += math.Copysign(beside/float64(j+1), 0.5-edge[j])
		}
	}
	before, after := edge, edge
	before[axis], after[axis] = edge[axis]-inset, edge[axis]+inset
	kinds := d.kindsAt([]place{before, after})
	return kinds[0] == kinds[1]
}

// number is a box's place in boxes, or −1 outside the cell.
func (d *dissection) number(at box) (n int) {
	for j, k := range at {
		if k < 0 || k >= len(d.bounds[j])-1 {
			return -1
		}
		n = n*(len(d.bounds[j])-1) + k
	}
	return n
}

// pieceAt is the piece that holds a place.
func (d *dissection) pieceAt(x place) *piece {
	var at box
	for j, bounds := range d.bounds {
		above, _ := slices.BinarySearch(bounds, x[j])
		at[j] = max(above-1, 0)
		if x[j] >= 1 {
			at[j] = len(bounds) - 2
		}
	}
	return d.boxes[d.number(at)]
}

// findPieces joins the boxes of one kind that share a side.
func (d *dissection) findPieces() {
	var middles []place
	eachBox(d.bounds, func(_ box, middle, _ place) { middles = append(middles, middle) })
	kinds := d.kindsAt(middles)
	d.boxes, d.pieces = make([]*piece, len(kinds)), nil
	var fill func(at box, p *piece)
	fill = func(at box, p *piece) {
		n := d.number(at)
		if n < 0 || d.boxes[n] != nil || kinds[n] != p.kind {
			return
		}
		d.boxes[n] = p
		for side := range 2 * d.mesh.Dim() {
			next := at
			next[side/2] += side%2*2 - 1
			fill(next, p)
		}
	}
	eachBox(d.bounds, func(at box, middle, sides place) {
		n := d.number(at)
		if d.boxes[n] == nil {
			d.pieces = append(d.pieces, &piece{dissection: d, kind: kinds[n]})
			fill(at, d.pieces[len(d.pieces)-1])
		}
		p, volume := d.boxes[n], sides[0]*sides[1]*sides[2]
		p.volume += volume
		for j, x := range middle {
			p.moment[j] += volume * (x - 0.5)
		}
	})
}

// resistance is that from a piece's widest cross-section to one side: half a cell's at
// that width, and what narrower ones add. So a door narrower than a cell has its true length.
func (p *piece) resistance(axis, direction int) float64 {
	bounds := p.bounds[axis]
	sections := make([]float64, len(bounds)-1)
	eachBox(p.bounds, func(at box, _, sides place) {
		if p.boxes[p.number(at)] == p {
			sections[at[axis]] += area(sides, axis)
		}
	})
	widest := slices.Index(sections, slices.Max(sections))
	sum := 0.5 / sections[widest]
	for k := widest; k >= 0 && k < len(sections) && sections[k] > 0; k += direction {
		sum += (bounds[k+1] - bounds[k]) * (1/sections[k] - 1/sections[widest])
	}
	return sum
}

// area is that of a box's side across an axis.
func area(sides place, axis int) float64 {
	return sides[(axis+1)%mostAxes] * sides[(axis+2)%mostAxes]
}
