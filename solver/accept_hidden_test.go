package solver_test

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
)

// In this rough game the agents' tied routes meet in wells, and a better route
// is joined from their parts. It gains less than the grid's error there.
func TestAcceptARouteJoinedFromTiedOnes(t *testing.T) {
	t.Parallel()
	trial{
		dim: 2, steps: 3, agents: 4, modes: 6, horizon: 2.626, rule: "left",
		density: spaceTwin{"exp(0.73*cos(2*pi*(0.47-3*x1-x2)) + 0.35*cos(2*pi*(0.42-2*x2)))", func(x oracle.Point) float64 {
			return math.Exp(0.73*cosTurns(0.47-3*x[0]-x[1]) + 0.35*cosTurns(0.42-2*x[1]))
		}},
		terminal: spaceTwin{"0.09*cos(2*pi*(0.41+3*x1+x2)) + 0.64*cos(2*pi*(0.78-x1-3*x2)) + 0.51*cos(2*pi*(0.14-3*x1+x2))", func(x oracle.Point) float64 {
			return 0.09*cosTurns(0.41+3*x[0]+x[1]) + 0.64*cosTurns(0.78-x[0]-3*x[1]) + 0.51*cosTurns(0.14-3*x[0]+x[1])
		}},
		running: runningTwin{
			"0.69*exp(8.544*(cos(2*pi*(x1-0.88-0.09*t)) + cos(2*pi*(x2-0.48-0.09*t)) - 2)) + 0.67*cos(2*pi*(0.08-0.08*t-4*x1-2*x2)) + 1.39*cos(2*pi*(0.04-0.46*t+x1+4*x2))",
			func(x oracle.Point, t float64) float64 {
				return 0.69*math.Exp(8.544*(cosTurns(x[0]-0.88-0.09*t)+cosTurns(x[1]-0.48-0.09*t)-2)) +
					0.67*cosTurns(0.08-0.08*t-4*x[0]-2*x[1]) + 1.39*cosTurns(0.04-0.46*t+x[0]+4*x[1])
			}},
	}.withGaussian(0.179, 0.267).confirm(t)
}

// The cheapest move is two and a half turns of the torus in one step, and U has
// wells of two depths near where it ends. By the Hopf–Lax formula an agent pays
// the least of L(z − y) + U(z), which a fine scan finds.
func TestAcceptADriftOfSeveralTurns(t *testing.T) {
	t.Parallel()
	g := trial{
		dim: 1, steps: 1, agents: 9,
		density:  spaceTwin{"1", func(oracle.Point) float64 { return 1 }},
		terminal: spaceTwin{"cos(8*pi*x) + cos(2*pi*x)/20", func(x oracle.Point) float64 { return cosTurns(4*x[0]) + cosTurns(x[0])/20 }},
		kinetic:  kineticTwin{"(v - 2.5)^2/2", func(_, v oracle.Point) float64 { return (v[0] - 2.5) * (v[0] - 2.5) / 2 }},
	}
	want := 0.0
	starts, mass := g.starts()
	for agent, y := range starts {
		least := math.Inf(1)
		for v := 1.5; v < 3.5; v += 2e-5 {
			least = min(least, g.kinetic.code(y, oracle.Point{v})+g.terminal.code(oracle.Point{y[0] + v}))
		}
		want += mass[agent] * least
	}
	expectWithin(t, "the objective", equilibriumOf(t, g.problem(t)).Objective, want, 1e-6)
}
