package solver

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

const (
	noisesPerChange  = 30   // a probe is solved this much finer than its difference from the level
	fallPerStep      = 5    // an iteration near the end leaves at most this share of the mean cost's change
	loosestProbeTol  = 1e-3 // residuals do not grow with the costs, as a noise does
	leastBriefSteps  = 10   // the agents, and roughly the cells, are probed with fewer steps than the level has, down to these
	unresolvedNoises = 2    // a change within so many may be the probes' own error
	negligibleNoises = 8    // an error within so many needs no second probe
	smallKernelError = 1e-2 // with no more of the kernel missing, modes that add nothing are the last to try
	nothingAdded     = 100  // modes add nothing if they change the objective this many times less than the noise
	collapseOrder    = 0.7  // an objective that grows as this power of the cells has no limit
	erraticSafety    = 2    // on the error of a line of agents
	unresolvedSafety = 3    // a cost that the steps do not see is known only by its order of magnitude

	// A probe needs some tens of iterations. A rough one ends where it is after the second number.
	mostProbeSteps, mostRoughSteps = 500, 40
)

// quantity is a figure whose error is estimated.
type quantity int

const (
	objective quantity = iota
	meanCost
	exited
	quantities
)

// values are a solve's quantities.
type values [quantities]float64

func valuesOf(a *engine.Assessment) values { return values{a.Objective, a.MeanCost, a.Exited} }

func unknownValues() values { return values{math.NaN(), math.NaN(), math.NaN()} }

// probe is a solve at one value of a size.
type probe struct {
	size int
	values
}

func (p probe) rung(q quantity) levels.Rung { return levels.Rung{Size: p.size, Value: p.values[q]} }

// estimates holds the errors of a level's quantities.
type estimates struct {
	of [quantities]levels.Estimate
	// collapses says that the objective falls without a limit as the cells shrink.
	collapses bool
}

func (e *estimates) add(size levels.Size, of func(quantity) levels.Error) {
	for q := range quantities {
		part := of(q)
		if math.IsNaN(part.Bound) {
			part = levels.Unbounded()
		}
		e.of[q] = append(e.of[q], levels.Part{Size: size, Error: part})
	}
}

// prober solves games that differ from a level in one size, each begun from that level.
type prober struct {
	levels.Driver
	game   *model.Game // the level's
	base   values      // which a probe's are compared with
	start  *engine.View
	config engine.Config
	// target is the quantity that decides how far to probe, and noise how far a probe's may be off.
	target quantity
	noise  float64
	// rough leaves out the modes and a random sample of agents, and takes a probe that
	// does not converge as it is.
	rough bool
	// most, if not zero, is the number of agents that stand for a longer list of them.
	most int
	// known gives the errors of a size that need not be probed again, or nil.
	known func(levels.Size) func(quantity) levels.Error
}

// estimate measures the error that each size holds, given the level's evaluation.
func (p prober) estimate(ctx context.Context, e engine.Evaluation) (found estimates) {
	grid := levels.GridOf(p.game)
	brief, briefGrid := p, grid // with the fewest steps that still show the game
	for _, size := range levels.All {
		own := probe{*size.In(&grid), p.base}
		switch {
		case own.size == 0 || p.rough && (size == levels.Modes || size.Random(p.game)):
		case size != levels.Steps && p.known(size) != nil:
			found.add(size, p.known(size))
		case size == levels.Steps:
			coarse, middle := p.coarser(ctx, grid, size)
			unresolved := levels.UnresolvedCost(p.inside(p.game), func() *engine.View { return e.View(engine.Bounded) })
			found.add(size, fromCoarser(coarse, middle, own, func(q quantity) float64 {
				if q == exited {
					return 0
				}
				return unresolvedSafety * unresolved
			}))
			for _, fewer := range []probe{middle, coarse} {
				if fewer.size >= leastBriefSteps && !math.IsNaN(fewer.values[objective]) {
					brief.base, briefGrid.Steps = fewer.values, fewer.size
				}
			}
		case size == levels.Cells && p.rough && !discrete.Of(p.game).HasEdges: // beside which shorter steps sharpen the crowd
			brief.addCells(ctx, &found, briefGrid)
		case size == levels.Cells:
			p.addCells(ctx, &found, grid)
		case size == levels.Modes:
			found.add(size, fromFiner(p.moreModes(ctx, own)))
		case size.Random(p.game):
			standardError, half := e.CostDeviation()/math.Sqrt(float64(own.size)), brief.at(ctx, briefGrid, size, own.size/2)
			found.add(size, func(q quantity) levels.Error {
				if q == exited { // whose deviation is that of a coin
					return levels.FromSample(math.Sqrt(p.base[q]*(1-p.base[q])/float64(own.size)), half.values[q], brief.base[q])
				}
				return levels.FromSample(standardError, half.values[q], brief.base[q])
			})
		default:
			found.add(size, brief.moreAgents(ctx, briefGrid))
		}
	}
	return found
}

