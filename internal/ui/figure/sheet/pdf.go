package sheet

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"strconv"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"codeberg.org/go-pdf/fpdf"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/vg"
)

// WritePDF draws the page with its fonts embedded. Only heats are images, at
// the given resolution.
func (p Page) WritePDF(w io.Writer, dpi int) error {
	l := p.layout()
	s := newPDF(l.width, l.height)
	l.draw(s, resolution(dpi))
	return s.doc.Output(w)
}

// pdfSurface stands in for gonum's vgpdf, whose text is limited to one Latin
// code page and so has no σ and no minus sign. Its errors stay in doc.
type pdfSurface struct {
	doc    *fpdf.Fpdf
	height float64
	images int
}

const pdfFont = "serif"

func newPDF(width, height float64) *pdfSurface {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width, Ht: height}})
	doc.SetCatalogSort(true)
	doc.AddUTF8FontFromBytes(pdfFont, "", bytes.Clone(liberationserifregular.TTF))
	doc.AddUTF8FontFromBytes(pdfFont, "I", bytes.Clone(liberationserifitalic.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfSurface{doc: doc, height: height}
}

// place converts to fpdf's coordinates, which run down the page.
func (p *pdfSurface) place(at vg.Point) (x, y float64) {
	return at.X.Points(), p.height - at.Y.Points()
}

func (p *pdfSurface) SetLineWidth(width vg.Length) { p.doc.SetLineWidth(width.Points()) }

func (p *pdfSurface) SetLineDash(pattern []vg.Length, offset vg.Length) {
	lengths := make([]float64, len(pattern))
	for i, length := range pattern {
		lengths[i] = length.Points()
	}
	p.doc.SetDashPattern(lengths, offset.Points())
}

func (p *pdfSurface) SetColor(colour color.Color) {
	c := color.NRGBAModel.Convert(colour).(color.NRGBA)
	r, g, b := int(c.R), int(c.G), int(c.B)
	p.doc.SetDrawColor(r, g, b)
	p.doc.SetFillColor(r, g, b)
	p.doc.SetTextColor(r, g, b)
	p.doc.SetAlpha(float64(c.A)/255, "Normal")
}

func (p *pdfSurface) Stroke(path vg.Path) { p.trace(path, "D") }

func (p *pdfSurface) Fill(path vg.Path) { p.trace(path, "F") }

func (p *pdfSurface) trace(path vg.Path, style string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			p.doc.MoveTo(p.place(part.Pos))
		case vg.LineComp:
			p.doc.LineTo(p.place(part.Pos))
		case vg.CloseComp:
			p.doc.ClosePath()
		}
	}
	p.doc.DrawPath(style)
}

func (p *pdfSurface) Label(l label) {
	p.SetColor(ink)
	spans, width := l.text.set(l.size)
	x, y := p.place(point(l.x, l.y))
	if l.upwards {
		p.doc.TransformBegin()
		p.doc.TransformRotate(90, x, y)
		defer p.doc.TransformEnd()
	}
	for _, part := range spans {
		style := ""
		if part.face.Font.Style == xfont.StyleItalic {
			style = "I"
		}
		p.doc.SetFont(pdfFont, style, part.face.Font.Size.Points())
		p.doc.Text(x-l.align*width+part.at.X.Points(), y-part.at.Y.Points(), strings.Map(func(r rune) rune {
			if glyph, err := part.face.Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
				return '?'
			}
			return r
		}, part.text))
	}
}

func (p *pdfSurface) DrawImage(area vg.Rectangle, img image.Image) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, img); err != nil {
		p.doc.SetError(err)
		return
	}
	p.images++
	name, options := strconv.Itoa(p.images), fpdf.ImageOptions{ImageType: "png"}
	p.doc.RegisterImageOptionsReader(name, options, &encoded)
	p.doc.SetAlpha(1, "Normal")
	x, y := p.place(vg.Point{X: area.Min.X, Y: area.Max.Y})
	p.doc.ImageOptions(name, x, y, area.Size().X.Points(), area.Size().Y.Points(), false, options, 0, "")
}
