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

// Among walls the heat flow mostly takes explicit steps, each of which updates every cell.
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
	m, centres := b.game.Mesh, b.game.Mesh.Centres()
	m.Kinds = make([]mesh.Cell, m.Len())
	var regions []region
	for _, r := range []region{{key: "walls", source: b.Walls, kind: mesh.Wall}, {key: "exits", source: b.Exits, kind: mesh.Exit}} {
		if r.source == "" {
			continue
		}
		f, err := b.function(r.key, Function{Formula: r.source}, "", false)
		if err != nil {
			return err
		}
		values := scalar.Sample(f, m.Dim(), centres, 0)
		if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
			return b.errorf(r.key, "is neither true nor false at x = %s, where it is NaN", b.describeRow(centres, i))
		}
		for cell, value := range values {
			if value > 0 && m.Kinds[cell] == mesh.Free {
				m.Kinds[cell] = r.kind
			}
		}
		r.evaluator = f.NewEvaluator()
		regions = append(regions, r)
		if !slices.Contains(m.Kinds, mesh.Free) {
			return b.noFreeCell(r.key)
		}
	}
	warned := false
	if b.Fitted {
		b.fitRoom(b.shapeOf(regions), centres)
	} else if b.Walls != "" {
		warned = b.warnOfMissedEdges(b.shapeOf(regions[:1]), centres)
	}
	if !slices.Contains(m.Kinds, mesh.Free) {
		return b.noFreeCell(regions[len(regions)-1].key)
	}
	if b.Walls != "" && !warned && len(m.Cuts) == 0 && !slices.Contains(m.Kinds, mesh.Wall) {
		b.warnf("walls: there are none, as the formula is positive, or true, at no cell's centre")
	}
	if len(m.Cuts) == 0 && !slices.ContainsFunc(m.Kinds, func(kind mesh.Cell) bool { return kind != mesh.Free }) {
		m.Kinds, m.Cuts = nil, nil
		return nil
	}
	return b.checkSubsteps()
}

func (b *builder) noFreeCell(key string) *Error {
	return b.errorf(key, "leave no free cell: the formula must be positive, or true, only where the %s are", key)
}

// checkSubsteps warns of a heat flow that is slow, and refuses one that is endless.
func (b *builder) checkSubsteps() *Error {
	m, cells, spread := b.game.Mesh, b.cells(), b.Diffusion*b.Step()
	if m.Fitted() && m.Dim() == 1 { // which takes no substeps
		return nil
	}
	substeps, advice := b.substeps(cells)/float64(b.Steps), "use fewer cells, less diffusion or a shorter horizon"
	implicit, least := m.ImplicitAxes(spread)
	switch {
	case implicit != nil && m.Fitted():
		substeps = mesh.ImplicitCost * least
	case implicit != nil || m.Dim() == 1:
		advice = `set grid.placement = "fitted", whose heat flow is quicker here, or ` + advice
	}
	cost := fmt.Sprintf("among walls or exits, each step of time takes the work of %s explicit steps of the heat flow; %s", text.Count(math.Ceil(substeps)), advice)
	if substeps > mostSubsteps {
		return b.errorf("grid.cells", "%.0f is too fine: %s", cells, cost)
	} else if substeps*float64(b.Steps)*float64(m.Len()) > slowUpdates {
		b.warnf("the solve will be slow on %.0f cells: %s", cells, cost)
	}
	return nil
}

// keepOutOfWalls takes the mass out of walls and exits, and scales the rest to 1. A density
// fills only the free share of a cell.
func (b *builder) keepOutOfWalls(mass []float64) *Error {
	// So little is left only where a formula's tail never quite reaches 0.
	const leastLeft, noticeable = 1e-12, 0.05
	kinds, key := b.game.Mesh.Kinds, "walls"
	if kinds == nil {
		return nil
	} else if kinds[floats.MaxIdx(mass)] == mesh.Exit {
		key = "exits"
	}
	for cell, cut := range b.game.Mesh.Cuts {
		if b.fromDensity() {
			mass[cell] *= cut.Share
		}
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
	var links []mesh.Link
	reached := make([]bool, len(kinds))
	for cell, m := range g.Start {
		if m > 0 {
			reached[cell], queue = true, append(queue, cell)
		}
	}
	for n := 0; n < len(queue); n++ {
		visit := func(next int) {
			if !reached[next] {
				reached[next], queue = true, append(queue, next)
			}
		}
		links = g.Mesh.AppendLinks(links[:0], queue[n])
		for _, link := range links {
			visit(link.To)
		}
		// An exit counts as reached as a whole, and leads nowhere else.
		for j := 0; j < 2*g.Dim && kinds[queue[n]] == mesh.Exit; j++ {
			if next := g.Mesh.Neighbour(queue[n], j/2, j%2*2-1); next >= 0 && kinds[next] == mesh.Exit {
				visit(next)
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
	centres := b.game.Mesh.Centroids()
	for _, share := range scatter(count, 1) {
		points = append(points, centres[free[int(share*float64(len(free)))]*b.Dimension:][:b.Dimension]...)
	}
	return points
}
