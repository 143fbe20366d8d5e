package mesh

import (
	"maps"
	"slices"
)

const (
	// A cell is stiff if its conductances add up to over so many times its share, or over
	// those of a whole cell. Explicit steps of the heat flow would then have to be shorter.
	stiff = 5.4
	// tooStiff is the factor beyond that at which its links are narrowed.
	tooStiff = 2
	// leastDistance, in cells, bounds a conductance.
	leastDistance = 0.25
	// leastShare is the least free volume of a cell.
	leastShare = 1e-9
)

// contact is where a free piece touches another piece, on one side.
type contact struct {
	to              *piece
	axis, direction int
	area            float64
	moment          float64 // the integral of the offset along the axis from the cell's centre
}

// fitting holds the cells that edges cut, and those around them.
type fitting struct {
	*Mesh
	cells map[int]*dissection
	free  []*piece // those whose links may change, in the order of their cells
}

// Fit cuts the cells along the edges of walls and exits. This is the method of finite
// volumes on an embedded boundary, as in Johansen and Colella, "A Cartesian grid embedded
// boundary method for Poisson's equation on irregular domains" (1998), with fluxes from
// two cells each. Kinds must be those at the centres. Edges are followed from some
// cells that may hold one.
//
// The result gives the free cell that holds a point of a cell, or −1.
func (m *Mesh) Fit(shape Shape, seeds []int) (owner func(cell int, within []float64) int) {
	f := &fitting{Mesh: m, cells: map[int]*dissection{}}
	f.followEdges(shape, seeds)
	// A neighbour may take in a piece, which changes its links to its own neighbours.
	// Those in turn need a third layer to touch.
	f.addNeighbours()
	linked := f.addNeighbours()
	f.addNeighbours()
	for _, cell := range linked {
		f.findContacts(f.cells[cell])
	}
	f.passOnExits()
	f.merge()
	m.Cuts = map[int]*Cut{}
	f.link()
	f.enlargeStiffCells()
	f.narrowStiffLinks()
	uncut := &Mesh{Domain: m.Domain, Points: m.Points, Kinds: m.Kinds}
	maps.DeleteFunc(m.Cuts, func(cell int, cut *Cut) bool {
		return cut.Share == 1 && slices.Equal(cut.Links, uncut.AppendLinks(nil, cell))
	})
	return func(cell int, within []float64) int {
		var x place
		copy(x[:], within)
		switch d := f.cells[cell]; {
		case d == nil && m.Kind(cell) == Free:
			return cell
		case d != nil && d.pieceAt(x).owner != nil:
			return d.pieceAt(x).owner.cell
		}
		return -1
	}
}

// followEdges dissects the seeds, and every cell into which an edge goes on.
func (f *fitting) followEdges(shape Shape, queue []int) {
	for n := 0; n < len(queue); n++ {
		cell := queue[n]
		if f.cells[cell] != nil {
			continue
		}
		d := f.dissect(cell, shape)
		f.cells[cell] = d
		for side := 0; side < 2*f.Dim() && len(d.pieces) > 1; side++ {
			if next := f.Neighbour(cell, side/2, side%2*2-1); next >= 0 {
				queue = append(queue, next)
			}
		}
	}
	maps.DeleteFunc(f.cells, func(_ int, d *dissection) bool { return len(d.pieces) == 1 && d.pieces[0].kind == f.Kinds[d.cell] })
}

// addNeighbours adds a layer of whole cells, and lists all cells in order.
func (f *fitting) addNeighbours() []int {
	for _, cell := range slices.Collect(maps.Keys(f.cells)) {
		for side := range 2 * f.Dim() {
			if next := f.Neighbour(cell, side/2, side%2*2-1); next >= 0 && f.cells[next] == nil {
				f.cells[next] = f.whole(next)
			}
		}
	}
	return slices.Sorted(maps.Keys(f.cells))
}

// touch notes an area over which a piece touches another, at a place on an axis.
func (p *piece) touch(to *piece, axis, direction int, area, at float64) {
	if p.kind != Free || to.kind == Wall || area == 0 {
		return
	}
	n := slices.IndexFunc(p.contacts, func(c contact) bool { return c.to == to && c.axis == axis && c.direction == direction })
	if n < 0 {
		n, p.contacts = len(p.contacts), append(p.contacts, contact{to: to, axis: axis, direction: direction})
	}
	p.contacts[n].area += area
	p.contacts[n].moment += area * (at - 0.5)
}

