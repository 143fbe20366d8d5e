package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Population is one population of a game on paths. All have the same basis and kernel.
type Population struct {
	Game
	Mass float64
	// Minds is its factor on the kernel, for each population that it meets.
	Minds []float64
	// Paths have masses that sum to 1.
	Paths []Path
}

// EvaluatePopulation scores one population in the field that all make. If that is
// the marginal field, an agent also pays what it costs the others.
func EvaluatePopulation(all []Population, index int, marginal bool) *Score {
	own := all[index]
	var sources []source
	for q, other := range all {
		sources = append(sources, source{own.Kernel, own.Minds[q] * other.Mass, other.Paths})
		if marginal && own.Kernel != nil {
			sources = append(sources, source{own.Kernel.T(), other.Minds[index] * other.Mass, other.Paths})
		}
	}
	return evaluate(own.Game, own.Paths, sources...)
}

// source is a set of paths that makes a field through a kernel, times a factor.
type source struct {
	kernel mat.Matrix
	factor float64
	crowd  []Path
}

// NoisyPopulation is one population of a game with diffusion. All have the same cells,
// basis and kernel, and none has Congestion or TerminalCongestion.
type NoisyPopulation struct {
	NoisyGame
	Mass  float64
	Minds []float64
	// Crowding is added to the running cost, and TerminalCrowding to the terminal
	// cost. They see the density of each population. Nil means 0.
	Crowding, TerminalCrowding func(m []float64) float64
	// Density starts with the mass Mass, and is the response to Field.
	Density, Field []float64
}

// EvaluateNoisyPopulation is EvaluatePopulation with diffusion. The figures are
// those of the population's average agent.
func EvaluateNoisyPopulation(all []NoisyPopulation, index int, marginal bool) NoisyScore {
	own := all[index]
	g, transposed := layOut(own.NoisyGame), layOut(own.NoisyGame)
	if own.Kernel != nil {
		transposed.Kernel = own.Kernel.T()
	}
	charges := g.byNode(make([]float64, len(own.Density)))
	for q, other := range all {
		paid, caused := g.interaction(g.byNode(other.Density)), transposed.interaction(g.byNode(other.Density))
		for node, charge := range charges {
			floats.AddScaled(charge, g.weight(node)*own.Minds[q], paid[node])
			if marginal {
				floats.AddScaled(charge, g.weight(node)*other.Minds[index], caused[node])
			}
		}
	}
	m := make([]float64, len(all))
	for node, charge := range charges {
		for cell := range charge {
			for q := range all {
				m[q] = all[q].Density[node*len(charge)+cell] + leastDensity
			}
			charge[cell] += g.crowding(own, node, m)
			for q := 0; marginal && q < len(all); q++ {
				charge[cell] += m[q] * partial(func(m []float64) float64 { return g.crowding(all[q], node, m) }, m, index)
			}
			if !g.free(cell) {
				charge[cell] = 0
			}
		}
	}
	g.Kernel = nil
	return g.evaluate(floats.ScaleTo(make([]float64, len(own.Density)), 1/own.Mass, own.Density), own.Field, charges)
}

// crowding is what a node charges a population for the densities m.
func (g *noisy) crowding(p NoisyPopulation, node int, m []float64) (cost float64) {
	if p.Crowding != nil {
		cost += g.weight(node) * p.Crowding(m)
	}
	if p.TerminalCrowding != nil && node == g.Steps {
		cost += p.TerminalCrowding(m)
	}
	return cost
}

// partial is ∂f/∂m[index], by fourth-order differences.
func partial(f func(m []float64) float64, m []float64, index int) float64 {
	step := math.Ldexp(floats.Sum(m), -12)
	return difference(step, func(shift float64) float64 {
		moved := slices.Clone(m)
		moved[index] += shift
		return f(moved)
	})
}
