package picture

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

const (
	// probeCells is the resolution, on each axis, at which a crowd of paths is read.
	probeCells = 128
	// probeWidth, as a share of the window, is the deviation of the Gaussian with
	// which the velocities of paths are averaged, and probeReach its end, in deviations.
	probeWidth, probeReach = 0.02, 3
)

// Reading is a solution at one place and time. What it lacks there is NaN.
type Reading struct {
	Density, Value float64
	Velocity       Point
}

// Read is the solution at a point of a window. At the horizon the velocity is that
// of the last step.
func (s Solution) Read(w raster.Window, at Point, t float64) Reading {
	nx, ny := s.representation().resolution(w)
	return Reading{
		Density:  valueAt(s.Density(w, t, nx, ny), w, at),
		Value:    valueAt(s.Value(w, t, nx, ny), w, at),
		Velocity: s.representation().drift(w, min(t, s.Game.Time(s.Game.Steps-1)))(at),
	}
}

// Densest is the population with the greatest density for its mass at a point.
func (s Solution) Densest(w raster.Window, at Point, t float64) Solution {
	if !s.Mixed() {
		return s
	}
	densest, most := s.populations[0], 0.0
	nx, ny := s.representation().resolution(w)
	for _, p := range s.populations {
		if m := valueAt(p.Density(w, t, nx, ny), w, at) / p.Part.Mass; m > most {
			densest, most = p, m
		}
	}
	return densest
}

// Course is the way of one agent.
type Course struct {
	// Tracks are as in Solution.Tracks, and Nodes has its place at each node of time.
	Tracks [][]Place
	Nodes  []Point
}

// Follow is the course from a point: that of the agent who starts nearest to it or,
// on a mesh, that of one whom the flow carries without noise. It is empty if
// there is none, as in a wall.
func (s Solution) Follow(w raster.Window, from Point) Course {
	places := s.representation().course(w, from)
	course := Course{Tracks: join(places, w)}
	for node, i := 0, 0; node <= s.Game.Steps && len(places) > 0; node++ {
		for i+1 < len(places) && places[i+1].T <= float64(node)/float64(s.Game.Steps) {
			i++
		}
		course.Nodes = append(course.Nodes, Point{s.Game.Domain.Wrap(places[i].X), s.Game.Domain.Wrap(places[i].Y)})
	}
	return course
}

// valueAt interpolates an image between the centres of its cells, leaving out those
// that are NaN. In such a cell it is NaN.
func valueAt(m raster.Image, w raster.Window, at Point) float64 {
	if len(m.Values) == 0 || math.IsNaN(at.X+at.Y) {
		return math.NaN()
	}
	sizes, place := [2]int{m.NX, m.NY}, [2]float64{at.X, at.Y}
	for k, n := range sizes {
		place[k] = (place[k]-w.Min[k])/(w.Max[k]-w.Min[k])*float64(n) - 0.5
	}
	index := func(k int, cell float64) int {
		n := float64(sizes[k])
		if w.Periodic {
			cell -= n * math.Floor(cell/n)
		}
		return max(0, min(int(cell), sizes[k]-1))
	}
	if math.IsNaN(m.At(index(0, math.Round(place[0])), index(1, math.Round(place[1])))) {
		return math.NaN()
	}
	var sum, total float64
	for corner := range 4 {
		i, j := math.Floor(place[0])+float64(corner/2), math.Floor(place[1])+float64(corner%2)
		if v := m.At(index(0, i), index(1, j)); !math.IsNaN(v) {
			weight := (1 - math.Abs(place[0]-i)) * (1 - math.Abs(place[1]-j))
			sum, total = sum+weight*v, total+weight
		}
	}
	return sum / total
}

func (onPaths) resolution(raster.Window) (nx, ny int) { return probeCells, probeCells }

