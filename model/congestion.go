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

// densityName is what costs call the density where an agent stands.
const densityName = "m"

// densityFloors are tried in turn for discrete.LocalCost.Floor, since a formula
// such as log(m^2) underflows at the first.
var densityFloors = []float64{1e-300, 1e-150, 1e-75, 1e-30}

// aboveFloor is the factor on a floor at which a cost is compared with its value there.
const aboveFloor = 1e6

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
	g.Noise.Rising = true
	if g.Noise.Terminal, err = b.localCost("cost.terminal", c.Terminal, c.TerminalFunc != nil, g.Terminal, []float64{g.Horizon}); err != nil {
		return err
	}
	if g.Running != nil {
		g.Noise.Running, err = b.localCost("cost.running", c.Running, c.RunningFunc != nil, g.Running, b.probeTimes())
	}
	return err
}

// meanDensity is 1 over the domain's volume.
func (b *builder) meanDensity() float64 {
	return 1 / (b.game.CellVolume() * float64(len(b.game.Noise.Start)))
}

// localCost completes a cost of which atMean is known, and tries it at some times.
func (b *builder) localCost(key, source string, inGo bool, atMean scalar.Function, times []float64) (*discrete.LocalCost, *Error) {
	d := b.Dimension
	cost := &discrete.LocalCost{Function: atMean, Mean: atMean}
	if !inGo {
		scope := b.scope("", key == "cost.running")
		scope.Densities = []string{densityName}
		f, err := formula.Compile(source, scope)
		if err != nil {
			return nil, b.errorf(key, "%v", err)
		}
		if cost.Congested = slices.Contains(f.Shape().Inputs, d); cost.Congested {
			cost.Function, cost.Mean = f, nil
			if mean, err := formula.CompileMean(source, scope); errors.Is(err, formula.ErrNotIntegrable) {
				return nil, b.errorf(key, "%v, %s", err, poleAdvice)
			} else if mean != nil {
				cost.Mean = mean
			}
		}
	}
	if !cost.Function.Shape().Timed {
		times = times[:1]
	}
	if cost.Congested {
		b.probeDensities(cost, times)
	}
	centres := b.game.CellCentres()
	points := withDensity(centres, d, func(cell int) float64 { return b.game.Noise.Start[cell] + cost.Floor })
	for _, t := range times {
		values := b.whereFree(scalar.Sample(cost.Function, d+1, points, t))
		if i := firstNotFinite(values); i >= 0 {
			where := ""
			if cost.Function.Shape().Timed {
				where = fmt.Sprintf(", t = %.4g", t)
			}
			if cost.Congested {
				where += fmt.Sprintf(", where the crowd starts with m = %.4g", b.game.Noise.Start[i])
			}
			return nil, b.checkFinite(key, values, centres, where+"; a cost must be finite in every free cell")
		}
		if cost.Congested {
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
	least, more := b.whereFree(b.sampleAt(cost, centres, cost.Floor, t)), b.sampleAt(cost, centres, aboveFloor*cost.Floor, t)
	for i, value := range least {
		if size := math.Abs(value); size > steady*aboveFloor*math.Abs(more[i]) && size*cost.Floor > negligible {
			return b.errorf(key, "%v, %s", formula.ErrNotIntegrable, poleAdvice)
		}
	}
	return b.checkFinite(key, least, centres, ", m = 0; the objective integrates it from there, so bound it with max")
}

// sampleAt is a cost at some places, which all have the density m.
func (b *builder) sampleAt(cost *discrete.LocalCost, places []float64, m, t float64) []float64 {
	return scalar.Sample(cost.Function, b.Dimension+1, withDensity(places, b.Dimension, func(int) float64 { return m }), t)
}

// withDensity lists points with one more input each.
func withDensity(points []float64, dim int, density func(point int) float64) []float64 {
	longer := make([]float64, 0, len(points)/dim*(dim+1))
	for i := range len(points) / dim {
		longer = append(append(longer, points[i*dim:][:dim]...), density(i))
	}
	return longer
}

// probeDensities finds a cost's floor, and whether it rises with the density and
// is singular at 0. It tries some cells at many densities: a test, not a proof.
func (b *builder) probeDensities(cost *discrete.LocalCost, times []float64) {
	const (
		cells     = 256
		perOctave = 4
		octaves   = 24    // on either side of the mean density
		rounding  = 1e-12 // of a cost, by which it may seem to fall
	)
	noise, places := b.game.Noise, b.scatterWhereFree(cells)
	at := func(m, t float64) []float64 { return b.sampleAt(cost, places, m, t) }
	for _, cost.Floor = range densityFloors {
		if firstNotFinite(at(cost.Floor, times[0])) < 0 {
			break
		}
	}
	for _, t := range times {
		before := at(cost.Floor, t)
		for i, value := range at(aboveFloor*cost.Floor, t) {
			noise.Singular = noise.Singular || math.Abs(value-before[i]) > rounding*max(1, math.Abs(value))
		}
		for k := -octaves * perOctave; k <= octaves*perOctave; k++ {
			for i, value := range at(b.meanDensity()*math.Exp2(float64(k)/perOctave), t) {
				// A value that is not finite must not hide a fall from before it to after it.
				if value < before[i]-rounding*math.Abs(before[i]) {
					noise.Rising = false
				}
				if scalar.Finite(value) {
					before[i] = value
				}
			}
		}
	}
}
