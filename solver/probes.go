package solver

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

const (
	noisesPerChange  = 30   // a probe is solved this much finer than its difference from the level
	mostProbeSteps   = 500  // a guard: a probe needs some tens
	leastBriefSteps  = 10   // the agents are probed with fewer steps than the level has, down to these
	negligibleNoises = 8    // an error within so many needs no second probe
	smallKernelError = 1e-2 // with no more of the kernel missing, modes that add nothing are the last to try
	nothingAdded     = 100  // modes add nothing if they change the objective this many times less than the noise
)

// prober solves games that differ from a level in one size, each begun from that level.
type prober struct {
	*refiner
	base  float64 // the objective that theirs are compared with
	start *engine.View
}

// estimate measures the error that each size of the present level holds.
func (r *refiner) estimate(ctx context.Context, e engine.Evaluation, start *engine.View) (estimate levels.Estimate) {
	p, grid := prober{r, e.Assessed().Objective, start}, r.level().Grid
	brief, briefGrid := p, grid // with the fewest steps that still show the game
	for _, size := range levels.All {
		own := levels.Rung{Size: *size.In(&grid), Value: p.base}
		var part levels.Error
		switch {
		case own.Size == 0:
			continue
		case size == levels.Steps:
			half, quarter := p.rung(ctx, grid, size, 2), p.rung(ctx, grid, size, 1)
			part = levels.FromCoarser(quarter.Value, half.Value, own.Value)
			part.Bound += e.MissedCost() // No rung sees a cost that the paths of all three step over.
			for _, rung := range []levels.Rung{half, quarter} {
				if rung.Size >= leastBriefSteps && !math.IsNaN(rung.Value) {
					brief.base, briefGrid.Steps = rung.Value, rung.Size
				}
			}
		case r.knownError(size) != nil:
			part = *r.knownError(size)
		case size == levels.Modes:
			part = p.truncation(ctx, own)
		case size == levels.Cells:
			part = levels.FromRougher(own, p.rung(ctx, grid, size, 2), p.rung(ctx, grid, size, 3))
		case size.Random(r.game):
			part = levels.FromSample(e.CostDeviation()/math.Sqrt(float64(own.Size)), brief.rung(ctx, briefGrid, size, 2).Value, brief.base)
		default:
			// Fewer agents would each split over many routes, which is slow and says little.
			own.Value = brief.base
			ladder := []levels.Rung{own, brief.rung(ctx, briefGrid, size, 6)}
			if part = levels.FromFiner(ladder); part.Bound > negligibleNoises*r.noise() {
				part = levels.FromFiner(append(ladder, brief.rung(ctx, briefGrid, size, 8)))
			}
		}
		if math.IsNaN(part.Bound) {
			part = levels.Error{Bound: math.Inf(1), Order: 1}
		}
		estimate = append(estimate, levels.Part{Size: size, Error: part})
	}
	return estimate
}

// knownError is the last level's error of the agents or the modes, if that was small
// and only the steps have changed since.
func (r *refiner) knownError(size levels.Size) *levels.Error {
	s, n := r.accuracyState, len(r.levels)-1
	if n == 0 || size == levels.Cells || s.levels[n-1].Grid != levels.Steps.With(s.levels[n].Grid, s.levels[n-1].Grid.Steps) {
		return nil
	}
	if known := slices.Index(levels.All, size); s.bounds[known] <= r.accuracy/float64(len(levels.All)) {
		return &levels.Error{Bound: s.bounds[known], Order: 1}
	}
	return nil
}

// rung solves the game on a grid, with a size changed to so many quarters of itself.
// The objective is NaN if that game cannot be built or solved.
func (p prober) rung(ctx context.Context, grid model.Grid, size levels.Size, quarters int) levels.Rung {
	rung := levels.Rung{Size: *size.In(&grid) * quarters / 4, Value: math.NaN()}
	_, _ = p.Climb(ctx, grid, size, []int{rung.Size}, func(_ int, game *model.Game) bool {
		rung.Value = p.objective(ctx, game, false)
		return true
	})
	return rung
}

// truncation looks at more modes, since fewer say nothing of those that are missing.
// Where the equilibrium minimises the objective, the crowd can stay as it is: that
// gives the change to first order, and for a semidefinite kernel a bound on it.
func (p prober) truncation(ctx context.Context, own levels.Rung) levels.Error {
	if p.game.KernelError() == 0 {
		return levels.Error{Order: 1}
	}
	g, grid, ladder := discrete.Of(p.game), p.level().Grid, []levels.Rung{own}
	minimised := (g.HasPotential() || g.Planner) && g.Coupling().Symmetric()
	growths := []float64{1.5, 2, 4}
	if minimised {
		growths = []float64{1.25, 1.5, 1.75, 2, 2.5, 3, 4}
	}
	var values []int
	for _, growth := range growths {
		// On the torus a sine should have its cosine.
		modes := int(math.Ceil(growth*float64(own.Size))) | 1
		if levels.Modes.Random(p.game) {
			modes = (modes + 3) / 4 * 4
		} else if grid.Cells > 0 {
			modes = min(modes, grid.Cells)
		}
		if modes > own.Size {
			values = append(values, modes)
		}
	}
	_, _ = p.Climb(ctx, grid, levels.Modes, slices.Compact(values), func(modes int, game *model.Game) bool {
		objective := p.objective(ctx, game, minimised)
		if math.IsNaN(objective) {
			return false
		}
		change := math.Abs(objective - ladder[len(ladder)-1].Value)
		ladder = append(ladder, levels.Rung{Size: modes, Value: objective})
		return !(modes >= 2*own.Size && change < p.noise()/nothingAdded && p.game.KernelError() < smallKernelError)
	})
	return levels.FromFiner(ladder)
}

// objective is that of a game at its equilibrium, or with the crowd held as it is.
// It is NaN if the game cannot be solved.
func (p prober) objective(ctx context.Context, game *model.Game, held bool) float64 {
	config := p.config(0)
	config.Game, config.Tol, config.Watched = discrete.Of(game), p.noise(), false
	probe, err := p.kind().New(config, p.start)
	if err != nil {
		return math.NaN()
	}
	if held {
		return probe.Measure(ctx).Assessed().Objective
	}
	for range mostProbeSteps {
		e := probe.Evaluate(ctx)
		if e == nil {
			break
		}
		// Only the difference from the level matters, and only roughly.
		a := e.Assessed()
		if roughlySolved(a, max(p.noise(), math.Abs(a.Objective-p.base)/noisesPerChange)) {
			return a.Objective
		}
		if a.Status != "" || !probe.Step(ctx) {
			break
		}
	}
	return math.NaN()
}
