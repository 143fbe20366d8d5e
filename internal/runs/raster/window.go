package raster

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Window is the part of space that is shown. In one dimension only index 0 of
// its arrays counts.
type Window struct {
	// Axes are the 0-based axes that run across and up.
	Axes     [2]int
	Min, Max [2]float64
	// Periodic says that the window is the torus, and Sides that it is a box.
	Periodic, Sides bool

	// width is the deviation, on each axis, of the Gaussian that a path is drawn as.
	width [2]float64
	// gapped is Q if the agents start at α/(Q+1), and otherwise 0.
	gapped int
	// line says that the agents start on a grid in one dimension.
	line bool
}

const (
	// widthPerSpacing leaves a ripple of 3e-5 on a uniform grid of agents.
	widthPerSpacing = 0.75
	// farthest bounds the positions that count towards an extent, so that a
	// diverged crowd cannot overflow it.
	farthest = 1e100
	// widthsPerWindow limits the smoothing, so that a handful of points still look like points.
	widthsPerWindow = 24
	// Open space is padded by a share of the side, or by enough widths to hold the Gaussians.
	leastPadding, paddingWidths = 0.05, 3
	// Lengths count as equal within the share roundoff. A side that is then 0
	// becomes 1, or far from the origin the share leastSide of that distance.
	roundoff, leastSide = 1e-9, 1e-6
)

// Frame chooses the window for a crowd: a bounded domain whole, or else the
// crowd's extent over all time, padded and square. It also fixes how widely
// Density smooths that crowd.
func Frame(g *discrete.Game, paths engine.Paths, axes [2]int) Window {
	if g.Dim == 1 {
		axes = [2]int{}
	}
	w := Window{Axes: axes, Periodic: g.Domain.Periodic(), Sides: g.Domain.HasSides()}
	for k, axis := range axes {
		w.Min[k], w.Max[k] = g.Domain.Extent(axis)
	}
	if g.Mesh != nil {
		// Only a start of points is smoothed: by one step's noise, or else by a cell.
		noise := g.StepNoise()
		for k, axis := range axes {
			w.width[k] = max(min(noise, w.size(k)/widthsPerWindow), widthPerSpacing*g.Mesh.Width(axis))
		}
		return w
	}
	if g.Domain.Bounded() && FromFormulas(g) {
		w.smoothGrid(g, paths)
		return w
	}
	if !g.Domain.Bounded() {
		w.Min, w.Max = extent(paths, axes)
		w.square(1)
	}
	// One width serves all times, so it lies between the spacing at the start
	// and the widest later on.
	start := spacing(paths, w, 0)
	widest := max(start, spacing(paths, w, paths.Steps/2), spacing(paths, w, paths.Steps))
	if !scalar.Finite(widest) {
		widest = start
	}
	width := min(widthPerSpacing*math.Sqrt(start*widest), max(w.size(0), w.size(1))/widthsPerWindow)
	w.width = [2]float64{width, width}
	if !g.Domain.Bounded() {
		w.square(1 + 2*max(leastPadding, paddingWidths*width/w.size(0)))
	}
	return w
}

// FromFormulas reports whether every population starts from a formula for M, and
// none from points or a sample.
func FromFormulas(g *discrete.Game) bool {
	return !slices.ContainsFunc(g.AllPopulations(), func(p discrete.Population) bool { return p.Density == nil })
}

// Cover returns w grown to hold other too. Its smoothing stays that of w.
// It is square unless both are bounded domains.
func (w Window) Cover(other Window) Window {
	for k := range 2 {
		w.Min[k], w.Max[k] = min(w.Min[k], other.Min[k]), max(w.Max[k], other.Max[k])
	}
	if !w.Bounded() || !other.Bounded() {
		w.Periodic, w.Sides = false, false
		w.square(1)
	}
	return w
}

// Bounded reports whether the window is a whole domain, and so does not follow
// the crowd.
func (w Window) Bounded() bool { return w.Periodic || w.Sides }

