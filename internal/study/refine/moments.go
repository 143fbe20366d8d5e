package refine

import (
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/solver"
)

// moments measures a crowd in the basis and at the nodes of the coarsest game,
// so that those of all levels can be compared. The crowd's number of steps is
// a multiple of that game's.
func moments(coarsest *discrete.Game, crowd solver.Crowd) []float64 {
	const block = 256 // paths at a time, which bounds the memory
	size, measure := testFunctions(coarsest)
	p := make([]float64, (coarsest.Steps+1)*size)
	var points []float64
	for node := range coarsest.Steps + 1 {
		sums := p[node*size : (node+1)*size]
		for from := 0; from < crowd.Len(); from += block {
			mass := crowd.Mass[from:min(from+block, crowd.Len())]
			points = points[:0]
			for q := range mass {
				points = append(points, crowd.At(from+q, node*crowd.Steps/coarsest.Steps)...)
			}
			for i, value := range measure(points) {
				sums[i%size] += mass[i/size] * value
			}
		}
	}
	return p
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
