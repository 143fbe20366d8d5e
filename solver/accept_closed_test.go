package solver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

// expectOrder checks that doubling the steps divides an error by 2^order.
func expectOrder(t *testing.T, errorAt func(steps int) float64, steps int, order float64) {
	t.Helper()
	expectWithin(t, "the order of convergence", math.Log2(errorAt(steps)/errorAt(2*steps)), order, 0.1)
}

// Two half masses at ±q repel each other like a pendulum. Jacobi's cd gives
// the start from which they end at ±0.15.
func TestAcceptPendulum(t *testing.T) {
	t.Parallel()
	const start, end = 0.07379112628107909, 0.15
	for _, c := range []struct {
		rule              string
		order, errorAtN20 float64
	}{{"right", 1, 3.2e-3}, {"trapezoid", 2, 4.2e-6}} {
		t.Run(c.rule, func(t *testing.T) {
			errorAt := func(steps int) float64 {
				crowd := equilibriumOf(t, model.Problem{
					Initial: model.Initial{Points: [][]float64{{0.5 - start}, {0.5 + start}}},
					Kernel:  model.Kernel{Type: "formula", Formula: "0.05*cos(2*pi*(x - y))"},
					Grid:    model.Grid{Steps: steps, Modes: 3, Rule: c.rule},
					Solver:  model.Solver{Tol: 1e-9},
				}).Crowd
				worst := 0.0
				for q, agent := range crowd.Agent {
					worst = max(worst, math.Abs(crowd.At(q, steps)[0]-0.5-end*float64(2*agent-1)))
				}
				return worst
			}
			expectWithin(t, "the error at 20 steps", errorAt(20), c.errorAtN20, c.errorAtN20/40)
			expectOrder(t, errorAt, 20, c.order)
		})
	}
}

// lowestOnLine minimises f near x, by a scan and then by ever finer ones.
func lowestOnLine(f func(float64) float64, x float64) float64 {
	least := f(x)
	for width, points := 1.0, 20_000; width > 1e-9; width, points = width/float64(points), 10 {
		centre := x
		for k := -points; k <= points; k++ {
			z := centre + width*float64(k)/float64(points)
			if value := f(z); value < least {
				x, least = z, value
			}
		}
	}
	return least
}

// Without interaction each agent pays min T·L((z−y)/T) + U(z), at any number
// of steps. Both costs are sums over the axes, and so is that minimum.
func TestAcceptHopfLax(t *testing.T) {
	t.Parallel()
	const horizon = 0.7
	well := func(z float64) float64 { return cosTurns(2*z)/2 + cosTurns(z-0.1)/5 }
	for name, kinetic := range map[string]twin[func(v float64) float64]{
		"quadratic": {"norm2(v)/2", func(v float64) float64 { return v * v / 2 }},
		"heavy":     {"3*norm2(v)", func(v float64) float64 { return 3 * v * v }},
		"quartic":   {"sum(v^4)/4", func(v float64) float64 { return v * v * v * v / 4 }},
		"sharp":     {"sum(abs(v)^1.5)/1.5", func(v float64) float64 { return math.Abs(v) * math.Sqrt(math.Abs(v)) / 1.5 }},
		"mixed":     {"sum(v^2/2 + v^4/4)", func(v float64) float64 { return v*v/2 + v*v*v*v/4 }},
	} {
		for _, c := range []struct {
			dim, agents, steps int
			rule               string
		}{{1, 12, 1, "right"}, {1, 12, 2, "left"}, {1, 12, 7, "trapezoid"}, {1, 12, 50, "right"}, {2, 4, 5, "right"}, {3, 2, 4, "left"}} {
			t.Run(fmt.Sprintf("%s/%dD/%d", name, c.dim, c.steps), func(t *testing.T) {
				t.Parallel()
				result := equilibriumOf(t, model.Problem{
					Dimension: c.dim, Horizon: horizon,
					Cost: model.Cost{Terminal: "sum(cos(4*pi*x)/2 + cos(2*pi*(x - 0.1))/5)", Kinetic: kinetic.text},
					Grid: model.Grid{Steps: c.steps, Agents: c.agents, Rule: c.rule},
				})
				want := 0.0
				for i := range c.agents {
					y := float64(i+1) / float64(c.agents+1)
					cost := lowestOnLine(func(z float64) float64 { return horizon*kinetic.code((z-y)/horizon) + well(z) }, y)
					want += cost * float64(c.dim) / float64(c.agents)
				}
				expectWithin(t, "objective", result.Objective, want, 1e-6)
				expectWithin(t, "mean detour", meanOverPaths(result, detour), 0, 1e-4)
			})
		}
	}
}

// K = (x−y)²/2 and U = x²/2 on the line. The kernel's matrix is indefinite.
func TestAcceptLinearQuadratic(t *testing.T) {
	t.Parallel()
	const mean = 0.75
	starts, mass := [][]float64{{mean - 2}, {mean - 0.5}, {mean + 0.5}, {mean + 2}}, []float64{1, 4, 0, 2}
	errorAt := func(steps int) float64 {
		result := equilibriumOf(t, model.Problem{
			Domain:  "space",
			Initial: model.Initial{Points: starts, Mass: mass},
			Cost:    model.Cost{Terminal: "x^2/2"},
			Kernel:  model.Kernel{Type: "features", Features: []string{"1", "x", "x^2"}, Matrix: [][]float64{{0, 0, 0.5}, {0, -1, 0}, {0.5, 0, 0}}},
			Grid:    model.Grid{Steps: steps, Rule: "trapezoid"},
			Solver:  model.Solver{Tol: 1e-9},
		})
		if !math.IsNaN(result.LowerBound) || len(result.Warnings) == 0 {
			t.Errorf("an indefinite kernel gave the lower bound %v and the warnings %q", result.LowerBound, result.Warnings)
		}
		worst := 0.0
		for q, agent := range result.Crowd.Agent {
			for i := range steps + 1 {
				// With k = g = 1, the ratio of cosh + sinh is exp(−t).
				time := float64(i) / float64(steps)
				want := mean*(2-time)/2 + (starts[agent][0]-mean)*math.Exp(-time)
				worst = max(worst, math.Abs(result.Crowd.At(q, i)[0]-want))
			}
		}
		return worst
	}
	expectWithin(t, "the error at 100 steps", errorAt(100), 0, 2e-5)
	expectOrder(t, errorAt, 25, 2)
}
