package figure

import (
	"image/color"
	"math"
	"strconv"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
)

const (
	// arrowsAcross is the side of the lattice of arrows in a square panel.
	arrowsAcross = 14
	// longestArrow is the length of the fastest one, in spacings of the lattice.
	// Lengths go by the root of the speed, which is greatest where no one is.
	longestArrow = 0.9
	// The barbs of an arrow's head: their share of its length, and their angle to it.
	barbShare, barbAngle = 0.35, 0.45
)

var arrowColour = color.NRGBA{R: 40, G: 40, B: 40, A: 255}

// lattice is the number of arrows across and up, as evenly spaced in a panel of any shape.
func lattice(w raster.Window) (nx, ny int) {
	stretch := math.Sqrt(w.Aspect())
	return int(math.Round(arrowsAcross * stretch)), int(math.Round(arrowsAcross / stretch))
}

func (sub subject) flow(t float64) picture.Flow {
	nx, ny := lattice(sub.window)
	return sub.solution.Flow(sub.window, t, nx, ny)
}

// arrows returns what draws a run's flow at time t, on a scale that all runs share.
func (s *Scene) arrows(t float64) func(subject) []sheet.Line {
	var fastest float64
	for _, sub := range s.subjects {
		fastest = max(fastest, sub.flow(t).Fastest)
	}
	label := sheet.Text("flow")
	if !s.flat {
		label += " at " + timeIs(short(t))
	}
	label += sheet.Plain(", up to " + strconv.FormatFloat(fastest, 'g', 3, 64))
	plane := s.plane()
	// An arrow is laid out in spacings of the lattice, as the axes may differ in their units.
	nx, ny := lattice(s.window)
	across, up := (plane.X.Max-plane.X.Min)/float64(nx), (plane.Y.Max-plane.Y.Min)/float64(ny)
	return func(sub subject) (lines []sheet.Line) {
		populations := sub.populations()
		for _, a := range sub.flow(t).Arrows {
			line := sheet.Line{Colour: arrowColour, Width: 0.45}
			if ink := populations[a.Population].ink; ink != nil {
				line.Colour = ink.Colour
			}
			length := longestArrow * math.Sqrt(a.Speed()/fastest)
			angle := math.Atan2(a.Velocity.Y/up, a.Velocity.X/across)
			move := func(from sheet.Point, by, turn float64) sheet.Point {
				sin, cos := math.Sincos(angle + turn)
				return sheet.Point{X: from.X + by*length*cos*across, Y: from.Y + by*length*sin*up}
			}
			middle := sheet.Point{X: a.At.X, Y: a.At.Y}
			tip := move(middle, 0.5, 0)
			for _, points := range [][]sheet.Point{
				{move(middle, -0.5, 0), tip},
				{move(tip, -barbShare, barbAngle), tip, move(tip, -barbShare, -barbAngle)},
			} {
				line.Points = points
				if lines == nil { // the legend's entry
					lines = []sheet.Line{{Colour: arrowColour, Width: line.Width, Label: label}}
				}
				lines = append(lines, line)
			}
		}
		return lines
	}
}
