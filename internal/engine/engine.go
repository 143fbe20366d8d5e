// Package engine is the contract between package solver and the engines, each of which
// is a folder below this one. Package solver owns limits, pauses, history, statuses and
// refinement. An engine owns its state, evaluates it, steps it, and shows it as a View.
package engine

import (
	"context"
	"time"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
)

// Kind is an engine's entry in the list of engines.
type Kind struct {
	// Name is stored in checkpoints, so it never changes.
	Name string
	// Method is the value of solver.method that chooses the engine.
	Method string
	// Accepts reports whether the engine can solve a game.
	Accepts func(Outline) bool
	// Memory estimates the bytes that one population needs, apart from its kernel's fields.
	Memory func(Outline) float64
	// Affordable is about the most bytes of a game that the engine solves within seconds.
	// Sizes are not chosen beyond it.
	Affordable int64
	// New begins a solve. The view is of a similar game, perhaps from another engine, and
	// is passed over if it is of no use. Nil is a cold start.
	New func(Config, *View) (Engine, error)
	// Restore continues a solve of the same game, and takes over the state's memory.
	Restore func(Config, State) (Engine, error)
	// StopsOnResiduals says that a solve ends once those are small, whatever its exploitability.
	StopsOnResiduals bool
	// Grace is how long a stopped solve may take to measure its state. Zero means no limit.
	Grace time.Duration
}

// Outline is what is known of a game before it is built. It counts in floating point,
// which absurd sizes do not wrap.
type Outline struct {
	Dim, Steps float64
	// Agents counts the starts, where those are a list. Cells is the number on each axis,
	// or 0 if the crowd has no mesh.
	Agents, Cells float64
	// Modes is grid.modes, Functions the size of the basis, and Kernel the kernel's type.
	Modes, Functions float64
	Kernel           string
	// Fitted says that the cells are fitted to walls or exits.
	Fitted bool
}

// NumberBytes is the size of a float64.
const NumberBytes = 8

// Settings is model.Solver.
type Settings struct {
	Method, Goal         string
	Tol, Accuracy        float64
	SkipCheck            bool
	Seed                 int64
	Lambda, Omega, Theta float64
}

// Config is what an engine is given.
type Config struct {
	Game *discrete.Game
	Settings
	Threads *pool.Pool
	// Iteration is the number that the first state has.
	Iteration int
	// Watched says that someone may want to see the value function of every check.
	Watched bool
}

// An Engine improves a state. All that it does follows from the state alone,
// so that a resumed solve takes the same steps as an unbroken one.
type Engine interface {
	// Evaluate describes the current state, with a status if the solve should
	// end there. It returns nil if this state is not worth the cost of measuring.
	Evaluate(ctx context.Context) Evaluation
	// Measure describes the current state without judging it.
	Measure(ctx context.Context) Evaluation
	// Step makes one iteration after Evaluate. If the context ends first, it
	// reports false and leaves the state as it was.
	Step(ctx context.Context) bool
	// State is the current one. It shares the engine's memory.
	State() State
	// Warnings tell of settings that may keep the engine from converging.
	Warnings() []string
}

// An Evaluation is what an engine knows of one state. It is valid until the next step.
type Evaluation interface {
	Assessed() *Assessment
	// Verify makes the check on which a verdict may rest. It reports false if
	// the context ended first.
	Verify(ctx context.Context) bool
	View(Detail) *View
	// CostDeviation is the standard deviation of what the agents pay.
	CostDeviation() float64
	// Conclude says that the solve ends here, with a status. Only View may follow it.
	Conclude(Status) Conclusion
}

// Conclusion is what an engine can say about the end of a solve.
type Conclusion struct {
	// Cause explains the status, and Advice says what might do better.
	Cause, Advice string
	Warnings      []string
	// KernelError is solver.Result's.
	KernelError float64
}
