package solver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// trial is a set that a Newton step leads to.
type trial struct {
	*tally
	shift []float64 // of the moments, as the dual measures it
	// rise is how much the function that auto minimises has risen, and noise
	// how much of that could be rounding.
	rise, noise float64
}

func (m *auto) assess(ctx context.Context, now *standing, next *trajectory.Set, soft float64) trial {
	from, t := now.tally, trial{tally: m.count(ctx, next, soft)}
	dp := floats.SubTo(m.engine.NewMoments(), t.moments, from.moments)
	t.rise = t.own.Sum() - from.own.Sum() + m.engine.Inner(now.field, dp)
	t.shift = append(dp[:0], m.dual.measured(dp)...)
	t.rise += vec.Inner(t.shift, t.shift) / 2
	t.noise = 4e-15 * (math.Abs(from.own.Kinetic) + math.Abs(from.own.Running) + math.Abs(from.own.Terminal) + math.Abs(m.engine.Inner(now.field, from.moments)))
	return t
}

// move writes to next the paths after their Newton steps in the field that b leads to.
func (m *auto) move(ctx context.Context, now *standing, b []float64, next *trajectory.Set) {
	field, radius := m.dual.change(b), math.Inf(1)
	vec.Accumulate(field, 1, now.field)
	if m.game.Domain.Periodic() {
		radius = 0.25
	}
	m.engine.Advance(ctx, &m.dual.linear, m.engine.Pack(&m.field, field, scalar.Gradient), radius, next)
}

// propose writes a full Newton step to next, and returns the decrease that the
// model promises for it.
func (m *auto) propose(ctx context.Context, now *standing, a *autoState, next *trajectory.Set) (t trial, promise float64) {
	d, tol := m.dual, m.settings.Tol
	m.engine.Pack(&m.field, now.field, scalar.Hessian).Smoothing = a.Soft
	if d.begin(ctx, now.set, &m.field, a.Caution); now.residual > 0 {
		a.Gain = d.gain / now.residual / now.residual
	}
	// Once the masses are good enough they rest, and the paths converge faster.
	a.Friction = max(a.Friction, now.gap.typical/10, 3*tol)
	d.market.setUp(now.set, now.prices, a.Friction, max(now.gap.total, d.gain) > tol/5)
	accuracy := 1e-2
	if !d.market.open() && d.gain < tol {
		accuracy = 1e-4
	}
	try := func() trial {
		d.market.settle(next.Masses())
		m.move(ctx, now, d.b, next)
		return m.assess(ctx, now, next, a.Soft)
	}
	promise = d.solve(ctx, func(value float64) float64 { return accuracy * value })
	t = try()
	// The moments are not linear in a step, and a strong kernel makes much of
	// what the model missed. Telling the dual of that bends the step round.
	for range 2 {
		miss := floats.SubTo(m.engine.NewMoments(), t.shift, d.b)
		vec.Accumulate(miss, 1, d.slope)
		size := vec.Inner(miss, miss) / 2
		if !(size > promise/5 && size < 1000*promise && promise > t.noise) {
			break
		}
		b, masses := slices.Clone(d.b), slices.Clone(next.Mass)
		vec.Accumulate(d.first, 1, miss)
		vec.Accumulate(d.moved, 1, miss)
		d.solve(ctx, func(float64) float64 { return max(accuracy*promise, size/30) })
		bent := try()
		if !(bent.rise < t.rise) {
			m.move(ctx, now, b, next)
			copy(next.Mass, masses)
			break
		}
		t = bent
	}
	return t, promise
}

// descend makes one Newton step and adapts a's friction and caution to how it
// went. It returns the new set with its tally, or the old ones if it failed.
func (m *auto) descend(ctx context.Context, now *standing, a *autoState) (*trajectory.Set, *tally) {
	set, next := now.set, m.spare(now.set)
	next.Resize(set.Rows, set.Len())
	copy(next.Agent, set.Agent)
	copy(next.Mass, set.Mass)
	t, promise := m.propose(ctx, now, a, next)
	for length := 1.0; length > 1e-3 && ctx.Err() == nil; length /= 3 {
		if length < 1 {
			retreat(next.X, set.X)
			retreat(next.Mass, set.Mass)
			t = m.assess(ctx, now, next, a.Soft)
		}
		if !(t.rise <= t.noise-length*max(promise, 0)/100) {
			continue
		}
		switch {
		case length < 1:
			a.Friction, a.Caution = 2*a.Friction/length, max(a.Caution, 0.01)/length
		case t.rise <= t.noise-promise/2:
			a.Friction, a.Caution = a.Friction/4, a.Caution/8
		}
		if a.Caution < 1e-3 {
			a.Caution = 0
		}
		a.Last, a.Gained = max(-t.rise, promise), a.Gained-t.rise
		return next, t.tally
	}
	a.Friction, a.Caution = min(a.Friction*100, 1e100), min(max(a.Caution, 0.1)*100, 1e12)
	return set, now.tally
}

// retreat shortens the step from rows to next to a third.
func retreat(next, rows []vec.Row) {
	for r := range next {
		vec.Sub(&next[r], &next[r], &rows[r])
		vec.AddScaled(&next[r], &rows[r], &next[r], 1.0/3)
	}
}
