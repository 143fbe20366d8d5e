package engine

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Status is solver.Status.
type Status string

// The statuses that engines give or explain.
const (
	Converged   Status = "converged"
	Stationary  Status = "stationary"
	Stalled     Status = "stalled"
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
)

// Figures is solver.Figures.
type Figures struct {
	Iteration                                                                    int
	Seconds, Objective, LowerBound, PrimalResidual, DualResidual, Exploitability float64
}

// Costs is solver.Costs.
type Costs struct{ Kinetic, Running, Interaction, Terminal float64 }

// Assessment is the figures of a state, and what is known about them. Its fields
// without a comment are solver.Snapshot's.
type Assessment struct {
	Figures
	Costs            Costs
	MeanCost, Exited float64
	Paths            int

	// Status is not empty if the engine can or need go no further.
	Status Status
	// Unmeasured says that the context ended first, and that every figure is NaN.
	Unmeasured bool
	// Checked says that best responses were sought, and Verified that a verdict may
	// rest on that check. Global says that it covered every route.
	Checked, Verified, Global, SearchLimited bool
	Improvable                               int
	// SearchError is about what a limited search may have missed for the average agent.
	SearchError float64
	// WorstExploitability is the greatest of any population, if it was checked.
	WorstExploitability float64
	// Gap is about how far the objective is from the equilibrium's, checked or not.
	Gap float64
}

// Assessed lets an evaluation embed its assessment.
func (a *Assessment) Assessed() *Assessment { return a }

// Finite reports whether the objective and the residuals are.
func (a *Assessment) Finite() bool {
	return scalar.Finite(a.Objective + a.PrimalResidual + a.DualResidual)
}

// Settled reports whether both residuals are within the tolerance.
func (a *Assessment) Settled(tol float64) bool {
	return a.PrimalResidual <= tol && a.DualResidual <= tol
}

// Unexploitable reports whether every population's exploitability is within the tolerance.
func (a *Assessment) Unexploitable(tol float64) bool {
	return a.Exploitability <= tol && a.WorstExploitability <= tol
}

// What counts as progress.
const (
	ProgressRatio     = 0.9   // an error must fall to this share of its least
	ObjectiveRounding = 1e-13 // the share of an objective by which it can fall through rounding alone
	StepsPerTol       = 30    // a step counts if this many of them would gain the tolerance
)

// IndefiniteKernel is a cause of the status Stalled.
const IndefiniteKernel = "no more progress: the kernel is indefinite, so the crowd's answers to itself may circle; a weaker kernel or a shorter horizon is easier"

// Progress remembers when an engine last made progress.
type Progress struct {
	Begun            bool
	Since            int // the iteration
	Error, Objective float64
}

// After takes in an iteration. Progress is an error that is clearly below the
// least so far, or an objective that is lower by more than margin and rounding.
func (p Progress) After(iteration int, error, objective, margin float64) Progress {
	if !p.Begun {
		return Progress{true, iteration, error, objective}
	}
	if error < ProgressRatio*p.Error {
		p.Since, p.Error = iteration, error
	}
	if objective < p.Objective-margin-ObjectiveRounding*math.Abs(objective) {
		p.Since, p.Objective = iteration, objective
	}
	return p
}
