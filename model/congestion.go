package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

const poleAdvice = "so the game has no objective; add a small number to m"

// buildLocalCosts builds the costs of a game with diffusion. The game's own
// Running and Terminal are those at the mean density.
func (b *builder) buildLocalCosts() (err *Error) {
	g, c := &b.game, &b.Cost
	if g.Inertia == nil || slices.Min(g.Inertia) != slices.Max(g.Inertia) {
		return b.errorf(kineticKey, "with diffusion it must be the formula c*norm2(v)/2 for a positive number c; use that, or set diffusion = 0")
	}
	// The kinetic energy is 2νc times a sum of logarithms, each of which is rounded.
	const rounding, noticeable = 0x1p-50, 1e-6
	if blur := rounding * 2 * b.Diffusion * g.Inertia[0] * float64(g.Steps); blur > noticeable {
		b.warnf("diffusion times the kinetic cost's factor is so large that rounding may move the figures by %.1g; rescale the game", blur)
	}
	g.Local.Rising = true
	if g.Local.Terminal, err = b.localCost("cost.terminal", c.Terminal, c.TerminalFunc != nil, g.Terminal, []float64{g.Horizon}); err != nil {
		return err
	}
	if g.Running != nil {
		g.Local.Running, err = b.localCost("cost.running", c.Running, c.RunningFunc != nil, g.Running, b.probeTimes())
	}
	return err
}

// dependsFrom reports whether f depends on an input or on a later one.
func dependsFrom(f scalar.Function, input int) bool {
	return slices.ContainsFunc(f.Shape().Inputs, func(used int) bool { return used >= input })
}

// localCost completes a cost of which atMean is known, and tries it at some times.
func (b *builder) localCost(key, source string, inGo bool, atMean scalar.Function, times []float64) (*discrete.LocalCost, *Error) {
	d := b.Dimension
	cost := &discrete.LocalCost{Function: atMean, Mean: atMean}
	if !inGo {
		scope := b.scope("", key == "cost.running", b.densityNames()...)
		f, err := formula.Compile(source, scope)
		if err != nil {
			return nil, b.errorf(key, "%v", err)
		}
		if cost.Congested = dependsFrom(f, d); cost.Congested {
			cost.Function, cost.Mean = f, nil
			if mean, err := formula.CompileMean(source, scope, densityName); errors.Is(err, formula.ErrNotIntegrable) && b.whole.game.HasPotential() {
				return nil, b.errorf(key, "%v, %s", err, poleAdvice)
			} else if mean != nil && !dependsFrom(f, d+1) {
				cost.Mean = mean
			}
		}
	}
	if !cost.Function.Shape().Timed {
		times = times[:1]
	}
	if cost.Congested {
		b.findFloor(cost, times[0])
		places := b.scatterWhereFree(max(probedCells/len(b.whole.members), fewestProbedCells))
		for _, t := range times {
			b.probeSingular(cost, places, t)
			b.game.Local.Rising = b.game.Local.Rising && (b.planned() || b.rises(cost, places, t))
		}
	}
	centres := b.game.Mesh.Centres()
	crowds := b.whole.game.Crowds()
	count, points := b.costInputs(cost, centres, func(cell, crowd int) float64 { return crowds[crowd].Mass * crowds[crowd].Start[cell] })
	for _, t := range times {
		values := b.whereFree(scalar.Sample(cost.Function, count, points, t))
		if i := firstNotFinite(values); i >= 0 {
			where := ""
			if cost.Function.Shape().Timed {
				where = fmt.Sprintf(", t = %.4g", t)
			}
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
