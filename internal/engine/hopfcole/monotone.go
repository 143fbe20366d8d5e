package hopfcole

import (
	"context"
	"math/rand/v2"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// A game is monotone, and has one equilibrium, if ⟨dm, f′dm⟩ ≥ 0 for every change dm of
// the crowd: see Lasry and Lions, "Mean field games" (2007). The instability (12) of a
// crowd measures by how much that fails, beside the kinetic cost of the change.
const (
	// A cold start is damped for at most so many steps, each with 1 + λ at least
	// dampingMargin times the instability.
	mostGradualSteps, dampingMargin = 24, 1.5
	// A cost that falls with a density is warned of beyond this instability.
	slightInstability = 0.1

	// The search for an unstable direction ends after so many steps, or when the
	// square of its residual has fallen to this share.
	mostCurvatureSteps, curvatureAccuracy = 30, 1e-8
)

// surelyMonotone reports whether the game is known to be monotone without a test.
func (k *coupling) surelyMonotone() bool {
	return k.posed.Monotone() && (k.entries == nil || k.populations == 1 && k.game.Local.Rising)
}

// dampGradually raises a cold start's damping above the instability, after linearise.
// A step with less would head for an unstable equilibrium, against the way in which the
// crowd leans. The first crowd that is stable ends this.
func (s *solver) dampGradually(ctx context.Context, next *state) {
	exceeds := func(bound float64) bool {
		copy(s.trial.a, s.residual)
		return s.instabilityExceeds(ctx, s.now.response, s.trial.a, bound)
	}
	if !exceeds(1) {
		next.GradualSteps = 0
		return
	}
	next.GradualSteps, next.Gradual = next.GradualSteps-1, true
	bound := max((1+next.Damping)/dampingMargin, 2)
	for bound < mostDamping && exceeds(bound) {
		bound *= 2
	}
	next.Damping = dampingMargin*bound - 1
}

// instabilityExceeds reports whether conjugate gradients on bound·I + (f′ + f′ᵀ)H/2 meet
// negative curvature, which proves that the crowd's instability is above the bound, in a
// direction that does not circle. They start from the residual r, and overwrite it. The
// costs must have been linearised at the crowd.
func (s *solver) instabilityExceeds(ctx context.Context, population *response, r Array, bound float64) bool {
	p, Hp, product := s.trial.f, s.step, s.dm
	clear(p)
	clear(Hp)
	doubled := *s.coupling
	doubled.marginal = s.coupling.posed.Planner() // K + Kᵀ
	var first, rho float64
	for n := range mostCurvatureSteps {
		s.covariance(ctx, population, product, r)
		next := s.dot(ctx, r, product)
		if n == 0 {
			first, rho = next, next
		}
		if !(next > curvatureAccuracy*first) || ctx.Err() != nil {
			return false
		}
		s.combine(ctx, p, r, p, next/rho)
		s.combine(ctx, Hp, product, Hp, next/rho)
		rho = next
		curvature := s.sumNodes(ctx, 1, func(worker, i int) float64 {
			to, dm := s.node(product, i), s.node(Hp, i)
			clear(to)
			vec.AddRows(to, s.node(p, i), 2*bound)
			doubled.addDerivative(worker, i, to, dm, s.linear)
			doubled.addLocalTranspose(worker, i, to, dm, s.linear)
			return s.inner(dm, to)
		})
		if curvature < 0 {
			return !s.circles(ctx, population, Hp, product, r)
		}
		s.combine(ctx, r, r, product, -rho/curvature)
	}
	return false
}

// circles reports whether the skew part of f′ outweighs the symmetric one along a change
// dm of the crowd: ⟨dm, f′Hf′dm⟩ < 0. Such a change is turned rather than amplified, as
// between predator and prey. The last two arrays are scratch space.
func (s *solver) circles(ctx context.Context, population *response, dm, field, answer Array) bool {
	derivative := func(of Array) {
		clear(field)
		s.sumNodes(ctx, 1, func(worker, i int) float64 {
			s.coupling.addDerivative(worker, i, s.node(field, i), s.node(of, i), s.linear)
			return 0
		})
	}
	derivative(dm)
	s.covariance(ctx, population, answer, field)
	derivative(answer)
	return s.dot(ctx, dm, field) < 0
}

// unstable reports whether a population's instability exceeds a bound in any direction.
func (s *solver) unstable(ctx context.Context, population *response, bound float64) bool {
	s.coupling.linearise(ctx, s.linear, population.density)
	// A scattered field has a part along every direction, even in a symmetric game.
	field, random := s.trial.a, rand.New(rand.NewPCG(0, 0))
	clear(field)
	for n := range s.populations {
		values := s.numbers(s.part(s.node(field, 1), n))
		for cell := range values {
			values[cell] = random.NormFloat64()
		}
	}
	for i := 2; i <= s.game.Steps; i++ {
		copy(s.node(field, i), s.node(field, 1))
	}
	return s.instabilityExceeds(ctx, population, field, bound)
}

// otherEquilibria warns of local costs that make the game not monotone, at the solution
// or at the crowd that does not steer. The game's own warnings tell of an indefinite
// kernel, and of a planner's problem that is not convex.
func (s *solver) otherEquilibria(ctx context.Context) []string {
	if s.game.Planner || s.coupling.surelyMonotone() || !s.coupling.posed.Monotone() {
		return nil
	}
	cause, bound := "a cost rises more with another population's density than with its own", 1.0
	if !s.game.Local.Rising {
		cause, bound = "a cost falls as a density rises", slightInstability
	}
	s.allocate()
	clear(s.trial.a)
	s.respond(ctx, s.trial)
	if !s.unstable(ctx, s.trial.response, bound) && !s.unstable(ctx, s.now.response, bound) {
		return nil
	}
	return []string{"the game is not monotone, as " + cause + ", so it may have other equilibria"}
}
