package sheet

import (
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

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
