package paths

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// trial is a set that a Newton step leads to.
type trial struct {
	*integrals
	shift []float64 // S·δp, with the true change δp of the moments
	// rise is how much the function that auto minimises has risen, and rounding
	// is how much of that could be rounding error.
	rise, rounding float64
	shortfall      float64 // of the predicted decrease, where paths met kinks
}

func (m *auto) try(ctx context.Context, now *iterate, next *trajectory.Set, smoothing float64) trial {
	from, t := now.sums, trial{integrals: m.integrate(ctx, next, smoothing)}
	dp := floats.SubTo(m.passes.NewMoments(), t.moments, from.moments)
	t.rise = t.own.Sum() - from.own.Sum() + m.passes.Inner(now.field, dp)
	t.rise += m.dual.interaction(dp)
	t.shift = append(dp[:0], m.dual.scaled(dp)...)
	t.rounding = sumRounding * (math.Abs(from.own.Kinetic) + math.Abs(from.own.Running) + math.Abs(from.own.Terminal) + math.Abs(m.passes.Inner(now.field, from.moments)))
	return t
}

// movePaths writes to next the paths after their steps (6) in the field that b leads to.
func (m *auto) movePaths(ctx context.Context, now *iterate, b []float64, smoothing float64, next *trajectory.Set) (shortfall float64) {
	field, radius := m.dual.fieldChange(b), math.Inf(1)
	m.dual.rough.Interpolate(field)
	vec.Accumulate(field, 1, now.field)
	if domain := m.game.Domain; domain.Bounded() {
		radius = 0
		for j := range m.game.Dim {
			radius = max(radius, trustRadius*float64(domain.Copies())*domain.Length(j))
		}
	}
	order := scalar.Gradient
	if m.passes.Kinked() {
		order = scalar.Hessian
	}
	return m.passes.Advance(ctx, &m.dual.linear, m.passes.Pack(&m.field, field, order, smoothing), radius, next)
}

// fullStep writes the minimiser of the model (4) to next, and returns the
// decrease that the model predicts for it.
func (m *auto) fullStep(ctx context.Context, now *iterate, a *autoState, next *trajectory.Set) (t trial, predicted float64) {
	d, tol := m.dual, m.settings.Tol
	// The last steps use every node, and so does one after a step that failed.
	afterFailure := a.leastDamping >= failedDamping
	if afterFailure || now.gap.total <= tol/massRestTols && m.remaining() < tol {
		d.setStride(1)
	} else {
		d.setStride(d.longestStride(now.set))
	}
	d.linearise(ctx, now.set, m.passes.Pack(&m.field, now.field, scalar.Hessian, a.smoothing), a.leastDamping)
	if now.residual > 0 {
		a.gainRatio = d.gain / now.residual / now.residual
	}
	// Once the masses are good enough they stay fixed, and the paths converge faster.
	a.massDamping = max(a.massDamping, now.gap.typical/gapPerDamping, massDampingFloor*tol)
	d.masses.gather(now.set, now.pathCosts, a.massDamping, choiceShare*m.margin(now.evaluation, now.gap.total+d.gain), max(now.gap.total, d.gain) > tol/massRestTols)
	if d.rough.Samples() && !afterFailure {
		d.sample(ctx, a.dualStart)
	}
	accuracy := dualAccuracy
	if !d.masses.active() && d.gain < tol {
		accuracy = finalDualAccuracy
	}
	move := func() trial {
		d.masses.apply(next.Masses())
		shortfall := m.movePaths(ctx, now, d.b, a.smoothing, next)
		t := m.try(ctx, now, next, a.smoothing)
		t.shortfall = shortfall
		return t
	}
	predicted = d.solve(ctx, func(value float64) float64 { return accuracy * value })
	t = move()
	// The moments are not linear in a step, and a strong kernel magnifies the model's
	// error. The second-order correction (10) of Fletcher (1982) removes most of it.
	for range mostCorrections {
		missed := floats.SubTo(m.passes.NewMoments(), t.shift, d.b)
		vec.Accumulate(missed, 1, d.gradient)
		size := vec.Inner(missed, missed) / 2
		if !(size > predicted/leastCorrection && size < mostCorrection*predicted && predicted > t.rounding) {
			break
		}
		b, masses := slices.Clone(d.b), slices.Clone(next.Mass)
		vec.Accumulate(d.first, 1, missed)
		vec.Accumulate(d.moved, 1, missed)
		d.solve(ctx, func(float64) float64 { return max(accuracy*predicted, size/correctionAccuracy) })
		corrected := move()
		if !(corrected.rise < t.rise) {
			m.movePaths(ctx, now, b, a.smoothing, next)
			copy(next.Mass, masses)
			copy(d.b, b)
			break
		}
		t = corrected
	}
	return t, predicted - t.shortfall
}

// newtonStep makes one step with the backtracking of Armijo (1966), and adapts a's
// dampings to how it went, as do Levenberg (1944) and Marquardt (1963). It returns the
// new set with its integrals, or the old ones if it failed.
func (m *auto) newtonStep(ctx context.Context, now *iterate, a *autoState) (*trajectory.Set, *integrals) {
	set, next := now.set, m.spare(now.set)
	next.Resize(set.Rows, set.Len())
	copy(next.Agent, set.Agent)
	copy(next.Mass, set.Mass)
	t, predicted := m.fullStep(ctx, now, a, next)
	a.dualStart = nil
	for length := 1.0; length > shortestStep && ctx.Err() == nil; length /= backtrack {
		if length < 1 {
			shorten(next.X, set.X)
			shorten(next.Mass, set.Mass)
			t = m.try(ctx, now, next, a.smoothing)
		}
		if !(t.rise <= t.rounding-length*max(predicted, 0)/predictedPerGain) {
			continue
		}
		switch {
		case length < 1:
			a.massDamping, a.leastDamping = massDampingRise*a.massDamping/length, max(a.leastDamping, shortenedDamping)/length
		case t.rise <= t.rounding-predicted/2:
			a.massDamping, a.leastDamping = a.massDamping/massDampingFall, a.leastDamping/dampingFall
		}
		if a.leastDamping < noDamping {
			a.leastDamping = 0
		}
		if length == 1 && m.passes.Samples() {
			a.dualStart = floats.SubTo(m.passes.NewMoments(), m.dual.b, t.shift)
		}
		a.lastDecrease, a.roundDecrease = max(-t.rise, predicted), a.roundDecrease-t.rise
		return next, t.integrals
	}
	a.massDamping = min(a.massDamping*dampingLeap, mostMassDamping)
	a.leastDamping = min(max(a.leastDamping, failedDamping)*dampingLeap, mostDamping)
	return set, now.sums
}

// shorten backtracks once on the step from rows to next.
func shorten(next, rows []vec.Row) {
	for r := range next {
		vec.Sub(&next[r], &next[r], &rows[r])
		vec.AddScaled(&next[r], &rows[r], &next[r], 1.0/backtrack)
	}
}
