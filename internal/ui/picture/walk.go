package picture

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// walk is a sample path in a room. Only its nodes are known, so where the straight
// line between two would cut a wall it takes a shortest way round. It ends in the
// exit that it reaches.
func (s Solution) walk(w raster.Window, path int) (places []Place, left bool) {
	g := s.Game
	add := func(index cellIndex, node float64) {
		p := Place{X: centreOf(g, index, w.Axes[0]), T: node / float64(s.Paths.Steps)}
		if g.Dim > 1 {
			p.Y = centreOf(g, index, w.Axes[1])
		}
		places = append(places, p)
	}
	var from cellIndex
	for node := range s.Paths.Steps + 1 {
		to, found := cellAt(g, s.Paths.At(path, node))
		if !found || kindAt(g, to) == mesh.Wall {
			return places, false // the snapshot is damaged
		}
		if node > 0 && !inSight(g, from, to) {
			way := shortestWay(g, from, to)
			if way == nil {
				return places, false
			}
			for i := 1; i < len(way)-1; i++ {
				if !inSight(g, from, way[i+1]) {
					from = way[i]
					add(from, float64(node-1)+float64(i)/float64(len(way)-1))
				}
			}
		}
		add(to, float64(node))
		if kindAt(g, to) == mesh.Exit {
			return places, true
		}
		from = to
	}
	return places, false
}

// inSight reports whether the line from one cell's centre to another's meets only
// free cells between them. It visits the cells as Amanatides and Woo do.
func inSight(g *discrete.Game, from, to cellIndex) bool {
	for at := from; at != to; {
		if kindAt(g, at) != mesh.Free {
			return false
		}
		axis, soonest := 0, math.Inf(1)
		for j := range g.Dim {
			if face := (math.Abs(float64(at[j]-from[j])) + 0.5) / math.Abs(float64(to[j]-from[j])); face < soonest {
				axis, soonest = j, face
			}
		}
		at[axis] += max(-1, min(to[axis]-at[axis], 1))
	}
	return true
}

// shortestWay lists the cells from one to another through free ones, by a
// breadth-first search. It is nil if there is no way within as many cells as the
// grid has.
func shortestWay(g *discrete.Game, from, to cellIndex) []cellIndex {
	previous, queue := map[cellIndex]cellIndex{from: from}, []cellIndex{from}
	for n := 0; n < min(len(queue), len(g.Mesh.Kinds)); n++ {
		for _, next := range neighbours(g, queue[n]) {
			if next == to {
				way := []cellIndex{to, queue[n]}
				for at := queue[n]; at != from; at = previous[at] {
					way = append(way, previous[at])
				}
				slices.Reverse(way)
				return way
			}
			if _, seen := previous[next]; !seen && kindAt(g, next) == mesh.Free {
				previous[next], queue = queue[n], append(queue, next)
			}
		}
	}
	return nil
}

// placeOnWalk is where a walk is at a share of the horizon. It is NaN once the
// agent has left.
func (s Solution) placeOnWalk(w raster.Window, path int, when float64) Point {
	places, left := s.walk(w, path)
	if len(places) == 0 || when > places[len(places)-1].T || left && when == places[len(places)-1].T {
		return Point{math.NaN(), math.NaN()}
	}
	times := make([]float64, len(places))
	for i, p := range places {
		times[i] = p.T
	}
	b := during(times, when, 1)
	return Point{b.mix(func(i int) float64 { return places[i].X }), b.mix(func(i int) float64 { return places[i].Y })}
}
