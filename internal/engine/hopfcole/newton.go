package hopfcole

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/numeric/iterative"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// The linear solve.
const (
	// Its relative accuracy follows Eisenstat and Walker's second choice, between
	// these bounds, and aims no further than finalShare of the tolerance.
	roughest, finest, forcingFactor, finalShare = 0.2, 1e-4, 0.9, 0.3
	// emptyWeight, over the mean density, is the weight of an empty cell in its
	// norm: the field must be right there too, or it would draw the crowd.
	emptyWeight = 1e-3
	// unseenShare ends conjugate gradients that have gone this much further in
	// their own norm than asked: what is left is in cells that they cannot see.
	unseenShare = 1e-4
	// mostGrowth ends them before a step that would multiply the residual by more,
	// as it can in those cells.
	mostGrowth      = 10
	mostKrylovSteps = 400 // a guard: a stiff game takes about a hundred
)

// newton is the memory of a step.
type newton struct {
	step, dm, between Array
	linear            []vec.Row // see coupling.linearise
	gmres             iterative.GMRES
}

// allocate makes the memory of a step when it is first needed.
func (s *solver) allocate() {
	if s.step != nil {
		return
	}
	s.step, s.dm, s.between = s.newArray(), s.newArray(), s.newArray()
	s.linear = s.between // which the line search needs only after the linear solve
	if entries := len(s.coupling.entries); entries > s.populations {
		s.linear = vec.Rows((s.game.Steps + 1) * entries * s.rows)
	}
}

// Step makes one damped Newton step (8) after Evaluate. If the context ends first,
// it reports false and leaves the state as it was.
func (s *solver) Step(ctx context.Context, tol float64) bool {
	s.allocate()
	s.coupling.linearise(ctx, s.linear, s.now.density)
	next, f, accuracy := *s.state, s.figures, roughest
	if next.GradualSteps > 0 {
		s.dampGradually(ctx, &next)
	}
	if next.Residual > 0 && next.Damping < 1 {
		ratio := f.DualResidual / next.Residual
		accuracy = min(roughest, max(forcingFactor*ratio*ratio, finest, finalShare*tol/max(f.PrimalResidual, f.DualResidual)))
	}
	var length float64
	var good bool
	if s.coupling.symmetric(s.linear) {
		length, good = s.lineSearch(ctx, s.descent(ctx, next.Damping, accuracy))
	} else {
		s.minimalResiduals(ctx, next.Damping, accuracy)
		length, good = s.followModel(ctx)
	}
	if ctx.Err() != nil {
		return false
	}
	switch {
	case length < 1:
		next.Damping = min((1+next.Damping)*min(1/length, dampingLeap)-1, mostDamping)
	case good && next.Damping < dampingFall*noDamping:
		next.Damping = 0
	case good:
		next.Damping /= dampingFall
	}
	next.Residual = f.DualResidual
	if length > 0 {
		s.now, s.trial = s.trial, s.now
		next.Field = s.now.a
	}
	*s.state = next
	return true
}

// descent solves (8) to a relative accuracy for a symmetric f′, and returns the
// rate at which the objective falls along the step.
func (s *solver) descent(ctx context.Context, damping, accuracy float64) float64 {
	gradient := s.trial.f
	s.covariance(ctx, s.now.response, gradient, s.residual)
	s.conjugateGradients(ctx, damping, accuracy, gradient)
	return s.dot(ctx, gradient, s.step)
}

// jacobian sets dst = (1 + λ)·v + f′·Hv, given Hv.
func (s *solver) jacobian(ctx context.Context, dst, v, Hv Array, damping float64) {
	clear(s.node(dst, 0))
	s.sumNodes(ctx, 1, func(worker, i int) float64 {
		s.jacobianAt(worker, i, dst, v, Hv, damping)
		return 0
	})
}

