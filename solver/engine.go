package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/model"
)

// An engine improves a state. All that it does follows from the state alone,
// so that a resumed solve takes the same steps as an unbroken one.
type engine interface {
	// evaluate describes the current state, with a status if the solve should
	// end there. It returns nil if this state is not worth the cost of measuring.
	evaluate(ctx context.Context) evaluation
	// measure describes the current state without judging it.
	measure(ctx context.Context) evaluation
	// step makes one iteration after evaluate. If the context ends first, it
	// reports false and leaves the state as it was.
	step(ctx context.Context) bool
}

// warmStart is what each engine can begin from. The zero value is a cold start.
type warmStart struct {
	crowd *Crowd
	grid  *GridSolution
}

// newEngine returns the engine of a game, with its warnings. It takes a state that
// is not empty as it is.
func newEngine(game *discrete.Game, settings model.Solver, threads *pool.Pool, s *state, start warmStart, watched bool) (engine, []string, error) {
	if game.Mesh != nil {
		e, err := newGridEngine(game, settings, threads, s, start.grid)
		return e, nil, err
	}
	return newPathEngine(newEvaluator(game, settings, threads, watched), s, start.crowd)
}

// An evaluation is what an engine knows of one state.
type evaluation interface {
	assessed() *assessment
	// verify makes the check on which a verdict may rest. It reports false if
	// the context ended first.
	verify(ctx context.Context) bool
	// describe adds the crowd and its costs to a snapshot.
	describe(*Snapshot)
	// warmStart is the crowd, as a similar game can begin from it.
	warmStart() warmStart
	// costDeviation says how much the agents' costs differ.
	costDeviation() float64
	// missedCost is the running cost that paths step over, where that matters.
	missedCost() float64
	// conclude adds the whole solution to a result. It returns what the engine
	// can say of the result's status, and of better routes.
	conclude(*Result) (cause, advice string)
}

// assessment is the part of an evaluation that all engines share.
type assessment struct {
	Figures
	status     Status           // not empty if the engine can or need go no further
	checked    bool             // best responses were sought
	inaccurate bool             // an accuracy was asked for, and is not known to be met
	verified   bool             // by a check on which a verdict may rest
	cutShort   bool             // the context ended first, and no figure is known
	values     []*ValueFunction // from a search, for each population
	// worstExploitability is the greatest of any population, if it was checked.
	worstExploitability float64
}

func (a *assessment) assessed() *assessment { return a }

// finite reports whether the objective and the residuals are.
func (a *assessment) finite() bool {
	return scalar.Finite(a.Objective + a.PrimalResidual + a.DualResidual)
}

// settled reports whether both residuals are within the tolerance.
func (a *assessment) settled(tol float64) bool {
	return a.PrimalResidual <= tol && a.DualResidual <= tol
}

// content reports whether every population's exploitability is within the tolerance.
func (a *assessment) content(tol float64) bool {
	return a.Exploitability <= tol && a.worstExploitability <= tol
}

// progress remembers when an engine last made progress.
type progress struct {
	Begun            bool
	Since            int // the iteration
	Error, Objective float64
}

// after takes in an iteration. Progress is an error that is clearly below the
// least so far, or an objective that is lower by more than margin and rounding.
func (p progress) after(iteration int, error, objective, margin float64) progress {
	if !p.Begun {
		return progress{true, iteration, error, objective}
	}
	if error < progressRatio*p.Error {
		p.Since, p.Error = iteration, error
	}
	if objective < p.Objective-margin-objectiveRounding*math.Abs(objective) {
		p.Since, p.Objective = iteration, objective
	}
	return p
}
