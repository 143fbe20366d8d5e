package discrete

import (
	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

// Population is one crowd of a game.
type Population struct {
	Name string
	// Mass is its own, in the units of m. Minds is the factor on the kernel with
	// which it feels each population.
	Mass  float64
	Minds []float64
	// Game holds its starts, whose masses sum to 1, and its costs. All else is as
	// in the whole game, but it has no Populations.
	*Game
}

// Crowds lists the game's populations. A game that names none has one, of mass 1.
func (g *Game) Crowds() []Population {
	if g.Populations == nil {
		return []Population{{Mass: 1, Minds: []float64{1}, Game: g}}
	}
	return g.Populations
}

// TotalMass is that of all populations.
func (g *Game) TotalMass() (total float64) {
	for _, p := range g.Crowds() {
		total += p.Mass
	}
	return total
}

// Share is a population's part of the total mass.
func (g *Game) Share(population int) float64 { return g.Crowds()[population].Mass / g.TotalMass() }

// Interaction takes the populations' moments to the fields that they pay for. Each
// population's moments count its share as their mass.
func (g *Game) Interaction() *kernel.Coupling {
	var weights [][]float64
	for p, population := range g.Crowds() {
		weights = append(weights, nil)
		for _, minds := range population.Minds {
			weights[p] = append(weights[p], minds*g.TotalMass())
		}
	}
	return kernel.Couple(weights, g.Kernel)
}

// Coupling is Interaction for the fields to which the agents respond, which under
// a planner also charge them for what they cost the others.
func (g *Game) Coupling() *kernel.Coupling {
	if g.Planner {
		return g.Interaction().Planner()
	}
	return g.Interaction()
}

// HasPotential reports whether the objective is the potential of the game that
// was posed. Otherwise it is the mean cost.
func (g *Game) HasPotential() bool { return !g.Planner && len(g.Populations) <= 1 }
