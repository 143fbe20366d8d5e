package solver

import (
	"context"
	"math"
	"math/bits"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// pdhgState is what the paper's iteration keeps beside the paths.
type pdhgState struct {
	a []float64
	// extrapolated is p(z). The iteration needs nothing else of the paths z.
	extrapolated []float64
	// scale is the size of the first objective, against which to tell a blow-up.
	scale    float64
	progress progress
}

// pdhg is the primal-dual hybrid gradient method of Nurbekyan and Saúde.
type pdhg struct {
	*evaluator
	*pdhgState
	state     *state
	resolvent *kernel.Matrix // (K + λhI)⁻¹K
	field     trajectory.Field
	sum       []float64
	descend   func()

	checked  time.Time     // when the last check ended, or the solve began
	checking time.Duration // how long it took
	began    int           // the iteration at which this call began
}

func newPDHG(e *evaluator, s *state) *pdhg {
	m := &pdhg{evaluator: e, pdhgState: &s.pdhg, state: s, sum: make([]float64, e.game.Basis.Size()), checked: time.Now(), began: s.iteration}
	if m.a == nil {
		m.a, m.extrapolated = e.passes.NewMoments(), e.passes.NewMoments()
		e.passes.Moments(context.Background(), s.set, m.extrapolated)
		if s.warm {
			m.a = e.apply(e.game.Kernel.Apply, m.extrapolated)
		}
	}
	m.resolvent = e.game.Kernel.Map(func(block *mat.Dense) *mat.Dense {
		shifted, size := mat.DenseCopyOf(block), block.RawMatrix().Rows
		for k := range size {
			shifted.Set(k, k, block.At(k, k)+e.settings.Lambda*e.game.Step())
		}
		// An indefinite K can make this singular, which then shows as a divergence.
		solved := mat.NewDense(size, size, nil)
		_ = solved.Solve(shifted, block)
		return solved
	})
	m.descend = e.passes.Each[0].PDHGStep(s.set, &m.field, e.settings.Omega, e.settings.Theta, m.extrapolated)
	return m
}

func (m *pdhg) step(context.Context) bool {
	rate := m.settings.Lambda * m.game.Step()
	for i := range m.game.Steps + 1 {
		a, p := m.passes.Node(m.a, i), m.passes.Node(m.extrapolated, i)
		for k := range a {
			m.sum[k] = a[k] + rate*p[k]
		}
		m.resolvent.Apply(a, m.sum)
	}
	m.passes.Each[0].Pack(&m.field, m.a, scalar.Gradient)
	m.descend()
	return true
}

// Measuring costs about as much as an iteration and a half. So pdhg measures each
// of the first few, then ever fewer. Its checks only inform, so they may follow
// the clock: each waits for some multiple of the time that the last one took.
const (
	measuredFirst, measuredEvery = 16, 128
	firstCheck                   = 512
	leastCheckInterval           = 250 * time.Millisecond
)

func (m *pdhg) measure(ctx context.Context) evaluation { return m.exact(ctx) }

func (m *pdhg) exact(ctx context.Context) *pathEvaluation {
	return m.figures(ctx, m.state, m.integrate(ctx, m.state.set, 0), m.a)
}

func (m *pdhg) evaluate(ctx context.Context) evaluation {
	iteration := m.state.iteration
	if iteration%min(1<<bits.Len(uint(iteration/measuredFirst)), measuredEvery) != 0 {
		return nil
	}
	r := m.exact(ctx)
	if ctx.Err() != nil {
		return nil
	}
	if m.scale == 0 {
		m.scale = 1 + math.Abs(r.Objective)
	}
	m.progress = m.progress.after(iteration, max(r.PrimalResidual, r.DualResidual), r.Objective, 0)
	if r.finite() {
		m.state.keepIfBest(merit{error: max(r.PrimalResidual, r.DualResidual)}, 0, m.progress)
	}
	switch {
	case !r.finite() || math.Abs(r.Objective) > pdhgBlowUp*m.scale:
		r.status = Diverged
	case r.settled(m.settings.Tol):
		r.status = Stationary
	case iteration-m.progress.Since > max(pdhgPatience, m.progress.Since):
		if m.state.returnToBest() {
			r = m.exact(context.WithoutCancel(ctx))
		}
		r.status = Stalled
	case !m.settings.SkipCheck && iteration-m.began >= firstCheck && time.Since(m.checked) > max(leastCheckInterval, workPerReport*m.checking):
		began := time.Now()
		m.checker.check(ctx, r, coarse, nil, 0)
		m.checked = time.Now()
		m.checking = m.checked.Sub(began)
	}
	return r
}
