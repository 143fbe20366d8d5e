package search

import (
	"context"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
)

// Crowds searches for each population in turn, with its own costs and field.
type Crowds struct {
	passes *trajectory.Crowds
	each   []*Searcher
	parts  trajectory.Parts
}

// NewCrowds returns searchers that share their scratch space.
func NewCrowds(passes *trajectory.Crowds) *Crowds {
	c := &Crowds{passes: passes}
	for _, e := range passes.Each {
		c.each = append(c.each, New(e))
		c.each[len(c.each)-1].scratch = c.each[0].scratch
	}
	return c
}

// Search returns the outcome for the whole crowd, and that of each population, in
// which masses are still shares of the whole. They are nil if the context ends first.
func (c *Crowds) Search(ctx context.Context, r Request) (whole *Outcome, each []*Outcome) {
	parts, agents := c.passes.Split(&c.parts, r.Set), c.passes.Game.FirstAgents()
	whole = &Outcome{Global: true}
	for n, s := range c.each {
		own := r
		own.Set, own.Costs = parts.Sets[n], r.Costs[parts.First[n]:parts.First[n+1]]
		out := s.Search(ctx, own)
		if out == nil {
			return nil, nil
		}
		if each = append(each, out); len(c.each) == 1 {
			return out, each
		}
		whole.Exploitability, whole.Improvable, whole.Global = whole.Exploitability+out.Exploitability, whole.Improvable+out.Improvable, whole.Global && out.Global
		whole.Limited = whole.Limited || out.Limited
		whole.Best, whole.Routes, whole.Cost = append(whole.Best, out.Best...), append(whole.Routes, out.Routes...), append(whole.Cost, out.Cost...)
		for _, agent := range out.Agent {
			whole.Agent = append(whole.Agent, agent+int32(agents[n]))
		}
		out.Routes = nil
	}
	return whole, each
}
