package search_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/model"
)

// valueError is the largest error of a value function within a distance of 0 on each axis.
func valueError(t *testing.T, v *engine.Function, within float64, exact func(x []float64, time float64) float64) (worst float64) {
	t.Helper()
	points, count := len(v.Values)/len(v.Times), 0
	for n, got := range v.Values {
		x, inside := make([]float64, len(v.Axes)), true
		for j, rest := len(x)-1, n%points; j >= 0; j-- {
			x[j], rest = v.Axes[j][rest%len(v.Axes[j])], rest/len(v.Axes[j])
			inside = inside && math.Abs(x[j]) <= within
		}
		if inside {
			worst, count = max(worst, math.Abs(got-exact(x, v.Times[n/points]))), count+1
		}
	}
	if count < 100*len(v.Times) {
		t.Errorf("only %d values to compare", count)
	}
	return worst
}

func TestValueFunctionIsHopfLax(t *testing.T) {
	for _, c := range []struct {
		name, domain, kinetic string
		dim, steps            int
		tolerance             float64
	}{
		{"circle", "torus", "", 1, 8, 1e-5},
		{"torus", "torus", "", 2, 8, 2e-3},
		{"line", "space", "", 1, 8, 1e-9},
		{"plane", "space", "", 2, 8, 1e-9},
		{"fewer stages than steps", "space", "", 1, 600, 1e-6},
		{"line under a general L", "space", "v1^2/2 + 1e-30*v1^4", 1, 8, 1e-9},
		{"plane under a general L", "space", "norm2(v)/2 + 1e-30*v1^4", 2, 4, 1e-9},
	} {
		t.Run(c.name, func(t *testing.T) {
			wells := []well{{2, 0.3, point(c.dim, 0.2)}}
			if c.domain == "torus" {
				wells = wells[0].images()
			}
			p := problem(c.domain, lowest(wells...), point(c.dim, 0), point(c.dim, 1))
			p.Cost.Kinetic, p.Grid.Steps = c.kinetic, c.steps
			f := newFixture(t, p, 1)
			f.Value, f.Refine = true, false
			worst := valueError(t, f.run(t).Value, 1, func(x []float64, time float64) float64 { return leastValue(wells, x, 1-time) })
			if !(worst <= c.tolerance) {
				t.Errorf("off by %v", worst)
			}
		})
	}
}

// With V = t, the cost to go is the time rule's sum of t.
func TestValueFunctionFollowsTheTimeRule(t *testing.T) {
	for rule, bias := range map[string]float64{"left": -0.5, "trapezoid": 0, "right": 0.5} {
		p := problem("torus", model.Cost{Running: "t"}, []float64{0})
		p.Grid.Rule = rule
		f := newFixture(t, p, 1)
		f.Value = true
		worst := valueError(t, f.run(t).Value, 1, func(_ []float64, time float64) float64 { return (1-time*time)/2 + bias*(1-time)/8 })
		if !(worst <= 1e-12) {
			t.Errorf("%s: off by %v", rule, worst)
		}
	}
}

// Under L = v·Av/2 with A = [2 1; 1 2] and U = |x|²/2, u = x·(I + (1−t)A⁻¹)⁻¹x/2.
// A has the eigenvalues 3 and 1, on the diagonals.
func TestValueFunctionUnderCoupledAxes(t *testing.T) {
	f := newFixture(t, problem("space", model.Cost{Kinetic: "v1^2 + v1*v2 + v2^2", Terminal: "norm2(x)/2"}, point(2, -1), point(2, 1)), 1)
	f.Value, f.Refine = true, false
	worst := valueError(t, f.run(t).Value, 1, func(x []float64, time float64) float64 {
		sum, difference := x[0]+x[1], x[0]-x[1]
		return (sum*sum/(1+(1-time)/3) + difference*difference/(2-time)) / 4
	})
	if !(worst <= 5e-3) { // about two squared cells
		t.Errorf("off by %v", worst)
	}
}
