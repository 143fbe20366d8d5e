// Package search finds each agent's best response to a field.
//
// In up to three dimensions, dynamic programming on a grid compares all routes
// at once. In more it does so on the one or two axes on which agents interact, if
// the costs keep those apart from the rest.
// The grid only has to find the basins: each route that it proposes,
// each of the agent's own paths and, above two dimensions, a few scattered
// routes are then polished off the grid, and compared by their exact costs.
package search

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Searcher keeps the scratch space of one game's searches. What a search finds
// depends on its request alone.
type Searcher struct {
	evaluator *trajectory.Evaluator
	game      *discrete.Game
	axes      []int // that the grids have; nil if there are none
	probes    []*probe
	field     trajectory.Field
	*scratch
}

// scratch is the memory that holds nothing from one search to the next.
type scratch struct {
	programs [2]program
	batch    batch
}

// New returns a searcher that works on the evaluator's threads.
func New(e *trajectory.Evaluator) *Searcher {
	s := &Searcher{evaluator: e, game: e.Game, probes: make([]*probe, e.Pool.Size()), scratch: new(scratch)}
	if e.Game.Dim <= mostAxes {
		s.axes = []int{0, 1, 2}[:e.Game.Dim]
	} else if axes := e.JoinedToField(); len(axes) <= 2 && e.Game.Inertia != nil {
		s.axes = axes
	}
	return s
}

func (s *Searcher) probe(worker int) *probe {
	if s.probes[worker] == nil {
		s.probes[worker] = newProbe(s.game)
	}
	return s.probes[worker]
}

// Request describes one search.
type Request struct {
	Set   *trajectory.Set
	Field []float64
	Costs []float64 // of each path in the field; +Inf marks a path that only gives the agent's start
	// Fine asks for a fine grid and many detours, and Refine for yet finer
	// grids until one resolves the game.
	Fine, Refine bool
	// Tolerance is the regret below which an agent has no better route.
	Tolerance float64
	// Routes are polished to a hundredth of the tolerance, or to Accuracy if that is larger.
	Accuracy float64
	Seed     uint64
	// Smoothing is the rounding of kinks under which the set was improved, if any.
	// With an Accuracy, routes are polished under no less.
	Smoothing float64
	// Value asks for the value function.
	Value bool
	// Keep, if not nil, asks for the routes that were found.
	Keep *Keep
}

// Keep says which routes are worth returning.
type Keep struct {
	// Margin is how much more than the agent's best a route may cost.
	Margin float64
	// Gain is how much a route must save to be returned although one of the
	// agent's paths leads down to it.
	Gain float64
	// Expected is for how many routes to make room at once.
	Expected int
}

// Outcome is what a search found.
type Outcome struct {
	Exploitability float64
	Improvable     int     // agents whose regret exceeds the tolerance
	Global         bool    // every route was compared on a grid
	Limited        bool    // Refine met the limits of size before a grid resolved the game
	Mismatch       float64 // of the last grid with the exact costs, if Limited
	Best           []float64
	Value          *engine.Function // nil above two dimensions
	// Routes holds the kept routes end to end, by agent and then by cost.
	Routes []float64
	Agent  []int32
	Cost   []float64
}

// Search returns nil if the context ends first.
func (s *Searcher) Search(ctx context.Context, r Request) *Outcome {
	g := s.game
	out := &Outcome{Best: slices.Repeat([]float64{math.Inf(1)}, len(g.Mass)), Global: g.Dim <= 2}
	for q, agent := range r.Set.Agent {
		if r.Costs[q] < out.Best[agent] {
			out.Best[agent] = r.Costs[q]
		}
	}
	s.evaluator.Pack(&s.field, r.Field, scalar.Hessian).Smoothing = r.Smoothing
	crowd, length := s.measure(r.Set)
	programs := s.plan(ctx, r, out, crowd, length)
	for side := s.side(r.Fine); ; side *= 2 {
		for n, p := range programs {
			p.grid = newGrid(s.axes, side, g.Domain.Periodic(), p.box)
			record := func(int) {}
			if r.Value && n == 0 && g.Dim <= 2 {
				recorder := newRecorder(p, crowd)
				out.Value, record = recorder.value, recorder.record
			}
			p.solve(ctx, record)
		}
		out.Routes, out.Agent, out.Cost = nil, nil, nil
		if r.Keep != nil {
			out.Routes = make([]float64, 0, r.Keep.Expected*r.Set.Rows)
		}
		s.respond(ctx, r, out, programs, length)
		if ctx.Err() != nil {
			return nil
		}
		if !r.Refine || g.Dim > 2 {
			break
		}
		mismatch := s.mismatch(programs[len(programs)-1], out)
		if mismatch <= max(math.Sqrt(r.Tolerance)/resolutionMargin, finestResolution) {
			break
		}
		if !s.affordable(2*side, len(programs[0].stages)) {
			out.Limited, out.Mismatch = true, mismatch
			break
		}
	}
	masses := r.Set.Masses()
	for first, end := range r.Set.Agents() {
		agent, regret := r.Set.Agent[first], 0.0
		for q := first; q < end; q++ {
			if masses[q] > 0 {
				regret += masses[q] * (r.Costs[q] - out.Best[agent])
			}
		}
		out.Exploitability += regret
		if regret > r.Tolerance*g.Mass[agent] {
			out.Improvable++
		}
	}
	return out
}

