package solver

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/search"
)

// largeCrowd is the number of agents above which a rehearsal saves time.
const largeCrowd = 8000

// rehearse is auto's first iteration on a large crowd. It solves the game
// roughly for a sixteenth of the agents, whose field is nearly the whole
// crowd's, and puts every agent on its best response to that field. It reports
// whether it did.
func (m *auto) rehearse(ctx context.Context) bool {
	game, settings := *m.game, m.settings
	game.Starts, game.Mass = nil, nil
	for _, agent := range spread(m.game, len(m.game.Mass)/16) {
		game.Starts, game.Mass = append(game.Starts, m.game.Starts[agent*game.Dim:][:game.Dim]...), append(game.Mass, m.game.Mass[agent])
	}
	total := floats.Sum(game.Mass)
	if !(total > 0) {
		return false
	}
	floats.Scale(1/total, game.Mass)
	g := gaugeOf(&game, settings, m.engine.Pool)
	g.state = &state{set: g.standing()}
	small := newAuto(g)
	const mostIterations = 200
	r, rough := small.read(ctx), 0.0
	for r != nil && r.status == "" && g.state.Iteration < mostIterations {
		// Sampling leaves an error of its own, so going further gains nothing.
		if rough = r.costs.Kinetic / float64(len(game.Mass)); r.Exploitability <= rough || !small.step(ctx) {
			break
		}
		g.state.Iteration++
		r = small.read(ctx)
	}
	if ctx.Err() != nil || r.status == Diverged {
		return false
	}

	old := m.state.set
	prices := slices.Repeat([]float64{math.Inf(1)}, old.Len())
	if !game.Domain.Bounded() {
		// The small crowd's paths show the search how far the large one will range.
		crowd := g.crowd(r, nil)
		old = m.continued(&crowd)
		m.sets = append(m.sets, old)
		prices, _ = m.price(ctx, old, r.field, 0)
	}
	margin := m.margin(r, rough)
	found := m.searcher.Search(ctx, search.Request{
		Set: old, Field: r.field, Costs: prices, Tolerance: settings.Tol, Accuracy: rough / 10, Smoothing: small.Soft, Seed: uint64(settings.Seed),
		Keep: &search.Keep{Margin: margin, Gain: math.Inf(-1), Expected: len(m.game.Mass) / 4 * 5},
	})
	if found == nil {
		return false
	}
	entries, route := make([]entry, 0, len(found.Agent)), 0
	for q := 0; q < old.Len(); q = old.End(q) {
		agent := old.Agent[q]
		mass, begin := m.game.Mass[agent], len(entries)
		for ; route < len(found.Agent) && found.Agent[route] == agent; route++ {
			entries, mass = append(entries, entry{agent, ^int32(route), mass}), 0
		}
		if len(entries) == begin {
			entries = append(entries, entry{agent, int32(q), mass})
		}
	}
	m.state.set, m.tally = m.assemble(ctx, old, found.Routes, entries), nil
	m.Soft, m.Lag.Field, m.Gain = small.Soft, small.Lag.Field, small.Gain
	m.Searches, m.Found, m.Before, m.Friction = 1, rough, small.Found, margin
	return true
}
