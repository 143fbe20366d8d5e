package build

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

// splitPopulations gives each named population a builder, and a copy of the game so far.
func (b *builder) splitPopulations() *Error {
	if b.Populations == nil {
		return nil
	}
	shared := *b
	b.members = nil
	for _, own := range b.Populations {
		member := shared
		member.Population, member.warnings = own, nil
		b.members = append(b.members, &member)
		b.game.Populations = append(b.game.Populations, discrete.Population{Name: own.Name, Mass: own.Mass, Minds: own.Minds, Game: &member.game})
	}
	return nil
}

// eachPopulation runs some stages for one population after another.
func eachPopulation(stages ...stage) stage {
	return func(b *builder) *Error {
		for _, member := range b.members {
			if err := member.run(stages...); err != nil {
				return err
			}
		}
		return nil
	}
}

// joinPopulations gives the whole game the first population's costs. It passes on
// once the warnings that all populations have, and the rest by name.
func (b *builder) joinPopulations() *Error {
	if b.Populations == nil {
		return nil
	}
	g, first := &b.game, &b.members[0].game
	g.Terminal, g.Running, g.Kinetic, g.Inertia = first.Terminal, first.Running, first.Kinetic, first.Inertia
	for i, member := range b.members {
		name := member.Name
		for _, warning := range member.warnings {
			if slices.ContainsFunc(b.members, func(other *builder) bool { return !slices.Contains(other.warnings, warning) }) {
				b.warnf("population %s: %s", text.Excerpt(name), warning)
			} else if i == 0 {
				b.warnf("%s", warning)
			}
		}
		if _, hidden := b.Parameters[densityOf(name)]; hidden && b.representation.densityNames(b) != nil {
			b.warnf("in formulas %s is the parameter, and not the population's density", densityOf(name))
		}
	}
	return nil
}

const notConvex = "the planner's problem is not convex, as %s: the optimum may be local"

// shareKernel hands the kernel to the populations, and warns of what the coupling
// through it leaves open.
func (b *builder) shareKernel() *Error {
	g := &b.game
	for _, own := range g.Populations {
		own.Basis, own.Kernel, own.Exact = g.Basis, g.Kernel, g.Exact
	}
	coupling := "the kernel"
	if g.Populations != nil {
		coupling = "the coupling of the kernel and minds"
	}
	switch {
	case !g.Planner && !g.Coupling().Monotone():
		b.warnf("%s is indefinite (not positive semi-definite): the game may have several equilibria, and has no lower bound", coupling)
	case g.Planner && !g.Coupling().Semidefinite():
		b.warnf(notConvex, coupling+" is indefinite (not positive semi-definite)")
	}
	return nil
}