// place is where a path is at a node. In one dimension Y is 0.
func (c onPaths) place(w raster.Window, path, node int) Point {
	x := c.Paths.At(path, node)
	if c.Paths.Dimension == 1 {
		return Point{X: x[0]}
	}
	return Point{x[w.Axes[0]], x[w.Axes[1]]}
}

// apart is the distance between two points, as a share of the window.
func apart(w raster.Window, a, b Point) float64 {
	dx, dy := a.X-b.X, a.Y-b.Y
	if w.Periodic {
		dx, dy = dx-math.Round(dx), dy-math.Round(dy)
	}
	return math.Hypot(dx/(w.Max[0]-w.Min[0]), dy/(w.Max[1]-w.Min[1]))
}

// drift is the mean velocity of the paths nearby, over the step that begins at t.
func (c onPaths) drift(w raster.Window, t float64) func(Point) Point {
	node := int(math.Round(t / c.Game.Step()))
	return func(at Point) Point {
		var sum Point
		var total float64
		for path := 0; path < c.Paths.Len() && node < c.Paths.Steps; path++ {
			from, to := c.place(w, path, node), c.place(w, path, node+1)
			if d := apart(w, from, at) / probeWidth; d < probeReach {
				weight := c.Paths.Mass[path] * math.Exp(-d*d/2)
				sum, total = Point{sum.X + weight*(to.X-from.X), sum.Y + weight*(to.Y-from.Y)}, total+weight
			}
		}
		return Point{sum.X / total / c.Game.Step(), sum.Y / total / c.Game.Step()}
	}
}

// course is the heaviest path from the nearest start.
func (c onPaths) course(w raster.Window, from Point) []Place {
	best, least := -1, math.Inf(1)
	for path, mass := range c.Paths.Mass {
		if d := apart(w, c.place(w, path, 0), from); d < least || d == least && best >= 0 && mass > c.Paths.Mass[best] {
			best, least = path, d
		}
	}
	if best < 0 {
		return nil
	}
	return nodes(c.Paths, w, best)
}

func (c onMesh) drift(w raster.Window, t float64) func(Point) Point {
	nx, ny := c.resolution(w)
	across := c.velocity(w, 0, t, nx, ny)
	if c.Game.Dim == 1 {
		return func(at Point) Point { return Point{X: valueAt(across, w, at)} }
	}
	up := c.velocity(w, 1, t, nx, ny)
	return func(at Point) Point { return Point{valueAt(across, w, at), valueAt(up, w, at)} }
}

// course takes Euler steps of at most half a cell, so it cannot pass a wall. It slides
// along one that it meets, and rests at the threshold of an exit.
func (c onMesh) course(w raster.Window, at Point) []Place {
	g, side := c.Game, c.View.Mesh.Side()
	places := []Place{{at.X, at.Y, 0}}
	for step := range g.Steps {
		drift, left := c.drift(w, g.Time(step)), 1.0 // the share of the step still to go
		if math.IsNaN(drift(at).X) {
			return nil
		}
		for moves := 0; left > 0 && moves < 4*side; moves++ {
			v := drift(at)
			cells := float64(side) * g.Step() * math.Hypot(v.X/(w.Max[0]-w.Min[0]), v.Y/(w.Max[1]-w.Min[1]))
			share := min(left, 0.5/cells)
			to := Point{at.X + share*g.Step()*v.X, at.Y + share*g.Step()*v.Y}
			if w.Sides {
				to.X = max(w.Min[0], min(to.X, w.Max[0]))
				if g.Dim > 1 {
					to.Y = max(w.Min[1], min(to.Y, w.Max[1]))
				}
			}
			for _, next := range [3]Point{to, {to.X, at.Y}, {at.X, to.Y}} {
				if !math.IsNaN(drift(next).X) {
					at = next
					break
				}
			}
			left -= share
			places = append(places, Place{at.X, at.Y, (float64(step+1) - left) / float64(g.Steps)})
		}
	}
	return places
}
