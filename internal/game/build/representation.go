package build

// A Representation is one way to hold a game's crowd.
type Representation struct {
	// Keys lists the keys that it reads and some other representation does not.
	// Ignored gives the reason to warn of a size that it does not read.
	Keys    []string
	Ignored map[string]string
	// Check refuses a game that it cannot hold, and evaluates no formula.
	Check func(*Spec) *Error
	// Cells is grid.cells or its default, or 0 if there is no mesh.
	Cells func(*Spec) float64

	// stages build the game, in order. The rest is what the shared stages need to know.
	stages []stage
	// densityNames lists the densities that a running or terminal cost may read.
	densityNames func(*builder) []string
	// costProbes and featureProbes list the places where those must be finite.
	costProbes, featureProbes func(*builder) []float64
	// somePlace is a place at which the game's units are measured.
	somePlace func(*builder) []float64
}

// Representation decides how the crowd is held. It reads no start and no cost.
func (s *Spec) Representation() *Representation {
	if s.Diffusion > 0 {
		return &densityOnMesh
	}
	return &listOfAgents
}

// listOfAgents holds the crowd as weighted starts, from each of which a path leaves.
var listOfAgents = Representation{
	Keys:    []string{"grid.agents", "grid.placement"},
	Ignored: map[string]string{"grid.cells": "without diffusion the crowd is a set of paths"},
	Check:   (*Spec).checkForAgents,
	Cells:   func(*Spec) float64 { return 0 },
	stages: []stage{
		(*builder).splitPopulations, (*builder).noteEdges, eachPopulation((*builder).placeAgents), (*builder).measureUnits,
		eachPopulation((*builder).buildCosts, (*builder).prepareCostsForPaths, (*builder).fitNodes),
		(*builder).joinAgents, (*builder).joinPopulations,
		(*builder).buildKernel, (*builder).shareKernel, (*builder).warnOfJumps,
	},
	densityNames:  func(*builder) []string { return nil },
	costProbes:    (*builder).placesOfAgents,
	featureProbes: (*builder).placesOfAgents,
	somePlace:     func(b *builder) []float64 { return b.someStarts(1) },
}

// densityOnMesh holds the crowd as its density in equal cells.
var densityOnMesh = Representation{
	Keys:    []string{"grid.cells", "walls", "exits"},
	Ignored: map[string]string{"grid.agents": "with diffusion the crowd is a density on grid.cells"},
	Check:   (*Spec).checkForMesh,
	Cells:   (*Spec).cells,
	stages: []stage{
		(*builder).buildMesh, (*builder).buildRoom,
		(*builder).splitPopulations, (*builder).noteEdges, eachPopulation((*builder).fillCells), (*builder).measureUnits,
		eachPopulation((*builder).buildCosts, (*builder).buildLocalCosts, (*builder).fitNodes, (*builder).fitCells),
		(*builder).joinDensities, (*builder).joinPopulations,
		(*builder).warnOfExits, (*builder).buildKernel, (*builder).shareKernel, (*builder).warnOfSocialCost,
	},
	densityNames:  (*builder).densityNames,
	costProbes:    func(*builder) []float64 { return nil }, // buildLocalCosts tries every cell
	featureProbes: func(b *builder) []float64 { return b.game.Mesh.Centroids() },
	somePlace:     func(b *builder) []float64 { return b.intoDomain(scatter(1, b.Dimension)) },
}
