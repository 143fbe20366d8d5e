package sheet

import (
	"context"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"io"
	"iter"
	"math"

	"golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// WritePNG draws the page at a resolution in dots per inch.
func (p Page) WritePNG(w io.Writer, dpi int) error { return png.Encode(w, p.raster(dpi)) }

func (p Page) raster(dpi int) *image.RGBA {
	l, scale := p.layout(), resolution(dpi)
	// Whole pixels keep images and lines in register.
	whole := func(length float64) vg.Length { return vg.Length(math.Ceil(length*scale) / scale) }
	canvas := vgimg.NewWith(vgimg.UseWH(whole(l.width), whole(l.height)), vgimg.UseDPI(dpi))
	l.draw(rasterSurface{canvas}, scale)
	return canvas.Image().(*image.RGBA)
}

// resolution is the number of pixels to a point.
func resolution(dpi int) float64 { return float64(dpi) / vg.Inch.Points() }

type rasterSurface struct{ *vgimg.Canvas }

// DrawImage skips vgimg's costly filter: heats come at the canvas's resolution.
func (s rasterSurface) DrawImage(area vg.Rectangle, img image.Image) {
	page := s.Image()
	dots := func(length vg.Length) int { return int(math.Round(length.Dots(s.DPI()))) }
	bottom := page.Bounds().Dy()
	to := image.Rect(dots(area.Min.X), bottom-dots(area.Max.Y), dots(area.Max.X), bottom-dots(area.Min.Y))
	draw.NearestNeighbor.Scale(page, to, img, img.Bounds(), draw.Src, nil)
}

func (s rasterSurface) Label(l label) {
	s.Push()
	defer s.Pop()
	s.SetColor(ink)
	s.Translate(point(l.x, l.y))
	if l.upwards {
		s.Rotate(math.Pi / 2)
	}
	spans, width := l.text.set(l.size)
	for _, part := range spans {
		s.FillString(part.face, part.at.Sub(point(l.align*width, 0)), part.text)
	}
}

// WriteGIF plays pages of one size in a loop, and rests on the first and last.
// Their heats must use the Amount map, or be tints in the inks of the first row.
func WriteGIF(ctx context.Context, w io.Writer, pages iter.Seq[Page], dpi int) error {
	const step, rest = 8, 80 // hundredths of a second
	var film gif.GIF
	var colours color.Palette
	nearest := map[color.RGBA]uint8{}
	for page := range pages {
		if err := ctx.Err(); err != nil {
			return err
		}
		if colours == nil {
			colours = gifPalette(page)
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
// text, lines and regions. A page with tints gets a tintPalette.
func gifPalette(page Page) color.Palette {
	if len(page.Rows) > 0 && page.Rows[0].inks() != nil {
		return tintPalette(page.Rows[0].inks())
	}
	var colours color.Palette
	add := func(n int, at func(share float64) color.NRGBA) {
		for i := range n {
			colours = append(colours, at(float64(i)/float64(n-1)))
		}
	}
	tint := func(c color.NRGBA) func(float64) color.NRGBA {
		return func(share float64) color.NRGBA { return thinned(c, share) }
	}
	add(100-2*len(inks[3:]), Amount.at)
	for _, c := range inks[3:] { // those after Blue, Orange and Green
		colours = append(colours, c, thinned(c, 0.5))
	}
	add(40, tint(ink))
	for _, c := range []color.NRGBA{Blue, Orange, Green} {
		add(8, tint(c))
	}
	add(4, tint(Slate))
	add(4, tint(Cyan))
	for _, grey := range []float64{0.12, 0.25, 0.45, 0.7} {
		add(21, func(share float64) color.NRGBA { return overprint(Amount.at(share*share), shade.at(grey)) })
	}
	return colours
}
