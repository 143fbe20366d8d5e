package chart

import (
	"fmt"
	"image"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// Plot is a line chart.
type Plot struct {
	X, Y   Axis
	Series []Series // later ones are drawn over earlier ones
	// Rules are horizontal lines, and Marks vertical ones.
	Rules, Marks []Guide
	// Room is one of one dimension along X, drawn as bands over the series.
	Room picture.Room
	// Gutter is the least width of the y labels, to align stacked plots.
	Gutter int
	// Bare leaves out the x axis, for a plot stacked on another.
	Bare bool
}

// Guide is a dashed line across a plot, with a label in ASCII.
type Guide struct {
	At    float64
	Label string
}

func (p Plot) rows(height int) int {
	if p.Bare {
		return height
	}
	return height - 2
}

// LabelWidth is the width that the y labels need at a height.
func (p Plot) LabelWidth(height int) int {
	_, width := p.Y.wellScaled().rowLabels(max(p.rows(height), 1))
	return width
}

// Plot draws a line chart of exactly a size, or nothing if that is too small.
func (d *Drawer) Plot(p Plot, width, height int) string {
	x, y := p.X.wellScaled(), p.Y.wellScaled()
	rows, gutter := p.rows(height), max(p.Gutter, p.LabelWidth(height))
	columns := width - gutter - 1
	if rows < 2 || columns < 4 {
		return ""
	}
	rowLabels, _ := y.rowLabels(rows)
	columnLabels := x.columnLabels(columns)

	// The chart counts rows and columns from its axes, which are number 0.
	xStep := 1
	if p.Bare {
		xStep = 0
	}
	chart := d.blank(width, height)
	chart.AxisStyle, chart.LabelStyle = d.theme.Faint, d.theme.Muted
	chart.YLabelFormatter = func(i int, _ float64) string { return fmt.Sprintf("%*s", gutter, element(rowLabels, i-xStep)) }
	chart.XLabelFormatter = func(i int, _ float64) string { return element(columnLabels, i-1) }
	chart.SetXStep(xStep)
	chart.SetYStep(1)
	chart.DrawXYAxisAndLabel()

	c, area := &chart.Canvas, image.Rect(gutter+1, 0, width, rows)
	if last := columnLabels[columns-1]; last != "" && !p.Bare { // the chart stops one column short
		c.SetStringWithStyle(image.Pt(width-1, height-1), last, d.theme.Muted)
	}
	for _, s := range p.Series {
		d.trace(c, area, x, y, s)
	}
	d.room(c, area, p.Room, func(int, int) lipgloss.Color { return "" })
	for _, mark := range p.Marks {
		d.mark(c, area, x.share(mark.At), mark.Label)
	}
	for _, rule := range p.Rules {
		d.rule(c, area, y.share(rule.At), rule.Label)
	}
	return d.encode(c)
}

func element(labels []string, i int) string {
	if i < 0 || i >= len(labels) {
		return ""
	}
	return labels[i]
}

// mark draws a vertical guide behind the series.
func (d *Drawer) mark(c *canvas.Model, area image.Rectangle, share float64, label string) {
	if !(share >= 0 && share <= 1) {
		return
	}
	column := area.Min.X + dotIndex(share, area.Dx()*dotsAcross)/dotsAcross
	for row := area.Min.Y; row < area.Max.Y; row++ {
		if at := image.Pt(column, row); c.Cell(at).Rune == runes.Null {
			c.SetRuneWithStyle(at, '┊', d.theme.Faint)
		}
	}
	for row := area.Min.Y; row < area.Max.Y; row++ {
		if d.caption(c, area, image.Pt(column+1, row), label) {
			return
		}
	}
}

// rule draws a horizontal guide behind the series.
func (d *Drawer) rule(c *canvas.Model, area image.Rectangle, share float64, label string) {
	if !(share >= 0 && share <= 1) {
		return
	}
	row := area.Max.Y - 1 - dotIndex(share, area.Dy()*dotsDown)/dotsDown
	labelled := false
	for column := area.Min.X; column < area.Max.X; column++ {
		at := image.Pt(column, row)
		if column > area.Min.X && !labelled {
			labelled = d.caption(c, area, at, label)
		}
		if c.Cell(at).Rune == runes.Null {
			c.SetRuneWithStyle(at, '╌', d.theme.Faint)
		}
	}
}

// caption writes a label if it fits and covers nothing, and reports that.
func (d *Drawer) caption(c *canvas.Model, area image.Rectangle, at image.Point, label string) bool {
	for i := range len(label) {
		if p := at.Add(image.Pt(i, 0)); !p.In(area) || c.Cell(p).Rune != runes.Null {
			return false
		}
	}
	c.SetStringWithStyle(at, label, d.theme.Muted)
	return true
}
