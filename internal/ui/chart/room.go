package chart

import (
	"image"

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
		if cell := d.barrierCell(barrier.Kind); room.Has(barrier.Kind) {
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
