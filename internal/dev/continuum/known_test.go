package continuum

import (
	"math"
	"testing"
)

func constant(c float64) func(float64) float64 { return func(float64) float64 { return c } }

func gaussian(centre, variance float64) func(float64) float64 {
	return func(x float64) float64 { return math.Exp(-square(x-centre) / (2 * variance)) }
}

func unitCost(_, _ float64) float64 { return 1 }

func leftHalf(x float64) float64 { return indicator(x < 0.5) }

func crowding(l law, weight func(float64) float64) *congestion {
	return &congestion{weight, l.cost, l.integral}
}

// TestReferenceFigures compares with figures that another solver found, each
// to its last digit. Two are less exact than that. TestHighFence has 1.42905 in
// closed form for the fence, and the grid engine's trapezoid rule extrapolates
// from 4,000 and 8,000 steps to −1.04224 for the aversion.
func TestReferenceFigures(t *testing.T) {
	cases := []struct {
		name        string
		game        game
		isObjective bool
		want, slack float64
	}{
		{name: "aversion", want: -1.0428, slack: 6e-4, game: game{
			hi: 1, periodic: true, horizon: 2, diffusion: 0.5, density: constant(1),
			running: func(x, _ float64) float64 {
				sin, cos := math.Sincos(2 * math.Pi * x)
				return 2*math.Pi*math.Pi*(cos*cos-sin) - 2*sin
			},
			congestion: crowding(logLaw, constant(1)),
		}},
		{name: "moving well", want: -5.3230, slack: 1e-4, game: game{
			hi: 1, periodic: true, horizon: 20, diffusion: 0.05, density: constant(1), leastSteps: 160,
			running: func(x, t float64) float64 { return math.Cos(2 * math.Pi * (x - t)) },
		}},
		{name: "fence", want: 1.4289, slack: 2e-4, game: game{
			lo: -1, hi: 1, horizon: 1, diffusion: 0.01, density: gaussian(-0.5, 0.0025), edges: []float64{-0.05, 0.05},
			running:  func(x, _ float64) float64 { return 500 * indicator(math.Abs(x) < 0.05) },
			terminal: func(x float64) float64 { return 4 * square(x-0.5) },
		}},
		{name: "long exit", want: 0.89600, slack: 1e-5, game: game{
			hi: 1, horizon: 10, diffusion: 0.1, density: leftHalf, running: unitCost,
			exit: func(x float64) bool { return x > 0.9 }, edges: []float64{0.5, 0.9},
		}},
		{name: "long spring", want: 5.020685, slack: 1e-6, game: game{
			lo: -4, hi: 4, horizon: 20, diffusion: 0.1, density: gaussian(1, 0.09),
			running: func(x, _ float64) float64 { return 2 * x * x },
		}},
		{name: "narrow start", want: 0.0033333, slack: 1e-7, game: game{
			lo: -5, hi: 5, horizon: 1, density: gaussian(0, 0.01), terminal: square,
		}},
		{name: "daily cost", isObjective: true, want: 10, game: game{
			hi: 1, periodic: true, horizon: 20, diffusion: 0.05, density: constant(1), leastSteps: 160,
			congestion: crowding(linearLaw, func(t float64) float64 { return 1 + math.Cos(2*math.Pi*t) }),
		}},
		{name: "odd step", isObjective: true, want: 0.364119, slack: 1e-6, game: game{
			lo: -4, hi: 4, horizon: 1, diffusion: 0.1, density: gaussian(0, 0.09), edges: []float64{0.41},
			terminal: func(x float64) float64 { return indicator(x < 0.41) },
		}},
		{name: "odd wall", isObjective: true, want: 0.5376344, slack: 1e-7, game: game{
			hi: 1, horizon: 1, diffusion: 0.1, density: constant(1), congestion: crowding(linearLaw, constant(1)),
			wall: func(x float64) bool { return x > 0.93 }, edges: []float64{0.93},
		}},
		{name: "odd exit", isObjective: true, want: 0.92346, slack: 1e-5, game: game{
			hi: 1, horizon: 2, diffusion: 0.1, density: leftHalf, running: unitCost,
			exit: func(x float64) bool { return x > 0.92 }, edges: []float64{0.5, 0.92},
		}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			e := mustSolve(t, &c.game)
			if c.isObjective {
				within(t, "objective", e.objective, c.want, e.errors.objective+c.slack)
			} else {
				within(t, "mean cost", e.meanCost, c.want, e.errors.meanCost+c.slack)
			}
		})
	}
}

func mustSolve(t *testing.T, g *game) estimate {
	t.Helper()
	e, err := g.solve()
	if err != nil {
		t.Fatal(err)
	}
	if !(e.costError() <= acceptedError*e.scale()) {
		t.Fatalf("the errors %+v are too large for %+v", e.errors, e.figures)
	}
	return e
}

func within(t *testing.T, name string, got, want, slack float64) {
	t.Helper()
	t.Logf("%s: %.9g is off by %.1e, of %.1e allowed", name, got, got-want, slack)
	if !(math.Abs(got-want) <= slack) {
		t.Errorf("%s: got %.9g, want %.9g within %.1e", name, got, want, slack)
	}
}
