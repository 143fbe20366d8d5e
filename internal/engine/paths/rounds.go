package paths

import (
	"cmp"
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// roundOver reports whether it is time for a search.
func (m *auto) roundOver() bool {
	now, tol := m.now, m.settings.Tol
	switch {
	case now.Settled(tol) && now.gap.total <= tol*gapShare && (m.roundSteps > 0 || m.searches == 0):
		return true
	case m.roundSteps == 0:
		return false
	case m.roundSteps >= longestRound:
		return true
	case m.lastRound():
		return now.residual <= tol && now.gap.total <= tol*gapShare && now.DualResidual <= tol/negligible
	}
	return m.remaining()+m.gainRatio*m.lagResidual() <= m.target() || m.lag.field == nil && m.lastDecrease < diminishedShare*m.roundDecrease
}

// remaining estimates what is still to gain among the known routes.
func (m *auto) remaining() float64 {
	return m.now.gap.total + m.gainRatio*m.now.residual*m.now.residual
}

// gapEstimate is about how far the objective is from the equilibrium's, or without
// searches from the best among the known routes.
func (m *auto) gapEstimate() float64 {
	gap := m.remaining() + m.bias() + m.gainRatio*m.lagResidual()
	switch {
	case m.gainRatio == 0 || m.searches == 0 && !m.settings.SkipCheck:
		return math.Inf(1)
	case m.settings.SkipCheck:
		return gap
	}
	return gap + m.found
}

// target is what may remain when a round ends.
func (m *auto) target() float64 {
	if m.searches == 0 {
		return firstTargetShare * m.now.Costs.Kinetic
	}
	return max(m.found*targetShare, m.bias()/smoothingRatio, leastTargetShare*m.settings.Tol)
}

// lastRound reports whether the next search is likely to be the last, so that
// the residuals should first come within the tolerance.
func (m *auto) lastRound() bool {
	return m.searches > 0 && m.expected() <= lastRoundTols*m.settings.Tol && m.sharp()
}

// expected is the gain that the next search will find, if the gains go on shrinking as they did.
func (m *auto) expected() float64 {
	most := 1.0
	if len(m.game.Mass) > largeCrowd && !m.passes.Kinked() {
		most = largeCrowdShrink
	}
	return m.found * min(most, m.found/m.foundBefore)
}

// lagResidual is the square of the part of the primal residual that the lag causes.
func (m *auto) lagResidual() float64 {
	if m.lag.field == nil || m.smoothing > 0 {
		return 0
	}
	return m.now.PrimalResidual * m.now.PrimalResidual
}

// bias is by how much the smoothing changes the objective.
func (m *auto) bias() float64 {
	own, c := m.now.sums.own, m.now.Costs
	return math.Abs(own.Kinetic-c.Kinetic) + math.Abs(own.Running-c.Running) + math.Abs(own.Terminal-c.Terminal)
}

// skipsSearch reports whether a round ends without a search. Reducing the smoothing
// comes first while its bias exceeds what the last search found, or while the next
// search is expected to find less than the tolerance.
func (m *auto) skipsSearch() bool {
	return m.settings.SkipCheck || m.searches > 0 && !m.sharp() && (m.found <= m.bias() || m.expected() <= m.settings.Tol)
}

// sharp reports whether the smoothing is too small to stand in the way of a verdict.
func (m *auto) sharp() bool {
	return m.smoothing < leastSmoothing || m.smoothing <= m.settings.Tol && m.bias() <= m.settings.Tol/tolPerBias
}

// searchRoutes ends a round with a check, no deeper than it needs to be.
func (m *auto) searchRoutes(ctx context.Context, r *evaluation) {
	tol, depth := m.settings.Tol, coarse
	keep := &search.Keep{Margin: m.margin(r, m.target()), Gain: max(newRouteGain*m.remaining(), tol*leastRouteGain)}
	switch {
	case r.Settled(tol) && m.searches > 0:
		depth = thorough
	case m.fineSearch:
		depth = fine
	}
	if m.checker.check(ctx, r, depth, keep, m.smoothing) && !r.Verified && r.Settled(tol) && r.Exploitability <= tol {
		m.checker.check(ctx, r, thorough, keep, m.smoothing)
	}
	if r.Verified && r.Settled(tol) && r.Exploitability <= tol {
		r.Status = engine.Converged
	}
}

// beginRound takes in the figures of the search that ended the last one.
func (m *auto) beginRound(next *autoState) {
	now, tol := m.now, m.settings.Tol
	next.searches, next.roundSteps, next.roundDecrease = m.searches+1, 0, 0
	next.found, next.foundBefore = max(now.Exploitability-now.gap.total, tol/negligible), m.found
	if !now.Checked {
		next.found = min(m.target(), cmp.Or(m.found, math.Inf(1)))
	}
	slowed := m.searches > 1 && next.found > m.found*slowSearchRatio && next.found < slowSearchTols*tol && m.bias() < tol
	next.fineSearch = m.fineSearch || next.found < fineSearchTols*tol || slowed
	next.massDamping = max(m.massDamping, massDampingFloor*next.found)
}

// reduceSmoothing lowers the smoothing if its bias now matters more than what the round
// gained. It moves the set's paths to match, and returns their integrals.
func (m *auto) reduceSmoothing(ctx context.Context, set *trajectory.Set, next *autoState) *integrals {
	now, tol := m.now, m.settings.Tol
	// A thorough check may have found a route that is better only for its sharp kinks.
	matters := !m.sharp() && (m.bias() > m.roundDecrease/gainPerBias || !now.Checked) || now.Verified && now.Settled(tol) && m.bias() > 0
	if !matters || m.smoothing < leastSmoothing {
		return now.sums
	}
	next.smoothing = m.smoothing / smoothingRatio
	m.passes.Sharpen(ctx, set, m.passes.Pack(&m.field, now.field, scalar.Hessian, m.smoothing), next.smoothing)
	return m.integrate(ctx, set, next.smoothing)
}

// trackProgress counts the step, and notes whether the state before it was progress.
func (m *auto) trackProgress(next *autoState) {
	now, tol := m.now, m.settings.Tol
	next.roundSteps++
	next.progress = m.progress.After(now.Iteration, now.worst(), now.potential, tol/engine.StepsPerTol)
	if m.lag.field != nil {
		next.progress.Objective = -math.MaxFloat64 // a lagging field need not lower it
	}
	if found := max(now.Exploitability, tol*gapShare); now.Checked && (m.leastExploitability == 0 || found < engine.ProgressRatio*m.leastExploitability) {
		next.leastExploitability, next.progress.Since = found, now.Iteration
	}
}

// stalled reports whether progress has ended. With a lagging field the errors go
// up and down, so it waits longer, and then for a state as good as any so far.
func (m *auto) stalled() bool {
	idle := m.now.Iteration - m.progress.Since
	if m.lag.field != nil {
		return m.progress.Begun && (idle > lagPatience && m.now.worst() <= nearBest*m.progress.Error || idle > mostLagPatience)
	}
	return m.progress.Begun && idle > autoPatience || m.stuckAtJump()
}

// stuckAtJump reports whether a round has ended with a large residual although
// the searches find next to nothing. Where a cost jumps, that could go on for hours.
func (m *auto) stuckAtJump() bool {
	little := jumpShare * m.now.Costs.Kinetic
	return m.game.Jump != nil && m.searches > 1 && max(m.found, m.foundBefore) < little && m.roundOver() && m.now.residual*m.now.residual > jumpResidual*little
}

// worst is the largest of the errors that are known without a search.
func (it *iterate) worst() float64 { return max(it.PrimalResidual, it.DualResidual, it.gap.total) }
