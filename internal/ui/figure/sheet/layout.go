package sheet

import (
	"image"
	"image/color"
	"slices"
)

// Lengths are in points. Three panels and a colour bar about fill the width
// of a page.
const (
	side      = 140.0 // of a square panel
	gap       = 16.0  // between panels
	border    = 6.0
	tickSize  = 9.0
	labelSize = 10.0
	tickMark  = 3.0
	below     = 30.0 // for the ticks and the label under a panel
	barGap    = 10.0
	barWidth  = 8.0
	lineSkip  = 12.5
	keyWidth  = 16.0 // of the sample of a line in a legend
)

// layout is a page with its rows fitted and its size known.
type layout struct {
	rows          []Row
	columns       int
	left          float64 // of the first panel of every row
	column        float64 // the width in which each panel is centred
	width, height float64
}

func (p Page) layout() layout {
	l := layout{columns: 1, column: side}
	margin := gap / 2
	for _, row := range p.Rows {
		row = row.Fitted()
		l.rows = append(l.rows, row)
		l.columns = max(l.columns, len(row.Panels))
		l.column = max(l.column, row.X.length)
		l.left = max(l.left, border+row.Y.room())
		bars := 0.0
		for _, b := range row.bars() {
			bars += barGap + barWidth + b.axis.room()
		}
		margin = max(margin, bars)
		for _, t := range row.X.ticks() {
			margin = max(margin, t.label.width(tickSize)/2)
		}
	}
	if p.Columns > 0 {
		l.columns = min(l.columns, p.Columns)
	}
	l.width = l.panelLeft(l.columns) - gap + margin + border
	l.height = 2 * border
	for _, row := range l.rows {
		for panels := range slices.Chunk(row.Panels, l.columns) {
			l.height += above(panels) + row.Y.length + below
		}
		l.height += lineSkip * float64(len(l.legendLines(row)))
	}
	return l
}

func (l layout) panelLeft(column int) float64 { return l.left + float64(column)*(l.column+gap) }

// above is the room that the titles of a line of panels need.
func above(panels []Panel) float64 {
	room := 6.0
	if slices.ContainsFunc(panels, func(p Panel) bool { return p.Title != "" }) {
		room += lineSkip
	}
	if slices.ContainsFunc(panels, func(p Panel) bool { return p.Subtitle != "" }) {
		room += lineSkip
	}
	return room
}

// room is the width of an upright axis's ticks and label.
func (a Axis) room() float64 {
	widest := 0.0
	for _, t := range a.ticks() {
		widest = max(widest, t.label.width(tickSize))
	}
	return tickMark + 2 + widest + 4 + labelSize
}

// draw paints the page. Heats get the given number of pixels to a point.
func (l layout) draw(s surface, resolution float64) {
	top := l.height - border
	for _, row := range l.rows {
		inset := (l.column - row.X.length) / 2
		for panels := range slices.Chunk(row.Panels, l.columns) {
			headroom := above(panels)
			bottom := top - headroom - row.Y.length
			for column, p := range panels {
				f := frame{Row: row, s: s, x: l.panelLeft(column) + inset, y: bottom}
				write(s, p.Title.fit(labelSize, l.column+gap-4), labelSize, f.x+row.X.length/2, top-lineSkip, centre)
				write(s, p.Subtitle.fit(tickSize, l.column+gap-4), tickSize, f.x+row.X.length/2, top-headroom+6, centre)
				if row.Z.Label != "" {
					f.drawBox(p)
				} else {
					f.draw(p, column == 0, resolution)
				}
			}
			x := l.panelLeft(len(panels)) - gap - inset
			for _, b := range row.bars() {
				x = b.draw(s, x+barGap, bottom)
			}
			top = bottom - below
		}
		for _, entries := range l.legendLines(row) {
			top -= lineSkip
			l.drawLegend(s, entries, top+5)
		}
	}
}

type bar struct {
	axis    Axis
	colours Map
	// inks, if there are any, are drawn side by side in place of the map.
	inks []color.NRGBA
}

func (r Row) bars() []bar {
	return slices.DeleteFunc([]bar{{r.Colour, r.Map, r.inks()}, {r.Grey, shade, nil}}, func(b bar) bool { return b.axis.Label == "" })
}

// draw puts the bar's corner at (x, y) and returns where its label ends.
func (b bar) draw(s surface, x, y float64) float64 {
	const rows = 280
	img := image.NewNRGBA(image.Rect(0, 0, rows*barWidth/side, rows))
	for row := range rows {
		for column := range img.Rect.Dx() {
			share := 1 - float64(row)/(rows-1)
			colour := b.colours.at(share)
			if b.inks != nil {
				colour = thinned(b.inks[column*len(b.inks)/img.Rect.Dx()], share)
			}
			img.SetNRGBA(column, row, colour)
		}
	}
	area := rectangle(x, y, barWidth, b.axis.length)
	s.DrawImage(area, img)
	outline(s, area)
	x += barWidth
	for _, t := range b.axis.ticks() {
		at := y + b.axis.length*b.axis.share(t.value)
		rule(s, ink, point(x, at), point(x+tickMark, at))
		write(s, t.label, tickSize, x+tickMark+2, at-tickSize/3, left)
	}
	x += b.axis.room()
	writeUp(s, b.axis.Label.fit(labelSize, side), labelSize, x-2, y+b.axis.length/2)
	return x
}

func entryWidth(e Line) float64 { return keyWidth + 4 + e.Label.width(tickSize) + 10 }

// legendLines breaks a row's legend into lines that fit the page.
func (l layout) legendLines(row Row) [][]Line {
	var lines [][]Line
	room, used := l.width-2*border, 0.0
	for _, e := range row.legend() {
		e.Label = e.Label.fit(tickSize, room-entryWidth(Line{}))
		used += entryWidth(e)
		if len(lines) == 0 || used > room {
			lines, used = append(lines, nil), entryWidth(e)
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], e)
	}
	return lines
}

func (l layout) drawLegend(s surface, entries []Line, y float64) {
	total := -10.0
	for _, e := range entries {
		total += entryWidth(e)
	}
	middle := (l.left + l.panelLeft(l.columns) - gap) / 2
	x := max(border, min(middle-total/2, l.width-border-total))
	for _, e := range entries {
		e.Colour.A, e.Radius = 255, max(e.Radius, 1.6)
		e.stroke(s, point(x, y+3), point(x+keyWidth, y+3))
		e.mark(s, point(x+keyWidth/2, y+3))
		write(s, e.Label, tickSize, x+keyWidth+4, y, left)
		x += entryWidth(e)
	}
}