// measure returns, on the grids' axes, a bounded domain or else the box around
// the paths with a margin. It also returns a length that is typical of the game.
func (s *Searcher) measure(set *trajectory.Set) (crowd box, length float64) {
	for j := range s.game.Dim {
		least, most := s.game.Domain.Extent(j)
		if !s.game.Domain.Bounded() {
			least, most = vec.Range(set.X[j:], s.game.Dim)
		}
		length = max(length, most-least)
		if n := slices.Index(s.axes, j); n >= 0 {
			crowd.low[n], crowd.high[n] = least, most
		}
	}
	if unit := s.game.Units.Length; !(length > leastLength*unit) {
		length = unit
	}
	if !s.game.Domain.Bounded() {
		crowd = crowd.grown(crowdMargin * length)
	}
	return crowd, length
}

// plan chooses the grids to search, widest first. In open space the box that
// must hold the best responses can be much wider than the crowd, which then
// gets a finer grid of its own.
func (s *Searcher) plan(ctx context.Context, r Request, out *Outcome, crowd box, length float64) []*program {
	g := s.game
	if s.axes == nil {
		return nil
	}
	stages, boxes, budget := newStages(s.evaluator, r.Field), []box{crowd}, math.Inf(1)
	if !g.Domain.Bounded() && g.Dim <= 2 {
		var wide box
		wide, budget, out.Global = s.enclose(ctx, stages, length, slices.Max(out.Best))
		// The budget holds for the agents alone. The value function is wanted
		// around them too, so it only serves to tame the costliest kind of step.
		budget *= valueBudget
		if g.Dim == 1 || g.Inertia != nil {
			budget = math.Inf(1)
		}
		if wide = wide.joined(boxes[0]); wide.width(g.Dim) > secondGridRatio*boxes[0].width(g.Dim) {
			boxes = append(boxes, boxes[0])
		}
		boxes[0] = wide
	}
	var programs []*program
	for n, b := range boxes {
		p := &s.programs[n]
		p.Searcher, p.box, p.stages, p.budget = s, b, stages, budget
		p.inertia = g.Inertia
		if g.Inertia == nil && g.Dim > 2 {
			p.inertia = s.equivalentInertia(length / 3 / g.Horizon)
		}
		programs = append(programs, p)
	}
	return programs
}

// side is the number of grid points an axis with which a search begins.
func (s *Searcher) side(fine bool) int {
	side := side3D
	switch {
	case len(s.axes) == 1:
		side = side1D
	// With kinks, polishing costs far more than a finer grid does.
	case len(s.axes) == 2 && (s.evaluator.Kinked() || s.game.Inertia != nil && s.game.Steps > manySteps):
		side = 2 * side2D
	case len(s.axes) == 2:
		side = side2D
	}
	if fine {
		return 2 * side
	}
	return side
}

// affordable reports whether a grid of this side is within the limits of time
// and memory.
func (s *Searcher) affordable(side, stages int) bool {
	if s.game.Dim == 1 {
		return side <= mostSide1D
	}
	if s.game.Inertia == nil {
		return side <= mostSideGeneral
	}
	return side <= mostSide2D && side*side*stages <= mostPolicyPoints
}

// mismatch is by how much, on average, the grid's own values at the starts differ
// from the exact costs of the best responses. Where routes tie
// u has a crease, which interpolation cuts by up to its second difference.
func (s *Searcher) mismatch(p *program, out *Outcome) float64 {
	g, u := s.game, vec.Flat(p.u)
	var miss, whole float64
	for agent := 0; agent < len(g.Mass); agent += 1 + len(g.Mass)/sampledAgents {
		var x [mostAxes]float64
		copy(x[:g.Dim], g.Starts[agent*g.Dim:])
		here := p.grid.interpolate(u, x[:])
		off := math.Abs(here - out.Best[agent])
		for j := range g.Dim {
			before, after := x, x
			before[j], after[j] = x[j]-p.grid.cell[j], x[j]+p.grid.cell[j]
			off -= math.Abs(p.grid.interpolate(u, before[:]) + p.grid.interpolate(u, after[:]) - 2*here)
		}
		miss, whole = miss+g.Mass[agent]*max(off, 0), whole+g.Mass[agent]
	}
	return miss / whole
}
