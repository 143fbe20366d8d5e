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
	Field []float64 // a
	// Ahead is p(z). The iteration needs nothing else of the paths z.
	Ahead []float64
	// First is the size of the first objective, against which to tell a blow-up.
	First float64
	Watch watch
}

// pdhg is the primal-dual hybrid gradient method of Nurbekyan and Saúde.
type pdhg struct {
	*gauge
	*pdhgState
	resolvent *kernel.Matrix // (K + λhI)⁻¹K
	field     trajectory.Field
	sum       []float64
	descend   func()

	checked  time.Time     // when the last check ended, or the solve began
	checking time.Duration // how long it took
	began    int           // the iteration at which this call began
}

func newPDHG(g *gauge) *pdhg {
	m := &pdhg{gauge: g, pdhgState: &g.state.PDHG, sum: make([]float64, g.game.Basis.Size()), checked: time.Now(), began: g.state.Iteration}
	if m.Field == nil {
		m.Field, m.Ahead = g.engine.NewMoments(), g.engine.NewMoments()
		g.engine.Moments(context.Background(), g.state.set, m.Ahead)
		if g.state.Warm {
			m.Field = g.apply(g.game.Kernel.Apply, m.Ahead)
		}
	}
	m.resolvent = g.game.Kernel.Map(func(block *mat.Dense) *mat.Dense {
		shifted, size := mat.DenseCopyOf(block), block.RawMatrix().Rows
		for k := range size {
			shifted.Set(k, k, block.At(k, k)+g.settings.Lambda*g.game.Step())
		}
		// An indefinite K can make this singular, which then shows as a divergence.
		solved := mat.NewDense(size, size, nil)
		_ = solved.Solve(shifted, block)
		return solved
	})
	m.descend = g.engine.PDHGStep(g.state.set, &m.field, g.settings.Omega, g.settings.Theta, m.Ahead)
	return m
}

func (m *pdhg) step(context.Context) bool {
	rate := m.settings.Lambda * m.game.Step()
	for i := range m.game.Steps + 1 {
		a, p := m.engine.Node(m.Field, i), m.engine.Node(m.Ahead, i)
		for k := range a {
			m.sum[k] = a[k] + rate*p[k]
		}
		m.resolvent.Apply(a, m.sum)
	}
	m.engine.Pack(&m.field, m.Field, scalar.Gradient)
	m.descend()
	return true
}

// read measures each of the first 16 iterations, then ever fewer down to one in
// 128, since measuring costs about as much as an iteration and a half.
func (m *pdhg) read(ctx context.Context) *reading {
	iteration := m.state.Iteration
	if iteration%min(1<<bits.Len(uint(iteration/16)), 128) != 0 {
		return nil
	}
	r := m.measure(ctx, m.state.set)
	if ctx.Err() != nil {
		return nil
	}
	if m.First == 0 {
		m.First = 1 + math.Abs(r.Objective)
	}
	m.Watch = m.Watch.after(iteration, max(r.PrimalResidual, r.DualResidual), r.Objective, 0)
	switch {
	case !r.finite() || math.Abs(r.Objective) > 1e12*m.First:
		r.status = Diverged
	case r.settled(m.settings.Tol):
		r.status = Stationary
	case iteration-m.Watch.Since > max(200_000, m.Watch.Since):
		r.status = Stalled
	case !m.settings.SkipCheck && iteration-m.began >= 512 && time.Since(m.checked) > max(250*time.Millisecond, 40*m.checking):
		// These checks only inform, so they may follow the clock.
		began := time.Now()
		m.check(ctx, r, coarse, nil)
		m.checked = time.Now()
		m.checking = m.checked.Sub(began)
	}
	return r
}

// watch remembers when a method last made progress.
type watch struct {
	Begun            bool
	Since            int // the iteration
	Error, Objective float64
}

// after takes in an iteration. Progress is an error that is a tenth below the
// least so far, or an objective that is lower by more than margin and rounding.
func (w watch) after(iteration int, error, objective, margin float64) watch {
	if !w.Begun {
		return watch{true, iteration, error, objective}
	}
	if error < 0.9*w.Error {
		w.Since, w.Error = iteration, error
	}
	if objective < w.Objective-margin-1e-13*math.Abs(objective) {
		w.Since, w.Objective = iteration, objective
	}
	return w
}
