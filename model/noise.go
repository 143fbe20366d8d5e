package model

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// cellRules says, for each dimension, how grid.cells is chosen when it is left
// out: so many cells for each deviation √(2νh) of one step's noise, within
// bounds. One is enough for the noise itself, and the rest are for costs that
// squeeze the crowd. The bounds keep a solve from being rough or slow, and the
// upper one gives way as far as affordable. In a room the number is a multiple
// of round, so that walls at round coordinates end between cells.
var cellRules = [maxTorusDimension]struct{ perDeviation, least, most, affordable, round float64 }{
	{4, 256, 4096, 32768, 40},
	{2, 64, 256, 1024, 40},
	{1.25, 32, 64, 128, 20},
}

// cellMultiple makes the chosen number fill whole vectors.
const cellMultiple = 16

func (p *Problem) noisy() bool { return p.Diffusion > 0 }

func (p *Problem) onPaths() bool { return !p.noisy() }

// neededCells is the number of cells on an axis at which they are as wide as
// one step's noise.
func (p *Problem) neededCells() float64 {
	return p.longestSide() / math.Sqrt(2*p.Diffusion*p.Horizon/float64(p.Grid.Steps))
}

func (p *Problem) longestSide() (longest float64) {
	for j := range min(p.Dimension, maxTorusDimension) {
		longest = max(longest, p.domain().Length(j))
	}
	return longest
}

// cells is grid.cells, or the choice for it. A run's checkpoint is of that size,
// so a change to this choice needs a migration.
func (p *Problem) cells() float64 {
	if p.Grid.Cells > 0 {
		return float64(p.Grid.Cells)
	}
	rule, needed := cellRules[min(max(p.Dimension, 1), maxTorusDimension)-1], p.neededCells()
	wanted, most, multiple := max(rule.perDeviation*needed, rule.least), rule.most, float64(cellMultiple)
	if p.hasRoom() {
		wanted, multiple = max(wanted, p.cellsForDrift()), rule.round
		most = multiple * math.Floor(min(most, p.cellsForUpdates(chosenUpdates))/multiple)
	}
	return multiple * math.Ceil(max(min(wanted, most), needed, p.cellsForModes())/multiple)
}

// cellsForModes is the fewest cells on which the basis functions stay orthogonal.
func (p *Problem) cellsForModes() float64 {
	if kernelIs("gaussian", "hat", "formula")(p) {
		return float64(p.Grid.Modes - p.Dimension + 2)
	}
	return 0
}

// checkNoise refuses what the grid engine cannot solve.
func (p *Problem) checkNoise() *Error {
	const withoutNoise = "or set diffusion = 0"
	switch {
	case !p.noisy() && p.inBox() && p.Solver.Method == "pdhg":
		return p.errorf("solver.method", "pdhg solves only the paper's games, which have no sides to keep within; use auto")
	case !p.noisy():
	case !p.domain().Bounded():
		return p.errorf("diffusion", `needs a bounded domain, as the density lives on a grid; use domain = "box" with bounds, %s`, withoutNoise)
	case p.Dimension > maxTorusDimension:
		return p.errorf("diffusion", `needs a grid, which can have at most %d dimensions, not %d; use fewer, %s and domain = "space"`, maxTorusDimension, p.Dimension, withoutNoise)
	case p.Solver.Method == "pdhg":
		return p.errorf("solver.method", "pdhg solves only the paper's games, which have no diffusion; use auto, %s", withoutNoise)
	case p.Grid.Cells == 0 && p.neededCells() > cellRules[p.Dimension-1].affordable:
		return p.errorf("diffusion", "is too small for any affordable grid: one step's noise needs %s cells on each axis; use fewer grid.steps, %s, which is the limit of small noise",
			formatCount(math.Ceil(p.neededCells())), withoutNoise)
	}
	return nil
}

func (b *builder) buildNoise() *Error {
	if !b.noisy() {
		return nil
	}
	cells := b.cells()
	b.game.Diffusion, b.game.Mesh = b.Diffusion, mesh.Cubic(b.game.Domain, b.Dimension, int(cells))
	if needed := math.Ceil(b.neededCells() - 1e-9); cells < needed {
		advice := "leave it out, or use at least " + formatCount(needed)
		if needed > cellRules[b.Dimension-1].affordable {
			advice = "it would take " + formatCount(needed) + ", so set diffusion = 0, which is the limit of small noise"
		}
		b.warnf("grid.cells = %.0f is too coarse for one step's noise, so the figures are not those of this diffusion; %s", cells, advice)
	} else if cells < b.cellsForModes() {
		b.warnf("grid.cells = %.0f is too coarse for grid.modes = %d; leave it out, or use at least %.0f", cells, b.Grid.Modes, b.cellsForModes())
	}
	return nil
}

// shareAmongCells gives each point's mass to the centres around it, in the shares
// of linear interpolation.
func (b *builder) shareAmongCells(coordinates, mass []float64) []float64 {
	g, side := &b.game, b.game.Mesh.Side()
	shared := make([]float64, int(math.Round(math.Pow(float64(side), float64(g.Dim)))))
	for q, point := range slices.Collect(slices.Chunk(coordinates, g.Dim)) {
		var cells [1 << maxTorusDimension]int
		var shares [1 << maxTorusDimension]float64
		free := 0.0
		for corner := range 1 << g.Dim {
			cell, share := 0, 1.0
			for j, x := range point {
				lo, _ := g.Domain.Extent(j)
				at := (g.Domain.Wrap(x)-lo)/g.Mesh.Width(j) - 0.5
				index := math.Floor(at) + float64(corner>>j&1)
				cell, share = cell*side+g.Domain.Fold(int(index), side), share*(1-math.Abs(at-index))
			}
			if cells[corner], shares[corner] = cell, share; g.Mesh.Kind(cell) == mesh.Free {
				free += share
			}
		}
		// A point beside a wall gives all its mass to the free cells around it.
		for corner, cell := range cells[:1<<g.Dim] {
			if free == 0 {
				shared[cell] += mass[q] * shares[corner]
			} else if g.Mesh.Kind(cell) == mesh.Free {
				shared[cell] += mass[q] * shares[corner] / free
			}
		}
	}
	return shared
}