func (p prober) coarser(ctx context.Context, grid model.Grid, size levels.Size) (coarse, middle probe) {
	fewest, fewer := levels.Coarser(p.game, size)
	return p.at(ctx, grid, size, fewest), p.at(ctx, grid, size, fewer)
}

// addCells probes the cells of a grid.
func (p prober) addCells(ctx context.Context, found *estimates, grid model.Grid) {
	g, own := discrete.Of(p.game), probe{grid.Cells, p.base}
	coarse, middle := p.coarser(ctx, grid, levels.Cells)
	found.collapses = p.collapses(coarse, middle, own)
	// Fitted cells are of the second order, but not at corners, nor where a cost that jumps reads the density.
	corners := g.HasEdges && g.Dim > 1
	congested := g.Local.Running != nil && g.Local.Running.Congested || g.Local.Terminal != nil && g.Local.Terminal.Congested
	change := func(q quantity) float64 {
		return max(math.Abs(coarse.values[q]-own.values[q]), math.Abs(middle.values[q]-own.values[q]))
	}
	switch {
	case p.rough && (corners || change(p.target) <= unresolvedNoises*p.noise):
		// The meshes differ so little that an extrapolation would magnify such scatter.
		found.add(levels.Cells, func(q quantity) levels.Error {
			return levels.Error{Bound: max(change(q), levels.FirstOrderBound(own.rung(q), coarse.rung(q))), Order: 1}
		})
	case !p.rough && (corners || g.HasEdges && congested):
		found.add(levels.Cells, fromCoarser(coarse, middle, own, func(q quantity) float64 {
			return levels.FirstOrderBound(own.rung(q), coarse.rung(q), middle.rung(q))
		}))
	default:
		found.add(levels.Cells, fromCoarser(coarse, middle, own, func(quantity) float64 { return 0 }))
	}
}

// collapses reports whether a crowd that likes itself gains ever more from finer cells.
func (p prober) collapses(ladder ...probe) bool {
	for n, finer := range ladder[1:] {
		before, growth := ladder[n].values[objective], float64(finer.size)/float64(ladder[n].size)
		if !(before < 0 && finer.values[objective] < before*math.Pow(growth, collapseOrder)) {
			return false
		}
	}
	return !discrete.Of(p.game).Local.Rising
}

// fromCoarser extrapolates each quantity, and bounds its error by no less than least.
func fromCoarser(coarse, middle, own probe, least func(quantity) float64) func(quantity) levels.Error {
	return func(q quantity) levels.Error {
		part := levels.FromCoarser(coarse.rung(q), middle.rung(q), own.rung(q))
		part.Bound = max(part.Bound, least(q))
		return part
	}
}

func fromFiner(ladder []probe) func(quantity) levels.Error {
	return func(q quantity) levels.Error {
		rungs := make([]levels.Rung, len(ladder))
		for n, p := range ladder {
			rungs[n] = p.rung(q)
		}
		return levels.FromFiner(rungs)
	}
}

// moreAgents probes a lattice of agents with finer ones. Fewer agents would each split
// over many routes, which is slow and says little.
func (p prober) moreAgents(ctx context.Context, grid model.Grid) func(quantity) levels.Error {
	if levels.MissesDensity(discrete.Of(p.game)) {
		return func(quantity) levels.Error { return levels.Unbounded() }
	}
	ladder := []probe{{grid.Agents, p.base}, p.at(ctx, grid, levels.Agents, grid.Agents*3/2)}
	// A kink of the value makes the error erratic, so that probes may agree by chance. In more
	// dimensions it crosses many rows of agents, which evens that out.
	erratic := discrete.Of(p.game).Dim == 1
	if erratic || fromFiner(ladder)(p.target).Bound > negligibleNoises*p.noise {
		ladder = append(ladder, p.at(ctx, grid, levels.Agents, 2*grid.Agents+1))
	}
	return func(q quantity) levels.Error {
		part := fromFiner(ladder)(q)
		if erratic {
			part.Bound, part.Larger = erraticSafety*part.Bound, nil
		}
		return part
	}
}

