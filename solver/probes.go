package solver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mfgtop/mfgtop/internal/engine/hopping"
	"github.com/mfgtop/mfgtop/internal/engine/levels"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

// prober solves games that differ from a level in one size, each begun from that level.
type prober struct {
	*refiner
	base  float64 // the objective that theirs are compared with
	start warmStart
}

// estimate measures the error that each size of the present level holds.
func (r *refiner) estimate(ctx context.Context, e evaluation, start warmStart) (estimate levels.Estimate) {
	p, grid := prober{r, e.assessed().Objective, start}, r.level().Grid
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
			part.Bound += e.missedCost() // which all three may miss alike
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
			part = levels.FromSample(e.costDeviation()/math.Sqrt(float64(own.Size)), brief.rung(ctx, briefGrid, size, 2).Value, brief.base)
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
	s, n := r.state, len(r.state.levels)-1
	if n == 0 || size == levels.Cells || s.levels[n-1].Grid != levels.Steps.With(s.levels[n].Grid, s.levels[n-1].Grid.Steps) {
		return nil
	}
	if known := slices.Index(levels.All, size); s.bounds[known] <= r.accuracy/float64(len(levels.All)) {
		return &levels.Error{Bound: s.bounds[known], Order: 1}
	}
	return nil
}

// rung solves the game on a grid, with a size changed to so many quarters of itself.
func (p prober) rung(ctx context.Context, grid model.Grid, size levels.Size, quarters int) levels.Rung {
	value := *size.In(&grid) * quarters / 4
	return levels.Rung{Size: value, Value: p.objective(ctx, size.With(grid, value), false)}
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
	for _, growth := range growths {
		// On the torus a sine should have its cosine.
		modes := int(math.Ceil(growth*float64(own.Size))) | 1
		if levels.Modes.Random(p.game) {
			modes = (modes + 3) / 4 * 4
		} else if grid.Cells > 0 {
			modes = min(modes, grid.Cells)
		}
		if modes <= ladder[len(ladder)-1].Size {
			continue
		}
		objective := p.objective(ctx, levels.Modes.With(grid, modes), minimised)
		if math.IsNaN(objective) {
			break
		}
		ladder = append(ladder, levels.Rung{Size: modes, Value: objective})
		if modes >= 2*own.Size && math.Abs(objective-ladder[len(ladder)-2].Value) < p.noise()/negligible && p.game.KernelError() < smallKernelError {
			break
		}
	}
	return levels.FromFiner(ladder)
}

// objective is that of the game on another grid, at its equilibrium or with the crowd
// held as it is. It is NaN if the game cannot be built or solved.
func (p prober) objective(ctx context.Context, grid model.Grid, held bool) float64 {
	game, err := p.gameAt(grid)
	if err != nil || ctx.Err() != nil {
		return math.NaN()
	}
	settings, s := p.problem.Solver, &state{method: p.state.method}
	settings.Tol = p.noise()
	engine, _, err := newEngine(discrete.Of(game), settings, p.threads, s, p.start, false)
	if err != nil {
		return math.NaN()
	}
	if held {
		return engine.measure(ctx).assessed().Objective
	}
	for ; s.iteration < mostProbeSteps; s.iteration++ {
		e := engine.evaluate(ctx)
		if e == nil {
			break
		}
		// Only the difference from the level matters, and only roughly.
		a := e.assessed()
		if a.roughlySolved(max(p.noise(), math.Abs(a.Objective-p.base)/noisesPerChange)) {
			return a.Objective
		}
		if a.status != "" || !engine.step(ctx) {
			break
		}
	}
	return math.NaN()
}

// costDeviation is the standard deviation of what an agent pays, among those who
// start from one component of a sample. Those are adjacent, so it is taken from the
// differences between neighbours.
func (r *pathEvaluation) costDeviation() float64 {
	squares, before := 0.0, 0.0
	for first := 0; first < r.set.Len(); first = r.set.End(first) {
		agent, cost := r.set.Agent[first], slices.Min(r.pathCosts[first:r.set.End(first)])
		if !slices.Contains(r.by.game.FirstAgents(), int(agent)) {
			squares += r.by.game.Mass[agent] * (cost - before) * (cost - before)
		}
		before = cost
	}
	return math.Sqrt(squares / 2)
}

// costDeviation is that of the value function over each population's start.
func (r *gridEvaluation) costDeviation() (deviation float64) {
	for n, crowd := range r.game.Crowds() {
		u := slices.Clone(r.solver.Value(n, 0))
		for cell, m := range crowd.Start {
			if m == 0 { // as in a wall
				u[cell] = 0
			}
		}
		deviation += r.game.Share(n) * stat.PopStdDev(u, crowd.Start)
	}
	return deviation
}

func (r *pathEvaluation) missedCost() float64 {
	if found := hopping.Find(r.by.game, r.set); found != nil {
		return found.Missed
	}
	return 0
}

// missedCost is 0, as a density on a grid has no straight steps.
func (r *gridEvaluation) missedCost() float64 { return 0 }
