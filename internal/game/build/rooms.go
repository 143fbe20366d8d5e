package build

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Among walls the heat flow takes explicit steps, each of which updates every cell.
const (
	// mostSubsteps bounds them in one step of time.
	mostSubsteps = 1e6
	// The cells that are chosen take at most the first number of updates over the
	// horizon, unless the noise needs more. The second gets a warning.
	chosenUpdates, slowUpdates = 3e8, 2e9
)

func (s *Spec) hasRoom() bool { return s.Walls != "" || s.Exits != "" }

// cellsForDrift is the number at which a cell is ν/|v| wide, for an agent who
// crosses the domain within the horizon by a way that walls make longer.
func (s *Spec) cellsForDrift() float64 {
	const detour = 1.5
	return detour * s.longestSide() * s.longestSide() / (s.Diffusion * s.Horizon)
}

// substeps is about the number of explicit steps over the horizon, 6νT/dx² for
// the narrowest side of a cell.
func (s *Spec) substeps(cells float64) (most float64) {
	for j := range min(s.Dimension, MaxBoundedDimension) {
		most = max(most, 6*s.Diffusion*s.Horizon*math.Pow(cells/s.Domain.Length(j), 2))
	}
	return most
}

// cellsForUpdates is the number at which the heat flow takes so many updates.
func (s *Spec) cellsForUpdates(updates float64) float64 {
	return math.Pow(updates/s.substeps(1), 1/float64(s.Dimension+2))
}

// buildRoom says which cells are walls and which are exits.
func (b *builder) buildRoom() *Error {
	if !b.hasRoom() {
		return nil
	}
	g, centres := &b.game, b.game.Mesh.Centres()
	kinds := make([]mesh.Cell, len(centres)/g.Dim)
	g.Mesh.Kinds = kinds
	for _, region := range []struct {
		key, source string
		kind        mesh.Cell
	}{{"walls", b.Walls, mesh.Wall}, {"exits", b.Exits, mesh.Exit}} {
		if region.source == "" {
			continue
		}
		f, err := b.function(region.key, Function{Formula: region.source}, "", false)
		if err != nil {
			return err
		}
		values := scalar.Sample(f, g.Dim, centres, 0)
		if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
			return b.errorf(region.key, "is neither true nor false at x = %s, where it is NaN", b.describeRow(centres, i))
		}
		for cell, value := range values {
			if value > 0 && kinds[cell] == mesh.Free {
				kinds[cell] = region.kind
			}
		}
		if !slices.Contains(kinds, mesh.Free) {
			return b.errorf(region.key, "leave no free cell: the formula must be positive, or true, only where the %s are", region.key)
		}
		if region.kind == mesh.Wall {
			thin := b.warnOfThinWalls(f, centres)
			if !thin && !slices.Contains(kinds, mesh.Wall) {
				b.warnf("walls: there are none, as the formula is positive, or true, at no cell's centre")
			}
		}
	}
	if !slices.ContainsFunc(kinds, func(kind mesh.Cell) bool { return kind != mesh.Free }) {
		g.Mesh.Kinds = nil
		return nil
	}
	return b.checkSubsteps()
}

// checkSubsteps warns of a heat flow that is slow, and refuses one that is endless.
func (b *builder) checkSubsteps() *Error {
	cells := b.cells()
	substeps := b.substeps(cells) / float64(b.Steps)
	cost := fmt.Sprintf("among walls or exits, each step of time takes %s explicit steps of the heat flow; use fewer cells, less diffusion or a shorter horizon",
		text.Count(math.Ceil(substeps)))
	if substeps > mostSubsteps {
		return b.errorf("grid.cells", "%.0f is too fine: %s", cells, cost)
	} else if cells > b.cellsForUpdates(slowUpdates) {
		b.warnf("the solve will be slow on %.0f cells: %s", cells, cost)
	}
	return nil
}

// warnOfThinWalls looks for walls that lie between the centres of two free
// neighbours. One that only cuts off a corner is harmless.
func (b *builder) warnOfThinWalls(walls scalar.Function, centres []float64) (found bool) {
	const budget, fewest, most = 1 << 18, 2, 1024 // samples in all, and between two centres
	g, kinds := &b.game, b.game.Mesh.Kinds
	samples := min(max(budget/len(centres), fewest), most)
	cut := make([]bool, len(centres)) // for each cell, its link to the next on each axis
	var points []float64
	for j := range g.Dim {
		for k := range samples {
			points = append(points[:0], centres...)
			for cell := range kinds {
				// The first sample is on the face. The others differ from line to line.
				jitter := scalar.Golden(float64(cell))
				share := (float64(k-1) + jitter) / float64(samples-1)
				if k == 0 {
					share = 0.5
				}
				points[cell*g.Dim+j] += share * g.Mesh.Width(j)
			}
			for cell, value := range scalar.Sample(walls, g.Dim, points, 0) {
				cut[cell*g.Dim+j] = cut[cell*g.Dim+j] || value > 0
			}
		}
	}
	for link, isCut := range cut {
		if cell, j := link/g.Dim, link%g.Dim; isCut && kinds[cell] == mesh.Free && b.leaks(cut, cell, j) {
			b.warnf("walls: a wall near x = %s is too thin to hold a cell's centre, so the crowd passes through it; make it at least %.3g thick, or raise grid.cells",
				b.describeRow(centres, cell), g.Mesh.Width(j))
			return true
		}
	}
	return false
}

