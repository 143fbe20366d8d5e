package paths

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/hopping"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// evaluation holds the figures of a set of paths, and what they were computed from.
type evaluation struct {
	engine.Assessment
	by               *evaluator
	set              *trajectory.Set
	potential        float64 // F (2)
	sums             *integrals
	field            []float64       // K·p
	pathCosts        []float64       // in that field
	outcome          *search.Outcome // of the check, if there was one
	exploitabilities []float64       // of each population, by that check
	hops             []engine.Hop    // sought once the solve has ended
}

func (r *evaluation) Verify(ctx context.Context) bool {
	return r.by.checker.check(ctx, r, thorough, nil, 0)
}

func (r *evaluation) View(detail engine.Detail) *engine.View {
	e, g := r.by, r.by.game
	v := &engine.View{Times: g.Times(), Parts: engine.NewParts(g, r.field), Hops: r.hops}
	if detail == engine.Bounded {
		v.Paths = r.sample()
	} else {
		v.Paths, v.Moments = r.paths(nil), r.sums.moments
	}
	paid := r.field
	if g.Planner {
		paid = e.apply(g.Interaction().Apply, r.sums.moments)
	}
	for n := range v.Parts {
		part := &v.Parts[n]
		part.MeanCost = (r.sums.each[n].Sum() + e.passes.Each[n].Inner(r.sums.moments, paid)) / g.Share(n)
		part.Exploitability = math.NaN()
		if r.Checked {
			part.Exploitability = r.exploitabilities[n]
		}
		if e.values != nil {
			part.Value = e.values[n]
		}
	}
	return v
}

// CostDeviation is the standard deviation of the cost among the agents who start from one
// component of a sample. They are adjacent, so it uses the differences between neighbours.
func (r *evaluation) CostDeviation() float64 {
	squares, before := 0.0, 0.0
	for first, end := range r.set.Agents() {
		agent, cost := r.set.Agent[first], slices.Min(r.pathCosts[first:end])
		if !slices.Contains(r.by.game.FirstAgents(), int(agent)) {
			squares += r.by.game.Mass[agent] * (cost - before) * (cost - before)
		}
		before = cost
	}
	return math.Sqrt(squares / 2)
}

func (r *evaluation) Conclude(status engine.Status) (c engine.Conclusion) {
	e := r.by
	tol := e.checker.tol
	e.checker = nil // Its scratch space can go before the paths are copied out.
	if e.values != nil && (!r.Checked || e.values[0].Iteration != r.Iteration) {
		e.values = nil
	}
	c.KernelError = r.kernelError()
	if status != engine.Diverged && status != engine.Interrupted {
		if found := hopping.Find(e.game, r.set); found != nil {
			r.hops, c.Warnings = found.Places, append(c.Warnings, found.Warning())
		}
	}
	switch {
	case status == engine.Diverged:
		c.Cause = r.divergenceCause()
		return c
	case status != engine.Stalled:
	case !e.coupling.Monotone():
		c.Cause = engine.IndefiniteKernel
	case r.PrimalResidual > math.Sqrt(e.settings.Tol):
		c.Cause = "no more progress: a cost may jump, or have a corner that is not written with abs, norm, min or max"
	}
	if r.Checked && !r.Unexploitable(tol) {
		c.Advice = fmt.Sprintf("%d of %d agents have a better route", r.Improvable, len(e.game.Mass))
		if e.settings.Method == "pdhg" {
			c.Advice += "; pdhg cannot change an agent's route or split its mass, so try method auto"
		}
	}
	return c
}

// divergenceCause tells the user the likely cause of a divergence.
func (r *evaluation) divergenceCause() string {
	culprit := "the derivative of a cost or of a feature"
	for _, part := range []struct {
		key  string
		cost float64
	}{{"the kernel", r.Costs.Interaction}, {"cost.running", r.Costs.Running}, {"cost.terminal", r.Costs.Terminal}, {"cost.kinetic", r.Costs.Kinetic}} {
		if !scalar.Finite(part.cost) {
			culprit = part.key
		}
	}
	switch settings := r.by.settings; {
	case settings.Method == "pdhg" && r.Iteration > 0:
		return fmt.Sprintf("the iteration blew up: lower solver.omega (now %g) or solver.lambda, or use method auto; if that does not help, a cost is not finite where the paths went", settings.Omega)
	case r.Finite():
		return "the cost falls without bound: cost.terminal, cost.running or the kernel rewards going far more than cost.kinetic charges for it"
	}
	return culprit + " is not finite on the agents' paths"
}
