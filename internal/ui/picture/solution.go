package picture

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/solver"
)

// Solution is the density, the value and the flow of a solve, whichever engine
// made them: of the whole crowd, or of one population as if it were alone. It
// computes only what is asked for.
type Solution struct {
	// Game has the crowd's own start and costs, and Part its figures, its value and
	// its field. The whole crowd has no name.
	Game *discrete.Game
	Part solver.Population
	// Paths are the crowd's own or, if Sampled, walks of a few agents drawn at
	// random, which carry no mass of their own and are read one by one.
	Paths   solver.Crowd
	Sampled bool

	crowd       crowd
	populations []Solution
	hops        []solver.Hop // of the whole crowd
}

// crowd is an engine's side of a Solution. Each method samples a function of
// space at time t, on the window's axes.
type crowd interface {
	density(w raster.Window, t float64, nx, ny int) raster.Image
	value(w raster.Window, t float64, nx, ny int) raster.Image
	congestion(w raster.Window, t float64, nx, ny int) raster.Image
	// velocity is the component along the window's k-th axis. It is empty where
	// the paths themselves are the flow.
	velocity(w raster.Window, k int, t float64, nx, ny int) raster.Image
	// inside is the crowd's mass against time.
	inside() []Point
	// resolution is the number of cells on an axis at which it is read at a point.
	resolution() int
	// drift is the velocity at any point, or NaN.
	drift(w raster.Window, t float64) func(Point) Point
	// course is the way from a start, unwrapped.
	course(w raster.Window, from Point) []Place
}

// Of is the solution that a snapshot shows.
func Of(g *discrete.Game, s *solver.Snapshot) Solution { return OfWhole(g, s, s.Sample, nil) }

// OfWhole is Of at full resolution: with all the paths and, unless it is nil,
// the whole grid of the snapshot's iteration.
func OfWhole(g *discrete.Game, s *solver.Snapshot, paths solver.Crowd, whole *solver.GridSolution) Solution {
	all := newSolution(g, solver.Population{
		Mass: g.TotalMass(), MeanCost: s.MeanCost, Exploitability: s.Exploitability, Exited: s.Exited, Density: s.Density, Value: s.Value, Field: s.Field,
	}, paths, whole)
	for i, p := range g.Populations {
		part, own := partOf(s, i), (*solver.GridSolution)(nil)
		if whole != nil && i < len(whole.Populations) {
			own = whole.Populations[i]
		}
		part.Name, part.Mass = p.Name, p.Mass
		all.populations = append(all.populations, newSolution(p.Game, part, pathsOf(paths, i), own))
	}
	all.hops = s.Hops
	for i := range all.populations {
		all.populations[i].hops = s.Hops
	}
	shareDensities(append([]Solution{all}, all.populations...))
	return all
}

func newSolution(g *discrete.Game, part solver.Population, paths solver.Crowd, whole *solver.GridSolution) Solution {
	s := Solution{Game: g, Part: part, Paths: paths, Sampled: g.Mesh != nil}
	if s.Sampled {
		s.crowd = newGridCrowd(g, part, whole)
	} else {
		s.crowd = pathCrowd{g, paths, part.Mass, part.Value}
	}
	return s
}

// Unsolved is a snapshot of the crowd before its first step. It holds at most
// so many agents, chosen evenly.
func Unsolved(g *discrete.Game, agents int) *solver.Snapshot {
	s := &solver.Snapshot{Sample: starts(g, agents)}
	s.Density = startDensity(g, g.TotalMass())
	for _, p := range g.Populations {
		s.Populations = append(s.Populations, solver.Population{Name: p.Name, Mass: p.Mass, Density: startDensity(p.Game, p.Mass)})
	}
	return s
}

// Frame is the window in which the crowd is shown on two axes.
func (s Solution) Frame(axes [2]int) raster.Window { return raster.Frame(s.Game, s.Paths, axes) }

// Density is m(·, t), integrated over the axes that are not shown. At the start it
// integrates to its mass. Like the solution's other functions, it is NaN in walls and exits.
func (s Solution) Density(w raster.Window, t float64, nx, ny int) raster.Image {
	return s.crowd.density(w, t, nx, ny)
}

// Inside is the share of the crowd that has not left, as Y, against the time X.
func (s Solution) Inside() []Point {
	shares := s.crowd.inside()
	for i := range shares {
		shares[i].Y /= s.Part.Mass
	}
	return shares
}

