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

// Tint is a heat in one ink, from blank paper to the full colour along its row's
// Colour axis.
type Tint struct {
	Heat
	Colour color.NRGBA
	// Label, if not empty, is the tint's entry in its row's legend.
	Label Text
}

// inks are those of Okabe and Ito, for colour-blind readers, in an order that keeps
// the first few far apart.
var inks = [...]color.NRGBA{Blue, Orange, Green, rgb(0xcc79a7), rgb(0x56b4e9), rgb(0xc9b800), rgb(0xa02c00), ink}

// Ink is the colour of the i-th of several tints.
func Ink(i int) color.NRGBA { return inks[i%len(inks)] }

// blend is the colour a share of the way from a to b.
func blend(a, b color.NRGBA, share float64) color.NRGBA {
	mix := func(x, y uint8) uint8 { return uint8(math.Round(float64(x) + share*(float64(y)-float64(x)))) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// thinned is a share of a colour on paper.
func thinned(c color.NRGBA, share float64) color.NRGBA { return blend(paper, c, share) }

// mixture is as strong as the greatest tint at a point. Its hue is the mean of the
// inks, weighted by the cubes of their values, so that the greatest stands out.
func (r Row) mixture(tints []Tint, at picture.Point) color.NRGBA {
	hue, greatest, total := paper, 0.0, 0.0
	for i := range tints {
		v := tints[i].at(at)
		if weight := math.Pow(v/r.Colour.Max, 3); weight > 0 {
			total, greatest = total+weight, max(greatest, v)
			hue = blend(hue, tints[i].Colour, weight/total)
		}
	}
	return thinned(hue, min(r.Colour.share(greatest), 1))
}

// inks lists the colours of a row's tints, once each.
func (r Row) inks() (colours []color.NRGBA) {
	for _, p := range r.Panels {
		for _, tint := range p.Tints {
			if !slices.Contains(colours, tint.Colour) {
				colours = append(colours, tint.Colour)
			}
		}
	}
	return colours
}

// tintPalette holds some inks alone and in pairs, an even lattice of colours for
// other mixtures, and the soft edges of text and regions.
func tintPalette(inks []color.NRGBA) color.Palette {
	const size, greys, lattice = 256, 20, 3
	colours := color.Palette{Slate, Cyan}
	for i := range greys {
		colours = append(colours, thinned(ink, float64(i)/(greys-1)))
	}
	for i := range lattice * lattice * lattice {
		level := func(stride int) uint8 { return uint8(255 * (i/stride%lattice + 1) / (lattice + 1)) }
		colours = append(colours, color.NRGBA{level(1), level(lattice), level(lattice * lattice), 255})
	}
	alone := (size - len(colours)) / (3 * len(inks))
	for _, c := range inks {
		for i := range alone {
			colours = append(colours, thinned(c, float64(i+1)/float64(alone)))
		}
	}
	paired := int(math.Sqrt(float64(size-len(colours)) / float64(max(len(inks)*(len(inks)-1)/2, 1))))
	for j, a := range inks {
		for _, b := range inks[:j] {
			for i := range paired * paired {
				hue := blend(a, b, float64(i/paired+1)/float64(paired+1))
				colours = append(colours, thinned(hue, float64(i%paired+1)/float64(paired)))
			}
		}
	}
	return colours
}
