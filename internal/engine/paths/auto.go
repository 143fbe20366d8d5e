package paths

import (
	"context"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/kernel"
)

// autoState is what method auto keeps beside the paths.
type autoState struct {
	begun bool
	// smoothing rounds the kinks of the costs, and shrinks from round to round.
	smoothing float64
	// massDamping is ρ in (4), and leastDamping the least damping of each H there.
	massDamping, leastDamping float64
	// gainRatio is the decrease that the paths' own Newton steps last predicted, divided
	// by the square of the residual.
	gainRatio float64
	// dualStart is the b that leads back to the field in which the paths last moved.
	// Only a large crowd has one: see dual.sample. It is never changed in place.
	dualStart []float64

	// found is the gain that the last search found, and foundBefore that of the one before.
	found, foundBefore float64
	// searches counts the searches, and roundSteps the iterations since the last one.
	searches, roundSteps int
	// roundDecrease is how far the objective fell in this round, and
	// lastDecrease how far the last step did or was predicted to.
	roundDecrease, lastDecrease float64
	fineSearch                  bool // coarse searches have found what they can

	lag                 lagState
	progress            engine.Progress
	leastExploitability float64 // the last that counted as progress
}

// auto minimises the objective (2) over the paths and their masses by column
// generation, in the form of simplicial decomposition (von Hohenbalken, 1977). A round
// begins with a search, whose routes join the set without mass. Then Newton steps move
// paths and masses together, until what is left to gain among the known routes is
// small beside what the search found.
type auto struct {
	*evaluator
	*autoState
	state  *state
	convex *kernel.Coupling // K, or its semi-definite part (11)
	dual   *dual
	field  trajectory.Fields
	sets   []*trajectory.Set // see spare
	sums   *integrals        // of the current set, if known
	now    *iterate          // the current state, as Evaluate last saw it
}

// iterate is a state as the method sees it: with smoothed kinks, and in its own
// field. For smooth costs and a semidefinite kernel that is the state as it is.
type iterate struct {
	*evaluation
	set       *trajectory.Set
	sums      *integrals
	field     []float64
	pathCosts []float64
	residual  float64
	gap       gap
}

func newAuto(e *evaluator, s *state) *auto {
	m := &auto{evaluator: e, autoState: &s.auto, state: s, convex: e.coupling.Convex()}
	m.dual = newDual(e.passes, m.convex)
	if !m.begun {
		m.begun = true
		if !e.coupling.Semidefinite() {
			m.lag.field = m.lagTarget(e.integrate(context.Background(), s.set, 0).moments)
		}
		if e.passes.Kinked() {
			m.smoothing = firstSmoothing
		}
	}
	return m
}

func (m *auto) State() engine.State { return m.state.saved() }

func (m *auto) Warnings() []string { return nil }

// iterateOf evaluates a set under a state of the method.
func (m *auto) iterateOf(ctx context.Context, r *evaluation, set *trajectory.Set, sums *integrals, a *autoState) *iterate {
	it := &iterate{evaluation: r, set: set, sums: sums, field: r.field, pathCosts: r.pathCosts, residual: r.PrimalResidual}
	if a.lag.field != nil {
		it.field = m.ownField(a.lag, sums.moments)
	}
	if a.lag.field != nil || a.smoothing > 0 || set != r.set {
		it.pathCosts, it.residual = m.pathCosts(ctx, set, it.field, a.smoothing)
	}
	it.gap = gapOf(set, it.pathCosts)
	return it
}

func (m *auto) Measure(ctx context.Context) engine.Evaluation { return m.exact(ctx, nil) }

// exact evaluates the state with the exact costs. Its integrals may be known.
func (m *auto) exact(ctx context.Context, sums *integrals) *evaluation {
	if sums == nil || m.smoothing > 0 {
		sums = m.integrate(ctx, m.state.set, 0)
	}
	r := m.figures(ctx, m.state, sums, m.ownField(m.lag, sums.moments))
	// Within the smoothing of a kink, the smoothed gradient is a subgradient (14).
	if m.smoothing > 0 && m.smoothing <= m.settings.Tol {
		_, residual := m.pathCosts(ctx, m.state.set, r.field, m.smoothing)
		r.PrimalResidual = min(r.PrimalResidual, residual)
	}
	return r
}

func (m *auto) Evaluate(ctx context.Context) engine.Evaluation {
	if m.passes.Focus(m.state.set) || m.sums == nil {
		m.sums = m.integrate(ctx, m.state.set, m.smoothing)
	}
	r := m.exact(ctx, m.sums)
	m.now = m.iterateOf(ctx, r, m.state.set, m.sums, m.autoState)
	if ctx.Err() != nil {
		m.sums = nil
		return nil
	}
	r.Gap = m.gapEstimate()
	switch {
	case !r.Finite() || r.Objective < unboundedObjective:
		r.Status = engine.Diverged
	case m.settings.SkipCheck && r.Settled(m.settings.Tol):
		r.Status = engine.Stationary
	case m.stalled():
		return m.endOnBest(ctx)
	case m.roundOver() && !m.skipsSearch():
		m.searchRoutes(ctx, r)
	}
	if r.Status == "" && ctx.Err() == nil {
		m.keepIfBest()
	}
	return r
}

// keepIfBest ranks the current state. Between searches, its exploitability is estimated
// as the gap among the known routes plus what the last search found.
func (m *auto) keepIfBest() {
	now, regret := m.now, m.now.gap.total+m.found
	if now.Checked {
		regret = now.Exploitability
	} else if m.searches == 0 && !m.settings.SkipCheck {
		regret = math.MaxFloat64
	}
	rank := engine.Merit{Error: max(now.PrimalResidual, now.DualResidual, regret)}
	if m.lag.field == nil {
		rank.Objective = now.potential
	}
	m.state.keepIfBest(rank, m.settings.Tol/engine.StepsPerTol+engine.ObjectiveRounding*math.Abs(rank.Objective), m.progress)
}

// endOnBest ends a solve that has stalled, on the best state that it saw.
func (m *auto) endOnBest(ctx context.Context) engine.Evaluation {
	r := m.now.evaluation
	m.keepIfBest()
	if m.state.returnToBest() {
		m.passes.Focus(m.state.set)
		r, m.sums = m.exact(context.WithoutCancel(ctx), nil), nil
	}
	r.Status = engine.Stalled
	return r
}

func (m *auto) Step(ctx context.Context) bool {
	if !m.advance(ctx) {
		return false
	}
	m.state.iteration++
	return true
}

// advance is steps 2 to 6 of a round. Step 1, the search, is part of Evaluate,
// because the verdict rests on it.
func (m *auto) advance(ctx context.Context) bool {
	if m.wantsSubsample() {
		if started := m.subsampleStart(ctx); started || ctx.Err() != nil {
			return started
		}
	}
	next, now := *m.autoState, m.now
	set, sums := now.set, now.sums
	if now.Checked || m.skipsSearch() && m.roundOver() {
		m.beginRound(&next)
		set = m.addRoutes(ctx, now)
		sums = m.reduceSmoothing(ctx, set, &next)
	}
	if lagMoved := m.updateLag(&next.lag, now); lagMoved || set != now.set {
		now = m.iterateOf(ctx, now.evaluation, set, sums, &next)
	}
	m.trackProgress(&next)
	set, sums = m.newtonStep(ctx, now, &next)
	if ctx.Err() != nil {
		return false
	}
	if merged := m.mergePaths(set); merged != set {
		set, sums = merged, nil
	}
	m.state.set, m.sums, *m.autoState = set, sums, next
	return true
}
