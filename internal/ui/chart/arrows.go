package chart

import (
	"image"
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// ArrowLattice is the number of arrows across and up that a picture has room for.
func ArrowLattice(size image.Point) (nx, ny int) { return size.X / 4, size.Y / 2 }

// compass lists the arrows anticlockwise from the right. Fonts without braille
// seldom have the diagonal ones.
func (d *Drawer) compass() []rune {
	t := d.theme
	if t.Glyphs == theme.Braille {
		return []rune("→↗↑↖←↙↓↘")
	}
	return []rune(t.Right + t.Up + t.Left + t.Down)
}

// arrows draws a flow on the background that is there. The faster half of the
// speeds is in colour, and the slower muted, unless it is mixed: then each arrow
// has its population's colour.
func (d *Drawer) arrows(c *canvas.Model, area image.Rectangle, x, y Axis, flow picture.Flow, mixed bool) {
	compass := d.compass()
	for _, a := range flow.Arrows {
		at := image.Pt(area.Min.X+int(x.share(a.At.X)*float64(area.Dx())), area.Max.Y-1-int(y.share(a.At.Y)*float64(area.Dy())))
		if !at.In(area) {
			continue
		}
		turns := 1 + math.Atan2(a.Velocity.Y, a.Velocity.X)/(2*math.Pi)
		style := d.theme.Muted
		if mixed {
			style = d.theme.Population(a.Crowd).Style
		} else if a.Speed() > flow.Fastest/2 {
			style = d.theme.Good
		}
		glyph := compass[int(math.Round(turns*float64(len(compass))))%len(compass)]
		c.SetRuneWithStyle(at, glyph, style.Background(c.Cell(at).Style.GetBackground()))
	}
}
