package build

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const poleAdvice = "so the game has no objective; add a small number to m"

// buildLocalCosts builds the costs of a game with diffusion. The game's own
// Running and Terminal are those at the mean density.
func (b *builder) buildLocalCosts() (err *Error) {
	g := &b.game
	if g.Inertia == nil || slices.Min(g.Inertia) != slices.Max(g.Inertia) {
		return b.errorf(kineticKey, "with diffusion it must be the formula c*norm2(v)/2 for a positive number c; use that, or set diffusion = 0")
	}
	// The kinetic energy is 2νc times a sum of logarithms, each of which is rounded.
	const rounding, noticeable = 0x1p-50, 1e-6
	if blur := rounding * g.Epsilon() * float64(g.Steps); blur > noticeable {
		b.warnf("diffusion times the kinetic cost's factor is so large that rounding may move the figures by %.1g; rescale the game", blur)
	}
	g.Local.Rising = true
	g.Local.Terminal, err = b.localCost(terminalKey, b.Terminal, g.Terminal, []float64{g.Horizon})
	if err == nil && g.Running != nil {
		g.Local.Running, err = b.localCost(runningKey, b.Running, g.Running, b.probeTimes())
	}
	return err
}

// joinDensities makes the whole game's start and local costs from its populations'.
func (b *builder) joinDensities() *Error {
	g := &b.game
	if g.Planner {
		convex := b.socialCostIsConvex()
		for _, member := range b.members {
			member.game.Local.Rising = convex
		}
	}
	if g.Populations == nil {
		return nil
	}
	g.Local, g.Start = g.Populations[0].Local, make([]float64, g.Mesh.Len())
	for i, own := range g.Populations {
		floats.AddScaled(g.Start, g.Share(i), own.Start)
		g.Local.Rising = g.Local.Rising && own.Local.Rising
		g.Local.Singular = g.Local.Singular || own.Local.Singular
	}
	return nil
}

// warnOfSocialCost warns of a planner's problem that only its local costs make not convex.
func (b *builder) warnOfSocialCost() *Error {
	if g := &b.game; g.Planner && !g.Local.Rising && g.Coupling().Semidefinite() {
		b.warnf(notConvex, "the density times a cost is not convex in the density")
	}
	return nil
}

// dependsFrom reports whether f depends on an input or on a later one.
func dependsFrom(f scalar.Function, input int) bool {
	return slices.ContainsFunc(f.Shape().Inputs, func(used int) bool { return used >= input })
}

// localCost completes a cost of which atMean is known, and tries it at some times.
func (b *builder) localCost(key string, given Function, atMean scalar.Function, times []float64) (*discrete.LocalCost, *Error) {
	d := b.Dimension
	cost := &discrete.LocalCost{Function: atMean, Mean: atMean}
	if given.Value == nil {
		scope := b.scope("", key == runningKey, b.densityNames()...)
		f, err := formula.Compile(given.Formula, scope)
		if err != nil {
			return nil, b.errorf(key, "%v", err)
		}
		if dependsFrom(f, d) {
			cost = &discrete.LocalCost{Function: f, Congested: true}
			mean, err := formula.CompileMean(given.Formula, scope, densityName)
			if errors.Is(err, formula.ErrNotIntegrable) && b.whole.game.HasPotential() {
				return nil, b.errorf(key, "%v, %s", err, poleAdvice)
			}
			if mean != nil && !dependsFrom(f, d+1) {
				cost.Mean = mean
			}
		}
	}
	times = timesOf(cost.Function, times)
	if cost.Congested {
		b.findFloor(cost, times[0])
		places := b.scatterWhereFree(max(probedCells/len(b.whole.members), fewestProbedCells))
		for _, t := range times {
			b.probeSingular(cost, places, t)
			b.game.Local.Rising = b.game.Local.Rising && (b.Planner || b.rises(cost, places, t))
		}
	}
	centres := b.game.Mesh.Centroids()
	populations := b.whole.game.AllPopulations()
	count, points := b.costInputs(cost, centres, func(cell, i int) float64 {
		return populations[i].Mass * populations[i].Start[cell] / b.game.Mesh.Share(cell)
	})
	for _, t := range times {
		values := b.whereFree(scalar.Sample(cost.Function, count, points, t))
		if i := firstNotFinite(values); i >= 0 {
			where := describeTime(cost.Function, t)
			if cost.Congested {
				where += fmt.Sprintf(", where the crowd starts with m = %.4g", points[i*count+d]-cost.Floor)
			}
			return nil, b.checkFinite(key, values, centres, where+"; a cost must be finite in every free cell")
		}
		if cost.Congested && b.whole.game.HasPotential() {
			if err := b.checkEmptyCells(key, cost, centres, t); err != nil {
				return nil, err
			}
		}
	}
	return cost, nil
}

// checkEmptyCells refuses a cost that has no integral over the densities from 0.
func (b *builder) checkEmptyCells(key string, cost *discrete.LocalCost, centres []float64, t float64) *Error {
	// At a pole m·V does not shrink with m, nor is it negligible.
	const steady, negligible = 0.999, 1e-12
	least, more := b.whereFree(b.sampleAt(cost, centres, nobody, t)), b.sampleAt(cost, centres, densities(nobody).but(0, (aboveFloor-1)*cost.Floor), t)
	for i, value := range least {
		if size := math.Abs(value); size > steady*aboveFloor*math.Abs(more[i]) && size*cost.Floor*b.game.Units.Volume > negligible*b.leastCostUnit() {
			return b.errorf(key, "%v, %s", formula.ErrNotIntegrable, poleAdvice)
		}
	}
	return b.checkFinite(key, least, centres, ", m = 0; the objective integrates it from there, so bound it with max")
}
