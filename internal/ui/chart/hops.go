package chart

import (
	"image"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// hopLetter is in no ramp and marks no series.
const hopLetter = '!'

func (d *Drawer) hopStyle() lipgloss.Style { return d.theme.Bad.Bold(true) }

// HopKey is the legend of a map's hops.
func (d *Drawer) HopKey() string {
	return d.hopStyle().Render(string(hopLetter)) + " " + d.theme.Muted.Render("hops")
}

func (d *Drawer) hops(c *canvas.Model, area image.Rectangle, x, y Axis, points []picture.Point) {
	for _, p := range points {
		mark(c, area, x, y, p, hopLetter, d.hopStyle())
	}
}

// mark puts a letter at a point. It has its cell to itself, to show on any heat.
func mark(c *canvas.Model, area image.Rectangle, x, y Axis, p picture.Point, letter rune, style lipgloss.Style) {
	if across, up := x.share(p.X), y.share(p.Y); across >= 0 && across <= 1 && up >= 0 && up <= 1 {
		column, row := dotIndex(across, area.Dx()*dotsAcross)/dotsAcross, dotIndex(up, area.Dy()*dotsDown)/dotsDown
		c.SetRuneWithStyle(image.Pt(area.Min.X+column, area.Max.Y-1-row), letter, style)
	}
}
