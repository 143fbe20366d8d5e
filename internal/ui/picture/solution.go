package picture

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// Solution is the density, the value and the flow that a view holds: of the whole
// crowd, or of one population as if it were alone. It computes only what is asked for.
type Solution struct {
	View *engine.View
	// Game has the start and the costs of those who are shown, and Part their share of the
	// view. The whole crowd has no name.
	Game *discrete.Game
	Part engine.Part
	// Paths are their own. If the view's are Sampled, these are walks of a few agents,
	// which carry no mass and are read one by one.
	Paths engine.Paths

	populations []Solution
	// total is the density of the whole crowd.
	total []float64
}

// A representation reads a solution from the view's mesh, or else from its paths. The
// methods that return an image sample a function of space at time t, on the window's axes.
type representation interface {
	density(w raster.Window, t float64, nx, ny int) raster.Image
	value(w raster.Window, t float64, nx, ny int) raster.Image
	// resolution is the size of the image from which it is read at a point.
	resolution(w raster.Window) (nx, ny int)
	// drift is the velocity at any point, or NaN.
	drift(w raster.Window, t float64) func(Point) Point
	// course is the way from a start, unwrapped.
	course(w raster.Window, from Point) []Place
}

func (s *Solution) representation() representation {
	if s.View.Mesh != nil {
		return onMesh{s}
	}
	return onPaths{s}
}

// Of is the solution that a view of a game shows.
func Of(g *discrete.Game, v *engine.View) Solution {
	all := Solution{View: v, Game: g, Part: v.Total(), Paths: v.Paths}
	all.total = all.Part.Density
	for n, part := range v.Populations() {
		all.populations = append(all.populations, Solution{View: v, Game: g.Populations[n].Game, Part: part, Paths: pathsOf(v.Paths, n), total: all.total})
	}
	return all
}

// Unsolved is a view of the crowd before its first step. It holds at most so many
// agents, chosen evenly.
func Unsolved(g *discrete.Game, agents int) *engine.View {
	v := &engine.View{Times: []float64{0}, Mesh: g.Mesh, Paths: starts(g, agents), Sampled: g.Mesh != nil}
	for _, p := range g.AllPopulations() {
		v.Parts = append(v.Parts, engine.Part{Name: p.Name, Mass: p.Mass, Density: floats.ScaleTo(make([]float64, len(p.Start)), p.Mass, p.Start)})
	}
	return v
}

// Frame is the window in which the crowd is shown on two axes.
func (s Solution) Frame(axes [2]int) raster.Window { return raster.Frame(s.Game, s.Paths, axes) }

// Density is m(·, t), integrated over the axes that are not shown. At the start it
// integrates to its mass. Like the solution's other functions, it is NaN in walls and exits.
func (s Solution) Density(w raster.Window, t float64, nx, ny int) raster.Image {
	return s.representation().density(w, t, nx, ny)
}

// Inside is the share of the crowd that has not left, as Y, against the time X.
func (s Solution) Inside() []Point {
	if s.View.Mesh == nil {
		return []Point{{0, 1}, {s.Game.Horizon, 1}}
	}
	shares := make([]Point, len(s.View.Times))
	for i, t := range s.View.Times {
		shares[i] = Point{t, floats.Sum(s.View.At(s.Part.Density, i)) * s.View.Mesh.CellVolume() / s.Part.Mass}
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

// Value is u(·, t), or empty if the view has none. Over an axis that is not
// shown it is the mean, weighted by the crowd's distribution along that axis.
func (s Solution) Value(w raster.Window, t float64, nx, ny int) raster.Image {
	return s.representation().value(w, t, nx, ny)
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
	// Population is an index into Solution.Populations.
	Population int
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

// Flow is the drift on a mesh at time t, as its means over nx by ny cells or, among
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
	if s.View.Mesh == nil {
		return nil
	}
	leaders := s.leaders(w, t, nx, ny)
	for p, c := range s.Populations() {
		across, up := onMesh{&c}.velocity(w, 0, t, nx, ny), raster.Image{}
		if s.Game.Dim > 1 {
			up = onMesh{&c}.velocity(w, 1, t, nx, ny)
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
