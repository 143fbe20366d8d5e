// Package chart draws line plots and heatmaps for a terminal, on the canvases
// of ntcharts. It takes any numbers and any size: what is not finite is left
// out, and a chart that has no room is blank.
package chart

import (
	"image"
	"strings"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/linechart"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// Drawer draws charts in one theme. It keeps its canvases, whose cells are
// large, from one frame to the next, so it serves one goroutine at a time.
type Drawer struct {
	theme     *theme.Theme
	charts    map[image.Point]*linechart.Model
	sequences map[layerColor]string
}

// layerColor is a colour as the foreground or as the background.
type layerColor struct {
	color      lipgloss.Color
	background bool
}

// maxCanvases is more than any one screen uses.
const maxCanvases = 12

// New returns a Drawer for a theme.
func New(t *theme.Theme) *Drawer {
	return &Drawer{theme: t, charts: map[image.Point]*linechart.Model{}, sequences: map[layerColor]string{}}
}

// blank returns an empty chart of a size.
func (d *Drawer) blank(width, height int) *linechart.Model {
	size := image.Pt(width, height)
	if chart, ok := d.charts[size]; ok {
		chart.Canvas.Fill(canvas.Cell{})
		return chart
	}
	if len(d.charts) >= maxCanvases {
		clear(d.charts)
	}
	chart := linechart.New(width, height, 0, 1, 0, 1, linechart.WithXYSteps(0, 0))
	d.charts[size] = &chart
	return &chart
}

const (
	upperHalf = '▀'
	lowerHalf = '▄'
	fullBlock = '█'
)

var asciiLines = map[rune]rune{'│': '|', '─': '-', '└': '+', '┊': ':', '╌': '-'}

// pen is a pair of colours; the empty colour is the terminal's own.
type pen struct{ fore, back lipgloss.Color }

// encode turns a canvas into lines. The canvas's own View styles every cell
// separately; this names a colour only where it changes.
func (d *Drawer) encode(c *canvas.Model) string {
	var out strings.Builder
	for y := range c.Height() {
		if y > 0 {
			out.WriteByte('\n')
		}
		var have pen
		for x := range c.Width() {
			cell := c.Cell(image.Pt(x, y))
			var want pen
			want.fore, _ = cell.Style.GetForeground().(lipgloss.Color)
			want.back, _ = cell.Style.GetBackground().(lipgloss.Color)
			r := cell.Rune
			switch {
			case r == 0 || r == ' ':
				r, want.fore = ' ', have.fore
			case r == upperHalf && want.fore != "" && want.back != "" && (want.fore == have.back || want.back == have.fore):
				r, want = lowerHalf, pen{want.back, want.fore}
			case d.theme.Glyphs == theme.ASCII && asciiLines[r] != 0:
				r = asciiLines[r]
			}
			d.changePen(&out, have, want)
			have = want
			out.WriteRune(r)
		}
		if have != (pen{}) {
			out.WriteString(ansi.ResetStyle)
		}
	}
	return out.String()
}

func (d *Drawer) changePen(out *strings.Builder, have, want pen) {
	if have == want {
		return
	}
	out.WriteString("\x1b[")
	if have.fore != want.fore {
		out.WriteString(d.sequence(layerColor{want.fore, false}))
		if have.back != want.back {
			out.WriteByte(';')
		}
	}
	if have.back != want.back {
		out.WriteString(d.sequence(layerColor{want.back, true}))
	}
	out.WriteByte('m')
}

func (d *Drawer) sequence(c layerColor) string {
	switch {
	case c.color == "" && c.background:
		return "49"
	case c.color == "":
		return "39"
	}
	s, ok := d.sequences[c]
	if !ok {
		s = d.theme.Profile.Color(string(c.color)).Sequence(c.background)
		d.sequences[c] = s
	}
	return s
}