// findContacts finds those of a cell's free pieces, inside it and on its faces.
func (f *fitting) findContacts(d *dissection) {
	eachBox(d.bounds, func(at box, _, sides place) {
		exit := d.boxes[d.number(at)]
		for side := 0; side < 2*f.Dim() && exit.kind == Exit; side++ {
			axis, direction, from := side/2, side%2*2-1, at
			from[axis] -= direction
			if n := d.number(from); n >= 0 {
				d.boxes[n].touch(exit, axis, direction, area(sides, axis), d.bounds[axis][from[axis]+side%2])
			}
		}
	})
	for side := range 2 * f.Dim() {
		axis, direction, face := side/2, side%2*2-1, float64(side%2)
		next := f.cells[f.Neighbour(d.cell, axis, direction)]
		if next == nil {
			continue
		}
		var both [mostAxes][]float64
		for j := range both {
			both[j] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.bounds[j], next.bounds[j]))))
		}
		both[axis] = []float64{face, face}
		eachBox(both, func(_ box, here, sides place) {
			there := here
			there[axis] = 1 - face
			d.pieceAt(here).touch(next.pieceAt(there), axis, direction, area(sides, axis), face)
		})
	}
	for _, p := range d.pieces {
		if p.kind == Free {
			f.free = append(f.free, p)
		}
	}
}

// passOnExits keeps a cell free, in one dimension, if a fair share of it is and the exit fills
// the next. The cell's part of the exit then counts as the next one's. A merged cell would be
// nearly two wide, and the error grows with the cube of that.
func (f *fitting) passOnExits() {
	const fairShare = 1.0 / 3
	for _, p := range f.free {
		if f.Dim() > 1 || len(p.pieces) != 2 || p.volume < fairShare {
			continue
		}
		for _, c := range p.contacts {
			next := f.cells[f.Neighbour(p.cell, 0, c.direction)]
			if c.to.cell == p.cell && next != nil && len(next.pieces) == 1 && next.pieces[0].kind == Exit {
				c.to.dissection = next
			}
		}
	}
}

// merge says what each cell is, and who owns each free piece. A cell that holds some of an
// exit is an exit. Any other is its largest free piece, if it has one. The remaining pieces
// join the neighbours that they touch most, so a thin wall or exit holds.
func (f *fitting) merge() {
	for cell, d := range f.cells {
		var largest *piece
		f.Kinds[cell] = Wall
		for _, p := range d.pieces {
			if p.kind == Exit && p.cell == cell {
				f.Kinds[cell] = Exit
			} else if p.kind == Free && p.volume > leastShare && (largest == nil || p.volume > largest.volume) {
				largest = p
			}
		}
		if f.Kinds[cell] != Exit && largest != nil {
			f.Kinds[cell], largest.owner = Free, largest
		}
	}
	for range f.Dim() { // which reaches a piece in a corner
		joins := map[*piece]contact{}
		for _, p := range f.free {
			for _, c := range p.contacts {
				if p.owner == nil && c.to.owner != nil && c.area > joins[p].area {
					joins[p] = c
				}
			}
		}
		for p, c := range joins {
			p.owner, p.shift = c.to.owner, c.to.shift
			p.shift[c.axis] -= float64(c.direction)
		}
	}
	f.free = slices.DeleteFunc(f.free, func(p *piece) bool { return p.owner == nil })
}

// add gives a cell a volume, which may be negative, whose centroid is at an offset from its centre.
func (c *Cut) add(volume float64, at place) {
	c.Share += volume
	for j := range at {
		c.Centroid[j] += (at[j] - c.Centroid[j]) * volume / c.Share
	}
}

