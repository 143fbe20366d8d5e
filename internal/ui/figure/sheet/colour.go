package sheet

import (
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot/palette/moreland"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// Map is a colour map. The lightness of each changes evenly, so that it
// survives printing in grey.
type Map int

// The colour maps.
const (
	// Level runs from violet through green to yellow.
	Level Map = iota
	// Amount runs from white through orange to black: nothing is blank paper,
	// and what lies under it shows through.
	Amount
	// shade runs from white to a middle grey.
	shade
)

var (
	ink   = rgb(0x1a1a1a)
	faint = rgb(0xc8c8c8)
	paper = rgb(0xffffff)
)

// Colours for lines, which colour-blind readers can tell apart.
var (
	Blue   = rgb(0x0072b2)
	Orange = rgb(0xe07b00)
	Green  = rgb(0x009e73)
	Grey   = rgb(0x606060)
	Silver = rgb(0xa8a8a8)
	Red    = rgb(0xe8202a)
)

// Colours for regions, which are in no colour map.
var (
	Slate = rgb(0x74859a)
	Cyan  = rgb(0x3fe0f0)
)

// Series is the colour of the i-th of several lines, and whether it needs
// dashes to differ from an earlier one.
func Series(i int) (colour color.NRGBA, dashed bool) {
	colours := [...]color.NRGBA{Blue, Orange, Green, rgb(0xcc79a7), rgb(0x56b4e9), ink}
	return colours[i%len(colours)], i/len(colours)%2 == 1
}

// MaxSeries is how many lines Series keeps distinct.
const MaxSeries = 12

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var ramps = sync.OnceValue(func() [][]color.NRGBA {
	amount, grey := ramp(0x14061f, 0x651a6e, 0xbc3754, 0xf37a28, 0xfdd27a, 0xffffff), ramp(0x8c8c8c, 0xffffff)
	slices.Reverse(amount)
	slices.Reverse(grey)
	return [][]color.NRGBA{Level: ramp(0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725), Amount: amount, shade: grey}
})

// ramp interpolates colours of rising lightness.
func ramp(stops ...uint32) []color.NRGBA {
	controls := make([]color.Color, len(stops))
	for i, hex := range stops {
		controls[i] = rgb(hex)
	}
	m, err := moreland.NewLuminance(controls)
	if err != nil {
		panic("sheet: " + err.Error())
	}
	m.SetMax(1)
	colours := make([]color.NRGBA, 256)
	for i, c := range m.Palette(len(colours)).Colors() {
		r, g, b, _ := c.RGBA()
		colours[i] = color.NRGBA{uint8((r + 128) / 257), uint8((g + 128) / 257), uint8((b + 128) / 257), 255}
	}
	return colours
}

// at is the colour a share of the way along the map; that of NaN is white.
func (m Map) at(share float64) color.NRGBA {
	if math.IsNaN(share) {
		return paper
	}
	colours := ramps()[m]
	return colours[int(math.Round(max(0, min(share, 1))*float64(len(colours)-1)))]
}

// overprint is the colour of two inks on the same paper.
func overprint(a, b color.NRGBA) color.NRGBA {
	times := func(x, y uint8) uint8 { return uint8(int(x) * int(y) / 255) }
	return color.NRGBA{times(a.R, b.R), times(a.G, b.G), times(a.B, b.B), 255}
}

// paint renders a panel's heats and tints as one image, at so many pixels to a point.
func (r Row) paint(p Panel, resolution float64) image.Image {
	columns, rows := int(r.X.length*resolution), int(r.Y.length*resolution)
	img := image.NewNRGBA(image.Rect(0, 0, columns, rows))
	for row := range rows {
		y := r.Y.Max - (r.Y.Max-r.Y.Min)*(float64(row)+0.5)/float64(rows)
		for column := range columns {
			x := r.X.Min + (r.X.Max-r.X.Min)*(float64(column)+0.5)/float64(columns)
			at := picture.Point{X: x, Y: y}
			colour := r.Map.at(r.Colour.share(p.Heat.at(at)))
			if p.Tints != nil {
				colour = r.mixture(p.Tints, at)
			}
			img.SetNRGBA(column, row, overprint(colour, shade.at(r.Grey.share(p.Under.at(at)))))
		}
	}
	return img
}

// at is the value at a point, or NaN outside the rectangle.
func (h *Heat) at(p picture.Point) float64 {
	m := &h.Image
	if len(m.Values) == 0 || p.X < h.Min.X || p.X > h.Max.X || p.Y < h.Min.Y || p.Y > h.Max.Y {
		return math.NaN()
	}
	i, nextI, s := h.cell((p.X-h.Min.X)/(h.Max.X-h.Min.X), m.NX)
	j, nextJ, t := h.cell((p.Y-h.Min.Y)/(h.Max.Y-h.Min.Y), m.NY)
	if v := (1-s)*((1-t)*m.At(i, j)+t*m.At(i, nextJ)) + s*((1-t)*m.At(nextI, j)+t*m.At(nextI, nextJ)); !math.IsNaN(v) {
		return v
	}
	// A cell without a value leaves its neighbours whole.
	return m.At(i+int(math.Round(s)), j+int(math.Round(t)))
}

// cell finds the two of n cells whose centres lie round a share of the way.
func (h *Heat) cell(share float64, n int) (below, above int, towards float64) {
	u := max(0, min(share*float64(n)-0.5, float64(n-1)))
	if h.Cells {
		u = math.Round(u)
	}
	return int(u), int(math.Ceil(u)), u - math.Floor(u)
}
