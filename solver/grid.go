package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/grid"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/model"
)

// gridEngine is the engine of games with diffusion. Its best response is exact,
// so every evaluation is a check.
type gridEngine struct {
	game     *discrete.Game
	settings model.Solver
	state    *state
	solver   *grid.Solver
}

func newGridEngine(game *discrete.Game, settings model.Solver, threads *pool.Pool, s *state, start *GridSolution) (engine, error) {
	resumed := s.grid.Field != nil
	e := &gridEngine{game, settings, s, grid.NewSolver(game, threads, &s.grid)}
	if resumed || start == nil || len(start.Axes) != game.Dim {
		return e, nil
	}
	side, steps := len(start.Axes[0]), len(start.Times)-1
	if side < 1 || steps < 1 || float64(len(start.Field)) != float64(steps+1)*math.Pow(float64(side), float64(game.Dim)) {
		return nil, errors.New("solver: the sizes of Options.StartGrid disagree")
	}
	var lastDensity []float64
	if len(start.Density) == len(start.Field) {
		lastDensity = start.Density[steps*len(start.Density)/(steps+1):]
	}
	e.solver.StartFrom(start.Field, lastDensity, side, steps, start.Times[steps])
	return e, nil
}

func (e *gridEngine) measure(ctx context.Context) evaluation {
	f := e.solver.Evaluate(ctx)
	r := &gridEvaluation{gridEngine: e, figures: f}
	r.Figures = Figures{
		Iteration: e.state.iteration, Objective: f.Kinetic + f.Running + f.Interaction + f.Terminal, LowerBound: math.NaN(),
		PrimalResidual: f.PrimalResidual, DualResidual: f.DualResidual, Exploitability: math.NaN(),
	}
	if !e.settings.SkipCheck && r.finite() {
		r.checked, r.verified, r.Exploitability = true, true, f.Exploitability
		if e.game.Kernel.Semidefinite() && e.game.Noise.Rising {
			r.LowerBound = r.Objective - r.Exploitability
		}
	}
	return r
}

func (e *gridEngine) evaluate(ctx context.Context) evaluation {
	r := e.measure(ctx)
	if ctx.Err() != nil {
		return nil
	}
	a, tol := r.assessed(), e.settings.Tol
	// Taking in the same iteration again, after a resumption, changes nothing.
	e.state.progress = e.state.progress.after(a.Iteration, max(a.PrimalResidual, a.DualResidual), a.Objective, tol/stepsPerTol)
	switch {
	case !a.finite():
		a.status = Diverged
	case a.settled(tol) && !(a.Exploitability > tol):
		a.status = Stationary // which the harness raises to Converged
	case a.Iteration-e.state.progress.Since > gridPatience:
		a.status = Stalled
	}
	return r
}

func (e *gridEngine) step(ctx context.Context) bool { return e.solver.Step(ctx, e.settings.Tol) }

// gridEvaluation is the evaluation of a density.
type gridEvaluation struct {
	assessment
	*gridEngine
	figures grid.Figures
}

func (r *gridEvaluation) verify(context.Context) bool { return true }

// A snapshot holds at most so many numbers of a function, at so many times, and
// so many positions of sample paths.
const (
	mostShownNumbers, mostShownTimes = 1 << 19, 129
	mostSamplePaths, mostSampleNodes = 96, 1 << 12
)

func (r *gridEvaluation) describe(s *Snapshot) {
	g := r.game
	s.Costs, s.MeanCost, s.Field, s.Cells = Costs(r.figures.Costs), r.figures.MeanCost, r.figures.Field, g.Noise.Cells
	s.Exited = r.figures.Exited
	if r.checked {
		s.Search = Global
	}
	times := min(g.Steps+1, mostShownTimes)
	side := min(g.Noise.Cells, int(math.Pow(mostShownNumbers/float64(times), 1/float64(g.Dim))))
	s.Density = &GridFunction{}
	s.Density.Times, s.Density.Axes, s.Density.Values = r.sample(r.solver.Density, times, side)
	if !r.finite() {
		return
	}
	s.Value = &ValueFunction{Iteration: r.Iteration, Times: s.Density.Times, Axes: s.Density.Axes}
	_, _, s.Value.Values = r.sample(r.solver.Value, times, side)
	count := min(max(mostSampleNodes/g.Steps, 1), mostSamplePaths)
	s.Sample = Crowd{
		Dimension: g.Dim, Steps: g.Steps, Positions: r.solver.SamplePaths(count, uint64(r.settings.Seed)),
		Mass: slices.Repeat([]float64{1 / float64(count)}, count), Agent: evenly(count, count),
	}
}

// sample takes a function at so many nodes, from the first to the last, and on
// so many cells for each axis.
func (r *gridEvaluation) sample(at func(node int) []float64, nodes, side int) (times []float64, axes [][]float64, values []float64) {
	g := r.game
	for j := range g.Dim {
		axes = append(axes, g.Domain.Centres(j, side))
	}
	for n := range nodes {
		i := n * g.Steps / (nodes - 1)
		node := grid.Resample(g.Domain, at(i), g.Dim, g.Noise.Cells, side)
		times, values = append(times, g.Time(i)), append(slices.Grow(values, (nodes-n)*len(node)), node...)
	}
	return times, axes, values
}

func (r *gridEvaluation) conclude(result *Result) (cause, advice string) {
	g, whole := r.game, new(GridSolution)
	whole.Times, whole.Axes, whole.Density = r.sample(r.solver.Density, g.Steps+1, g.Noise.Cells)
	_, _, whole.Value = r.sample(r.solver.Value, g.Steps+1, g.Noise.Cells)
	_, _, whole.Field = r.sample(r.solver.Field, g.Steps+1, g.Noise.Cells)
	result.Grid, result.Crowd, result.Moments, result.KernelError = whole, result.Sample, r.figures.Moments, math.NaN()
	if sharpness := r.solver.Sharpness(); sharpness < leastSharpness && r.settled(r.settings.Tol) {
		result.Warnings = append(slices.Clip(result.Warnings), fmt.Sprintf(
			"grid.cells = %d is too coarse for this crowd, which changes within one cell; try %d", g.Noise.Cells, 2*g.Noise.Cells))
	} else if peclet := r.solver.Peclet(); g.Noise.Kinds != nil && peclet > mostPeclet && r.settled(r.settings.Tol) {
		result.Warnings = append(slices.Clip(result.Warnings), fmt.Sprintf(
			"grid.cells = %d is too coarse for this crowd's speed among walls: a cell is %.1f times diffusion/speed; try %.0f, or more diffusion",
			g.Noise.Cells, peclet, math.Ceil(peclet*float64(g.Noise.Cells))))
	}
	switch {
	case result.Status == Diverged && !scalar.Finite(r.figures.Running):
		cause = "cost.running is not finite at the crowd's density"
	case result.Status == Diverged && !scalar.Finite(r.figures.Terminal):
		cause = "cost.terminal is not finite at the crowd's density"
	case result.Status == Diverged:
		cause = "a cost or the kernel is too large for this diffusion: the numbers overflow"
	case result.Status != Stalled:
	case !g.Kernel.Monotone():
		cause = indefiniteKernel
	case !g.Noise.Rising:
		cause = "no more progress: a cost falls as the density rises, so the crowd may collapse or circle; more diffusion or a shorter horizon is easier"
	}
	return cause, ""
}
