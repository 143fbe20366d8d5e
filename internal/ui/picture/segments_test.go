package picture

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

var firstAxes = [2]int{0, 1}

var torus = raster.Window{Axes: firstAxes, Max: [2]float64{1, 1}, Periodic: true}

func onePath(dim int, positions ...float64) engine.Paths {
	return engine.Paths{Dimension: dim, Steps: len(positions)/dim - 1, Positions: positions, Mass: []float64{1}}
}

func overTime(p Place) Point { return Point{p.X, p.T} }
func inPlane(p Place) Point  { return Point{p.X, p.Y} }

func TestSegmentsAreCutAtTheEdge(t *testing.T) {
	got := segments(onePath(1, 0.25, -0.25, -0.5), torus, 0, overTime)
	want := [][]Point{{{0.25, 0}, {0, 0.25}}, {{1, 0.25}, {0.75, 0.5}, {0.5, 1}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSegmentsSkipWhatCannotBeDrawn(t *testing.T) {
	got := segments(onePath(1, 0.5, 0.75, math.NaN(), 1e300, 0.5), torus, 0, overTime)
	if want := [][]Point{{{0.5, 0}, {0.75, 0.25}}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSegmentsKeepTheirLengthInsideTheSquare(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 500 {
		x := make([]float64, 12)
		want := 0.0
		for i := range x {
			x[i] = 4*random.Float64() - 2
			if trial%2 == 0 {
				x[i] = math.Round(2*x[i]) / 2 // along edges and through corners
			}
			if i > 2 && i%2 == 1 {
				want += math.Hypot(x[i]-x[i-2], x[i-1]-x[i-3])
			}
		}
		length := 0.0
		for _, segment := range segments(onePath(2, x...), torus, 0, inPlane) {
			for i, p := range segment {
				if min(p.X, p.Y) < -1e-12 || max(p.X, p.Y) > 1+1e-12 {
					t.Fatalf("%v leaves the square at %v", x, p)
				}
				if i > 0 {
					length += math.Hypot(p.X-segment[i-1].X, p.Y-segment[i-1].Y)
				}
			}
		}
		if math.Abs(length-want) > 1e-9 {
			t.Fatalf("%v: length %v, want %v", x, length, want)
		}
	}
}

func segments(crowd engine.Paths, w raster.Window, path int, project func(Place) Point) [][]Point {
	return Solution{Paths: crowd, Game: new(discrete.Game)}.Segments(w, path, project)
}
