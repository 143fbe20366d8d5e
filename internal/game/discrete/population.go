package discrete

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

// Population is one of a game's.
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

// AllPopulations lists the game's populations. A game that names none has one, of mass 1.
func (g *Game) AllPopulations() []Population {
	if g.Populations == nil {
		return []Population{{Mass: 1, Minds: []float64{1}, Game: g}}
	}
	return g.Populations
}

// PopulationNames lists those that the game names, in its order.
func (g *Game) PopulationNames() (names []string) {
	for _, p := range g.Populations {
		names = append(names, p.Name)
	}
	return names
}

// TotalMass is that of all populations.
func (g *Game) TotalMass() (total float64) {
	for _, p := range g.AllPopulations() {
		total += p.Mass
	}
	return total
}

// Share is a population's part of the total mass.
func (g *Game) Share(population int) float64 {
	return g.AllPopulations()[population].Mass / g.TotalMass()
}

// Interaction takes the populations' moments to the fields that they pay for. Each
// population's moments count its share as their mass.
func (g *Game) Interaction() *kernel.Coupling {
	var weights [][]float64
	for p, population := range g.AllPopulations() {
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

// FirstAgents lists where each population's agents begin, and where the last's end.
func (g *Game) FirstAgents() []int {
	first := []int{0}
	for n, p := range g.AllPopulations() {
		first = append(first, first[n]+len(p.Game.Mass))
	}
	return first
}

// Subset is the game of some agents, ascending, in which each population keeps its
// mass. It is nil if they have none of some population's.
func (g *Game) Subset(agents []int) *Game {
	subset, first := *g, g.FirstAgents()
	subset.Starts, subset.Mass, subset.Populations = nil, nil, nil
	for n, p := range g.AllPopulations() {
		own := *p.Game
		own.Starts, own.Mass = nil, nil
		for ; len(agents) > 0 && agents[0] < first[n+1]; agents = agents[1:] {
			own.Starts, own.Mass = append(own.Starts, g.Starts[agents[0]*g.Dim:][:g.Dim]...), append(own.Mass, g.Mass[agents[0]])
		}
		total := floats.Sum(own.Mass)
		if !(total > 0) {
			return nil
		}
		floats.Scale(1/total, own.Mass)
		subset.Starts = append(subset.Starts, own.Starts...)
		subset.Mass = append(subset.Mass, floats.ScaleTo(make([]float64, len(own.Mass)), g.Share(n), own.Mass)...)
		p.Game = &own
		if g.Populations != nil {
			subset.Populations = append(subset.Populations, p)
		}
	}
	return &subset
}
