package figure

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

// room is a run's walls and exits. In one dimension they are upright bands,
// whatever runs up the panel.
func (sub subject) room() (regions []sheet.Region) {
	room := picture.RoomOf(sub.game, sub.window)
	for _, barrier := range picture.Barriers {
		region := sheet.Region{Tiles: room.Rectangles(barrier.Kind, sub.window), Colour: sheet.Slate, Label: sheet.Plain(barrier.Name)}
		if barrier.Kind == mesh.Exit {
			region.Colour = sheet.Cyan
		}
		for i := 0; i < len(region.Tiles) && sub.game.Dim == 1; i++ {
			region.Tiles[i].Min.Y, region.Tiles[i].Max.Y = math.Inf(-1), math.Inf(1)
		}
		if region.Tiles != nil {
			regions = append(regions, region)
		}
	}
	return regions
}

// roomRow is row, for panels of space, with each run's walls and exits.
func (s *Scene) roomRow(row sheet.Row, panel func(subject) sheet.Panel) sheet.Row {
	return s.row(row, func(sub subject) sheet.Panel {
		p := panel(sub)
		p.Regions = sub.room()
		return p
	})
}

func (s *Scene) hasExits() bool {
	return !s.all(func(sub subject) bool { return !picture.HasExits(sub.game) })
}

// inside is the share of the crowd that has not left, against time.
func (s *Scene) inside() sheet.Row {
	const top = 1.03 // keeps a full room's line off the frame
	return s.row(sheet.Row{X: s.timeAxis(), Y: sheet.Axis{Label: "share inside", Max: top}}, func(sub subject) sheet.Panel {
		return sheet.Panel{Lines: sub.overlay(func(c subject) []sheet.Line {
			line := sheet.Line{Colour: sheet.Blue, Width: curveWidth}
			for _, p := range c.solution.Inside() {
				line.Points = append(line.Points, sheet.Point{X: p.X, Y: p.Y})
			}
			return []sheet.Line{line}
		})}
	})
}
