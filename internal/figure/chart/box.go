package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
)

// project places a point of the unit cube. X runs to the right along the
// front, Y away to the right, and Z up.
func (f frame) project(x, y, z float64) vg.Point {
	return point(f.x+14+78*x+42*y, f.y+8-16*x+32*y+100*z)
}

// drawBox draws a panel's lines in three dimensions, coloured by Z.
func (f frame) drawBox(p Panel) {
	f.drawWalls()
	type piece struct {
		Line
		from, to vg.Point
		depth    float64
	}
	var pieces []piece
	for _, line := range p.Lines {
		var previous Point
		for i, q := range line.Points {
			at := Point{f.X.share(q.X), f.Y.share(q.Y), f.Z.share(q.Z)}
			if i > 0 && inCube(previous) && inCube(at) {
				line.Colour = f.Map.at(f.Colour.share((q.Z + line.Points[i-1].Z) / 2))
				// The eye is at the front right, above the box.
				depth := at.Y - 0.54*at.X - 0.4*at.Z
				pieces = append(pieces, piece{line, f.project(previous.X, previous.Y, previous.Z), f.project(at.X, at.Y, at.Z), depth})
			}
			previous = at
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(b.depth, a.depth) })
	for _, piece := range pieces {
		piece.stroke(f.s, piece.from, piece.to)
	}
	rule(f.s, ink, f.project(0, 0, 1), f.project(0, 0, 0), f.project(1, 0, 0), f.project(1, 1, 0))
}

func inCube(p Point) bool {
	const slack = 1e-9
	return min(p.X, p.Y, p.Z) >= -slack && max(p.X, p.Y, p.Z) <= 1+slack
}

// drawWalls draws the floor and the two far walls, with the axes' ticks.
func (f frame) drawWalls() {
	const size = tickSize - 1
	label := func(t Text, size float64, at vg.Point, dx, dy, align float64) {
		write(f.s, t, size, float64(at.X)+dx, float64(at.Y)+dy, align)
	}
	at := f.project
	rule(f.s, faint, at(0, 0, 1), at(0, 1, 1), at(1, 1, 1), at(1, 1, 0), at(0, 1, 0), at(0, 0, 0))
	rule(f.s, faint, at(0, 1, 0), at(0, 1, 1))
	for _, t := range sparse(f.X.ticks()) {
		x := f.X.share(t.value)
		rule(f.s, faint, at(x, 0, 0), at(x, 1, 0), at(x, 1, 1))
		label(t.label, size, at(x, 0, 0), -3, -size-1, centre)
	}
	for _, t := range sparse(f.Y.ticks()) {
		y := f.Y.share(t.value)
		rule(f.s, faint, at(1, y, 0), at(0, y, 0), at(0, y, 1))
		label(t.label, size, at(1, y, 0), 3, -size+1, left)
	}
	for _, t := range sparse(f.Z.ticks()) {
		z := f.Z.share(t.value)
		rule(f.s, faint, at(0, 0, z), at(0, 1, z), at(1, 1, z))
		label(t.label, size, at(0, 0, z), -3, -size/4, right)
	}
	label(f.X.Label, labelSize, at(0.5, 0, 0), -8, -20, centre)
	label(f.Y.Label, labelSize, at(1, 0.5, 0), 12, -18, left)
	label(f.Z.Label, labelSize, at(0, 0, 1), 0, 7, right)
}

// sparse thins ticks for the short edges of a box.
func sparse(ticks []tick) []tick {
	if len(ticks) <= 3 {
		return ticks
	}
	first, last := ticks[0], ticks[len(ticks)-1]
	if len(ticks)%2 == 1 {
		return []tick{first, ticks[len(ticks)/2], last}
	}
	return []tick{first, last}
}
