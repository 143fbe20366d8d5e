package picture

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// onPaths reads a solution from its paths, each of which carries its share of the mass.
type onPaths struct{ *Solution }

func (c onPaths) density(w raster.Window, t float64, nx, ny int) raster.Image {
	m := c.distribution(w, t, nx, ny)
	floats.Scale(c.Part.Mass, m.Values)
	return m
}

func (c onPaths) distribution(w raster.Window, t float64, nx, ny int) raster.Image {
	const roundoff = 1e-9 // of a step
	node := float64(c.Paths.Steps) * min(t/c.Game.Horizon, 1)
	if nearest := math.Round(node); math.Abs(node-nearest) < roundoff {
		return raster.Density(c.Paths, w, int(nearest), nx, ny)
	}
	moved := project(c.Paths, w, node)
	w.Axes = [2]int{0, moved.Dimension - 1}
	return raster.Density(moved, w, 1, nx, ny)
}

func (c onPaths) value(w raster.Window, t float64, nx, ny int) raster.Image {
	return interpolate(c.Part.Value, w, t, nx, ny)
}

// Places lists where in the window each path is at time t. In one dimension Y is 0.
// An agent that has left by an exit is at NaN.
func (s Solution) Places(w raster.Window, t float64) []Point {
	moved := project(s.Paths, w, float64(s.Paths.Steps)*min(t/s.Game.Horizon, 1))
	places := make([]Point, moved.Len())
	for path := range places {
		var x [2]float64
		copy(x[:], moved.At(path, 1))
		at := Point{x[0], x[1]}
		if s.Game.Mesh.HasRoom() {
			at = s.placeOnWalk(w, path, min(t/s.Game.Horizon, 1))
		}
		places[path] = Point{s.Game.Domain.Wrap(at.X), s.Game.Domain.Wrap(at.Y)}
	}
	return places
}

// Hops lists where paths step over a running cost, as points of a map: in one
// dimension Y is the time.
func (s Solution) Hops(w raster.Window) (points []Point) {
	for _, hop := range s.View.Hops {
		p := Point{hop.Position[w.Axes[0]], hop.Time}
		if s.Game.Dim > 1 {
			p.Y = hop.Position[w.Axes[1]]
		}
		points = append(points, p)
	}
	return points
}

// project is the crowd on the window's axes, with two nodes: its starts, and
// where it is at a node that need not be whole.
func project(from engine.Paths, w raster.Window, node float64) engine.Paths {
	when := bracket{int(node), min(int(node)+1, from.Steps), node - math.Floor(node)}
	axes := w.Axes[:min(from.Dimension, 2)]
	to := engine.Paths{Dimension: len(axes), Steps: 1, Mass: from.Mass, Agent: from.Agent, Population: from.Population}
	to.Positions = make([]float64, 2*len(axes)*from.Len())
	for path := range from.Len() {
		for k, axis := range axes {
			to.At(path, 0)[k] = from.At(path, 0)[axis]
			to.At(path, 1)[k] = when.mix(func(node int) float64 { return from.At(path, node)[axis] })
		}
	}
	return to
}

// starts is the agents, or an even sample of at most so many, as paths without steps.
func starts(g *discrete.Game, most int) engine.Paths {
	paths := engine.Paths{Dimension: g.Dim}
	n := min(len(g.Mass), most)
	population, end := -1, 0 // that of the agent, and where its agents end
	for i := range n {
		agent := i * len(g.Mass) / n
		if g.Populations != nil {
			for agent >= end {
				population++
				end += len(g.Populations[population].Game.Mass)
			}
			paths.Population = append(paths.Population, population)
		}
		paths.Positions = append(paths.Positions, g.Starts[agent*g.Dim:][:g.Dim]...)
		paths.Mass = append(paths.Mass, g.Mass[agent]*float64(len(g.Mass))/float64(n))
		paths.Agent = append(paths.Agent, agent)
	}
	return paths
}
