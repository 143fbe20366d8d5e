package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// buildCrowds builds the starts and the costs. Each population has a builder of its
// own for that; a game that names none is its own only crowd.
func (b *builder) buildCrowds() *Error {
	b.whole, b.members = b, []*builder{b}
	if len(b.Populations) > 0 {
		b.members = nil
		for i, crowd := range b.crowds() {
			problem := crowd.filled()
			member := &builder{Problem: &problem, game: b.game, whole: b}
			own := b.Populations[i]
			b.members = append(b.members, member)
			b.game.Populations = append(b.game.Populations, discrete.Population{Name: own.Name, Mass: own.Mass, Minds: own.Minds, Game: &member.game})
			member.game.Populations = nil
		}
	}
	// A cost is tried at the densities with which all populations start.
	if err := b.eachMember((*builder).buildStarts); err != nil {
		return err
	}
	b.measureUnits()
	if err := b.eachMember((*builder).buildCosts); err != nil {
		return err
	}
	if b.noisy() && b.planned() {
		convex := b.socialCostIsConvex()
		for _, member := range b.members {
			member.game.Local.Rising = convex
		}
	}
	if len(b.Populations) > 0 {
		b.joinCrowds()
		b.joinWarnings()
	}
	return nil
}

func (b *builder) eachMember(stage func(*builder) *Error) *Error {
	for _, member := range b.members {
		if err := stage(member); err != nil {
			return member.blame(err)
		}
	}
	return nil
}

// joinCrowds makes the whole game's starts and costs from its populations'.
func (b *builder) joinCrowds() {
	g, first := &b.game, &b.members[0].game
	g.Terminal, g.Running, g.Kinetic, g.Inertia = first.Terminal, first.Running, first.Kinetic, first.Inertia
	if b.noisy() {
		g.Local.Terminal, g.Local.Running, g.Local.Rising = first.Local.Terminal, first.Local.Running, true
		g.Start = make([]float64, len(first.Start))
	}
	for i, own := range g.Populations {
		g.Starts = append(g.Starts, own.Starts...)
		g.Mass = append(g.Mass, floats.ScaleTo(make([]float64, len(own.Game.Mass)), g.Share(i), own.Game.Mass)...)
		if b.noisy() {
			floats.AddScaled(g.Start, g.Share(i), own.Start)
			g.Local.Rising, g.Local.Singular = g.Local.Rising && own.Local.Rising, g.Local.Singular || own.Local.Singular
		}
	}
}

// joinWarnings gives once what holds for all populations, and the rest by name.
func (b *builder) joinWarnings() {
	for i, member := range b.members {
		name := b.Populations[i].Name
		for _, warning := range member.warnings {
			if slices.ContainsFunc(b.members, func(other *builder) bool { return !slices.Contains(other.warnings, warning) }) {
				b.warnf("population %s: %s", excerpt(name), warning)
			} else if i == 0 {
				b.warnf("%s", warning)
			}
		}
		if _, hidden := b.Parameters[densityOf(name)]; hidden && b.noisy() {
			b.warnf("in formulas %s is the parameter, and not the population's density", densityOf(name))
		}
	}
}

// shareKernel hands the kernel to the populations, and warns of what the coupling
// through it leaves open.
func (b *builder) shareKernel() *Error {
	g := &b.game
	for _, own := range g.Populations {
		own.Basis, own.Kernel, own.Exact = g.Basis, g.Kernel, g.Exact
	}
	const local = "the planner's problem is not convex, as %s: the optimum may be local"
	coupling := "the kernel"
	if g.Populations != nil {
		coupling = "the coupling of the kernel and minds"
	}
	switch {
	case !g.Planner && !g.Coupling().Monotone():
		b.warnf("%s is indefinite (not positive semi-definite): the game may have several equilibria, and has no lower bound", coupling)
	case g.Planner && !g.Coupling().Semidefinite():
		b.warnf(local, coupling+" is indefinite (not positive semi-definite)")
	case g.Planner && b.noisy() && !g.Local.Rising:
		b.warnf(local, "the density times a cost is not convex in the density")
	}
	return nil
}
