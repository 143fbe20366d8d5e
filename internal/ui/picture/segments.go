package picture

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// maxWraps is the most turns of the torus in one step that are drawn. A
// longer step, as in a diverged solve, leaves a gap.
const maxWraps = 8

// Point is a place in a window.
type Point struct{ X, Y float64 }

// Place is a point of a path, with its time as a share of the horizon.
type Place struct{ X, Y, T float64 }

// Segments is a path's Tracks as they are projected on a plane.
func (s Solution) Segments(w raster.Window, path int, project func(Place) Point) [][]Point {
	return Project(s.Tracks(w, path), project)
}

// Project puts tracks on a plane.
func Project(tracks [][]Place, project func(Place) Point) (segments [][]Point) {
	for _, track := range tracks {
		segment := make([]Point, len(track))
		for i, p := range track {
			segment[i] = project(p)
		}
		segments = append(segments, segment)
	}
	return segments
}

// Tracks is a path as polylines in space and time. On the torus each lies in
// the unit square, and one ends on the edge opposite to where the next
// begins. Steps that are not finite are left out. In one dimension Y is 0.
// A sample path keeps out of walls, and ends at an exit.
func (s Solution) Tracks(w raster.Window, path int) [][]Place {
	if s.Game.Mesh.HasRoom() {
		places, _ := s.walk(w, path)
		return join(places, w)
	}
	return join(nodes(s.Paths, w, path), w)
}

// nodes lists a path's places.
func nodes(paths engine.Paths, w raster.Window, path int) []Place {
	places := make([]Place, paths.Steps+1)
	for node := range places {
		x := paths.At(path, node)
		p := Place{X: x[w.Axes[0]], T: float64(node) / float64(paths.Steps)}
		if paths.Dimension > 1 {
			p.Y = x[w.Axes[1]]
		}
		places[node] = p
	}
	return places
}

// join draws straight steps from each place to the next.
func join(places []Place, w raster.Window) [][]Place {
	t := tracer{capacity: len(places) + 1}
	for i := 1; i < len(places); i++ {
		a, b := places[i-1], places[i]
		switch length := math.Abs(b.X-a.X) + math.Abs(b.Y-a.Y); {
		case !scalar.Finite(length), w.Periodic && length > maxWraps:
			t.open = false
		case w.Periodic:
			t.wrap(a, b)
		default:
			t.add(a, b, Point{})
		}
	}
	return t.tracks
}

// tracer joins pieces of a path for as long as they lie in the same tile.
type tracer struct {
	tracks   [][]Place
	capacity int
	tile     Point
	open     bool
}

// wrap adds the step from a to b, split at every whole X and Y.
func (t *tracer) wrap(a, b Place) {
	for range maxWraps + 3 {
		end := b
		if s := min(crossing(a.X, b.X), crossing(a.Y, b.Y)); s < 1 {
			end = Place{a.X + s*(b.X-a.X), a.Y + s*(b.Y-a.Y), a.T + s*(b.T-a.T)}
			if s == crossing(a.X, b.X) {
				end.X = math.Round(end.X)
			}
			if s == crossing(a.Y, b.Y) {
				end.Y = math.Round(end.Y)
			}
		}
		t.add(a, end, Point{math.Floor((a.X + end.X) / 2), math.Floor((a.Y + end.Y) / 2)})
		if end == b {
			return
		}
		a = end
	}
}

// crossing is the share of the way from a to b at which the next whole number
// after a lies.
func crossing(a, b float64) float64 {
	switch {
	case b > a:
		return (math.Floor(a) + 1 - a) / (b - a)
	case b < a:
		return (math.Ceil(a) - 1 - a) / (b - a)
	}
	return math.Inf(1)
}

func (t *tracer) add(a, b Place, tile Point) {
	if !t.open || tile != t.tile {
		t.tracks = append(t.tracks, append(make([]Place, 0, t.capacity), Place{a.X - tile.X, a.Y - tile.Y, a.T}))
		t.tile, t.open = tile, true
	}
	last := &t.tracks[len(t.tracks)-1]
	*last = append(*last, Place{b.X - tile.X, b.Y - tile.Y, b.T})
}
