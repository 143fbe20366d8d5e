package continuum

import (
	"math"
	"testing"
)

// agrees checks that each figure is within its claimed error of the true one.
func agrees(t *testing.T, g *game, want figures) {
	t.Helper()
	e := mustSolve(t, g)
	within(t, "mean cost", e.meanCost, want.meanCost, e.errors.meanCost)
	within(t, "objective", e.objective, want.objective, e.errors.objective)
	within(t, "kinetic cost", e.kinetic, want.kinetic, e.errors.kinetic)
	within(t, "exited share", e.exited, want.exited, e.errors.exited)
}

// spring gives the value and the kinetic cost of a path from 1 under the
// running cost ω²x²/2 for a unit of time. It is cosh ω(1 − t) / cosh ω.
func spring(omega float64) (value, kinetic float64) {
	return omega * math.Tanh(omega) / 2, square(omega/math.Cosh(omega)) * (math.Sinh(2*omega)/(8*omega) - 0.25)
}

// springs gives the figures without noise of a crowd under the running cost
// ω²x²/2 and the kernel coupling·x·y.
func springs(omega, coupling, mean, variance float64) figures {
	stiffer := math.Sqrt(omega*omega + coupling)
	meanValue, meanKinetic := spring(stiffer)
	value, kinetic := spring(omega)
	f := figures{
		objective: mean*mean*meanValue + variance*value,
		kinetic:   mean*mean*meanKinetic + variance*kinetic,
	}
	f.meanCost = f.objective + coupling/square(stiffer)*mean*mean*(meanValue-meanKinetic)
	return f
}

func TestRiccatiWithAKernel(t *testing.T) {
	agrees(t, &game{
		horizon: 1, points: []float64{0.5, 1.5},
		quadratic: &quadratic{stiffness: constant(4), target: constant(0), coupling: 5},
	}, springs(2, 5, 1, 0.25))
}

func TestDynamicProgrammingOfASpring(t *testing.T) {
	agrees(t, &game{
		lo: -2, hi: 2, horizon: 1, density: gaussian(0.5, 0.04),
		running: func(x, _ float64) float64 { return 2 * x * x },
	}, springs(2, 0, 0.5, 0.04))
}

// The crowd splits at 0.7, and those beyond it go on round the torus.
func TestDynamicProgrammingRoundTheTorus(t *testing.T) {
	const meanSquare = 1.0 / 12 // of the distance to the goal
	agrees(t, &game{
		hi: 1, periodic: true, horizon: 1, density: constant(1),
		terminal: func(x float64) float64 { return square(math.Remainder(x-0.2, 1)) / 2 },
	}, figures{meanCost: meanSquare / 4, objective: meanSquare / 4, kinetic: meanSquare / 8})
}

// Noise adds ν·log cosh ω to the value, and ν·(log cosh ω − ω·tanh ω/2) to the
// kinetic cost, which is that less ω/2 times its derivative in ω.
func TestNoisySpringWithAKernel(t *testing.T) {
	const nu, omega, coupling = 0.1, 2.0, 5.0
	want := springs(omega, coupling, 0.5, 0.04)
	added := nu * math.Log(math.Cosh(omega))
	want.meanCost += added
	want.objective += added
	want.kinetic += added - nu*omega*math.Tanh(omega)/2
	agrees(t, &game{
		lo: -2, hi: 2.5, horizon: 1, diffusion: nu, density: gaussian(0.5, 0.04),
		running:  func(x, _ float64) float64 { return square(omega*x) / 2 },
		features: []func(float64) float64{func(x float64) float64 { return math.Sqrt(coupling) * x }},
	}, want)
}

// Whoever stays pays a fine. Unsteered, an agent at the distance x from the
// exit would stay with the probability erf(x/√(4νT)).
func TestExitWithAFine(t *testing.T) {
	const (
		nu, fine = 0.05, 0.3
		reach    = 0.437 // the crowd is even up to this distance
		nodes    = 100_000
	)
	var want figures
	for i := range nodes {
		stays := math.Erf(reach * (float64(i) + 0.5) / nodes / math.Sqrt(4*nu))
		psi := 1 - stays + stays*math.Exp(-fine/(2*nu))
		want.meanCost -= 2 * nu * math.Log(psi) / nodes
		want.exited += (1 - stays) / psi / nodes
	}
	want.objective = want.meanCost
	want.kinetic = want.meanCost - fine*(1-want.exited)
	agrees(t, &game{
		lo: -0.1, hi: 2, horizon: 1, diffusion: nu, terminal: constant(fine), edges: []float64{0, reach},
		density: func(x float64) float64 { return indicator(x < reach) },
		exit:    func(x float64) bool { return x < 0 },
	}, want)
}

// No one crosses a high fence, so the game is one beside a step of the cost.
// The heat equation of ψ then has the eigenfunctions sin(k·(edge − x) + θ),
// which decay as exp(−κ·(x − edge)) within the step, where tan θ = k/κ.
func TestHighFence(t *testing.T) {
	const (
		nu, height, edge = 0.01, 500.0, -0.05
		epsilon          = 2 * nu
		dk, largestK     = 0.25, 70.0
		dx               = 2e-5
	)
	terminal := func(x float64) float64 { return 4 * square(x-0.5) }
	g := &game{
		lo: -1, hi: 1, horizon: 1, diffusion: nu, density: gaussian(-0.5, 0.0025), edges: []float64{edge, -edge},
		running:  func(x, _ float64) float64 { return height * indicator(math.Abs(x) < -edge) },
		terminal: terminal,
	}

	starts := partition(-0.8, -0.2, nil, 200, 0, 0)
	psi := make([]float64, len(starts))
	for k := dk / 2; k < largestK; k += dk {
		kappa := math.Sqrt(height/(epsilon*nu) - k*k)
		theta := math.Atan2(k, kappa)
		mode := func(x float64) float64 {
			if x > edge {
				return math.Sin(theta) * math.Exp(-kappa*(x-edge))
			}
			return math.Sin(k*(edge-x) + theta)
		}
		coefficient := 0.0
		for x := edge - 0.15 + dx/2; x < edge+0.02; x += dx {
			coefficient += mode(x) * math.Exp(-terminal(x)/epsilon) * dx
		}
		for i, start := range starts {
			psi[i] += 2 / math.Pi * dk * math.Exp(-nu*k*k) * coefficient * mode(start.centre)
		}
	}
	want := 0.0
	for i, mass := range g.masses(starts) {
		want -= epsilon * mass * math.Log(psi[i])
	}
	e := mustSolve(t, g)
	within(t, "mean cost", e.meanCost, want, e.errors.meanCost)
}

// Long before the end, ψ is even, and equal to its mean at the end.
func TestTerminalJumpAfterALongHorizon(t *testing.T) {
	const nu, horizon, height, edge = 0.393, 33.7, 9.87, 0.397
	e := mustSolve(t, &game{
		hi: 1, horizon: horizon, diffusion: nu, density: gaussian(0.5, 0.01),
		terminal: func(x float64) float64 { return height * indicator(x > edge) },
		edges:    []float64{edge}, switches: lastMoments(horizon),
	})
	want := -2 * nu * math.Log(edge+(1-edge)*math.Exp(-height/(2*nu)))
	within(t, "mean cost", e.meanCost, want, e.errors.meanCost)
}
