package hopfcole

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The line search, and the damping that follows from it.
const (
	sufficientDecrease = 0.05  // a step must gain this share of what the slope predicts,
	backtrack          = 3     // or is shortened by this factor,
	shortestStep       = 1e-6  // down to this length
	sumRounding        = 2e-14 // of the costs' magnitude: a rise that may be rounding
	mostRounding       = 1e-6  // of the mass or the costs: an error that spoils a state

	// Without an objective, the linear model may miss by mostMiss of the residual,
	// unless that falls to sureFall. A miss below goodMiss lowers the damping.
	mostMiss, goodMiss, sureFall = 0.4, 0.15, 0.8

	goodGain    = 0.3 // where an exact Newton step gains a half, this lowers the damping
	dampingFall = 4
	noDamping   = 0.02  // less than this only slows the last steps
	dampingLeap = 100   // the most by which 1 + λ rises
	mostDamping = 1e100 // which cannot overflow
)

// lineSearch leaves in the trial a share of the step that lowers the objective,
// and returns that share, or 0, and whether it gained enough to lower the damping.
func (s *solver) lineSearch(ctx context.Context, slope float64) (length float64, good bool) {
	now, t := s.now, s.trial
	for length = 1; length > shortestStep && ctx.Err() == nil; length /= backtrack {
		s.combine(ctx, t.a, now.a, s.step, length)
		s.respond(ctx, t)
		decrease := now.kinetic - t.kinetic - s.work(ctx)
		noise := sumRounding*(math.Abs(now.value)+math.Abs(now.kinetic)+s.roundingScale()) + s.drift(ctx)
		if !(decrease >= sufficientDecrease*length*max(slope, 0)-noise) || !s.keptItsDigits(t) || s.coupling.beyondPole(ctx, t.density) {
			continue
		}
		s.coupling.field(ctx, t.f, t.density)
		if scalar.Finite(s.dot(ctx, t.f, t.density)) {
			return length, decrease+noise > goodGain*(length*max(slope, 0)+noise)
		}
	}
	return 0, false
}

// followModel is lineSearch for a game that has no objective. It takes a share of
// the step over which the residual changes about as the linear model says (10). So
// damped steps follow the flow da/dτ = f(m(a)) − a, also where the residual rises.
func (s *solver) followModel(ctx context.Context) (length float64, good bool) {
	now, t, slope := s.now, s.trial, s.dm
	s.covariance(ctx, s.now.response, t.f, s.step)
	s.jacobian(ctx, slope, s.step, t.f, 0)
	for length = 1; length > shortestStep && ctx.Err() == nil; length /= backtrack {
		s.combine(ctx, t.a, now.a, s.step, length)
		s.respond(ctx, t)
		if !s.keptItsDigits(t) || s.coupling.beyondPole(ctx, t.density) {
			continue
		}
		s.coupling.field(ctx, t.f, t.density)
		s.combine(ctx, s.between, t.f, t.a, -1)
		before, after := s.normOverBoth(ctx, s.residual), s.normOverBoth(ctx, s.between)
		s.combine(ctx, s.between, s.between, s.residual, -1)
		s.combine(ctx, s.between, s.between, slope, length)
		miss := s.normOverBoth(ctx, s.between)
		if miss <= mostMiss*before || after <= sureFall*before {
			return length, miss <= goodMiss*before
		}
	}
	return 0, false
}

// normOverBoth is the norm of a field, up to its constants, over the crowds before
// and after the trial step. Each population counts alike.
func (s *solver) normOverBoth(ctx context.Context, v Array) float64 {
	return math.Sqrt(s.sumNodes(ctx, 1, func(_, i int) (sum float64) {
		for _, p := range s.responders {
			before, after, v := p.node(s.now.density, i), p.node(s.trial.density, i), p.node(v, i)
			var weight, centred vec.Row
			mean := 0.0
			if !s.exits {
				mean = (s.inner(v, before) + s.inner(v, after)) / (2 * p.mass)
			}
			for n := range v {
				vec.Mix(&weight, &before[n], &after[n], &s.free[n], 1/p.mass, 1/p.mass, s.emptyDensity())
				vec.Affine(&centred, &v[n], 1, -mean)
				vec.Mul(&weight, &weight, &centred)
				sum += vec.Dot(&weight, &centred)
			}
		}
		return sum
	}))
}

// keptItsDigits reports whether an iterate keeps its mass and has no negative kinetic
// energy. A field can be so large beside ε that its logarithms have lost their
// digits, and then none of its figures would be true.
func (s *solver) keptItsDigits(it *iterate) bool {
	for _, p := range s.responders {
		for i := 1; i <= s.game.Steps; i++ {
			if mass := s.inner(p.node(it.density, i), s.free) + it.steps[p.population][i].exited; !(math.Abs(mass/p.mass-1) <= mostRounding) {
				return false
			}
		}
	}
	magnitude := math.Abs(s.figures.MeanCost) + s.roundingScale()
	return it.kinetic >= -mostRounding*magnitude
}

// drift is the error of (9) that comes of the mass which rounding makes or loses,
// after work. It is charged the constant by which a differs from f.
func (s *solver) drift(ctx context.Context) float64 {
	if s.exits {
		return 0
	}
	return s.sumNodes(ctx, 1, func(_, i int) (sum float64) {
		for _, p := range s.responders {
			m := p.node(s.now.density, i)
			sum += math.Abs(s.inner(p.node(s.dm, i), s.free)*(s.inner(m, p.node(s.now.f, i))-s.inner(m, p.node(s.now.a, i)))) / p.mass
		}
		return sum
	})
}

// work is ∫⟨f(m), dm⟩ along the straight way from the crowd to the trial's (9).
func (s *solver) work(ctx context.Context) (sum float64) {
	points := []float64{0.5}
	if s.coupling.entries != nil {
		points = []float64{0.5 - 0.5/math.Sqrt(3), 0.5 + 0.5/math.Sqrt(3)}
	}
	s.combine(ctx, s.dm, s.trial.density, s.now.density, -1)
	for _, point := range points {
		s.combine(ctx, s.between, s.now.density, s.dm, point)
		s.coupling.field(ctx, s.trial.f, s.between)
		sum += s.dot(ctx, s.trial.f, s.dm) / float64(len(points))
	}
	return sum
}
