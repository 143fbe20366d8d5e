package raster

import (
	"cmp"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const (
	// Where a crowd only stretches, its gaps change gradually. A gap counts as filled
	// as far as those on either side lead one to expect: their own growth goes on, up
	// to mostGrowth, with the factor leeway to spare. The rest of it is a parting, and
	// so is all beyond mostJump times the narrower gap beside it.
	mostGrowth, leeway, mostJump = 2, 1.2, 4
	// mostPieces bounds the work for one side of a path.
	mostPieces = 256
)

// A particle is some mass at a place on the window's axes.
type particle struct {
	x, y, mass float64
	agent      int
}

// particles are the paths at a node, where they are drawn.
func (w *Window) particles(paths engine.Paths, node int) []particle {
	all := make([]particle, paths.Len())
	for path, mass := range paths.Mass {
		x, start := paths.At(path, node), paths.At(path, 0)
		all[path] = particle{w.drawnAt(0, x, start), w.drawnAt(1, x, start), mass, path}
		if path < len(paths.Agent) {
			all[path].agent = paths.Agent[path]
		}
	}
	if !w.line {
		return all
	}
	var pieces []particle
	for from, to := 0, 1; to <= len(all); to++ {
		if to == len(all) || to < len(paths.Population) && paths.Population[to] != paths.Population[from] {
			pieces, from = w.stretch(pieces, all[from:to]), to
		}
	}
	return pieces
}

// stretch appends the particles of one population on a line. Each stands for the
// crowd between its neighbours, so where those have drifted further off than they
// began it is cut into a tent that reaches them. The tents sum to the linear
// interpolation of mass over spacing. None reaches across a parting.
func (w *Window) stretch(pieces, line []particle) []particle {
	line = slices.DeleteFunc(line, func(p particle) bool { return !scalar.Finite(p.x) })
	for i := 0; i < len(line) && w.Periodic; i++ {
		line[i].x -= math.Floor(line[i].x)
	}
	slices.SortFunc(line, func(a, b particle) int { return cmp.Compare(a.x, b.x) })
	line = rejoin(line)
	n, spacing := len(line), w.width[0]/widthPerSpacing
	// gap is from the i-th particle to the next.
	gap := func(i int) float64 {
		switch i = (i + 3*n) % n; {
		case i < n-1:
			return line[i+1].x - line[i].x
		case w.Periodic:
			return line[0].x + 1 - line[i].x
		}
		return math.Inf(1)
	}
	expected := func(near, far float64) float64 {
		if near > far {
			near *= min(near/far, mostGrowth)
		}
		return leeway * near
	}
	reach := func(i int) float64 {
		filled := min(gap(i), max(expected(gap(i-1), gap(i-2)), expected(gap(i+1), gap(i+2))), mostJump*min(gap(i-1), gap(i+1)))
		return math.Sqrt(max(filled*filled-spacing*spacing, 0)) // the Gaussian covers one spacing
	}
	for i, p := range line {
		left, right := reach(i-1), reach(i)
		if w.Sides {
			left, right = max(0, min(left, p.x-w.Min[0])), max(0, min(right, w.Max[0]-p.x))
		}
		if !(left+right > 0 && scalar.Finite(left+right)) {
			pieces = append(pieces, p)
			continue
		}
		for _, side := range [2]float64{-left, right} {
			count := math.Ceil(min(2*math.Abs(side)/w.width[0], mostPieces))
			for k := 0.5; k < count; k++ {
				share := 2 * (1 - k/count) / count * math.Abs(side) / (left + right)
				pieces = append(pieces, particle{p.x + side*k/count, p.y, p.mass * share, p.agent})
			}
		}
	}
	return pieces
}

// rejoin makes one particle of an agent's paths that are nearer to each other than
// to the agents on both sides, which would else pass for a dense spot.
func rejoin(line []particle) (joined []particle) {
	for i, p := range line {
		if n := len(joined); n > 1 && i+1 < len(line) && joined[n-1].agent == p.agent {
			last := &joined[n-1]
			if gap := p.x - last.x; gap < min(last.x-joined[n-2].x, line[i+1].x-p.x) && p.mass > 0 {
				last.mass += p.mass
				last.x += gap * p.mass / last.mass
				continue
			}
		}
		joined = append(joined, p)
	}
	return joined
}