// Initial is M scaled to the mass or, where M is not a formula over all of the very
// axes shown, the density at the start.
func (s Solution) Initial(w raster.Window, nx, ny int) raster.Image {
	if g := s.Game; g.Density == nil || !g.Domain.Bounded() || g.Dim > 2 || g.Mesh.HasRoom() {
		return s.Density(w, 0, nx, ny)
	}
	return initial(s.Game, s.Part.Mass, w, nx, ny)
}

// Value is u(·, t), or empty if the snapshot has none. Over an axis that is not
// shown it is the mean, weighted by the crowd's distribution along that axis.
func (s Solution) Value(w raster.Window, t float64, nx, ny int) raster.Image {
	return s.crowd.value(w, t, nx, ny)
}

// Congestion is V(·, t, m) at the crowd's own density, or empty unless V depends
// on m. An axis that is not shown is treated as in Value.
func (s Solution) Congestion(w raster.Window, t float64, nx, ny int) raster.Image {
	return s.crowd.congestion(w, t, nx, ny)
}

// Congested reports which of a game's costs depend on the density. Function
// samples those at the mean density, which their labels should say.
func Congested(g *discrete.Game) (running, terminal bool) {
	local := g.Local
	return local.Running != nil && local.Running.Congested, local.Terminal != nil && local.Terminal.Congested
}

// Arrow is the velocity at a place.
type Arrow struct {
	At, Velocity Point
	// Crowd is an index into Solution.Crowds.
	Crowd int
}

// Speed is the length of the velocity.
func (a Arrow) Speed() float64 { return math.Hypot(a.Velocity.X, a.Velocity.Y) }

// Flow is a lattice of arrows, without those that are too short to show.
type Flow struct {
	Arrows []Arrow
	// Fastest is the greatest speed among them.
	Fastest float64
}

const (
	// leastShare of the greatest speed is that of the shortest arrow.
	leastShare = 0.02
	// leastTravel, in windows over the horizon, is the speed below which a
	// direction is only the solver's error.
	leastTravel = 1e-5
)

// Flow is the velocity −∇u/c at time t, as its means over nx by ny cells or, among
// walls and exits, its values at their centres. Over an axis that is not shown it
// is the mean weighted by mass. In one dimension the rows are times across the
// horizon, and the arrows are level. No one moves on from the horizon, so the last
// step shows the flow at its beginning. Among several populations, an arrow is
// that of the one which is densest there for its mass.
func (s Solution) Flow(w raster.Window, t float64, nx, ny int) Flow {
	var arrows []Arrow
	if g := s.Game; g.Dim == 1 {
		for row := range ny {
			arrows = append(arrows, s.arrows(w, g.Horizon*(float64(row)+0.5)/float64(ny), nx, 1)...)
		}
	} else {
		arrows = s.arrows(w, min(t, g.Time(g.Steps-1)), nx, ny)
	}
	var flow Flow
	still := leastTravel * (w.Max[0] - w.Min[0]) / s.Game.Horizon
	for _, a := range arrows {
		if speed := a.Speed(); speed > max(flow.Fastest, still) && speed <= math.MaxFloat64 {
			flow.Fastest = speed
		}
	}
	for _, a := range arrows {
		if speed := a.Speed(); speed > leastShare*flow.Fastest && speed <= flow.Fastest {
			flow.Arrows = append(flow.Arrows, a)
		}
	}
	return flow
}

// arrows is the velocity on a lattice at time t, which in one dimension is their height.
func (s Solution) arrows(w raster.Window, t float64, nx, ny int) (arrows []Arrow) {
	if !s.Sampled {
		return nil
	}
	leaders := s.leaders(w, t, nx, ny)
	for p, c := range s.Crowds() {
		across, up := c.crowd.velocity(w, 0, t, nx, ny), raster.Image{}
		if s.Game.Dim > 1 {
			up = c.crowd.velocity(w, 1, t, nx, ny)
		}
		for i, v := range across.Values {
			a := Arrow{Point{across.X[i/ny], t}, Point{X: v}, p}
			if s.Game.Dim > 1 {
				a.At.Y, a.Velocity.Y = across.Y[i%ny], up.Values[i]
			}
			if leaders[i] == p {
				arrows = append(arrows, a)
			}
		}
	}
	return arrows
}
