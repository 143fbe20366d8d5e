package build

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

// cellRules says, for each dimension, how grid.cells is chosen when it is left
// out: so many cells for each deviation √(2νh) of one step's noise, within
// bounds. One is enough for the noise itself, and the rest are for costs that
// squeeze the crowd. The bounds keep a solve from being rough or slow, and the
// upper one gives way as far as affordable. In a room the number is a multiple
// of round, so that walls at round coordinates end between cells.
var cellRules = [MaxBoundedDimension]struct{ perDeviation, least, most, affordable, round float64 }{
	{4, 256, 4096, 32768, 40},
	{2, 64, 256, 1024, 40},
	{1.25, 32, 64, 128, 20},
}

// cellMultiple makes the chosen number fill whole vectors.
const cellMultiple = 16

// neededCells is the number of cells on an axis at which they are as wide as
// one step's noise.
func (s *Spec) neededCells() float64 {
	return s.longestSide() / math.Sqrt(2*s.Diffusion*s.Horizon/float64(s.Steps))
}

func (s *Spec) longestSide() (longest float64) {
	for j := range min(s.Dimension, MaxBoundedDimension) {
		longest = max(longest, s.Domain.Length(j))
	}
	return longest
}

// cells is grid.cells, or the choice for it. A run's checkpoint is of that size,
// so a change to this choice needs a migration.
func (s *Spec) cells() float64 {
	if s.Cells > 0 {
		return float64(s.Cells)
	}
	rule, needed := cellRules[min(max(s.Dimension, 1), MaxBoundedDimension)-1], s.neededCells()
	wanted, most, multiple := max(rule.perDeviation*needed, rule.least), rule.most, float64(cellMultiple)
	if s.hasRoom() {
		wanted, multiple = max(wanted, s.cellsForDrift()), rule.round
		most = multiple * math.Floor(min(most, s.cellsForUpdates(chosenUpdates))/multiple)
	}
	return multiple * math.Ceil(max(min(wanted, most), needed, s.cellsForModes())/multiple)
}

// cellsForModes is the fewest cells on which the basis functions stay orthogonal.
func (s *Spec) cellsForModes() float64 {
	if slices.Contains([]string{"gaussian", "hat", "formula"}, s.Kernel.Type) {
		return float64(s.Modes - s.Dimension + 2)
	}
	return 0
}

func (s *Spec) checkForMesh() *Error {
	const withoutNoise = "or set diffusion = 0"
	switch {
	case !s.Domain.Bounded():
		return s.errorf("diffusion", `needs a bounded domain, as the density lives on a grid; use domain = "box" with bounds, %s`, withoutNoise)
	case s.Dimension > MaxBoundedDimension:
		return s.errorf("diffusion", `needs a grid, which can have at most %d dimensions, not %d; use fewer, %s and domain = "space"`, MaxBoundedDimension, s.Dimension, withoutNoise)
	case s.Method == "pdhg":
		return s.errorf("solver.method", "pdhg solves only the paper's games, which have no diffusion; use auto, %s", withoutNoise)
	case s.Cells == 0 && s.neededCells() > cellRules[s.Dimension-1].affordable:
		return s.errorf("diffusion", "is too small for any affordable grid: one step's noise needs %s cells on each axis; use fewer grid.steps, %s, which is the limit of small noise",
			text.Count(math.Ceil(s.neededCells())), withoutNoise)
	}
	return nil
}

func (b *builder) buildMesh() *Error {
	cells := b.cells()
	b.game.Mesh = mesh.Cubic(b.Domain, b.Dimension, int(cells))
	if needed := math.Ceil(b.neededCells() - 1e-9); cells < needed {
		advice := "leave it out, or use at least " + text.Count(needed)
		if needed > cellRules[b.Dimension-1].affordable {
			advice = "it would take " + text.Count(needed) + ", so set diffusion = 0, which is the limit of small noise"
		}
		b.warnf("grid.cells = %.0f is too coarse for one step's noise, so the figures are not those of this diffusion; %s", cells, advice)
	} else if cells < b.cellsForModes() {
		b.warnf("grid.cells = %.0f is too coarse for grid.modes = %d; leave it out, or use at least %.0f", cells, b.Modes, b.cellsForModes())
	}
	return nil
}

// fillCells finds a population's density at the start.
func (b *builder) fillCells() *Error {
	starts, err := b.weightedStarts(b.game.Mesh.Centroids)
	if err != nil {
		return err
	}
	b.game.Start = starts.Mass
	if !b.fromDensity() {
		b.game.Start = b.shareAmongCells(starts.Coordinates, starts.Mass)
	}
	if err := b.keepOutOfWalls(b.game.Start); err != nil {
		return err
	}
	floats.Scale(1/b.game.Mesh.CellVolume(), b.game.Start)
	return nil
}

// shareAmongCells gives each point's mass to the centres around it, in the shares
// of linear interpolation.
func (b *builder) shareAmongCells(coordinates, mass []float64) []float64 {
	g, side := &b.game, b.game.Mesh.Side()
	shared := make([]float64, g.Mesh.Len())
	for q, point := range slices.Collect(slices.Chunk(coordinates, g.Dim)) {
		var cells [1 << MaxBoundedDimension]int
		var shares [1 << MaxBoundedDimension]float64
		free, reachable := 0.0, b.reachableFrom(point)
		for corner := range 1 << g.Dim {
			cell, share := 0, 1.0
			for j, x := range point {
				lo, _ := g.Domain.Extent(j)
				at := (g.Domain.Wrap(x)-lo)/g.Mesh.Width(j) - 0.5
				index := math.Floor(at) + float64(corner>>j&1)
				cell, share = cell*side+g.Domain.Fold(int(index), side), share*(1-math.Abs(at-index))
			}
			cells[corner], shares[corner] = cell, share
			if reachable(cell) {
				free += share
			}
		}
		// A point beside a wall gives all its mass to the free cells around it.
		for corner, cell := range cells[:1<<g.Dim] {
			if free == 0 {
				shared[cell] += mass[q] * shares[corner]
			} else if reachable(cell) {
				shared[cell] += mass[q] * shares[corner] / free
			}
		}
	}
	return shared
}