func (s *solver) jacobianAt(worker, i int, dst, v, Hv Array, damping float64) {
	to, from := s.node(dst, i), s.node(v, i)
	for n := range to {
		vec.Affine(&to[n], &from[n], 1+damping, 0)
	}
	s.coupling.addDerivative(worker, i, to, s.node(Hv, i), s.linear)
	s.centre(to, i)
}

func (s *solver) emptyDensity() float64 { return emptyWeight / (s.volume * float64(s.count)) }

// conjugateGradients serves a symmetric f′, for which the Jacobian is symmetric
// in the inner product of H. It stops at a direction of negative curvature.
func (s *solver) conjugateGradients(ctx context.Context, damping, accuracy float64, gradient Array) {
	t := s.trial
	r, p, Hp, product := t.density, t.weight, t.inverse, t.logPsi
	square := func(_, i int) float64 { return s.meanSquare(s.node(r, i), i, s.emptyDensity()) }
	s.sumNodes(ctx, 0, func(_, i int) float64 {
		clear(s.node(s.step, i))
		copy(s.node(r, i), s.node(s.residual, i))
		copy(s.node(p, i), s.node(r, i))
		copy(s.node(Hp, i), s.node(gradient, i))
		return 0
	})
	rho, initial := s.dot(ctx, r, Hp), s.sumNodes(ctx, 1, square)
	first, enough := rho, accuracy*accuracy*initial
	beta := 0.0
	for n := range mostKrylovSteps {
		// One visit does all that it can with a node, since large arrays outgrow the caches.
		alpha := rho / s.sumNodes(ctx, 1, func(worker, i int) float64 {
			for row := i * s.populations * s.rows; n > 0 && row < (i+1)*s.populations*s.rows; row++ {
				vec.AddScaled(&p[row], &r[row], &p[row], beta)
				vec.AddScaled(&Hp[row], &product[row], &Hp[row], beta)
			}
			s.jacobianAt(worker, i, product, p, Hp, damping)
			return s.inner(s.node(Hp, i), s.node(product, i))
		})
		if !(alpha > 0 && scalar.Finite(alpha)) {
			if n == 0 {
				s.combine(ctx, s.step, s.step, p, 1/(1+damping))
			}
			return
		}
		left := s.sumNodes(ctx, 1, func(worker, i int) float64 {
			vec.AddRows(s.node(s.step, i), s.node(p, i), alpha)
			vec.AddRows(s.node(r, i), s.node(product, i), -alpha)
			return square(worker, i)
		})
		if n > 0 && left > mostGrowth*mostGrowth*initial {
			s.combine(ctx, s.step, s.step, p, -alpha)
			return
		}
		if left <= enough || ctx.Err() != nil {
			return
		}
		s.covariance(ctx, s.now.response, product, r)
		next := s.dot(ctx, r, product)
		if next < unseenShare*accuracy*accuracy*first {
			return
		}
		beta, rho = next/rho, next
	}
}

// minimalResiduals serves any f′, by GMRES in the norm weighted by the crowd.
func (s *solver) minimalResiduals(ctx context.Context, damping, accuracy float64) {
	t := s.trial
	scale, v, Hv, b := t.density, t.weight, t.inverse, t.logPsi
	for r := range scale {
		vec.Affine(&scale[r], &s.now.density[r], 1, s.emptyDensity())
		vec.Sqrt(&scale[r], &scale[r])
		vec.Mul(&b[r], &s.residual[r], &scale[r])
	}
	s.gmres.Solve(ctx, s.step, b, accuracy, mostKrylovSteps, func(dst, src []vec.Row) {
		for r := range v {
			vec.Div(&v[r], &src[r], &scale[r])
		}
		s.covariance(ctx, s.now.response, Hv, v)
		s.jacobian(ctx, dst, v, Hv, damping)
		for r := range dst {
			vec.Mul(&dst[r], &dst[r], &scale[r])
		}
	})
	for r := range scale {
		vec.Div(&s.step[r], &s.step[r], &scale[r])
	}
}
