package picture

import (
	"image"
	"maps"
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// mostOverlap is the share of a path that may lie on those already drawn. Paths that
// end in the same well cannot do without any.
const mostOverlap = 0.34

// A Sieve lets through the paths that a picture can keep apart. It divides the window
// into blocks, and remembers those that paths have taken.
type Sieve struct {
	window raster.Window
	blocks image.Point
	taken  map[image.Point]bool
}

// NewSieve has so many blocks across and up.
func NewSieve(w raster.Window, blocks image.Point) Sieve {
	return Sieve{w, blocks, map[image.Point]bool{}}
}

// Cover is the share of the blocks that are taken.
func (s Sieve) Cover() float64 { return float64(len(s.taken)) / float64(max(s.blocks.X*s.blocks.Y, 1)) }

// Admit takes the blocks of some tracks, unless too many of them are taken.
func (s Sieve) Admit(tracks [][]Place) bool {
	w, own := s.window, map[image.Point]bool{}
	inBlocks := func(p Place) Point {
		return Point{(p.X - w.Min[0]) / (w.Max[0] - w.Min[0]) * float64(s.blocks.X), (p.Y - w.Min[1]) / (w.Max[1] - w.Min[1]) * float64(s.blocks.Y)}
	}
	for _, track := range tracks {
		for i := 1; i < len(track); i++ {
			a, b := inBlocks(track[i-1]), inBlocks(track[i])
			n := math.Ceil(min(math.Hypot(b.X-a.X, b.Y-a.Y), float64(s.blocks.X+s.blocks.Y))) + 1
			for k := 0.0; k <= n; k++ {
				own[image.Pt(int(a.X+k/n*(b.X-a.X)), int(a.Y+k/n*(b.Y-a.Y)))] = true
			}
		}
	}
	shared := 0
	for block := range own {
		if s.taken[block] {
			shared++
		}
	}
	if float64(shared) > mostOverlap*float64(len(own)) {
		return false
	}
	maps.Copy(s.taken, own)
	return true
}

// Heading is an arrow halfway along some tracks, in their direction. There is none
// if they are shorter than a length.
func Heading(tracks [][]Place, shortest float64) (Arrow, bool) {
	var steps []Arrow
	length := 0.0
	for _, track := range tracks {
		for i := 1; i < len(track); i++ {
			a, b := track[i-1], track[i]
			steps = append(steps, Arrow{At: Point{a.X, a.Y}, Velocity: Point{b.X - a.X, b.Y - a.Y}})
			length += steps[len(steps)-1].Speed()
		}
	}
	left := length / 2
	for _, step := range steps {
		if share := left / step.Speed(); share <= 1 && length >= shortest {
			step.At = Point{step.At.X + share*step.Velocity.X, step.At.Y + share*step.Velocity.Y}
			return step, true
		}
		left -= step.Speed()
	}
	return Arrow{}, false
}
