package solver

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/mfgtop/mfgtop/internal/paths"
	"github.com/mfgtop/mfgtop/internal/scalar"
	"github.com/mfgtop/mfgtop/internal/search"
)

var debug = os.Getenv("DBG") != ""

// autoState is what method auto keeps beside the paths.
type autoState struct {
	Begun bool
	// Soft rounds the kinks of the costs. It shrinks from round to round.
	Soft float64
	// Friction is the cost of moving all of an agent's mass in one step.
	Friction float64
	// Caution is the least damping of every path.
	Caution float64
	// Gain is what the paths stood to gain at the last step, over the square
	// of the residual there.
	Gain float64

	// Found is the exploitability at the last search, and Before that of the
	// search before. Searches counts them, and Steps the iterations since.
	Found, Before   float64
	Searches, Steps int
	// Gained is how far the objective fell in this round, and Last how far the
	// last step meant it to.
	Gained, Last float64
	// Fine says that coarse searches have found what they can.
	Fine bool

	Lag   lagState
	Watch watch
	// Least is the least exploitability that counted as progress.
	Least float64
}

// auto minimises the objective over the paths and their masses, in rounds. A
// round begins with a search, whose routes join the set without mass. Then
// Newton steps move paths and masses together, until what is left to gain among
// the known routes is small beside what the search found.
type auto struct {
	*gauge
	*autoState
	newton
	tally *tally // of the current set, if known
	now   *standing
}

// tally is what one pass tells of a set.
type tally struct {
	own     paths.Costs
	moments []float64
}

// standing is a state as the method sees it: with rounded kinks, and in its own
// field. For smooth costs and a semidefinite kernel that is the state as it is.
type standing struct {
	*reading
	set      *paths.Set
	tally    *tally
	field    []float64
	prices   []float64
	residual float64
	gap      gap
}

func newAuto(g *gauge) *auto {
	m := &auto{gauge: g, autoState: &g.state.Auto}
	m.prepare()
	if !m.Begun {
		m.Begun = true
		if g.engine.Kinked() {
			m.Soft = firstSoft
		}
	}
	return m
}

const firstSoft = 0.1

func (m *auto) count(ctx context.Context, set *paths.Set, soft float64) *tally {
	t := &tally{moments: m.engine.NewMoments()}
	t.own = m.engine.Tally(ctx, set, soft, t.moments)
	return t
}

// stand evaluates a set under a state of the method.
func (m *auto) stand(ctx context.Context, r *reading, set *paths.Set, t *tally, a *autoState) *standing {
	s := &standing{reading: r, set: set, tally: t, field: r.field, prices: r.prices, residual: r.PrimalResidual}
	if a.Lag.Field != nil {
		s.field = a.Lag.total(m.gauge, t.moments)
	}
	if a.Lag.Field != nil || a.Soft > 0 || set != r.set {
		s.prices, s.residual = m.price(ctx, set, s.field, a.Soft)
	}
	s.gap = gapOf(set, s.prices)
	return s
}

func (m *auto) read(ctx context.Context) *reading {
	set, tol := m.state.set, m.settings.Tol
	if m.tally == nil {
		m.tally = m.count(ctx, set, m.Soft)
	}
	var r *reading
	if m.Soft > 0 {
		r = m.measure(ctx, set)
	} else {
		r = m.measureTallied(ctx, set, m.tally.own, m.tally.moments)
	}
	if m.now = m.stand(ctx, r, set, m.tally, m.autoState); ctx.Err() != nil {
		m.tally = nil
		return nil
	}
	if debug {
		fmt.Printf("it %3d F %.10f res %.1e own %.1e dual %.1e gap %.1e left %.1e paths %d fric %.1e caut %.1e soft %.0e\n", r.Iteration, r.Objective, r.PrimalResidual, m.now.residual, r.DualResidual, m.now.gap.total, m.left(), set.Len(), m.Friction, m.Caution, m.Soft)
	}
	switch {
	case !r.finite() || r.Objective < -1e15:
		r.status = Diverged
	case m.settings.SkipCheck && r.settled(tol):
		r.status = Stationary
	case m.stuck():
		r.status = Stalled
	case !m.roundOver():
	case !m.settings.SkipCheck:
		m.judge(ctx, r)
	case m.cornered(0):
		r.status = Stalled
	}
	return r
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
	if debug && r.outcome != nil {
		fmt.Printf("   CHECK %v E %.2e improvable %d routes %d margin %.1e\n", depth, r.Exploitability, r.outcome.Improvable, len(r.outcome.Agent), keep.Margin)
	}
	switch {
	case !r.thorough:
	case r.settled(tol) && r.Exploitability <= tol:
		r.status = Converged
	case m.cornered(r.Exploitability):
		r.status = Stalled
	}
}

// worst is the largest of the errors that are known without a search.
func (s *standing) worst() float64 { return max(s.PrimalResidual, s.DualResidual, s.gap.total) }

// stuck reports whether progress has ended. With a lagging field the errors go
// up and down, so it waits longer, and then for a state as good as any so far.
func (m *auto) stuck() bool {
	idle := m.now.Iteration - m.Watch.Since
	if m.Lag.Field != nil {
		return m.Watch.Begun && (idle > 1000 && m.now.worst() <= 2*m.Watch.Error || idle > 3000)
	}
	return m.Watch.Begun && idle > 150
}

