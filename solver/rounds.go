package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/search"
	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// roundOver reports whether it is time for a search.
func (m *auto) roundOver() bool {
	const longestRound = 25
	now, tol := m.now, m.settings.Tol
	switch {
	case now.settled(tol) && now.gap.total <= tol/2 && (m.Steps > 0 || m.Searches == 0):
		return true
	case m.Steps == 0:
		return false
	case m.Steps >= longestRound:
		return true
	case m.closing():
		return now.residual <= tol && now.gap.total <= tol/2 && now.DualResidual <= tol/100
	}
	return m.left()+m.Gain*m.lagResidual() <= m.target() || m.Lag.Field == nil && m.Last < 0.03*m.Gained
}

// left estimates what is still to gain among the known routes.
func (m *auto) left() float64 { return m.now.gap.total + m.Gain*m.now.residual*m.now.residual }

// target is what may be left to gain when a round ends.
func (m *auto) target() float64 {
	if m.Searches == 0 {
		return 0.03 * m.now.costs.Kinetic
	}
	return max(m.Found*0.02, m.bias()/10, 0.3*m.settings.Tol)
}

// closing reports whether the next search is likely to be the last, so that
// the residuals should first come within the tolerance.
func (m *auto) closing() bool {
	return m.Searches > 0 && m.Found*min(1, m.Found/m.Before) <= 3*m.settings.Tol && m.bias() < m.settings.Tol
}

// lagResidual is the square of the part of the primal residual that the lag causes.
func (m *auto) lagResidual() float64 {
	if m.Lag.Field == nil || m.Soft > 0 {
		return 0
	}
	return m.now.PrimalResidual * m.now.PrimalResidual
}

// bias is by how much the rounding of kinks changes the objective.
func (m *auto) bias() float64 {
	own, c := m.now.tally.own, m.now.costs
	return math.Abs(own.Kinetic-c.Kinetic) + math.Abs(own.Running-c.Running) + math.Abs(own.Terminal-c.Terminal)
}

// judge ends a round with a check, no deeper than it needs to be.
func (m *auto) judge(ctx context.Context, r *reading) {
	tol, depth := m.settings.Tol, coarse
	keep := &search.Keep{Margin: m.margin(r, m.target()), Gain: max(3*m.left(), tol/4)}
	switch {
	case r.settled(tol) && m.Searches > 0 || m.cornered(m.Found):
		depth = thorough
	case m.Fine:
		depth = fine
	}
	if m.check(ctx, r, depth, keep) && !r.thorough && r.settled(tol) && r.Exploitability <= tol {
		m.check(ctx, r, thorough, keep)
	}
	switch {
	case !r.thorough:
	case r.settled(tol) && r.Exploitability <= tol:
		r.status = Converged
	case m.cornered(r.Exploitability):
		r.status = Stalled
	}
}

// newRound takes in the search that ended a round, and sharpens the kinks if
// their rounding now matters more than what the round gained.
func (m *auto) newRound(ctx context.Context, next *autoState) (*trajectory.Set, *tally) {
	now, tol := m.now, m.settings.Tol
	next.Searches, next.Steps, next.Gained = m.Searches+1, 0, 0
	next.Found, next.Before = max(now.Exploitability-now.gap.total, tol/100), m.Found
	if now.outcome == nil {
		next.Found = m.target()
	}
	next.Fine = m.Fine || next.Found < 30*tol || m.Searches > 1 && next.Found > m.Found/2 && next.Found < 1000*tol && m.bias() < tol
	next.Friction = max(m.Friction, 3*next.Found)
	set := m.adopt(ctx, now)
	// A thorough check may have found a route that is better only for its sharp
	// kinks, and the rounding may be all that keeps the residual up.
	matters := m.bias() > max(m.Gained/20, 0) || now.thorough && m.bias() == 0 || now.residual <= tol && now.PrimalResidual > tol
	if !matters || m.Soft < leastSoft || m.Soft <= tol/100 && m.pinned() {
		return set, now.tally
	}
	next.Soft, next.Blunt = m.Soft/10, now.PrimalResidual
	m.engine.Pack(&m.field, now.field, scalar.Hessian).Smoothing = m.Soft
	m.engine.Sharpen(ctx, set, &m.field, next.Soft)
	return set, m.count(ctx, set, next.Soft)
}

// pinned reports whether paths rest on kinks: the exact residual stays up as
// the rounding shrinks, although the rounded one falls.
func (m *auto) pinned() bool {
	return m.bias() > 0 && m.now.PrimalResidual > max(m.settings.Tol, 3*m.now.residual, 0.7*m.Blunt)
}

// cornered reports whether paths are pinned, so that the residual cannot
// vanish, and no more than a share tol of the objective is left to gain.
func (m *auto) cornered(exploitability float64) bool {
	now, tol := m.now, m.settings.Tol
	left := max(m.bias(), m.Gained, exploitability)
	return m.pinned() && m.Soft <= 100*tol &&
		now.DualResidual <= tol && left <= tol*max(1, math.Abs(now.Objective))
}

// stuck reports whether progress has ended. With a lagging field the errors go
// up and down, so it waits longer, and then for a state as good as any so far.
func (m *auto) stuck() bool {
	idle := m.now.Iteration - m.Watch.Since
	if m.Lag.Field != nil {
		return m.Watch.Begun && (idle > 1000 && m.now.worst() <= 2*m.Watch.Error || idle > 3000)
	}
	return m.Watch.Begun && idle > 150
}

// worst is the largest of the errors that are known without a search.
func (s *standing) worst() float64 { return max(s.PrimalResidual, s.DualResidual, s.gap.total) }
