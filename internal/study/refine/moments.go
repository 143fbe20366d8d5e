package refine

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// moments measures each population, scaled to a mass of 1, in the basis and at the
// nodes of the coarsest game, so that those of all levels can be compared. The view's
// number of steps is a multiple of that game's.
func moments(coarsest *discrete.Game, v *engine.View) (p []float64) {
	const block = 256 // points at a time, which bounds the memory
	size, measure := testFunctions(coarsest)
	var points []float64
	for part := range v.Parts {
		at := asPointMasses(v, part)
		for node := range coarsest.Steps + 1 {
			sums := make([]float64, size)
			masses, place := at(node * (len(v.Times) - 1) / coarsest.Steps)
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
			p = append(p, sums...)
		}
	}
	return p
}

// asPointMasses gives a part at a node as masses that begin with the sum 1, and the place of each.
func asPointMasses(v *engine.View, part int) func(node int) (masses []float64, place func(int) []float64) {
	if v.Mesh == nil {
		masses := v.PathMasses(part)
		floats.Scale(1/v.Parts[part].Mass, masses)
		return func(node int) ([]float64, func(int) []float64) {
			return masses, func(path int) []float64 { return v.Paths.At(path, node) }
		}
	}
	density, dim, centres := v.Parts[part].Density, v.Mesh.Dim(), v.Mesh.Centres()
	masses, scale := make([]float64, v.Mesh.Len()), 1/floats.Sum(v.At(density, 0))
	return func(node int) ([]float64, func(int) []float64) {
		return floats.ScaleTo(masses, scale, v.At(density, node)), func(cell int) []float64 { return centres[cell*dim:][:dim] }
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
