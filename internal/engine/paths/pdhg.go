package paths

import (
	"context"
	"math"
	"math/bits"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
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
	progress engine.Progress
}

// pdhg is the primal-dual hybrid gradient method of Chambolle and Pock (2011), as
// Nurbekyan and Saúde apply it.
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

func (m *pdhg) State() engine.State { return m.state.saved() }

func (m *pdhg) Warnings() []string { return stepWarnings(m.game, m.settings) }

func (m *pdhg) Step(context.Context) bool {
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
	m.state.iteration++
	return true
}

// Measuring costs about as much as an iteration and a half. So pdhg measures each
// of the first few, then ever fewer. Its checks only inform, so they may follow
// the clock: each waits for some multiple of the time that the last one took.
const (
	measuredFirst, measuredEvery = 16, 128
	firstCheck                   = 512
	workPerCheck                 = 40
	leastCheckInterval           = 250 * time.Millisecond
)

func (m *pdhg) Measure(ctx context.Context) engine.Evaluation { return m.exact(ctx) }

func (m *pdhg) exact(ctx context.Context) *evaluation {
	return m.figures(ctx, m.state, m.integrate(ctx, m.state.set, 0), m.a)
}

func (m *pdhg) Evaluate(ctx context.Context) engine.Evaluation {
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
	m.progress = m.progress.After(iteration, max(r.PrimalResidual, r.DualResidual), r.Objective, 0)
	if r.Finite() {
		m.state.keepIfBest(engine.Merit{Error: max(r.PrimalResidual, r.DualResidual)}, 0, m.progress)
	}
	switch {
	case !r.Finite() || math.Abs(r.Objective) > pdhgBlowUp*m.scale:
		r.Status = engine.Diverged
	case r.Settled(m.settings.Tol):
		r.Status = engine.Stationary
	case iteration-m.progress.Since > max(pdhgPatience, m.progress.Since):
		if m.state.returnToBest() {
			r = m.exact(context.WithoutCancel(ctx))
		}
		r.Status = engine.Stalled
	case !m.settings.SkipCheck && iteration-m.began >= firstCheck && time.Since(m.checked) > max(leastCheckInterval, workPerCheck*m.checking):
		began := time.Now()
		m.checker.check(ctx, r, coarse, nil, 0)
		m.checked = time.Now()
		m.checking = m.checked.Sub(began)
	}
	return r
}
