package sheet

import (
	"image/color"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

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