// Aspect is the width over the height at which the window is drawn. It is true to
// scale, unless that would leave too thin a strip.
func (w Window) Aspect() float64 {
	const most = 4
	if !w.Bounded() {
		return 1
	}
	return max(1.0/most, min(w.size(0)/w.size(1), most))
}

func (w Window) size(k int) float64 { return w.Max[k] - w.Min[k] }

// Centres lists the centres of n cells along the k-th axis.
func (w Window) Centres(k, n int) []float64 {
	centres := make([]float64, n)
	for i := range centres {
		centres[i] = w.Min[k] + w.size(k)*(float64(i)+0.5)/float64(n)
	}
	return centres
}

// square gives both sides the length of the longer one, times scale.
func (w *Window) square(scale float64) {
	side := max(w.size(0), w.size(1))
	if far := max(math.Abs(w.Min[0]), math.Abs(w.Min[1]), 1); side < roundoff*far {
		side = max(1, leastSide*far)
	}
	for k := range 2 {
		grow := (side*scale - w.size(k)) / 2
		w.Min[k], w.Max[k] = w.Min[k]-grow, w.Max[k]+grow
	}
}

// smoothGrid sets the smoothing for agents that start on a regular grid, which is the
// same for each population.
func (w *Window) smoothGrid(g *discrete.Game, paths engine.Paths) {
	perAxis := func(n int) float64 {
		return math.Pow(max(float64(n)/float64(len(g.AllPopulations())), 1), 1/float64(g.Dim))
	}
	w.line = g.Dim == 1
	shown := 0
	for path := range paths.Len() {
		if firstOfAgent(paths, path) {
			shown++
		}
	}
	for k := range w.width {
		w.width[k] = widthPerSpacing * w.size(k) / perAxis(shown)
		if shown < len(g.Mass) {
			w.width[k] *= 2 // a sample of a grid is less even than the grid
		}
	}
	q := math.Round(perAxis(len(g.Mass)))
	if w.Periodic && len(g.Starts) > 0 && math.Abs(g.Starts[0]*(q+1)-1) < roundoff {
		w.gapped = int(q)
	}
}

func firstOfAgent(paths engine.Paths, path int) bool {
	return path == 0 || path >= len(paths.Agent) || paths.Agent[path] != paths.Agent[path-1]
}

func extent(paths engine.Paths, axes [2]int) (lo, hi [2]float64) {
	for k, axis := range axes {
		lo[k], hi[k] = farthest, -farthest
		for i := axis; i < len(paths.Positions); i += paths.Dimension {
			if x := paths.Positions[i]; math.Abs(x) < farthest {
				lo[k], hi[k] = min(lo[k], x), max(hi[k], x)
			}
		}
		if lo[k] > hi[k] {
			lo[k], hi[k] = 0, 0
		}
	}
	return lo, hi
}

// spacing is the median distance at a node, as projected, from an agent to its
// nearest few others. It is infinite if there are too few.
func spacing(paths engine.Paths, w Window, node int) float64 {
	const probes = 31
	var points [][2]float64
	for path := range paths.Len() {
		if firstOfAgent(paths, path) {
			x := paths.At(path, node)
			points = append(points, [2]float64{x[w.Axes[0]], x[w.Axes[1]]})
		}
	}
	neighbours := 8
	if paths.Dimension == 1 {
		neighbours = 4
	}
	distances := []float64{math.Inf(1)}
	for probe := range min(probes, len(points)) {
		from := points[int(scalar.Golden(float64(probe))*float64(len(points)))]
		nearest := slices.Repeat([]float64{math.Inf(1)}, neighbours) // squared, ascending
		for _, to := range points {
			dx, dy := to[0]-from[0], to[1]-from[1]
			if d := dx*dx + dy*dy; d > 0 && d < nearest[neighbours-1] {
				at, _ := slices.BinarySearch(nearest, d)
				copy(nearest[at+1:], nearest[at:])
				nearest[at] = d
			}
		}
		distances = append(distances, math.Sqrt(nearest[neighbours-1]))
	}
	slices.Sort(distances)
	return distances[(len(distances)-1)/2]
}
