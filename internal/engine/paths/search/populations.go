package search

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
)

// Populations searches for each population in turn, with its own costs and field.
type Populations struct {
	passes *trajectory.Populations
	each   []*Searcher
	parts  trajectory.Parts
}

// NewPopulations returns searchers that share their scratch space.
func NewPopulations(passes *trajectory.Populations) *Populations {
	ps := &Populations{passes: passes}
	for _, e := range passes.Each {
		ps.each = append(ps.each, New(e))
		ps.each[len(ps.each)-1].scratch = ps.each[0].scratch
	}
	return ps
}

// Search returns the outcome for the whole crowd, and that of each population, in
// which masses are still shares of the whole. They are nil if the context ends first.
func (ps *Populations) Search(ctx context.Context, r Request) (whole *Outcome, each []*Outcome) {
	parts, agents := ps.passes.Split(&ps.parts, r.Set), ps.passes.Game.FirstAgents()
	whole = &Outcome{Global: true}
	for n, s := range ps.each {
		own := r
		own.Set, own.Costs = parts.Sets[n], r.Costs[parts.First[n]:parts.First[n+1]]
		out := s.Search(ctx, own)
		if out == nil {
			return nil, nil
		}
		each = append(each, out)
		if len(ps.each) == 1 {
			return out, each
		}
		whole.Exploitability, whole.Improvable, whole.Global = whole.Exploitability+out.Exploitability, whole.Improvable+out.Improvable, whole.Global && out.Global
		whole.Limited, whole.Mismatch = whole.Limited || out.Limited, max(whole.Mismatch, out.Mismatch)
		whole.Best, whole.Routes, whole.Cost = append(whole.Best, out.Best...), append(whole.Routes, out.Routes...), append(whole.Cost, out.Cost...)
		for _, agent := range out.Agent {
			whole.Agent = append(whole.Agent, agent+int32(agents[n]))
		}
		out.Routes = nil
	}
	return whole, each
}
