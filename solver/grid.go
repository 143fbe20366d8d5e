package solver

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/grid"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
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
	coupling *kernel.Coupling
}

func newGridEngine(game *discrete.Game, settings model.Solver, threads *pool.Pool, s *state, start *GridSolution) (engine, error) {
	resumed := s.grid.Field != nil
	e := &gridEngine{game, settings, s, grid.NewSolver(game, threads, &s.grid), game.Coupling()}
	if resumed || start == nil {
		return e, nil
	}
	starts := start.Populations
	if starts == nil {
		starts = []*GridSolution{start}
	}
	if len(starts) != len(game.Crowds()) || slices.ContainsFunc(starts, func(s *GridSolution) bool { return s == nil || len(s.Axes) != game.Dim }) {
		return e, nil
	}
	for crowd, start := range starts {
		side, steps := len(start.Axes[0]), len(start.Times)-1
		if side < 1 || steps < 1 || float64(len(start.Field)) != float64(steps+1)*math.Pow(float64(side), float64(game.Dim)) {
			return nil, errors.New("solver: the sizes of Options.StartGrid disagree")
		}
		var lastDensity []float64
		if len(start.Density) == len(start.Field) {
			lastDensity = start.Density[steps*len(start.Density)/(steps+1):]
		}
		e.solver.StartFrom(crowd, start.Field, lastDensity, side, steps, start.Times[steps])
	}
	s.warm = true
	return e, nil
}

func (e *gridEngine) measure(ctx context.Context) evaluation {
	f := e.solver.Evaluate(ctx)
	// A cost may be infinite for the crowd of a given field, as it is not for one that stays put.
	if e.state.warm && ctx.Err() == nil {
		if e.state.warm = false; !scalar.Finite(f.Exploitability) {
			e.solver.DropStart()
			f = e.solver.Evaluate(ctx)
		}
	}
	if ctx.Err() != nil {
		return e.unmeasured()
	}
	r := &gridEvaluation{gridEngine: e, figures: f}
	r.Figures = Figures{
		Iteration: e.state.iteration, Objective: f.Sum(), LowerBound: math.NaN(),
		PrimalResidual: f.PrimalResidual, DualResidual: f.DualResidual, Exploitability: math.NaN(),
	}
	if !e.settings.SkipCheck && r.finite() {
		r.checked, r.verified, r.Exploitability = true, true, f.Exploitability
		for _, crowd := range f.Crowds {
			r.worstExploitability = max(r.worstExploitability, crowd.Exploitability)
		}
		if e.coupling.Semidefinite() && e.game.Local.Rising && len(f.Crowds) == 1 {
			r.LowerBound = r.Objective - r.Exploitability
		}
	}
	return r
}

// unmeasured is the evaluation that was cut short: all in it is NaN.
func (e *gridEngine) unmeasured() evaluation {
	g, nan := e.game, math.NaN()
	coefficients := slices.Repeat([]float64{nan}, (g.Steps+1)*len(g.Crowds())*g.Basis.Size())
	r := &gridEvaluation{gridEngine: e, figures: grid.Figures{
		Costs: grid.Costs{Kinetic: nan, Running: nan, Interaction: nan, Terminal: nan}, MeanCost: nan, Exited: nan, Moments: coefficients, Field: coefficients,
		Crowds: slices.Repeat([]grid.CrowdFigures{{MeanCost: nan, Exited: nan, Exploitability: nan}}, len(g.Crowds())),
	}}
	r.Figures = Figures{Iteration: e.state.iteration, Objective: nan, LowerBound: nan, PrimalResidual: nan, DualResidual: nan, Exploitability: nan}
	r.cutShort = true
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
	if rank := (merit{error: max(a.PrimalResidual, a.DualResidual, a.worstExploitability)}); a.finite() {
		e.state.keepIfBest(rank, 0, e.state.progress)
	}
	switch {
	case !a.finite():
		a.status = Diverged
	case a.settled(tol) && (!a.checked || a.content(tol)):
		a.status = Stationary // which the harness raises to Converged
	case a.Iteration-e.state.progress.Since > gridPatience:
		if e.state.returnToBest() {
			e.solver.FieldChanged()
			r = e.measure(context.WithoutCancel(ctx))
		}
		r.assessed().status = Stalled
	}
	return r
}

func (e *gridEngine) step(ctx context.Context) bool { return e.solver.Step(ctx, e.settings.Tol) }
