package solver

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
)

// autoState is what method auto keeps beside the paths.
type autoState struct {
	Begun bool
	// Soft rounds the kinks of the costs. It shrinks from round to round.
	Soft float64
	// Blunt is the exact primal residual just before it last shrank.
	Blunt float64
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
	dual  *dual
	field trajectory.Field
	sets  []*trajectory.Set // see spare
	tally *tally            // of the current set, if known
	now   *standing
}

// tally is what one pass tells of a set.
type tally struct {
	own     trajectory.Costs
	moments []float64
}

// standing is a state as the method sees it: with rounded kinks, and in its own
// field. For smooth costs and a semidefinite kernel that is the state as it is.
type standing struct {
	*reading
	set      *trajectory.Set
	tally    *tally
	field    []float64
	prices   []float64
	residual float64
	gap      gap
}

func newAuto(g *gauge) *auto {
	m := &auto{gauge: g, autoState: &g.state.Auto, dual: newDual(g.engine, g.convexPart())}
	if !m.Begun {
		m.Begun = true
		if !g.game.Kernel.Semidefinite() {
			m.Lag.Field = m.Lag.due(g, m.count(context.Background(), g.state.set, 0).moments)
		}
		if g.engine.Kinked() {
			m.Soft = firstSoft
		}
	}
	return m
}

const firstSoft, leastSoft = 0.1, 1e-14

func (m *auto) count(ctx context.Context, set *trajectory.Set, soft float64) *tally {
	t := &tally{moments: m.engine.NewMoments()}
	t.own = m.engine.Integrate(ctx, set, soft, t.moments)
	return t
}

// stand evaluates a set under a state of the method.
func (m *auto) stand(ctx context.Context, r *reading, set *trajectory.Set, t *tally, a *autoState) *standing {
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

func (m *auto) step(ctx context.Context) bool {
	if m.state.Iteration == 0 && !m.state.Warm && !m.settings.SkipCheck && len(m.game.Mass) > largeCrowd {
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