// leaks reports whether a wall between a cell and the next on an axis should part
// them, but does not. A way round it by the cells beside them is a corner, if a
// wall's cell is beside them too.
func (b *builder) leaks(cut []bool, cell, axis int) bool {
	g, kinds := &b.game, b.game.Mesh.Kinds
	next := g.Mesh.Neighbour(cell, axis, 1)
	if next < 0 || kinds[next] != mesh.Free {
		return false
	}
	wayRound, nearWall := false, false
	for j := range g.Dim {
		for _, side := range []int{-1, 1} {
			first, second := g.Mesh.Neighbour(cell, j, side), g.Mesh.Neighbour(next, j, side)
			if j == axis || first < 0 {
				continue
			}
			from, to := cell, next // where the links across begin
			if side < 0 {
				from, to = first, second
			}
			if kinds[first] == mesh.Wall || kinds[second] == mesh.Wall {
				nearWall = true
			} else if !cut[first*g.Dim+axis] && !cut[from*g.Dim+j] && !cut[to*g.Dim+j] {
				wayRound = true
			}
		}
	}
	return !wayRound || !nearWall
}

// keepOutOfWalls takes the mass out of walls and exits, and scales the rest to 1.
func (b *builder) keepOutOfWalls(mass []float64) *Error {
	// So little is left only where a formula's tail never quite reaches 0.
	const leastLeft, noticeable = 1e-12, 0.05
	kinds, key := b.game.Mesh.Kinds, "walls"
	if kinds == nil {
		return nil
	} else if kinds[floats.MaxIdx(mass)] == mesh.Exit {
		key = "exits"
	}
	switch left := floats.Sum(b.whereFree(mass)); {
	case left < leastLeft:
		return b.errorf(key, "cover the whole crowd: no one starts in a free cell; move the starts or the %s", key)
	case left < 1-noticeable && !b.fromDensity():
		b.warnf("%.0f%% of the starts' mass is in walls or exits, and is left out", 100*(1-left))
	}
	normalise(mass)
	return nil
}

// warnOfExits warns of exits that no one can reach.
func (b *builder) warnOfExits() *Error {
	if b.Exits == "" {
		return nil
	}
	g, kinds := &b.game, b.game.Mesh.Kinds
	if !slices.Contains(kinds, mesh.Exit) {
		b.warnf("exits: no one can reach an exit, as none holds the centre of a cell outside the walls; widen it, or raise grid.cells")
		return nil
	}
	var queue []int
	reached := make([]bool, len(kinds))
	for cell, m := range g.Start {
		if m > 0 {
			reached[cell], queue = true, append(queue, cell)
		}
	}
	for n := 0; n < len(queue); n++ {
		for j := range 2 * g.Dim {
			// An exit counts as reached as a whole, and leads nowhere else.
			next := g.Mesh.Neighbour(queue[n], j/2, j%2*2-1)
			if next >= 0 && !reached[next] && (kinds[next] == mesh.Exit || kinds[next] == mesh.Free && kinds[queue[n]] == mesh.Free) {
				reached[next], queue = true, append(queue, next)
			}
		}
	}
	for cell, kind := range kinds {
		if kind == mesh.Exit && !reached[cell] {
			b.warnf("exits: no one can reach the exit at x = %s, as walls part it from every start", b.describeRow(g.Mesh.Centres(), cell))
			break
		}
	}
	return nil
}

// whereFree sets the values of walls and exits to 0, in place.
func (b *builder) whereFree(values []float64) []float64 {
	for cell, kind := range b.game.Mesh.Kinds {
		if kind != mesh.Free {
			values[cell] = 0
		}
	}
	return values
}

// scatterWhereFree spreads points over the domain or, in a room, over the centres
// of its free cells.
func (b *builder) scatterWhereFree(count int) []float64 {
	if !b.game.Mesh.HasRoom() {
		return b.intoDomain(scatter(count, b.Dimension))
	}
	var free []int
	for cell, kind := range b.game.Mesh.Kinds {
		if kind == mesh.Free {
			free = append(free, cell)
		}
	}
	var points []float64
	centres := b.game.Mesh.Centres()
	for _, share := range scatter(count, 1) {
		points = append(points, centres[free[int(share*float64(len(free)))]*b.Dimension:][:b.Dimension]...)
	}
	return points
}
