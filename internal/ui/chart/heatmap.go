package chart

import (
	"image"
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// Map is a picture of a plane: a heatmap or lines, over an optional terrain.
// Its images may have any resolution; Pixels gives the one that is shown.
type Map struct {
	X, Y Axis
	// Heat is drawn on Scale, unless it is empty.
	Heat  raster.Image
	Scale Scale
	// Mix, if not nil, holds the populations whose sum Heat is, each for a unit of
	// its mass. They give the heat its colours or letters.
	Mix []raster.Image
	// Mixed draws the flow in the populations' colours.
	Mixed bool
	// Bar adds a colour bar. Under a narrow picture it may widen the map to BarRoom.
	Bar     bool
	BarRoom int
	// Terrain is a cost, shaded on TerrainScale where there is no heat.
	Terrain      raster.Image
	TerrainScale Scale
	// Flow lies under Series.
	Flow   picture.Flow
	Series []Series
	// Heads show the direction of Series, and lie over them.
	Heads []picture.Arrow
	// Room fills the picture, and lies over all of those.
	Room picture.Room
	// Hops are marked on top.
	Hops []picture.Point
	// Probe is too, unless it is nil.
	Probe *Probe
	// Cursor is a y value to point at, or nil.
	Cursor *float64
}

// Scale maps values to colours.
type Scale struct {
	Min, Max float64
	// Root spaces the colours by the square root, so that a thin crowd shows
	// beside a dense one.
	Root bool
}

// level is the one of n even levels that v falls in, or -1 for NaN.
func (s Scale) level(v float64, n int) int {
	if math.IsNaN(v) {
		return -1
	}
	const roundoff = 1e-12 // of a value: a scale that spans less is of a constant
	share := (v - s.Min) / (s.Max - s.Min)
	if !(share > 0) || s.Max-s.Min < roundoff*math.Abs(s.Max) {
		return 0
	}
	if s.Root {
		share = math.Sqrt(share)
	}
	return min(int(min(share, 1)*float64(n)), n-1)
}

// value is the value that lies a share of the way along the colours.
func (s Scale) value(share float64) float64 {
	if s.Root {
		share *= share
	}
	return s.Min*(1-share) + s.Max*share
}

const (
	ramp  = " .:-=+*#%@" // the heatmap where there are no coloured blocks
	hatch = '/'          // the terrain there
)

// A map's picture has this margin for its y labels, and rows below it for the
// x labels and the colour bar.
const (
	MapGutter = 4
	labelRows = 1
	barRows   = 1
)

// A smaller picture than this is not drawn.
const leastColumns, leastRows = 4, 2

// MapRoom is the largest picture, in cells, that leaves room in a size for the
// labels and, if wanted, a colour bar. It is empty if there is too little.
func MapRoom(width, height int, bar bool) image.Point {
	size := image.Pt(width-MapGutter, height-labelRows)
	if bar {
		size.Y -= barRows
	}
	if size.X < leastColumns || size.Y < leastRows {
		return image.Point{}
	}
	return size
}

// Fit is the largest picture within room whose width on screen is aspect times
// its height. A cell is twice as tall as wide.
func Fit(room image.Point, aspect float64) image.Point {
	if room == (image.Point{}) {
		return room
	}
	rows := max(min(int(float64(room.X)/(2*aspect)), room.Y), leastRows)
	return image.Pt(max(min(int(math.Round(2*aspect*float64(rows))), room.X), leastColumns), rows)
}

// Pixels is the resolution at which a picture of so many cells is shown.
func (d *Drawer) Pixels(size image.Point) (nx, ny int) {
	if d.usesRamp() {
		return size.X, size.Y
	}
	return size.X, 2 * size.Y
}

func (d *Drawer) usesRamp() bool {
	return d.theme.Glyphs == theme.ASCII || d.theme.Colors == theme.NoColor
}

// Map draws a map whose picture has a size from MapRoom or Fit.
func (d *Drawer) Map(m Map, size image.Point) string {
	if size.X < leastColumns || size.Y < leastRows {
		return ""
	}
	x, y := m.X.wellScaled(), m.Y.wellScaled()
	heated := len(m.Heat.Values) > 0
	area := image.Rect(MapGutter, 0, MapGutter+size.X, size.Y)
	width, height := area.Max.X, size.Y+labelRows
	if m.Bar {
		// Under a tall picture the bar runs on to where a square one would end.
		const enoughForBar = 12 // columns
		width, height = max(width, min(m.BarRoom, MapGutter+min(2*size.Y, enoughForBar))), height+barRows
	}
	c := &d.blank(width, height).Canvas

	for row := range size.Y {
		for column := range size.X {
			c.SetCell(area.Min.Add(image.Pt(column, row)), d.mapCell(m, size, column, size.Y-1-row))
		}
	}
	d.arrows(c, area, x, y, m.Flow, m.Mixed)
	for _, s := range m.Series {
		d.trace(c, area, x, y, s)
	}
	d.arrows(c, area, x, y, picture.Flow{Arrows: m.Heads}, m.Mixed)
	d.room(c, area, m.Room, func(ix, iy int) lipgloss.Color { return d.pixel(m, ix, iy, size) })
	d.hops(c, area, x, y, m.Hops)
	d.probe(c, area, x, y, m.Probe)
	d.labelMap(c, area, x, y, !heated || d.usesRamp())
	if m.Cursor != nil {
		row := size.Y - 1 - dotIndex(max(0, min(y.share(*m.Cursor), 1)), size.Y*dotsDown)/dotsDown
		c.SetStringWithStyle(image.Pt(MapGutter-1, row), d.theme.Pointer, d.theme.Warn)
	}
	if m.Bar {
		d.colorBar(c, height-1, m.Scale, d.palette(m, 0))
	}
	return d.encode(c)
}

// labelMap writes the axes' labels, with a line where the picture has no edge
// of its own. Labels that are too wide for the margin run into the picture.
func (d *Drawer) labelMap(c *canvas.Model, area image.Rectangle, x, y Axis, line bool) {
	labels, _ := y.rowLabels(area.Dy())
	for i, label := range labels {
		row := area.Max.Y - 1 - i
		if line {
			c.SetRuneWithStyle(image.Pt(MapGutter-1, row), '│', d.theme.Faint)
		}
		c.SetStringWithStyle(image.Pt(max(0, MapGutter-1-len(label)), row), label, d.theme.Muted)
	}
	if line {
		c.SetRuneWithStyle(image.Pt(MapGutter-1, area.Max.Y), '└', d.theme.Faint)
		for column := area.Min.X; column < area.Max.X; column++ {
			c.SetRuneWithStyle(image.Pt(column, area.Max.Y), '─', d.theme.Faint)
		}
	}
	for column, label := range x.columnLabels(area.Dx()) {
		c.SetStringWithStyle(image.Pt(area.Min.X+column, area.Max.Y), label, d.theme.Muted)
	}
}

// sample is an image's value at a pixel of another resolution. Of several
// values under the pixel it is the largest, so that a narrow peak shows.
func sample(im raster.Image, ix, iy, nx, ny int) float64 {
	if len(im.Values) == 0 {
		return math.NaN()
	}
	span := func(i, n, have int) (from, to int) {
		if have <= n {
			from = (2*i + 1) * have / (2 * n)
			return from, from + 1
		}
		return i * have / n, (i + 1) * have / n
	}
	fromX, toX := span(ix, nx, im.NX)
	fromY, toY := span(iy, ny, im.NY)
	largest := math.Inf(-1)
	for x := fromX; x < toX; x++ {
		for y := fromY; y < toY; y++ {
			largest = max(largest, im.Values[x*im.NY+y])
		}
	}
	return largest
}

// terrainLevel is the shade of a pixel among n, or -1 on low ground.
func (m Map) terrainLevel(ix, iy, nx, ny, n int) int {
	const lowGround = 0.15 // of the range, left clear so that only obstacles are shaded
	const fine = 1000      // levels, far more than there are shades
	share := float64(m.TerrainScale.level(sample(m.Terrain, ix, iy, nx, ny), fine)) / fine
	if share < lowGround {
		return -1
	}
	return int((share - lowGround) / (1 - lowGround) * float64(n))
}

// mapCell is the cell at a column and a row counted from the bottom.
func (d *Drawer) mapCell(m Map, size image.Point, column, row int) canvas.Cell {
	t := d.theme
	heated := len(m.Heat.Values) > 0
	if heated && !d.usesRamp() {
		return d.halves(d.pixel(m, column, 2*row, size), d.pixel(m, column, 2*row+1, size))
	}
	if level := m.Scale.level(sample(m.Heat, column, row, size.X, size.Y), len(ramp)); level > 0 {
		return d.palette(m, m.owner(column, row, size.X, size.Y)).cell(level)
	}
	switch level := m.terrainLevel(column, row, size.X, size.Y, len(t.Shade)); {
	case level < 0:
		return canvas.Cell{}
	case heated || len(t.Shade) == 0:
		return canvas.NewCellWithStyle(hatch, t.Faint)
	default:
		return canvas.NewCellWithStyle(' ', t.Plain.Background(t.Shade[level]))
	}
}

// halves is a cell of two pixels. The empty colour is the terminal's background.
func (d *Drawer) halves(lower, upper lipgloss.Color) canvas.Cell {
	switch plain := d.theme.Plain; {
	case lower == upper:
		return canvas.NewCellWithStyle(' ', plain.Background(lower))
	case upper == "":
		return canvas.NewCellWithStyle(lowerHalf, plain.Foreground(lower))
	default:
		return canvas.NewCellWithStyle(upperHalf, plain.Foreground(upper).Background(lower))
	}
}

func (d *Drawer) pixel(m Map, ix, iy int, size image.Point) lipgloss.Color {
	t := d.theme
	nx, ny := d.Pixels(size)
	colors := d.palette(m, m.owner(ix, iy, nx, ny)).colors
	level := m.Scale.level(sample(m.Heat, ix, iy, nx, ny), len(colors))
	if level < 0 {
		return ""
	}
	if level <= len(colors)/12 {
		terrain := t.Terrain
		if m.Mix != nil && t.Colors == theme.TrueColor { // whose violet would pass for a population
			terrain = t.Shade
		}
		if shade := m.terrainLevel(ix, iy, nx, ny, len(terrain)); shade >= 0 {
			return terrain[shade]
		}
	}
	return colors[level]
}

// rampCell colours the ramp with the part of the colour map that stands out
// from the background, the more so the higher the level.
func (d *Drawer) rampCell(level int) canvas.Cell {
	style := d.theme.Plain
	if heat := d.theme.Heat; len(heat) > 0 {
		share := 0.3 + 0.7*float64(level)/float64(len(ramp)-1)
		if d.theme.Light {
			share = (1 - share) * 0.8
		}
		style = style.Foreground(heat[int(math.Round(share*float64(len(heat)-1)))])
	}
	return canvas.NewCellWithStyle(rune(ramp[level]), style)
}

// colorBar draws the scale on a row, between its ends' values. The value half
// way along interrupts it, which shows whether the scale is linear.
func (d *Drawer) colorBar(c *canvas.Model, row int, s Scale, p palette) {
	if s.Min == s.Max {
		c.SetStringWithStyle(image.Pt(0, row), Number(s.Min, 4)+" everywhere", d.theme.Muted)
		return
	}
	digits := 2
	if spread := max(math.Abs(s.Min), math.Abs(s.Max)) / (s.Max - s.Min); spread > 2 && scalar.Finite(spread) {
		digits = min(3+int(math.Log10(spread)), 6)
	}
	label := func(share float64) string {
		v := s.value(share)
		const negligible = 1e-3 // of the range: far less than one colour
		if math.Abs(v) < negligible*(s.Max-s.Min) {
			v = 0
		}
		return Number(v, digits)
	}
	low, middle, high := label(0), " "+label(0.5)+" ", label(1)
	from := max(MapGutter, len(low)+1)
	cells := min(c.Width()-from-len(high)-1, 48)
	if cells >= len(ramp)+len(middle) {
		cells -= len(middle)
	} else {
		middle = ""
	}
	if cells < 2 {
		return
	}
	c.SetStringWithStyle(image.Pt(from-1-len(low), row), low, d.theme.Muted)
	at := image.Pt(from, row)
	for i := range cells {
		if i == cells/2 {
			c.SetStringWithStyle(at, middle, d.theme.Muted)
			at.X += len(middle)
		}
		if d.usesRamp() {
			c.SetCell(at, p.cell(dotIndex(float64(i)/float64(cells-1), len(ramp))))
		} else {
			color := p.colors[dotIndex(float64(i)/float64(cells-1), len(p.colors))]
			c.SetRuneWithStyle(at, lowerHalf, d.theme.Plain.Foreground(color))
		}
		at.X++
	}
	c.SetStringWithStyle(at.Add(image.Pt(1, 0)), high, d.theme.Muted)
}
