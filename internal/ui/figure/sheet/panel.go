package sheet

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// surface is the part of vg.Canvas that a page is drawn with, and styled text.
// Its paths have straight sides only.
type surface interface {
	SetLineWidth(vg.Length)
	SetLineDash(pattern []vg.Length, offset vg.Length)
	SetColor(color.Color)
	Stroke(vg.Path)
	Fill(vg.Path)
	DrawImage(vg.Rectangle, image.Image)
	Label(label)
}

// frame is the place of one panel of a row, by its lower left corner.
type frame struct {
	Row
	s    surface
	x, y float64
}

func (f frame) draw(p Panel, first bool, resolution float64) {
	width, height := f.size()
	area := rectangle(f.x, f.y, width, height)
	if len(p.Heat.Image.Values)+len(p.Under.Image.Values)+len(p.Tints) > 0 {
		f.s.DrawImage(area, f.paint(p, resolution))
	}
	f.drawRegions(p.Regions, f.place)
	// A little slack keeps a line that runs along an edge.
	clip := draw.Canvas{Rectangle: rectangle(f.x-0.01, f.y-0.01, width+0.02, height+0.02)}
	for _, line := range p.Lines {
		for _, run := range f.runs(line) {
			for _, part := range clip.ClipLinesXY(run) {
				line.stroke(f.s, part...)
			}
			for _, at := range run {
				if !clip.Contains(at) {
					continue
				}
				if len(run) == 1 && line.Marker == NoMarker {
					Line{Marker: Dot, Radius: line.Width, Colour: line.Colour}.mark(f.s, at)
				}
				line.mark(f.s, at)
			}
		}
	}
	outline(f.s, area)

	for _, t := range f.X.ticks() {
		x := f.x + width*f.X.share(t.value)
		rule(f.s, ink, point(x, f.y), point(x, f.y-tickMark))
		write(f.s, t.label, tickSize, x, f.y-tickMark-tickSize, centre)
	}
	write(f.s, f.X.Label.fit(labelSize, side), labelSize, f.x+width/2, f.y-below+6, centre)
	for _, t := range f.Y.ticks() {
		y := f.y + height*f.Y.share(t.value)
		rule(f.s, ink, point(f.x, y), point(f.x-tickMark, y))
		if first {
			write(f.s, t.label, tickSize, f.x-tickMark-2, y-tickSize/3, right)
		}
	}
	if first {
		writeUp(f.s, f.Y.Label.fit(labelSize, side), labelSize, f.x-f.Y.room()+labelSize-2, f.y+height/2)
	}
}

// place is the point at shares of the two axes.
func (f frame) place(x, y float64) vg.Point { return point(f.x+f.X.length*x, f.y+f.Y.length*y) }

// runs places a line's points, and breaks it at those that have no place.
func (f frame) runs(line Line) [][]vg.Point {
	var runs [][]vg.Point
	broken := true
	for _, p := range line.Points {
		x, y := f.X.share(p.X), f.Y.share(p.Y)
		if !drawable(x) || !drawable(y) {
			broken = true
			continue
		}
		if broken {
			runs, broken = append(runs, nil), false
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], f.place(x, y))
	}
	return runs
}

func (l Line) stroke(s surface, points ...vg.Point) {
	if l.Width == 0 || len(points) < 2 {
		return
	}
	var dashes []vg.Length
	if l.Dashed {
		dashes = []vg.Length{3, 2}
	}
	s.SetColor(l.Colour)
	s.SetLineWidth(vg.Length(l.Width))
	s.SetLineDash(dashes, 0)
	s.Stroke(polyline(points))
}

func (l Line) mark(s surface, at vg.Point) {
	switch r := l.Radius; l.Marker {
	case Dot:
		corners := make([]vg.Point, 12)
		for i := range corners {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(corners)))
			corners[i] = at.Add(point(r*cos, r*sin))
		}
		s.SetColor(l.Colour)
		s.Fill(polyline(corners))
	case Cross:
		arm := Line{Colour: l.Colour, Width: r / 3}
		arm.stroke(s, at.Add(point(-r, -r)), at.Add(point(r, r)))
		arm.stroke(s, at.Add(point(-r, r)), at.Add(point(r, -r)))
	}
}

const ruleWidth = 0.5

func rule(s surface, colour color.NRGBA, points ...vg.Point) {
	Line{Colour: colour, Width: ruleWidth}.stroke(s, points...)
}

func outline(s surface, r vg.Rectangle) {
	s.SetColor(ink)
	s.SetLineWidth(ruleWidth)
	s.SetLineDash(nil, 0)
	s.Stroke(r.Path())
}

func polyline(points []vg.Point) vg.Path {
	path := make(vg.Path, 0, len(points))
	path.Move(points[0])
	for _, p := range points[1:] {
		path.Line(p)
	}
	return path
}

func rectangle(x, y, width, height float64) vg.Rectangle {
	return vg.Rectangle{Min: point(x, y), Max: point(x+width, y+height)}
}

// Region is an outlined area of one colour. It is cut to its panel, so its tiles
// may be infinite. In a box it lies on the floor.
type Region struct {
	Tiles  []picture.Rectangle
	Colour color.NRGBA
	// Label, if not empty, is the region's entry in its row's legend.
	Label Text
}

// Widths of lines, in points. The seam closes the hairlines between tiles, and
// keeps the thinnest of them visible.
const regionOutline, regionSeam, regionKey = 1.0, 0.4, 6.0

// drawRegions places shares of the two axes by a function. All tiles are outlined
// before any is filled, which leaves the outline of their union.
func (f frame) drawRegions(regions []Region, place func(x, y float64) vg.Point) {
	corner := func(x, y float64) vg.Point {
		share := func(a Axis, v float64) float64 { return a.share(max(a.Min, min(v, a.Max))) }
		return place(share(f.X, x), share(f.Y, y))
	}
	for _, region := range regions {
		var tiles []vg.Path
		for _, t := range region.Tiles {
			tile := polyline([]vg.Point{corner(t.Min.X, t.Min.Y), corner(t.Max.X, t.Min.Y), corner(t.Max.X, t.Max.Y), corner(t.Min.X, t.Max.Y)})
			tile.Close()
			tiles = append(tiles, tile)
		}
		f.s.SetLineDash(nil, 0)
		f.s.SetColor(ink)
		f.s.SetLineWidth(regionOutline)
		for _, tile := range tiles {
			f.s.Stroke(tile)
		}
		f.s.SetColor(region.Colour)
		f.s.SetLineWidth(regionSeam)
		for _, tile := range tiles {
			f.s.Fill(tile)
			f.s.Stroke(tile)
		}
	}
}
