package mesh

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// corridor is a mesh on [0, length], with a cell for each of '.', 'X' and 'E'.
func corridor(length float64, plan string) *Mesh {
	m := Cubic(Box([2]float64{0, length}), 1, len(plan))
	for _, r := range plan {
		m.Kinds = append(m.Kinds, map[rune]Cell{'X': Wall, 'E': Exit}[r])
	}
	return m
}

// Differences are exact for a parabola about a side or a wall's face, and for a line.
func TestDescentBesideSidesWallsAndExits(t *testing.T) {
	nan := math.NaN()
	u := []float64{0.0625, 0.5625, 1.5625, nan, 7.0625, 7.5625, 8.5625, 9.5625, 0, 3}
	want := []float64{-0.25, -0.75, -0.5, nan, -0.25, -0.75, -1, -1, nan, 0}
	if got := corridor(5, "...X....E.").Descent(u, 0, 2); !floats.Same(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCoarseCellsKeepThinWalls(t *testing.T) {
	got := corridor(1, "..X......E").Coarsened(4).Kinds
	if want := corridor(1, "XX.E").Kinds; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEachAxisHasItsOwnCount(t *testing.T) {
	m := &Mesh{Domain: Box([2]float64{0, 1}, [2]float64{0, 6}), Points: []int{2, 3}}
	if want := []float64{0.25, 1, 0.25, 3, 0.25, 5, 0.75, 1, 0.75, 3, 0.75, 5}; !slices.Equal(m.Centres(), want) {
		t.Errorf("the centres are %v", m.Centres())
	}
	if got := []int{m.Neighbour(1, 0, 1), m.Neighbour(1, 1, 1), m.Neighbour(2, 1, 1), m.Len(), m.Side()}; !slices.Equal(got, []int{4, 2, -1, 6, 3}) {
		t.Errorf("three neighbours, the length and the side are %v", got)
	}
	if got := m.Resample([]float64{1, 2, 3, 4, 5, 6}, 2, 1); !floats.EqualApprox(got, []float64{2, 5}, 1e-15) {
		t.Errorf("the means along the second axis are %v", got)
	}
}

func TestResampleKeepsMassAndLines(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5, 6}
	for to, want := range map[int][]float64{
		2: {2, 5}, 4: {4. / 3, 8. / 3, 13. / 3, 17. / 3},
		12: {2.25, 1.25, 1.75, 2.25, 2.75, 3.25, 3.75, 4.25, 4.75, 5.25, 5.75, 4.75},
	} {
		if got := Cubic(Torus(), 1, 6).Resample(values, to); !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("on %d cells: %v, want %v", to, got, want)
		}
	}
}

func TestAThinWallShowsInTheDriftAndOnCoarserCells(t *testing.T) {
	m := Cubic(Box([2]float64{0, 8}), 1, 8)
	m.Kinds = make([]Cell, 8)
	m.Fit(func(points []float64) []Cell {
		kinds := make([]Cell, len(points))
		for n, x := range points {
			if 4.2 < x && x < 4.3 {
				kinds[n] = Wall
			}
		}
		return kinds
	}, []int{4})
	u := m.Centroids()
	if want := []float64{0.5, 1.5, 2.5, 3.6, 4.65, 5.5, 6.5, 7.5}; !floats.EqualApprox(u, want, 1e-6) {
		t.Errorf("the centroids are %v, want %v", u, want)
	}
	// The jump across the wall must not count.
	floats.AddConst(100, u[4:])
	want := []float64{-0.5, -1, -1, -1.1 / 2.3, -0.85 / 1.55, -1, -1, -0.5}
	if got := m.Descent(u, 0, 1); !floats.EqualApprox(got, want, 1e-6) {
		t.Errorf("the drift is %v, want %v", got, want)
	}
	if got := m.Coarsened(4).Kinds; got[1] != Wall || got[0] != Free || got[3] != Free {
		t.Errorf("the coarser cells are %v", got)
	}
}
