package raster

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

func TestSpreadPassesNoWall(t *testing.T) {
	cells := &mesh.Mesh{Domain: mesh.Box([2]float64{0, 1}), Points: []int{8}, Kinds: []mesh.Cell{4: mesh.Wall, 7: mesh.Free}}
	m := Spread(cells, []float64{0, 0, 0, 8, 0, 0, 0, 0}, Window{width: [2]float64{3}})
	if !floats.EqualApprox(m, []float64{2, 2, 2, 2, 0, 0, 0, 0}, 1e-12) {
		t.Errorf("got %v", m)
	}
}