// left estimates what is still to gain among the known routes.
func (m *auto) left() float64 { return m.now.gap.total + m.Gain*m.now.residual*m.now.residual }

// target is what may be left to gain when a round ends.
func (m *auto) target() float64 {
	if m.Searches == 0 {
		return 0.03 * m.now.costs.Kinetic
	}
	return max(m.Found*P("tgt", 0.02), m.bias()/10, 0.3*m.settings.Tol)
}

// bias is by how much the rounding of kinks changes the objective.
func (m *auto) bias() float64 {
	own, c := m.now.tally.own, m.now.costs
	return math.Abs(own.Kinetic-c.Kinetic) + math.Abs(own.Running-c.Running) + math.Abs(own.Terminal-c.Terminal)
}

// closing reports whether the next search is likely to be the last, so that
// the residuals should first come within the tolerance.
func (m *auto) closing() bool {
	return m.Searches > 0 && m.Found*min(1, m.Found/m.Before) <= P("close", 3)*m.settings.Tol && m.bias() < m.settings.Tol
}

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
	return m.left()+m.Gain*m.lagResidual() <= m.target() || m.Lag.Field == nil && m.Last < P("last", 0.03)*m.Gained
}

// lagResidual is the square of the part of the primal residual that the lag causes.
func (m *auto) lagResidual() float64 {
	if m.Lag.Field == nil || m.Soft > 0 {
		return 0
	}
	return m.now.PrimalResidual * m.now.PrimalResidual
}

func (m *auto) step(ctx context.Context) bool {
	if m.state.Iteration == 0 && !m.state.Warm && !m.settings.SkipCheck && len(m.game.Mass) > int(P("large", largeCrowd)) {
		if rehearsed := m.rehearse(ctx); rehearsed || ctx.Err() != nil {
			return rehearsed
		}
	}
	next, now, tol := *m.autoState, m.now, m.settings.Tol
	set, t := now.set, now.tally
	if now.outcome != nil || m.settings.SkipCheck && m.roundOver() {
		set, t = m.newRound(ctx, &next)
	}
	lagged := next.Lag.update(m.gauge, now)
	if lagged || set != now.set || t != now.tally {
		now = m.stand(ctx, now.reading, set, t, &next)
	}
	if next.Watch = m.Watch.after(now.Iteration, m.now.worst(), now.Objective, tol/30); m.Lag.Field != nil {
		next.Watch.Objective = -math.MaxFloat64 // which is then no measure of progress
	}
	if now.outcome != nil && (m.Least == 0 || max(now.Exploitability, tol/2) < 0.9*m.Least) {
		next.Least, next.Watch.Since = max(now.Exploitability, tol/2), now.Iteration
	}
	next.Steps++
	set, t = m.descend(ctx, now, &next)
	if ctx.Err() != nil {
		return false
	}
	if merged := m.merge(set); merged != set {
		set, t = merged, nil
	}
	m.state.set, m.tally, *m.autoState = set, t, next
	return true
}

// newRound takes in the search that ended a round, and sharpens the kinks if
// their rounding now matters more than what the round gained.
func (m *auto) newRound(ctx context.Context, next *autoState) (*paths.Set, *tally) {
	now, tol := m.now, m.settings.Tol
	next.Searches, next.Steps, next.Gained = m.Searches+1, 0, 0
	next.Found, next.Before = max(now.Exploitability-now.gap.total, tol/100), m.Found
	if now.outcome == nil {
		next.Found = m.target()
	}
	next.Fine = m.Fine || next.Found < 30*tol || m.Searches > 1 && next.Found > m.Found/2 && next.Found < 1000*tol && m.bias() < tol
	next.Friction = max(m.Friction, P("fr0", 3)*next.Found)
	set := m.adopt(ctx, now)
	// A thorough check may have found a route that is better only for its sharp kinks.
	if !(m.bias() > max(m.Gained*P("bias", 0.05), 0) || now.thorough && m.bias() == 0) || m.Soft <= tol/100 {
		return set, now.tally
	}
	next.Soft /= 10
	m.engine.Pack(&m.field, now.field, scalar.Hessian).Soft = m.Soft
	m.engine.Sharpen(ctx, set, &m.field, next.Soft)
	return set, m.count(ctx, set, next.Soft)
}

// cornered reports whether paths rest on kinks, so that the residual cannot
// vanish, and no more than a share tol of the objective is left to gain.
func (m *auto) cornered(exploitability float64) bool {
	now, tol := m.now, m.settings.Tol
	left := max(m.bias(), m.Gained, exploitability)
	return m.bias() > 0 && m.Soft <= 100*tol && now.PrimalResidual > max(tol, 3*now.residual) &&
		now.DualResidual <= tol && left <= tol*max(1, math.Abs(now.Objective))
}

var tuning = os.Getenv("TUNE") != ""
var params = map[string]float64{}

func P(name string, v float64) float64 {
	if !tuning {
		return v
	}
	if x, ok := params[name]; ok {
		return x
	}
	fmt.Sscan(os.Getenv(name), &v)
	params[name] = v
	return v
}
