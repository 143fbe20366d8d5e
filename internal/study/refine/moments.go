package refine

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/solver"
)

// moments measures each population, as a crowd of mass 1, in the basis and at the
// nodes of the coarsest game, so that those of all levels can be compared.
func moments(coarsest *discrete.Game, solution Solution) (p []float64) {
	for _, part := range results.Parts(coarsest, &solver.Snapshot{}, solution.Crowd, solution.Grid) {
		if part.Grid != nil {
			p = append(p, momentsOf(coarsest, len(part.Grid.Times)-1, cellMasses(part.Grid))...)
		} else {
			p = append(p, momentsOf(coarsest, solution.Crowd.Steps, crowdMasses(solution.Crowd, part))...)
		}
	}
	return p
}

// momentsOf measures a crowd whose number of steps is a multiple of the coarsest game's.
func momentsOf(coarsest *discrete.Game, steps int, at pointMasses) []float64 {
	const block = 256 // points at a time, which bounds the memory
	size, measure := testFunctions(coarsest)
	p := make([]float64, (coarsest.Steps+1)*size)
	var points []float64
	for node := range coarsest.Steps + 1 {
		sums := p[node*size : (node+1)*size]
		masses, place := at(node * steps / coarsest.Steps)
		for from := 0; from < len(masses); from += block {
			mass := masses[from:min(from+block, len(masses))]
			points = points[:0]
			for q := range mass {
				points = append(points, place(from+q)...)
			}
			for i, value := range measure(points) {
				sums[i%size] += mass[i/size] * value
			}
		}
	}
	return p
}

// pointMasses gives a crowd at a node as masses, and the place of each.
type pointMasses func(node int) (masses []float64, place func(int) []float64)

func crowdMasses(crowd solver.Crowd, part results.Part) pointMasses {
	masses := floats.ScaleTo(make([]float64, crowd.Len()), 1/part.Mass, part.PathMass)
	return func(node int) ([]float64, func(int) []float64) {
		return masses, func(path int) []float64 { return crowd.At(path, node) }
	}
}

func cellMasses(grid *solver.GridSolution) pointMasses {
	dim, centres := len(grid.Axes), mesh.Lattice(grid.Axes...)
	masses := make([]float64, len(centres)/dim)
	volume := 1 / floats.Sum(grid.Density[:len(masses)]) // scales the first density to a mass of 1
	return func(node int) ([]float64, func(int) []float64) {
		floats.ScaleTo(masses, volume, grid.Density[node*len(masses):][:len(masses)])
		return masses, func(cell int) []float64 { return centres[cell*dim:][:dim] }
	}
}

// testFunctions is the game's basis. A game without interaction has none, and
// gets the lowest harmonics or, in space, each coordinate and its square.
func testFunctions(g *discrete.Game) (size int, values func(points []float64) []float64) {
	b := g.Basis
	if b.Size() == 0 && g.Domain.Bounded() {
		b = g.Domain.Basis(g.Dim, g.Dim+4)
	}
	if b.Size() > 0 {
		return b.Size(), func(points []float64) []float64 { return basis.Values(b, g.Dim, points) }
	}
	return 2 * g.Dim, func(points []float64) []float64 {
		powers := make([]float64, 0, 2*len(points))
		for _, x := range points {
			powers = append(powers, x, x*x)
		}
		return powers
	}
}
