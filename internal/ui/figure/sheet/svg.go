package sheet

import (
	"bytes"
	"fmt"
	"html"
	"io"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// WriteSVG draws the page with its text as text. Only heats are images, at
// the given resolution.
func (p Page) WriteSVG(w io.Writer, dpi int) error {
	l := p.layout()
	s := &svgSurface{Canvas: vgsvg.New(vg.Length(l.width), vg.Length(l.height)), height: l.height}
	s.SetColor(paper)
	s.Fill(rectangle(0, 0, l.width, l.height).Path())
	l.draw(s, resolution(dpi))
	var svg bytes.Buffer
	if _, err := s.WriteTo(&svg); err != nil {
		return err
	}
	_, err := strings.NewReplacer(
		"data:image/jpg;", "data:image/png;", // vgsvg misnames its images
		"</svg>", `<g font-family="Liberation Serif, Times New Roman, Times, serif">`+"\n"+s.labels.String()+"</g>\n</svg>",
	).WriteString(w, svg.String())
	return err
}

// svgSurface keeps each label as one element, which the viewer lays out, so
// that it can be edited and holds together in whatever font the viewer has.
type svgSurface struct {
	*vgsvg.Canvas
	height float64
	labels strings.Builder
}

func (s *svgSurface) Label(l label) {
	spans, _ := l.text.set(l.size)
	if len(spans) == 0 {
		return
	}
	turn := ""
	if l.upwards {
		turn = " rotate(-90)"
	}
	anchor := [...]string{"start", "middle", "end"}[int(2*l.align)]
	fmt.Fprintf(&s.labels, `<text transform="translate(%.2f %.2f)%s" text-anchor="%s" font-size="%g" xml:space="preserve">`,
		l.x, s.height-l.y, turn, anchor, l.size)
	var rise vg.Length
	for _, part := range spans {
		s.labels.WriteString("<tspan")
		if part.face.Font.Style == xfont.StyleItalic {
			s.labels.WriteString(` font-style="italic"`)
		}
		if part.at.Y != rise {
			fmt.Fprintf(&s.labels, ` dy="%.2f" font-size="%.2f"`, rise-part.at.Y, part.face.Font.Size)
			rise = part.at.Y
		}
		fmt.Fprintf(&s.labels, ">%s</tspan>", html.EscapeString(part.text))
	}
	s.labels.WriteString("</text>\n")
}
