// Package sheet lays out rows of panels that share their scales, and
// writes them as PNG, SVG, PDF or GIF. It knows nothing of games.
//
// It draws on gonum/plot's canvases but not through its Plot, which cannot
// align panels or put a colour bar on the right, and which parses twelve fonts
// whenever the program starts.
package sheet

import (
	"image/color"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// Page is one file's worth of panels.
type Page struct {
	Rows []Row
	// Columns is where a row wraps; 0 means nowhere.
	Columns int
}

// Row is a set of panels with the same axes and colour scales.
type Row struct {
	Panels []Panel
	X, Y   Axis
	// Aspect is a flat panel's width over its height; 0 means square.
	Aspect float64
	// Z, if it has a label, makes the panels boxes seen from above a corner.
	// They then show only lines.
	Z Axis
	// Colour is the scale of each panel's Heat or Tints, or of Z in a box. It gets a
	// colour bar if it has a label.
	Colour Axis
	Map    Map
	// Grey is the scale of each panel's Under, likewise.
	Grey Axis
}

// Panel is one plot. Under, Heat or Tints, Regions and Lines are drawn in that order.
type Panel struct {
	Title, Subtitle Text
	Under, Heat     Heat
	Tints           []Tint
	Regions         []Region
	Lines           []Line
}

// Heat is an image stretched over a rectangle. The zero value draws nothing.
type Heat struct {
	Image    raster.Image
	Min, Max picture.Point
	// Cells draws each value as a flat rectangle, without interpolation.
	Cells bool
}

// Point is a place in a panel; Z counts only in a box.
type Point struct{ X, Y, Z float64 }

// Line is a polyline, its markers, or both. A point that its axes cannot show
// leaves a gap.
type Line struct {
	Points []Point
	Colour color.NRGBA
	// Width, in points, is 0 for markers alone.
	Width  float64
	Dashed bool
	Marker Marker
	// Radius is the size of the markers, in points.
	Radius float64
	// Label, if not empty, is the line's entry in its row's legend.
	Label Text
}

// Marker is the symbol at each point of a line.
type Marker int

// The markers.
const (
	NoMarker Marker = iota
	Dot
	Cross
)

// Fitted returns the row with a range on each axis that had none: the least
// that holds all its panels' data.
func (r Row) Fitted() Row {
	var x, y, colour, grey []float64
	for _, p := range r.Panels {
		colour, grey = r.Colour.extremes(colour, p.Heat.Image.Values), r.Grey.extremes(grey, p.Under.Image.Values)
		for _, tint := range p.Tints {
			colour = r.Colour.extremes(colour, tint.Image.Values)
		}
		for _, line := range p.Lines {
			for _, point := range line.Points {
				x, y = append(x, point.X), append(y, point.Y)
			}
		}
	}
	const margin = 0.05
	r.X, r.Y = r.X.fitted(x, margin), r.Y.fitted(y, margin)
	r.Colour, r.Grey = r.Colour.fitted(colour, 0), r.Grey.fitted(grey, 0)
	r.X.length, r.Y.length = r.size()
	r.Colour.length, r.Grey.length = r.Y.length, r.Y.length
	return r
}

// size is that of a panel, whose area is the same at any aspect.
func (r Row) size() (width, height float64) {
	if r.Aspect == 0 || r.Z.Label != "" {
		return side, side
	}
	return side * math.Sqrt(r.Aspect), side / math.Sqrt(r.Aspect)
}

// legend holds the first tint, line or region with each label.
func (r Row) legend() []Line {
	var entries []Line
	for _, p := range r.Panels {
		var lines []Line
		for _, tint := range p.Tints {
			lines = append(lines, Line{Colour: tint.Colour, Width: regionKey, Label: tint.Label})
		}
		lines = append(lines, p.Lines...)
		for _, region := range p.Regions {
			lines = append(lines, Line{Colour: region.Colour, Width: regionKey, Label: region.Label})
		}
		for _, line := range lines {
			if line.Label != "" && !slices.ContainsFunc(entries, func(e Line) bool { return e.Label == line.Label }) {
				entries = append(entries, line)
			}
		}
	}
	return entries
}

// largest bounds the values that are drawn, so that a range cannot overflow.
const largest = 1e300

func drawable(v float64) bool { return math.Abs(v) < largest }
