package build

import (
	"math"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

func TestCellsNearEdges(t *testing.T) {
	b := &builder{Spec: Spec{Dimension: 1, Domain: mesh.Box([2]float64{0, 1})}}
	for source, holder := range map[string]int{"x < 0.413": 41, "abs(x - 0.7012) < 1e-4": 70, "(x - 0.2)^2 < 1e-8": 20, "m*(x < t)": 55} {
		cells := cellsNearEdges(mesh.Cubic(b.Domain, 1, 100), b.edgesInSpace(Function{Formula: source}), 0.555, 0.5)
		if !slices.Contains(cells, holder) || len(cells) > 4 {
			t.Errorf("%s: cells %v, want a few around %d", source, cells, holder)
		}
	}
}

func TestCellSamplesMeasureABall(t *testing.T) {
	for dim, volume := range map[int]float64{1: 0.8, 2: math.Pi * 0.16, 3: math.Pi * 0.064 * 4 / 3} {
		for cells := 1; cells < 1e5; cells *= 2 {
			points := slices.Collect(slices.Chunk(cellSamples(cells, dim), dim))
			count, inside := float64(len(points)), 0.0
			for _, point := range points {
				square := 0.0
				for _, x := range point {
					square += x * x
				}
				if square < 0.16 {
					inside++
				}
			}
			if math.Abs(inside/count-volume) > 0.5/math.Sqrt(count) {
				t.Errorf("%d points in %d dimensions measure %g, want %g", len(points), dim, inside/count, volume)
			}
		}
	}
}
