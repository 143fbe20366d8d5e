package sheet

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot/vg"
)

// project places a point of the unit cube. X runs to the right along the
// front, Y away to the right, and Z up.
func (f frame) project(x, y, z float64) vg.Point {
	return point(f.x+9+78*x+42*y, f.y+8-16*x+32*y+97*z)
}

// bands is the number of colours along Z. A line is cut only where its colour
// changes, which keeps a vector file small however many points it has.
const bands = 10

// piece is the part of a line that lies in one band.
type piece struct {
	Line
	band   int
	placed []vg.Point
	depth  float64
}

// drawBox draws a panel's lines in three dimensions, the farthest first. If the row has
// a colour bar, they are coloured by Z.
func (f frame) drawBox(p Panel) {
	f.drawWalls()
	f.drawRegions(p.Regions, func(x, y float64) vg.Point { return f.project(x, y, 0) })
	var pieces []piece
	for _, line := range p.Lines {
		pieces = append(pieces, f.pieces(line)...)
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(b.depth, a.depth) })
	for _, piece := range pieces {
		piece.stroke(f.s, piece.placed...)
	}
	rule(f.s, ink, f.project(0, 0, 1), f.project(0, 0, 0), f.project(1, 0, 0), f.project(1, 1, 0))
}

func (f frame) pieces(line Line) []piece {
	var pieces []piece
	var from Point
	joined := false
	for i, p := range line.Points {
		to := Point{f.X.share(p.X), f.Y.share(p.Y), f.Z.share(p.Z)}
		if i == 0 || !inCube(from) || !inCube(to) {
			from, joined = to, false
			continue
		}
		band := min(int(bands*(from.Z+to.Z)/2), bands-1)
		if !joined || band != pieces[len(pieces)-1].band {
			if f.Colour.Label != "" {
				line.Colour = f.Map.at((float64(band) + 0.5) / bands)
			}
			// The eye is at the front right, above the box.
			depth := to.Y - 0.54*to.X - 0.4*to.Z
			pieces = append(pieces, piece{line, band, []vg.Point{f.project(from.X, from.Y, from.Z)}, depth})
		}
		last := &pieces[len(pieces)-1]
		last.placed = append(last.placed, f.project(to.X, to.Y, to.Z))
		from, joined = to, true
	}
	return pieces
}

func inCube(p Point) bool {
	return min(p.X, p.Y, p.Z) >= -slack && max(p.X, p.Y, p.Z) <= 1+slack
}

// drawWalls draws the floor and the two far walls, with the axes' ticks.
func (f frame) drawWalls() {
	const size = tickSize - 1
	put := func(t Text, size float64, at vg.Point, dx, dy, align float64) {
		write(f.s, t, size, float64(at.X)+dx, float64(at.Y)+dy, align)
	}
	at := f.project
	rule(f.s, faint, at(0, 0, 1), at(0, 1, 1), at(1, 1, 1), at(1, 1, 0), at(0, 1, 0), at(0, 0, 0))
	rule(f.s, faint, at(0, 1, 0), at(0, 1, 1))
	for _, t := range f.X.fewTicks() {
		x := f.X.share(t.value)
		rule(f.s, faint, at(x, 0, 0), at(x, 1, 0), at(x, 1, 1))
		put(t.label, size, at(x, 0, 0), -5, -size-1, centre)
	}
	for _, t := range f.Y.fewTicks() {
		y := f.Y.share(t.value)
		rule(f.s, faint, at(1, y, 0), at(0, y, 0), at(0, y, 1))
		put(t.label, size, at(1, y, 0), 5, -size+3, left)
	}
	for _, t := range f.Z.fewTicks() {
		z := f.Z.share(t.value)
		rule(f.s, faint, at(0, 0, z), at(0, 1, z), at(1, 1, z))
		put(t.label, size, at(0, 0, z), -3, -size/4, right)
	}
	put(f.X.Label, labelSize, at(0.5, 0, 0), -8, -20, centre)
	put(f.Y.Label, labelSize, at(1, 0.5, 0), 14, -17, left)
	put(f.Z.Label, labelSize, at(0, 0, 1), -3, 9, right)
}

// fewTicks suits the short edges of a box.
func (a Axis) fewTicks() []tick {
	ticks, _ := a.roundTicks(3)
	return ticks
}
