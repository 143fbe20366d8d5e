package solver

import (
	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/model"
)

// Status says how a solve ended, or that it has not.
type Status string

// The statuses of a solve.
const (
	// Solving marks a snapshot of a solve that goes on.
	Solving Status = "solving"
	// Converged: both residuals and the exploitability are within tolerance.
	Converged Status = "converged"
	// Stationary: the residuals are, but some agents have a better route,
	// or that was not checked.
	Stationary Status = "stationary"
	// Stalled: the method makes no more progress.
	Stalled Status = "stalled"
	// IterationLimit: Options.MaxIterations was reached.
	IterationLimit Status = "iteration-limit"
	// TimeLimit: Options.TimeLimit was reached.
	TimeLimit Status = "time-limit"
	// Interrupted: the context was cancelled.
	Interrupted Status = "interrupted"
	// Diverged: the iteration blew up or met a value that is not finite.
	Diverged Status = "diverged"
)

// Search says how widely best responses were sought.
type Search string

// The kinds of search. The empty Search means that there was none.
const (
	// Global is dynamic programming over every route on a grid. With diffusion
	// it is exact.
	Global Search = "global"
	// Local is a multi-start, which can miss routes far from all its starts.
	Local Search = "local"
)

// Figures describe the state after one iteration. A figure that was not
// computed for that very state is NaN.
type Figures struct {
	Iteration int
	// Seconds is the time spent solving, over all resumptions, without pauses.
	Seconds        float64
	Objective      float64
	LowerBound     float64
	PrimalResidual float64
	DualResidual   float64
	Exploitability float64
}

// Costs splits the objective into four parts that sum to it. Interaction is
// the objective's share: half of what the agents pay for each other, or all of it
// where the objective is the mean cost.
type Costs struct {
	Kinetic, Running, Interaction, Terminal float64
}

// Crowd is a set of paths with the mass on each. The paths of one agent are
// adjacent, and the agents ascend.
type Crowd struct {
	Dimension, Steps int
	// Positions has the shape (paths, Steps+1, Dimension), in row-major
	// order. On the torus they are unwrapped: not reduced modulo 1.
	Positions []float64
	Mass      []float64
	// Agent is the index of each path's start.
	Agent []int
	// Population is the index of each path's population; nil if the game names none.
	Population []int
	// Regret is how much more each path costs than its agent's best
	// response; nil when this state was not checked.
	Regret []float64
}

// Len is the number of paths.
func (c Crowd) Len() int { return len(c.Mass) }

// At is the position of a path at a node from 0 to Steps, as a view into
// Positions.
func (c Crowd) At(path, node int) []float64 { return engine.Paths(c).At(path, node) }

// ValueFunction is u(x, t), the least cost to go, on a regular grid.
type ValueFunction struct {
	// Iteration is the iteration whose field it was computed in.
	Iteration int
	Times     []float64
	// Axes holds the ascending grid points of each axis.
	Axes [][]float64
	// Values has the shape (times, first axis, …), in row-major order.
	Values []float64
}

// GridFunction is a function of time and space on a regular grid.
type GridFunction struct {
	Times []float64
	// Axes holds the ascending grid points of each axis.
	Axes [][]float64
	// Values has the shape (times, first axis, …), in row-major order.
	Values []float64
}

// GridSolution is the whole solution of a game with diffusion.
type GridSolution struct {
	// Times holds every node, and Axes the cells' centres on each axis.
	Times []float64
	Axes  [][]float64
	// These have the shape (times, first axis, …), in row-major order. Density is
	// m, and Value is u in the field that m makes. Field is what each node charges
	// in the field to which m is the best response. In a wall Value is NaN, and in
	// an exit 0. Density and Field are 0 in both.
	Density, Value, Field []float64
	// Populations holds the solution of each, if the game names any. With more
	// than one, the Density above is their sum, and Value and Field are nil.
	Populations []*GridSolution
}

// Population is one named crowd's part of a Snapshot, whose fields it shares.
type Population struct {
	Name string
	Mass float64
	// These are for its own average agent.
	MeanCost, Exploitability, Exited float64
	// Density integrates to Mass, less what has left.
	Density *GridFunction
	Value   *ValueFunction
	Field   []float64
}

