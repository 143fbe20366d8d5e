package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/hopping"
	"github.com/mfgtop/mfgtop/internal/engine/search"
	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// pathEvaluation is the evaluation of a set of paths.
type pathEvaluation struct {
	assessment
	by               *evaluator
	set              *trajectory.Set
	costs            Costs
	potential        float64 // F (2)
	sums             *integrals
	field            []float64       // K·p
	pathCosts        []float64       // in that field
	outcome          *search.Outcome // of the check, if there was one
	exploitabilities []float64       // of each population, by that check
}

func (r *pathEvaluation) verify(ctx context.Context) bool {
	return r.by.checker.check(ctx, r, thorough, nil, 0)
}

func (r *pathEvaluation) warmStart() warmStart {
	return warmStart{crowd: new(crowdOf(r.set, r.by.game, nil, nil))}
}

func (r *pathEvaluation) describe(s *Snapshot) {
	e, g := r.by, r.by.game
	s.Costs, s.Agents, s.Sample, s.MeanCost = r.costs, len(g.Mass), r.sample(), r.Objective
	if g.HasPotential() {
		s.MeanCost += r.costs.Interaction
	}
	parts, paid := make([]Population, len(r.sums.each)), r.field
	if g.Planner && g.Populations != nil {
		paid = e.apply(g.Interaction().Apply, r.sums.moments)
	}
	for n := range g.Populations {
		parts[n].MeanCost, parts[n].Exploitability = (r.sums.each[n].Sum()+e.passes.Each[n].Inner(r.sums.moments, paid))/g.Share(n), math.NaN()
		if r.checked {
			parts[n].Exploitability = r.exploitabilities[n]
		}
	}
	s.setPopulations(g, parts, r.field)
	eachCarried(r.set, func(int) { s.Paths++ })
	if r.checked {
		s.Search, s.Improvable, s.SearchLimited = Local, r.outcome.Improvable, r.outcome.Limited
		if r.outcome.Global {
			s.Search = Global
		}
	}
}

func (r *pathEvaluation) conclude(result *Result) (cause, advice string) {
	e := r.by
	tol := e.checker.tol
	e.checker = nil // its scratch space can go before the crowd is copied out
	result.Moments, result.Crowd, result.KernelError = r.sums.moments, r.crowd(nil), kernelError(e.game, result.Sample)
	if result.SearchLimited {
		result.Warnings = append(slices.Clip(result.Warnings), weakerCheck)
	}
	if result.Status != Diverged && result.Status != Interrupted {
		result.noteHops(hopping.Find(e.game, r.set))
	}
	switch {
	case result.Status == Diverged:
		return r.blame(), ""
	case result.Status != Stalled:
	case !e.coupling.Monotone():
		cause = indefiniteKernel
	case r.PrimalResidual > math.Sqrt(e.settings.Tol):
		cause = "no more progress: a cost may jump, or have a corner that is not written with abs, norm, min or max"
	}
	if r.checked && !r.content(tol) {
		advice = fmt.Sprintf("%d of %d agents have a better route", r.outcome.Improvable, len(e.game.Mass))
		if e.settings.Method == "pdhg" {
			advice += "; pdhg cannot change an agent's route or split its mass, so try method auto"
		}
	}
	return cause, advice
}

// noteHops adds a finding, if there is one.
func (s *Snapshot) noteHops(f *hopping.Finding) {
	if f == nil {
		return
	}
	s.Warnings = append(slices.Clip(s.Warnings), f.Warning())
	for _, p := range f.Places {
		s.Hops = append(s.Hops, Hop{Time: p.T, Position: p.X})
	}
}

const weakerCheck = "the check is weaker than usual: the finest grid that its limits on memory and time allow does not agree with the exact costs, so it may have missed a better route; smoother costs or a larger solver.tol need a less fine one"

const indefiniteKernel = "no more progress: the kernel is indefinite, so the crowd's answers to itself may circle; a weaker kernel or a shorter horizon is easier"

// blame names the likely cause of a divergence.
func (r *pathEvaluation) blame() string {
	culprit := "the derivative of a cost or of a feature"
	for _, part := range []struct {
		key  string
		cost float64
	}{{"the kernel", r.costs.Interaction}, {"cost.running", r.costs.Running}, {"cost.terminal", r.costs.Terminal}, {"cost.kinetic", r.costs.Kinetic}} {
		if !scalar.Finite(part.cost) {
			culprit = part.key
		}
	}
	switch settings := r.by.settings; {
	case settings.Method == "pdhg" && r.Iteration > 0:
		return fmt.Sprintf("the iteration blew up: lower solver.omega (now %g) or solver.lambda, or use method auto; if that does not help, a cost is not finite where the paths went", settings.Omega)
	case r.finite():
		return "the cost falls without bound: cost.terminal, cost.running or the kernel rewards going far more than cost.kinetic charges for it"
	}
	return culprit + " is not finite on the agents' paths"
}
