package picture

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/solver"
)

// pathCrowd is a crowd of paths, each of which carries its share of the mass.
type pathCrowd struct {
	game  *discrete.Game
	paths solver.Crowd
	mass  float64
	u     *solver.ValueFunction
}

func (c pathCrowd) density(w raster.Window, t float64, nx, ny int) raster.Image {
	m := c.distribution(w, t, nx, ny)
	floats.Scale(c.mass, m.Values)
	return m
}

func (c pathCrowd) distribution(w raster.Window, t float64, nx, ny int) raster.Image {
	const roundoff = 1e-9 // of a step
	node := float64(c.paths.Steps) * min(t/c.game.Horizon, 1)
	if nearest := math.Round(node); math.Abs(node-nearest) < roundoff {
		return raster.Density(c.paths, w, int(nearest), nx, ny)
	}
	moved := project(c.paths, w, node)
	w.Axes = [2]int{0, moved.Dimension - 1}
	return raster.Density(moved, w, 1, nx, ny)
}

func (c pathCrowd) value(w raster.Window, t float64, nx, ny int) raster.Image {
	return interpolate(c.u, w, t, nx, ny)
}

func (pathCrowd) congestion(raster.Window, float64, int, int) raster.Image { return raster.Image{} }

func (pathCrowd) velocity(raster.Window, int, float64, int, int) raster.Image { return raster.Image{} }

func (c pathCrowd) inside() []Point { return []Point{{0, c.mass}, {c.game.Horizon, c.mass}} }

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
	for _, hop := range s.hops {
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
func project(from solver.Crowd, w raster.Window, node float64) solver.Crowd {
	when := bracket{int(node), min(int(node)+1, from.Steps), node - math.Floor(node)}
	axes := w.Axes[:min(from.Dimension, 2)]
	to := solver.Crowd{Dimension: len(axes), Steps: 1, Mass: from.Mass, Agent: from.Agent, Population: from.Population}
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
func starts(g *discrete.Game, most int) solver.Crowd {
	crowd := solver.Crowd{Dimension: g.Dim}
	n := min(len(g.Mass), most)
	population, end := -1, 0 // that of the agent, and where its agents end
	for i := range n {
		agent := i * len(g.Mass) / n
		if g.Populations != nil {
			for agent >= end {
				population++
				end += len(g.Populations[population].Game.Mass)
			}
			crowd.Population = append(crowd.Population, population)
		}
		crowd.Positions = append(crowd.Positions, g.Starts[agent*g.Dim:][:g.Dim]...)
		crowd.Mass = append(crowd.Mass, g.Mass[agent]*float64(len(g.Mass))/float64(n))
		crowd.Agent = append(crowd.Agent, agent)
	}
	return crowd
}
