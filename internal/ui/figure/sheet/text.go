package sheet

import (
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Text is one line of type. Join constants and the results of Plain and Math
// with +.
type Text string

// Control characters in a Text set the style of what follows.
const (
	roman rune = iota + 1
	italic
	subscript
	superscript
)

// Plain is s letter for letter, so it is safe for what a user wrote.
func Plain(s string) Text {
	return Text(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) { // XML allows less than a terminal does
			return '?'
		}
		return r
	}, text.Clean(s)))
}

// Math sets letters in italics, and digits after a letter as a subscript.
func Math(s string) Text {
	var b strings.Builder
	style := roman
	for _, r := range s {
		next := roman
		if unicode.IsLetter(r) {
			next = italic
		} else if unicode.IsDigit(r) && style != roman {
			next = subscript
		}
		if next != style {
			b.WriteRune(next)
			style = next
		}
		b.WriteRune(r)
	}
	return Text(b.String()) + Text(roman)
}

var (
	upright = sync.OnceValue(func() font.Face { return parseFace(liberationserifregular.TTF, xfont.StyleNormal) })
	slanted = sync.OnceValue(func() font.Face { return parseFace(liberationserifitalic.TTF, xfont.StyleItalic) })
)

func parseFace(ttf []byte, style xfont.Style) font.Face {
	face, err := opentype.Parse(ttf)
	if err != nil {
		panic("sheet: a font in the binary is damaged: " + err.Error())
	}
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Serif", Style: style}, Face: face}
}

// span is a part of a Text in one style, placed from the start of the line.
type span struct {
	text string
	face font.Face
	at   vg.Point
}

func (t Text) set(size float64) (spans []span, width float64) {
	style, rest := roman, string(t)
	for rest != "" {
		end := strings.IndexFunc(rest, func(r rune) bool { return r <= superscript })
		if end == 0 {
			style, rest = rune(rest[0]), rest[1:]
			continue
		} else if end < 0 {
			end = len(rest)
		}
		face, scale, rise := upright(), 1.0, 0.0
		switch style {
		case italic:
			face = slanted()
		case subscript:
			scale, rise = 0.7, -0.18
		case superscript:
			scale, rise = 0.7, 0.4
		}
		face.Font.Size = vg.Length(size * scale)
		spans = append(spans, span{rest[:end], face, point(width, rise*size)})
		width += float64(face.Width(rest[:end]))
		if style == italic {
			width += 0.05 * size // a slanted letter leans into the next
		}
		rest = rest[end:]
	}
	return spans, width
}

func (t Text) width(size float64) float64 {
	_, width := t.set(size)
	return width
}

// fit cuts t to a width, with an ellipsis.
func (t Text) fit(size, width float64) Text {
	if t.width(size) <= width {
		return t
	}
	runes := []rune(t)
	runes = runes[:min(len(runes), int(width))]
	for len(runes) > 0 && (Text(runes)+"…").width(size) > width {
		runes = runes[:len(runes)-1]
	}
	return Text(runes) + Text(roman) + "…"
}

// The share of a text's width that lies before its anchor.
const (
	left   = 0
	centre = 0.5
	right  = 1
)

// label is a Text whose baseline passes through (x, y).
type label struct {
	text              Text
	size, x, y, align float64
	upwards           bool
}

func write(s surface, t Text, size, x, y, align float64) { s.Label(label{t, size, x, y, align, false}) }

// writeUp draws t centred, and turned to read upwards.
func writeUp(s surface, t Text, size, x, y float64) { s.Label(label{t, size, x, y, centre, true}) }

func point(x, y float64) vg.Point { return vg.Point{X: vg.Length(x), Y: vg.Length(y)} }
