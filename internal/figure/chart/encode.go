package chart

import (
	"bytes"
	"context"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"io"
	"iter"
	"math"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// WritePNG draws the page at a resolution in dots per inch.
func (p Page) WritePNG(w io.Writer, dpi int) error { return png.Encode(w, p.raster(dpi)) }

func (p Page) raster(dpi int) *image.RGBA {
	l, scale := p.layout(), resolution(dpi)
	img := image.NewRGBA(image.Rect(0, 0, int(math.Ceil(l.width*scale)), int(math.Ceil(l.height*scale))))
	canvas := vgimg.NewWith(vgimg.UseImage(img), vgimg.UseDPI(dpi))
	l.draw(canvas, scale)
	return canvas.Image().(*image.RGBA)
}

// resolution is the number of pixels to a point.
func resolution(dpi int) float64 { return float64(dpi) / vg.Inch.Points() }

// WritePDF draws the page with its fonts embedded. Only heats are images, at
// the given resolution.
func (p Page) WritePDF(w io.Writer, dpi int) error {
	l := p.layout()
	s := newPDF(l.width, l.height)
	l.draw(s, resolution(dpi))
	return s.doc.Output(w)
}

// WriteSVG draws the page with its text as text. Only heats are images, at
// the given resolution.
func (p Page) WriteSVG(w io.Writer, dpi int) error {
	l := p.layout()
	canvas := vgsvg.New(vg.Length(l.width), vg.Length(l.height))
	canvas.SetColor(paper)
	canvas.Fill(rectangle(0, 0, l.width, l.height).Path())
	l.draw(canvas, resolution(dpi))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// vgsvg calls its PNG images JPEG, and names no font to fall back on. A
	// user's text cannot match either pattern: its quotes are escaped.
	_, err := strings.NewReplacer(
		`"data:image/jpg;`, `"data:image/png;`,
		`"font-family:Liberation Serif;`, `"font-family:Liberation Serif,Times New Roman,Times,serif;`,
	).WriteString(w, svg.String())
	return err
}

// WriteGIF plays pages of one size in a loop, and rests on the first and last.
// Their heats must use the Amount map.
func WriteGIF(ctx context.Context, w io.Writer, pages iter.Seq[Page], dpi int) error {
	const step, rest = 8, 80 // hundredths of a second
	var film gif.GIF
	colours := gifPalette()
	nearest := map[color.RGBA]uint8{}
	for page := range pages {
		if err := ctx.Err(); err != nil {
			return err
		}
		img := page.raster(dpi)
		frame := image.NewPaletted(img.Rect, colours)
		var previous color.RGBA
		var index uint8
		for i := range frame.Pix {
			if c := (color.RGBA{img.Pix[4*i], img.Pix[4*i+1], img.Pix[4*i+2], 255}); c != previous {
				known := false
				if index, known = nearest[c]; !known {
					index = uint8(colours.Index(c))
					nearest[c] = index
				}
				previous = c
			}
			frame.Pix[i] = index
		}
		film.Image, film.Delay = append(film.Image, frame), append(film.Delay, step)
	}
	if n := len(film.Delay); n > 0 {
		film.Delay[0], film.Delay[n-1] = rest, rest
	}
	return gif.EncodeAll(w, &film)
}

// gifPalette holds the Amount map, alone and over grey, and the soft edges of
// text and lines.
func gifPalette() color.Palette {
	var colours color.Palette
	add := func(n int, at func(share float64) color.NRGBA) {
		for i := range n {
			colours = append(colours, at(float64(i)/float64(n-1)))
		}
	}
	tint := func(c color.NRGBA) func(float64) color.NRGBA {
		return func(share float64) color.NRGBA {
			mix := func(v uint8) uint8 { return uint8(math.Round(255 + share*(float64(v)-255))) }
			return color.NRGBA{mix(c.R), mix(c.G), mix(c.B), 255}
		}
	}
	add(100, Amount.at)
	add(48, tint(ink))
	for _, c := range []color.NRGBA{Blue, Orange, Green} {
		add(8, tint(c))
	}
	for _, grey := range []float64{0.12, 0.25, 0.45, 0.7} {
		add(21, func(share float64) color.NRGBA { return overprint(Amount.at(share*share), shade.at(grey)) })
	}
	return colours
}
