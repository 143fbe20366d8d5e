package chart

import (
	"image"
	"math"
	"math/bits"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// Series is a set of polylines in one style.
type Series struct {
	// Lines are joined across points that are not finite. A line of one
	// point is a dot.
	Lines [][]picture.Point
	Style lipgloss.Style
	// Marker stands for the series where dots or colour cannot. Zero means
	// the finest line that the glyphs allow.
	Marker rune
}

// Lead is the marker of a plot's main series. It needs no telling apart from
// the others, so it is drawn as a line wherever the glyphs allow.
const Lead = '*'

// A cell holds this many braille dots.
const (
	dotsAcross = 2
	dotsDown   = 4
)

func dotIndex(share float64, dots int) int { return int(math.Round(share * float64(dots-1))) }

// usesMarker reports whether a series is drawn with its marker.
func (d *Drawer) usesMarker(s Series) bool {
	return s.Marker != 0 && (d.theme.Glyphs == theme.ASCII || d.theme.Colors == theme.NoColor && s.Marker != Lead)
}

// Swatch is the mark that stands for a series in a legend.
func (d *Drawer) Swatch(s Series) string {
	switch {
	case d.usesMarker(s):
		return s.Style.Render(string(s.Marker))
	case d.theme.Glyphs == theme.ASCII:
		return s.Style.Render("-")
	}
	return s.Style.Render(d.theme.Bar)
}

// trace draws a series into an area, over what is there but on its background.
// Every point is visited, so a spike narrower than a dot still shows.
func (d *Drawer) trace(c *canvas.Model, area image.Rectangle, x, y Axis, s Series) {
	grid := graph.NewBrailleGrid(area.Dx(), area.Dy(), 0, 1, 0, 1)
	for _, line := range s.Lines {
		var last canvas.Float64Point
		begun := false
		for _, p := range line {
			if !scalar.Finite(p.X) || !scalar.Finite(p.Y) {
				continue
			}
			const far = 1e9 // keeps the arithmetic of clipping finite
			next := canvas.Float64Point{X: max(-far, min(x.share(p.X), far)), Y: max(-far, min(y.share(p.Y), far))}
			if !begun {
				last, begun = next, true
			}
			if from, to, visible := clip(last, next); visible {
				join(grid, grid.GridPoint(from), grid.GridPoint(to))
			}
			last = next
		}
	}
	for row, patterns := range grid.BraillePatterns() {
		for column, pattern := range patterns {
			if pattern == runes.BrailleBlockOffset {
				continue
			}
			at := area.Min.Add(image.Pt(column, row))
			under := c.Cell(at)
			c.SetRuneWithStyle(at, d.glyph(s, pattern, under.Rune), s.Style.Background(under.Style.GetBackground()))
		}
	}
}

func join(grid *graph.BrailleGrid, from, to image.Point) {
	grid.Set(from)
	grid.Set(to)
	if step := to.Sub(from); step.X*step.X+step.Y*step.Y > 2 {
		for _, p := range graph.GetLinePoints(from, to) {
			grid.Set(p)
		}
	}
}

// clip cuts a segment to the unit square, after Liang and Barsky.
func clip(a, b canvas.Float64Point) (from, to canvas.Float64Point, visible bool) {
	step := b.Sub(a)
	enter, leave := 0.0, 1.0
	for _, edge := range [4][2]float64{{-step.X, a.X}, {step.X, 1 - a.X}, {-step.Y, a.Y}, {step.Y, 1 - a.Y}} {
		switch outward, room := edge[0], edge[1]+slack; {
		case outward < 0:
			enter = max(enter, room/outward)
		case outward > 0:
			leave = min(leave, room/outward)
		case room < 0:
			return from, to, false
		}
	}
	along := func(t float64) canvas.Float64Point { return a.Add(step.Mul(canvas.Float64Point{X: t, Y: t})) }
	return along(enter), along(leave), enter <= leave
}

// The dots of a braille pattern, by where they are in the cell.
const (
	upperLeft  = 0x03
	upperRight = 0x18
	lowerLeft  = 0x44
	lowerRight = 0xa0
	upperDots  = upperLeft | upperRight
	lowerDots  = lowerLeft | lowerRight
	topRow     = 0x09
	bottomRow  = 0xc0
)

// glyph is the character for a pattern of dots.
func (d *Drawer) glyph(s Series, pattern, under rune) rune {
	dots := uint8(pattern - runes.BrailleBlockOffset)
	switch {
	case d.usesMarker(s):
		return s.Marker
	case d.theme.Glyphs == theme.Braille:
		return runes.CombineBraillePatterns(under, pattern)
	case d.theme.Glyphs == theme.ASCII:
		return stroke(dots)
	case dots&lowerDots == 0:
		return upperHalf
	case dots&upperDots == 0:
		return lowerHalf
	}
	return fullBlock
}

// stroke is the ASCII character that looks most like a pattern of dots.
func stroke(dots uint8) rune {
	count := bits.OnesCount8
	switch {
	case dots&^topRow == 0:
		return '\''
	case dots == bottomRow:
		return '_'
	case count(dots) == 1, dots&upperDots == 0 && dots&bottomRow != 0:
		return '.'
	case dots&(topRow|bottomRow) == 0:
		return '-'
	case dots&lowerDots == 0:
		return '\''
	case count(dots) > 5:
		return '#'
	}
	rising, falling := count(dots&(lowerLeft|upperRight)), count(dots&(upperLeft|lowerRight))
	switch {
	case dots&(upperLeft|lowerLeft) == 0 || dots&(upperRight|lowerRight) == 0 || rising == falling:
		return '|'
	case rising > falling:
		return '/'
	}
	return '\\'
}
