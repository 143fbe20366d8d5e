package chart

import (
	"unicode"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/charmbracelet/lipgloss"
)

// A palette draws the levels of a heatmap: as colours or, where there are no
// coloured blocks, as a cell for each level of the ramp.
type palette struct {
	colors []lipgloss.Color
	cell   func(level int) canvas.Cell
}

// palette is that of one of a map's populations, or the usual one if it has no mix.
func (d *Drawer) palette(m Map, population int) palette {
	if m.Mix == nil {
		return palette{d.theme.Heat, d.rampCell}
	}
	const firstLetter, firstCapital = 3, 6 // levels of the ramp
	look := d.theme.Population(population)
	return palette{look.Heat, func(level int) canvas.Cell {
		glyph := rune(ramp[min(level, 1)])
		if level >= firstCapital {
			glyph = unicode.ToUpper(look.Letter)
		} else if level >= firstLetter {
			glyph = look.Letter
		}
		return canvas.NewCellWithStyle(glyph, look.Style)
	}}
}

// bayer is the matrix of Bayer's ordered dither.
var bayer = [4][4]float64{{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}}

// owner is the population that a pixel shows. Where several meet they share the
// pixels by the cubes of their densities, so that the denser one reads as a shape
// and equals are interleaved.
func (m Map) owner(ix, iy, nx, ny int) int {
	weight := func(population int) float64 {
		v := max(sample(m.Mix[population], ix, iy, nx, ny), 0)
		return v * v * v
	}
	var total float64
	for population := range m.Mix {
		total += weight(population)
	}
	left := total * (bayer[iy%len(bayer)][ix%len(bayer)] + 0.5) / float64(len(bayer)*len(bayer))
	for population := range m.Mix {
		left -= weight(population)
		if left < 0 {
			return population
		}
	}
	return 0
}

// Population is an empty series in a population's colour, marked by its letter.
func (d *Drawer) Population(i int) Series {
	look := d.theme.Population(i)
	return Series{Style: look.Style, Marker: look.Letter}
}