// link sums the pieces of each cell, and their contacts.
func (f *fitting) link() {
	for _, p := range f.free {
		if f.Cuts[p.owner.cell] == nil {
			f.Cuts[p.owner.cell] = &Cut{}
		}
		if p.volume > 0 {
			centroid := p.shift
			for j := range centroid {
				centroid[j] += p.moment[j] / p.volume
			}
			f.Cuts[p.owner.cell].add(p.volume, centroid)
		}
		for _, c := range p.contacts {
			p.owner.besideExit = p.owner.besideExit || f.leaves(c)
			if f.leaves(c) && p.slanted {
				p.owner.normal[c.axis] += float64(c.direction) * c.area
			}
		}
	}
	for _, p := range f.free {
		cut := f.Cuts[p.owner.cell]
		for _, c := range p.contacts {
			if f.leaves(c) {
				cut.Links = append(cut.Links, Link{c.to.cell, c.axis, c.direction, c.area / max(f.distanceToExit(p, c), leastDistance)})
			} else if c.to.owner != nil && c.to.owner != p.owner {
				open := c.area
				if !p.slanted && !c.to.slanted {
					open = 1 / (p.resistance(c.axis, c.direction) + c.to.resistance(c.axis, -c.direction))
				}
				cut.Links = append(cut.Links, Link{c.to.owner.cell, c.axis, c.direction, open / max(f.distance(p, c), leastDistance)})
			}
		}
	}
}

// centroid is the offset of that of a piece's owner from the centre of the piece's own cell.
func (f *fitting) centroid(p *piece, axis int) float64 {
	if cut := f.Cuts[p.owner.cell]; cut != nil {
		return cut.Centroid[axis] - p.shift[axis]
	}
	return 0
}

// distanceToExit is that from the centroid along a contact's axis. A slanted exit is taken as a plane.
func (f *fitting) distanceToExit(p *piece, to contact) (distance float64) {
	for _, c := range p.contacts {
		if c == to || p.slanted && f.leaves(c) {
			distance += float64(c.direction) * (c.moment - c.area*f.centroid(p, c.axis)) / to.area
		}
	}
	return distance
}

// distance is that over which values differ across a contact. They hardly change towards a
// wall, so only beside an exit do the centroids count. There the distance makes the flux
// exact for values that change along the exit's normal, if a positive one can.
func (f *fitting) distance(p *piece, c contact) float64 {
	const most = 100
	if !p.owner.besideExit && !c.to.owner.besideExit {
		return 1
	}
	var normal place
	for j := range normal {
		normal[j] = p.owner.normal[j] + c.to.owner.normal[j]
	}
	if normal == (place{}) {
		normal[c.axis] = 1
	}
	distance := 1.0
	for j := range normal {
		distance += float64(c.direction) * (f.centroid(c.to, j) - f.centroid(p, j)) * normal[j] / normal[c.axis]
	}
	if !(distance > 0 && distance < most) {
		return most
	}
	return distance
}

// leaves reports whether a contact is with an exit, or with a piece of an exit's cell that no one owns.
func (f *fitting) leaves(c contact) bool { return c.to.owner == nil && f.Kinds[c.to.cell] == Exit }

func (c *Cut) conductance() (sum float64) {
	for _, link := range c.Links {
		sum += link.Conductance
	}
	return sum
}

// lack is the share that a cell needs beyond its own, so as not to be stiff.
func (f *fitting) lack(c *Cut) float64 {
	return c.conductance()/max(stiff, float64(2*f.Dim())) - c.Share
}

// enlargeStiffCells moves the face between a small cell and its widest neighbour, until
// the small one is not stiff, or no stiffer than the other.
func (f *fitting) enlargeStiffCells() {
	for _, cell := range slices.Sorted(maps.Keys(f.Cuts)) {
		small, widest := f.Cuts[cell], Link{To: -1}
		for _, link := range small.Links {
			if f.Cuts[link.To] != nil && link.Conductance > widest.Conductance {
				widest = link
			}
		}
		large := f.Cuts[widest.To]
		if large == nil || small.Share >= 1 {
			continue
		}
		own, other := small.conductance(), large.conductance()
		if moved := min(f.lack(small), (own*large.Share-other*small.Share)/(own+other)); moved > 0 {
			at, direction := small.Centroid, float64(widest.Direction)
			at[widest.Axis] = direction * (1 + moved) / 2
			small.add(moved, at)
			at[widest.Axis] -= direction
			large.add(-moved, at)
		}
	}
}

// narrowStiffLinks bounds the stiffness that is left, as at the tip of a wedge.
func (f *fitting) narrowStiffLinks() {
	excess := map[int]float64{}
	for cell, cut := range f.Cuts {
		excess[cell] = (1 + f.lack(cut)/cut.Share) / tooStiff
	}
	for cell, cut := range f.Cuts {
		for n, link := range cut.Links {
			cut.Links[n].Conductance /= max(1, excess[cell], excess[link.To])
		}
	}
}
