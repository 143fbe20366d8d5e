package solver

import (
	"context"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// What the search for a limit may spend.
const (
	mostReferences, mostSearchedSteps = 8, 400
	// Near the limit a bound falls faster than its order says, so the next reference aims
	// no more than this many times lower.
	nearFall = 3
	// The first reference takes at most a share of the game's memory, if that is above
	// some megabytes. A much longer list of agents is probed on so many.
	referenceShare, smallReference, mostProbedAgents = 32, 16e6, 2048
	// Very coarse sizes are rounded up for it, to at most this many times the memory.
	mostRounding = 8
	// Later references may take the game's own memory. Where sizes are being chosen they
	// may take what is affordable. Otherwise in one dimension, where solves are quick,
	// they may take a share of that.
	affordableShare = 8
)

// extrapolation is a continuous game's quantities, as a check finds them.
type extrapolation struct {
	values
	// bound is on the error of the reference from which they are extrapolated.
	bound values
	scale float64
}

// errorOf is the rough error of a quantity. The bound is several times what the
// extrapolation usually misses.
func (x *extrapolation) errorOf(own values, q quantity) float64 {
	const doubt = 0.25
	if math.IsNaN(x.values[q]) {
		return math.Inf(1)
	}
	return math.Abs(own[q]-x.values[q]) + doubt*x.bound[q]
}

func (x *extrapolation) errors(own values) *Errors {
	return &Errors{x.errorOf(own, meanCost), x.errorOf(own, exited)}
}

// limit is the search for a solved game's limit. It solves references, which are the game
// on grids of the second order, and extrapolates from each by its probes.
type limit struct {
	extrapolation
	// finer is a grid that is within chosenError, or else the best guess at one.
	finer model.Grid

	prober    prober    // of the last reference
	estimates estimates // of its errors
	offset    values    // from the prober's values to those of all the agents
}

// findLimit goes through ever finer references, until it is clear that a mean cost is
// within a tolerable share of the limit, or the limit is known well, or is out of reach.
func (c *checker) findLimit(ctx context.Context, e engine.Evaluation, tolerable float64) *limit {
	own, memory := e.Assessed().MeanCost, c.game.Problem().Memory()
	grid := c.driver.Reference(c.game, max(memory/referenceShare, smallReference))
	if c.chooses() {
		memory = max(memory, c.kind().Affordable)
	} else if c.dimension == 1 {
		memory = max(memory, c.kind().Affordable/affordableShare)
	}
	l := c.newLimit(ctx, e, grid)
	if !c.fits(grid, max(mostRounding*memory, c.kind().Affordable/affordableShare)) {
		return l
	}
	for n := range mostReferences {
		before := *l
		reference := e
		if grid != levels.GridOf(c.game) || l.prober.most > 0 {
			reference = l.solveReference(ctx, grid, c.game.Problem().Grid.Rule, n > 0)
		}
		if reference == nil {
			return &before
		}
		l.extrapolate(ctx, reference, c.scaleOf(l.referenceCost(), reference.Assessed().Costs.Kinetic))
		bound := l.bound[meanCost]
		if l.estimates.collapses || bound <= chosenBound*l.scale || math.Abs(own-l.values[meanCost])+bound/2 <= tolerable*l.scale {
			// The reference before may turn out to have been near enough, and it is cheaper.
			if n > 0 && before.bound[meanCost] <= trustedBound*l.scale && math.Abs(before.referenceCost()-l.values[meanCost]) <= chosenError*l.scale {
				l.finer = before.finer
			}
			return l
		}
		aim := chosenBound * l.scale
		if bound <= trustedBound*l.scale {
			aim = max(aim, bound/nearFall)
		}
		grid = levels.Unchecked(c.game, l.estimates.of[meanCost].Next(l.prober.game, aim))
		// A game that the engine cannot solve would only be slower on finer sizes.
		a := reference.Assessed()
		unsolved := discrete.Of(c.game).Jump != nil || e.Assessed().Status == engine.Stalled || !roughlySolved(a, trustedBound*l.scale) && !(a.Gap <= trustedBound*l.scale)
		if unsolved || !c.fits(grid, memory) || grid == l.finer {
			break
		}
	}
	if !c.chooses() {
		l.finer = grid
	}
	return l
}

func (c *checker) fits(grid model.Grid, memory int64) bool {
	problem, err := c.driver.ProblemAt(grid)
	return err == nil && problem.Memory() <= memory
}

// newLimit begins from a solved game, given the grid of its first reference.
func (c *checker) newLimit(ctx context.Context, e engine.Evaluation, first model.Grid) *limit {
	a := e.Assessed()
	l := &limit{extrapolation: extrapolation{values: unknownValues(), scale: c.scaleOf(a.MeanCost, a.Costs.Kinetic)}, finer: levels.GridOf(c.game)}
	l.prober = prober{
		Driver: c.driver, game: c.game, base: valuesOf(a), start: e.View(engine.WarmStart), config: c.probeConfig(),
		target: meanCost, noise: probeNoise * l.scale, rough: true, known: l.knownErrors,
	}
	// Probes keep to the routes that they begin with, as a search costs far more than their steps.
	l.prober.config.SkipCheck = true
	if c.agents > 2*mostProbedAgents && (first.Agents == 0 || levels.Agents.Random(c.game)) {
		l.prober.most = mostProbedAgents
		few := l.prober.at(ctx, l.finer, levels.Steps, c.steps)
		for q := range quantities {
			l.offset[q] = l.prober.base[q] - few.values[q]
		}
	}
	return l
}

func (l *limit) referenceCost() float64 { return l.prober.base[meanCost] + l.offset[meanCost] }

// solveReference makes the game on a grid the reference, or returns nil. It falls back on
// the game's own rule, as for a cost that is not finite at an end of the horizon. Once
// sizes are in doubt, finer ones may favour other routes, so it seeks those while that is cheap.
func (l *limit) solveReference(ctx context.Context, grid model.Grid, ownRule string, doubted bool) engine.Evaluation {
	p := l.prober
	p.config.SkipCheck = !doubted || grid.Steps > mostSearchedSteps
	game, e := p.on(ctx, grid)
	if e == nil && grid.Rule != ownRule {
		grid.Rule = ownRule
		game, e = p.on(ctx, grid)
	}
	if e != nil {
		l.prober.game, l.prober.base, l.prober.start = game, valuesOf(e.Assessed()), e.View(engine.WarmStart)
	}
	return e
}

// extrapolate probes the reference.
func (l *limit) extrapolate(ctx context.Context, reference engine.Evaluation, scale float64) {
	l.scale, l.prober.noise = scale, probeNoise*scale
	l.estimates = l.prober.estimate(ctx, reference)
	l.finer = levels.GridOf(l.prober.game)
	for q, estimate := range l.estimates.of {
		l.values[q], l.bound[q] = l.prober.base[q]+l.offset[q]+estimate.Correction(), estimate.Total()
	}
}

// knownErrors spares the probes of a size that held little of the last reference's error.
func (l *limit) knownErrors(size levels.Size) func(quantity) levels.Error {
	last, game, little := l.estimates.of, l.prober.game, l.prober.noise
	if grid := levels.GridOf(game); size == levels.Cells && discrete.Of(game).HasEdges {
		// Beside an edge the crowd is as sharp as one step's noise, so the cells must keep pace with that.
		const slack = 0.9
		little = chosenError / 2 * l.scale
		if float64(grid.Cells)*levels.CellsForNoise(game, l.finer.Steps) < slack*float64(l.finer.Cells)*levels.CellsForNoise(game, grid.Steps) {
			return nil
		}
	}
	n := slices.IndexFunc(last[meanCost], func(part levels.Part) bool { return part.Size == size && part.Bound < little })
	if n < 0 {
		return nil
	}
	return func(q quantity) levels.Error { return last[q][n].Error }
}
