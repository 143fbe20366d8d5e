package raster

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const (
	// widthPerCell is the least smoothing, in cells of the image. Less would
	// let a fine grid of agents beat against the cells.
	widthPerCell = 0.6
	// binsPerWidth is the resolution at which mass is gathered before it is
	// smoothed.
	binsPerWidth = 3
	// reach is where the Gaussian is cut off, in deviations.
	reach = 4.5
)

// Density is m(·, t) at a node, projected on the window's axes. Each path is a
// Gaussian whose width follows the agents' spacing, and each cell holds its
// mean density, so the image integrates to the mass inside the window. The
// sides of a box reflect the Gaussians. In one dimension there is a single row,
// and agents from a grid who have drifted apart are spread over the room between them.
//
// The placement α/(Q+1) leaves a gap at 0. So that a uniform crowd looks
// uniform, an agent there is drawn at the middle of its share, (α−½)/Q, less
// than half a spacing away. That shift fades as the agent leaves its start.
func Density(paths engine.Paths, w Window, node, nx, ny int) Image {
	m := NewImage(w, paths.Dimension, nx, ny)
	if m.NX > 0 {
		smooth(m, paths, w, node, newSmoother(w, 0, m.NX), newSmoother(w, 1, m.NY))
	}
	return m
}

// smooth fills m: it shares each path's mass between the nearest bins, then
// spreads the bins over the cells, one axis after the other.
func smooth(m Image, paths engine.Paths, w Window, node int, across, up smoother) {
	node = max(0, min(node, paths.Steps))
	stride := len(up.bins)
	binned := make([]float64, len(across.bins)*stride)
	for _, p := range w.particles(paths, node) {
		i, s, okX := across.locate(p.x)
		j, t, okY := up.locate(p.y)
		if mass := p.mass; okX && okY && scalar.Finite(mass) {
			at := i*stride + j
			binned[at] += mass * (1 - s) * (1 - t)
			binned[at+1] += mass * (1 - s) * t
			binned[at+stride] += mass * s * (1 - t)
			binned[at+stride+1] += mass * s * t
		}
	}
	cell := w.size(0) / float64(m.NX)
	if paths.Dimension > 1 {
		cell *= w.size(1) / float64(m.NY)
	}
	column := make([]float64, m.NY)
	for i, shares := range across.bins {
		clear(column)
		for j, mass := range binned[i*stride : (i+1)*stride] {
			if mass != 0 {
				for _, s := range up.bins[j] {
					column[s.cell] += mass * s.weight
				}
			}
		}
		for _, s := range shares {
			weight, to := s.weight/cell, m.Values[s.cell*m.NY:][:len(column)]
			for iy, mass := range column {
				to[iy] += weight * mass
			}
		}
	}
}

// drawnAt is the k-th coordinate at which a path is drawn: see Density.
func (w *Window) drawnAt(k int, position, start []float64) float64 {
	x := position[w.Axes[k]]
	if w.gapped == 0 {
		return x
	}
	const fadeSpacings = 3
	y, q := start[w.Axes[k]], float64(w.gapped)
	if left := 1 - math.Abs(x-y)*q/fadeSpacings; left > 0 {
		x += left * (y - 0.5) / q
	}
	return x
}

// smoother spreads mass along one axis. Its bins are evenly spaced points
// from one edge of the window to the other.
type smoother struct {
	from, size      float64
	periodic, sides bool
	bins            [][]share
}

// share is the part of a bin's mass that goes to one cell.
type share struct {
	cell   int
	weight float64
}

func newSmoother(w Window, k, cells int) smoother {
	s := smoother{from: w.Min[k], size: w.size(k), periodic: w.Periodic, sides: w.Sides}
	if cells == 1 {
		// A single cell takes everything, also where this axis is not used.
		return smoother{size: math.Inf(1), periodic: true, bins: [][]share{{{0, 1}}, {{0, 1}}}}
	}
	n := float64(cells)
	width := widthPerCell // in cells
	if wanted := w.width[k] / s.size * n; wanted > width {
		width = min(wanted, n)
	}
	gaps := int(math.Ceil(binsPerWidth * n / width))
	s.bins = make([][]share, gaps+1)
	for i := range s.bins {
		s.bins[i] = gaussianShares(n*float64(i)/float64(gaps), width, cells, w)
	}
	return s
}

// gaussianShares integrates a Gaussian over the cells. The shares sum to 1.
func gaussianShares(centre, width float64, cells int, w Window) []share {
	first, end := int(math.Floor(centre-reach*width)), int(math.Ceil(centre+reach*width))
	images := mesh.Torus()
	if w.Sides {
		images = mesh.Box([2]float64{0, 1})
	} else if !w.Periodic {
		first, end = max(first, 0), min(end, cells)
	}
	below := func(edge int) float64 { return math.Erf((float64(edge) - centre) / (width * math.Sqrt2)) }
	previous := below(first)
	total := below(end) - previous
	shares := make([]share, 0, end-first)
	for cell := first; cell < end; cell++ {
		next := below(cell + 1)
		shares = append(shares, share{images.Fold(cell, cells), (next - previous) / total})
		previous = next
	}
	return shares
}

// locate finds the bin below x and how far x is towards the next.
func (s *smoother) locate(x float64) (bin int, towards float64, inside bool) {
	u := (x - s.from) / s.size
	if s.periodic {
		u -= math.Floor(u)
	} else if s.sides && math.Abs(u-0.5) < 0.5+roundoff {
		u = max(0, min(u, 1)) // a path that rests on a side
	}
	if !(u >= 0 && u <= 1) {
		return 0, 0, false
	}
	gaps := len(s.bins) - 1
	u *= float64(gaps)
	bin = min(int(u), gaps-1)
	return bin, u - float64(bin), true
}
