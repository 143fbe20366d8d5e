package picture

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

func expectImage(t *testing.T, m raster.Image, tolerance float64, want func(x, y float64) float64) {
	t.Helper()
	if len(m.Values) == 0 {
		t.Fatal("the image is empty")
	}
	for ix, x := range m.X {
		for iy, y := range m.Y {
			if got := m.At(ix, iy); !(math.Abs(got-want(x, y)) <= tolerance) {
				t.Fatalf("at (%v, %v): %v, want %v", x, y, got, want(x, y))
			}
		}
	}
}

func TestFunctionFollowsTheChosenAxes(t *testing.T) {
	f := scalar.FromGo(scalar.Go{Inputs: 100, Timed: true, Value: func(x []float64, t float64) float64 {
		return x[0] + 10*x[70] + 1000*x[5] + t
	}})
	w := raster.Window{Axes: [2]int{70, 0}, Min: [2]float64{-1, 2}, Max: [2]float64{1, 4}}
	m := Function(&discrete.Game{Dim: 100}, f, w, 0.5, 70, 50)
	expectImage(t, m, 1e-12, func(x, y float64) float64 { return y + 10*x + 0.5 })
}

func TestKernelPictures(t *testing.T) {
	// 1 + 2 sin 2πx cos 2πy, which tells x from y.
	g := &discrete.Game{Dim: 1, Domain: mesh.Torus(), Basis: basis.NewTrig(1, 3),
		Kernel: kernel.FromDense(3, []float64{1, 0, 0, 0, 0, 1, 0, 0, 0}),
		Exact:  func(x, y []float64) float64 { return x[0] - y[0] }}
	want := func(x, y float64) float64 { return 1 + 2*math.Sin(2*math.Pi*x)*math.Cos(2*math.Pi*y) }
	w := raster.Window{Max: [2]float64{1, 1}, Periodic: true}
	expectImage(t, KernelSquare(g, w, 9), 1e-12, want)
	truncated, exact := KernelSection(g, w, 9, 9)
	expectImage(t, truncated, 1e-12, func(x, _ float64) float64 { return want(x, 0) })
	expectImage(t, exact, 0, func(x, _ float64) float64 { return x })
}

func TestValueInterpolates(t *testing.T) {
	u := &engine.Function{Times: []float64{0, 2}, Axes: [][]float64{{0, 1}, {0, 1, 3}}}
	for _, time := range u.Times {
		for _, x1 := range u.Axes[0] {
			for _, x2 := range u.Axes[1] {
				u.Values = append(u.Values, time+x1*x2+5*x2)
			}
		}
	}
	w := raster.Window{Axes: [2]int{1, 0}, Max: [2]float64{3, 1}}
	expectImage(t, interpolate(u, w, 0.5, 7, 4), 1e-12, func(x2, x1 float64) float64 { return 0.5 + x1*x2 + 5*x2 })
	w.Max[0] = 30
	if v := interpolate(u, w, 0, 2, 2).At(1, 0); !math.IsNaN(v) {
		t.Errorf("beyond the grid: %v", v)
	}

	u = &engine.Function{Times: []float64{0}, Axes: [][]float64{{0.25, 0.75}}, Values: []float64{0, 1}}
	m := interpolate(u, raster.Window{Max: [2]float64{1, 1}, Periodic: true}, 0, 8, 1)
	expectImage(t, m, 1e-12, func(x, _ float64) float64 { return 2 * math.Abs(math.Remainder(x-0.25, 1)) })
}