// Hop is a place between two nodes of a path, at which the running cost is well
// above what the time rule charged.
type Hop struct {
	Time     float64
	Position []float64
}

// Errors say how far figures are from those of the continuous game. With an accuracy
// they are meant as bounds. Without one they are rough, and leave out the modes and the
// chance in a random sample of starts. One that could not be estimated is infinite.
type Errors struct{ MeanCost, Exited float64 }

// Level is one grid of a solve that refines its sizes.
type Level struct {
	// Iteration is its first.
	Iteration int
	// Grid has 0 for the sizes that have no effect on the game.
	Grid model.Grid
	// These are NaN until its error has been estimated, and the second without an accuracy.
	// The error is infinite if the estimate failed.
	Objective, DiscretisationError float64
	// Errors is nil until then.
	Errors *Errors
}

// Snapshot is a view of a solve at one iteration. It is immutable, and its
// size is bounded however large the crowd and however long the solve.
type Snapshot struct {
	handle
	Figures
	Status Status
	// Message explains a status other than Solving and Converged.
	Message string
	Method  string
	// Search is empty when Exploitability is NaN.
	Search Search
	// SearchLimited says that the search's finest grid, which memory and time
	// limit, did not agree with the exact costs. It may have missed a better route.
	SearchLimited bool
	// Agents and Paths count the whole crowd. With diffusion they are 0, and
	// Cells is the number of cells on each axis.
	Agents, Paths, Cells int
	// Improvable counts the agents with a route that is better by more than
	// the tolerance. It is meaningful when Search is not empty.
	Improvable int
	Costs      Costs
	// MeanCost is what the average agent pays.
	MeanCost float64
	// Exited is the share of the crowd that has left by an exit at the end.
	Exited float64
	// Warnings holds the game's warnings, then the solver's.
	Warnings []string
	// Notes tell of what is not wrong but should be known, such as sizes that were chosen.
	Notes []string
	// Hops are some places where the crowd steps over the running cost, of which a
	// warning tells. They are sought once a solve on paths has ended.
	Hops []Hop
	// Sample is the whole crowd or, of a large one, the paths of evenly
	// chosen agents with their masses scaled to sum to 1. With diffusion
	// it is a few paths drawn at random.
	Sample Crowd
	// Density is m in a game with diffusion, at no more times and cells than a
	// picture needs. Without diffusion it is nil.
	Density *GridFunction
	// Field is K·p, of the shape (Steps+1, basis functions).
	Field []float64
	// LastCheck holds the figures of the latest iteration that was checked;
	// nil before the first check.
	LastCheck *Figures
	// Value is from the latest check; nil before it, and for paths above two
	// dimensions.
	Value *ValueFunction
	// Populations is nil if the game names none. With more than one, Density is
	// their sum, Field and Value are nil, the masses in Sample are shares of the
	// total, and the figures are means, weighted by mass.
	Populations []Population
	// Refined is the game that this snapshot describes, if solver.accuracy or
	// Options.ChooseSizes has put it in place of the given one, and otherwise nil.
	// Levels lists those so far.
	Refined *model.Game
	Levels  []Level
	// DiscretisationError estimates how far at most the objective is from the
	// continuous game's. It is NaN where it was not estimated.
	DiscretisationError float64
	// Errors is nil until the sizes have been checked, and with solver.check = false.
	Errors *Errors
	// History runs from the first iteration to this one. Older parts are
	// thinned, but keep each figure's extremes.
	History []Figures
}

// Result is the end of a solve.
type Result struct {
	handle
	Snapshot
	// Crowd is the whole crowd or, with diffusion, the same as Sample.
	Crowd Crowd
	// Grid is nil without diffusion.
	Grid *GridSolution
	// Moments is p, of the shape (Steps+1, basis functions), or with several
	// populations (Steps+1, populations, basis functions).
	Moments []float64
	// KernelError is, for random features, their root-mean-square error
	// between positions of this crowd at equal times, relative to the root
	// mean square of the exact kernel there. For other kernels it is NaN.
	KernelError float64
	// Checkpoint continues the solve through Options.Resume.
	Checkpoint *Checkpoint
}
