package chart

import (
	"image"
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// The letters of a wall and an exit, which are in no ramp and mark no series.
const wallLetter, exitLetter = 'X', 'E'

func (d *Drawer) barrierColor(kind mesh.Cell) lipgloss.Color {
	if kind == mesh.Exit {
		return d.theme.Exit
	}
	return d.theme.Wall
}

// barrierCell is a cell that a wall or an exit fills.
func (d *Drawer) barrierCell(kind mesh.Cell) canvas.Cell {
	glyph := fullBlock
	if kind == mesh.Exit && d.usesRamp() {
		glyph = exitLetter
	} else if d.theme.Glyphs == theme.ASCII {
		glyph = wallLetter
	}
	return canvas.NewCellWithStyle(glyph, d.theme.Plain.Foreground(d.barrierColor(kind)))
}

// RoomKeys is the legend of what a room has.
func (d *Drawer) RoomKeys(room picture.Room) (keys []string) {
	for _, barrier := range picture.Barriers {
		if room.Has(barrier.Kind) {
			cell := d.barrierCell(barrier.Kind)
			keys = append(keys, cell.Style.Render(string(cell.Rune))+" "+d.theme.Muted.Render(barrier.Name))
		}
	}
	return keys
}

// room draws walls and exits over an area. beside is the colour of a free pixel
// that shares a cell with them.
func (d *Drawer) room(c *canvas.Model, area image.Rectangle, room picture.Room, beside func(ix, iy int) lipgloss.Color) {
	nx, ny := d.Pixels(area.Size())
	room = room.Resized(nx, ny)
	perRow := ny / area.Dy()
	color := func(ix, iy int) lipgloss.Color {
		if kind := room.At(ix, iy); kind != mesh.Free {
			return d.barrierColor(kind)
		}
		return beside(ix, iy)
	}
	for row := range area.Dy() {
		for ix := range nx {
			at, lower, upper := image.Pt(area.Min.X+ix, area.Max.Y-1-row), row*perRow, (row+1)*perRow-1
			switch kind := room.At(ix, lower); {
			case kind == mesh.Free && room.At(ix, upper) == mesh.Free:
			case d.usesRamp():
				c.SetCell(at, d.barrierCell(kind))
			default:
				c.SetCell(at, d.halves(color(ix, lower), color(ix, upper)))
			}
		}
	}
}

// ArrowLattice is the number of arrows across and up that a picture has room for.
func ArrowLattice(size image.Point) (nx, ny int) { return size.X / 4, size.Y / 2 }

// compass lists the arrows anticlockwise from the right. Fonts without braille
// seldom have the diagonal ones.
func (d *Drawer) compass() []rune {
	t := d.theme
	if t.Glyphs == theme.Braille {
		return []rune("→↗↑↖←↙↓↘")
	}
	return []rune(t.Right + t.Up + t.Left + t.Down)
}

// arrows draws a flow on the background that is there. The faster half of the
// speeds is in colour, and the slower muted, unless it is mixed: then each arrow
// has its population's colour.
func (d *Drawer) arrows(c *canvas.Model, area image.Rectangle, x, y Axis, flow picture.Flow, mixed bool) {
	compass := d.compass()
	for _, a := range flow.Arrows {
		at := image.Pt(area.Min.X+int(x.share(a.At.X)*float64(area.Dx())), area.Max.Y-1-int(y.share(a.At.Y)*float64(area.Dy())))
		if !at.In(area) {
			continue
		}
		turns := 1 + math.Atan2(a.Velocity.Y, a.Velocity.X)/(2*math.Pi)
		style := d.theme.Muted
		if mixed {
			style = d.theme.Population(a.Population).Style
		} else if a.Speed() > flow.Fastest/2 {
			style = d.theme.Good
		}
		glyph := compass[int(math.Round(turns*float64(len(compass))))%len(compass)]
		c.SetRuneWithStyle(at, glyph, style.Background(c.Cell(at).Style.GetBackground()))
	}
}

// hopLetter is in no ramp and marks no series.
const hopLetter = '!'

func (d *Drawer) hopStyle() lipgloss.Style { return d.theme.Bad.Bold(true) }

// HopKey is the legend of a map's hops.
func (d *Drawer) HopKey() string {
	return d.hopStyle().Render(string(hopLetter)) + " " + d.theme.Muted.Render("hops")
}

func (d *Drawer) hops(c *canvas.Model, area image.Rectangle, x, y Axis, points []picture.Point) {
	for _, p := range points {
		mark(c, area, x, y, p, hopLetter, d.hopStyle())
	}
}

// mark puts a letter at a point. It has its cell to itself, to show on any heat.
func mark(c *canvas.Model, area image.Rectangle, x, y Axis, p picture.Point, letter rune, style lipgloss.Style) {
	if across, up := x.share(p.X), y.share(p.Y); across >= 0 && across <= 1 && up >= 0 && up <= 1 {
		column, row := dotIndex(across, area.Dx()*dotsAcross)/dotsAcross, dotIndex(up, area.Dy()*dotsDown)/dotsDown
		c.SetRuneWithStyle(image.Pt(area.Min.X+column, area.Max.Y-1-row), letter, style)
	}
}

// Probe is a point of a map that is being read, and an agent that is followed.
type Probe struct {
	At, Agent picture.Point
	Course    [][]picture.Point
}

// These are in reverse video, which tells them from the ramp.
const probeLetter, agentLetter = '+', '@'

// ProbeKeys are the marks of the point and of the agent, for a legend.
func (d *Drawer) ProbeKeys() (point, agent string) {
	style := d.theme.Strong.Reverse(true)
	return style.Render(string(probeLetter)), style.Render(string(agentLetter))
}

func (d *Drawer) probe(c *canvas.Model, area image.Rectangle, x, y Axis, p *Probe) {
	if p == nil {
		return
	}
	d.trace(c, area, x, y, Series{Lines: p.Course, Style: d.theme.Strong})
	mark(c, area, x, y, p.Agent, agentLetter, d.theme.Strong.Reverse(true))
	mark(c, area, x, y, p.At, probeLetter, d.theme.Strong.Reverse(true))
}
