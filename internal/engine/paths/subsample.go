package paths

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
)

func (m *auto) wantsSubsample() bool {
	return m.state.iteration == 0 && !m.state.warm && !m.settings.SkipCheck && len(m.game.Mass) > largeCrowd
}

// subsampleStart is auto's first iteration on a large crowd. It solves the game
// roughly for a sixteenth of the agents, whose field is nearly the whole
// crowd's, and puts every agent on its best response to that field. It reports
// whether it did.
func (m *auto) subsampleStart(ctx context.Context) bool {
	game, settings := m.game.Subset(spread(m.game, len(m.game.Mass)/subsampleRatio)), m.settings
	settings.Tol = m.checker.tol
	if game == nil {
		return false
	}
	small := newAuto(newEvaluator(engine.Config{Game: game, Settings: settings, Threads: m.passes.Pool}), &state{set: standingStill(game)})
	samplingError := 0.0
	for small.Evaluate(ctx) != nil && small.now.Status == "" && small.state.iteration < mostSubsampleSteps {
		// Going below the sampling error gains nothing.
		samplingError = small.now.Costs.Kinetic / float64(len(game.Mass))
		if small.now.Exploitability <= samplingError || !small.Step(ctx) {
			break
		}
	}
	r := small.now.evaluation
	if ctx.Err() != nil || r.Status == engine.Diverged {
		return false
	}

	old := m.state.set
	costs := slices.Repeat([]float64{math.Inf(1)}, old.Len())
	if !game.Domain.Bounded() {
		// The small crowd's paths show the search how far the large one will range.
		old = continued(m.game, r.paths(nil), true)
		m.sets = append(m.sets, old)
		costs, _ = m.pathCosts(ctx, old, r.field, 0)
	}
	margin := m.margin(r, samplingError)
	found, _ := m.checker.searcher.Search(ctx, search.Request{
		Set: old, Field: r.field, Costs: costs, Tolerance: settings.Tol, Accuracy: samplingError / subsamplePolish, Smoothing: small.smoothing, Seed: uint64(settings.Seed),
		Keep: &search.Keep{Margin: margin, Gain: math.Inf(-1), Expected: len(m.game.Mass) / len(m.game.AllPopulations()) / 4 * 5},
	})
	if found == nil {
		return false
	}
	entries, route := make([]entry, 0, len(found.Agent)), 0
	for q := range old.Agents() {
		agent := old.Agent[q]
		mass, begin := m.game.Mass[agent], len(entries)
		for ; route < len(found.Agent) && found.Agent[route] == agent; route++ {
			entries, mass = append(entries, entry{agent, ^int32(route), mass}), 0
		}
		if len(entries) == begin {
			entries = append(entries, entry{agent, int32(q), mass})
		}
	}
	m.state.set, m.sums = m.assemble(ctx, old, found.Routes, entries), nil
	if m.passes.Samples() {
		m.dual.setStride(m.dual.longestStride(m.state.set))
		dp := m.passes.NewMoments()
		m.passes.Moments(context.WithoutCancel(ctx), m.state.set, dp)
		m.dualStart = slices.Clone(m.dual.scaled(floats.SubTo(dp, small.now.sums.moments, dp)))
	}
	m.smoothing, m.lag.field, m.gainRatio = small.smoothing, small.lag.field, small.gainRatio
	m.searches, m.found, m.foundBefore, m.massDamping = 1, samplingError, samplingError, margin
	return true
}
