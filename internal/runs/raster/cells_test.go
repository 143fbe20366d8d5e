package raster

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// corridor is a game on [0, length], with a cell for each of '.', 'X' and 'E'.
func corridor(length float64, plan string) *discrete.Game {
	noise := &discrete.Noise{Cells: len(plan), Diffusion: 1}
	for _, r := range plan {
		noise.Kinds = append(noise.Kinds, map[rune]discrete.Cell{'X': discrete.Wall, 'E': discrete.Exit}[r])
	}
	return &discrete.Game{Dim: 1, Domain: discrete.Box([2]float64{0, length}), Horizon: 1, Steps: 1, Inertia: []float64{2}, Noise: noise}
}

// Differences are exact for a parabola about a side or a wall's face, and for a line.
func TestVelocityBesideSidesWallsAndExits(t *testing.T) {
	nan := math.NaN()
	g := corridor(5, "...X....E.")
	u := []float64{0.0625, 0.5625, 1.5625, nan, 7.0625, 7.5625, 8.5625, 9.5625, 0, 3}
	want := []float64{-0.25, -0.75, -0.5, nan, -0.25, -0.75, -1, -1, nan, 0}
	if got := NewCells(g, 10).Velocity(u, 0); !floats.Same(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCoarseCellsKeepThinWalls(t *testing.T) {
	got := NewCells(corridor(1, "..X......E"), 4).game.Noise.Kinds
	if want := corridor(1, "XX.E").Noise.Kinds; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSpreadPassesNoWall(t *testing.T) {
	g := corridor(1, "....X...")
	m := NewCells(g, 8).Spread([]float64{0, 0, 0, 8, 0, 0, 0, 0}, Window{width: [2]float64{3}})
	if !floats.EqualApprox(m, []float64{2, 2, 2, 2, 0, 0, 0, 0}, 1e-12) {
		t.Errorf("got %v", m)
	}
}