// moreModes probes the modes with more, since fewer say nothing of those that are missing.
// Where the equilibrium minimises the objective, the crowd can stay as it is: that
// gives the change to first order, and for a semidefinite kernel a bound on it.
func (p prober) moreModes(ctx context.Context, own probe) []probe {
	ladder := []probe{own}
	if p.game.KernelError() == 0 {
		return append(ladder, probe{2 * own.size, own.values})
	}
	g, grid := discrete.Of(p.game), levels.GridOf(p.game)
	minimised := (g.HasPotential() || g.Planner) && g.Coupling().Symmetric()
	growths := []float64{1.5, 2, 4}
	if minimised {
		growths = []float64{1.25, 1.5, 1.75, 2, 2.5, 3, 4}
	}
	var counts []int
	for _, growth := range growths {
		// On the torus a sine should have its cosine.
		modes := int(math.Ceil(growth*float64(own.size))) | 1
		if levels.Modes.Random(p.game) {
			modes = (modes + 3) / 4 * 4
		} else if grid.Cells > 0 {
			modes = min(modes, grid.Cells)
		}
		if modes > own.size {
			counts = append(counts, modes)
		}
	}
	_, _ = p.Climb(ctx, grid, levels.Modes, slices.Compact(counts), func(modes int, game *model.Game) bool {
		e := p.solve(ctx, game, minimised)
		if e == nil {
			return false
		}
		change := math.Abs(e.Assessed().Objective - ladder[len(ladder)-1].values[objective])
		ladder = append(ladder, probe{modes, valuesOf(e.Assessed())})
		return !(modes >= 2*own.size && change < p.noise/nothingAdded && p.game.KernelError() < smallKernelError)
	})
	return ladder
}

// at solves the game on a grid, with one size changed. Its values are NaN if that game
// cannot be built or solved.
func (p prober) at(ctx context.Context, grid model.Grid, size levels.Size, value int) probe {
	_, e := p.on(ctx, size.With(grid, value))
	if e == nil {
		return probe{value, unknownValues()}
	}
	return probe{value, valuesOf(e.Assessed())}
}

// on builds and solves the game on a grid. The evaluation is nil if either fails.
func (p prober) on(ctx context.Context, grid model.Grid) (*model.Game, engine.Evaluation) {
	game, err := p.GameAt(grid)
	if err != nil || ctx.Err() != nil {
		return nil, nil
	}
	return game, p.solve(ctx, game, false)
}

// inside is the game that a probe solves.
func (p prober) inside(game *model.Game) *discrete.Game {
	g := discrete.Of(game)
	if p.most == 0 {
		return g
	}
	var agents []int
	first := g.FirstAgents()
	for n := range g.AllPopulations() {
		own := first[n+1] - first[n]
		for k, count := 0, min(own, p.most); k < count; k++ {
			agents = append(agents, first[n]+k*own/count)
		}
	}
	if subset := g.Subset(agents); subset != nil {
		return subset
	}
	return g
}

// solve evaluates a game near its equilibrium, or with the crowd held as it is.
// It returns nil if the game cannot be solved.
func (p prober) solve(ctx context.Context, game *model.Game, held bool) engine.Evaluation {
	config, most := p.config, mostProbeSteps
	config.Game, config.Tol = p.inside(game), min(p.noise, loosestProbeTol)
	if p.rough {
		most = mostRoughSteps
	}
	solver, err := engines.Named(config.Game.Engine).New(config, p.start)
	if err != nil {
		return nil
	}
	if held {
		return solver.Measure(ctx)
	}
	before := math.NaN()
	for n := 0; ; n++ {
		e := solver.Evaluate(ctx)
		if e == nil || ctx.Err() != nil || e.Assessed().Status == engine.Diverged {
			return nil
		}
		// Only the difference from the level matters, and only roughly.
		a := e.Assessed()
		noise := max(p.noise, math.Abs(valuesOf(a)[p.target]-p.base[p.target])/noisesPerChange)
		steady := a.Status != "" || math.Abs(a.MeanCost-before) <= fallPerStep*noise
		last := a.Status != "" || n == most
		if steady && roughlySolved(a, noise) || p.rough && (steady && a.Gap <= noise || last) {
			return e
		}
		before = a.MeanCost
		if last || !solver.Step(ctx) {
			return nil
		}
	}
}

// roughlySolved reports whether the objective is within about a noise of the equilibrium's.
func roughlySolved(a *engine.Assessment, noise float64) bool {
	return a.Status == engine.Converged || a.Status == engine.Stationary || a.Checked && ownError(a) <= noise
}

// ownError is how far the objective may be from the equilibrium's. Without a lower
// bound it may move with the crowd, to first order.
func ownError(a *engine.Assessment) (bound float64) {
	if a.Checked {
		bound = a.Exploitability
	}
	if math.IsNaN(a.LowerBound) {
		bound += a.PrimalResidual + a.DualResidual
	}
	return bound
}
