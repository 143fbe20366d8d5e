package solver

import (
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
)

// direction says which way link copies.
type direction bool

const toStored, fromStored direction = true, false

// link copies a state's small parts to their stored form, or back. One list
// serves both directions, so that they cannot disagree.
func (s *state) link(c *stored.Checkpoint, d direction) {
	if d == toStored {
		c.History = stored.Convert(s.history, func(f Figures) stored.Figures { return stored.Figures(f) })
	} else {
		s.history = stored.Convert(c.History, func(f stored.Figures) Figures { return Figures(f) })
	}
	if d == toStored {
		c.Accuracy.Levels = stored.Convert(s.levels, func(l Level) stored.Level {
			return stored.Level{Iteration: l.Iteration, Grid: stored.Grid(l.Grid), Objective: l.Objective, DiscretisationError: l.DiscretisationError}
		})
	} else {
		s.levels = stored.Convert(c.Accuracy.Levels, func(l stored.Level) Level {
			return Level{l.Iteration, model.Grid(l.Grid), l.Objective, l.DiscretisationError}
		})
	}
	if d == toStored {
		c.Game = stored.Convert(s.game, func(t discrete.Trait) stored.Trait { return stored.Trait(t) })
	} else {
		s.game = stored.Convert(c.Game, func(t stored.Trait) discrete.Trait { return discrete.Trait(t) })
	}
	link(d, &c.Accuracy.Asked, &s.asked)
	link(d, &c.Accuracy.Bounds, &s.bounds)
	link(d, &c.Accuracy.Obstacle, &s.obstacle)
	link(d, &c.Method, &s.method)
	link(d, &c.Dimension, &s.dimension)
	link(d, &c.Steps, &s.steps)
	link(d, &c.Agents, &s.agents)
	link(d, &c.Functions, &s.functions)
	link(d, &c.Cells, &s.cells)
	link(d, &c.Populations, &s.populations)
	link(d, &c.Grid.Damping, &s.grid.Damping)
	link(d, &c.Grid.Residual, &s.grid.Residual)
	link(d, &c.Grid.Progress, (*stored.Progress)(&s.progress))
	link(d, &c.Iteration, &s.iteration)
	link(d, &c.Seconds, &s.seconds)
	link(d, &c.Warm, &s.warm)
	link(d, &c.Best.Kept, &s.best.kept)
	link(d, &c.Best.Objective, &s.best.objective)
	link(d, &c.Best.Error, &s.best.error)
	link(d, &c.PDHG.Field, &s.pdhg.a)
	link(d, &c.PDHG.Ahead, &s.pdhg.extrapolated)
	link(d, &c.PDHG.First, &s.pdhg.scale)
	link(d, &c.PDHG.Watch, (*stored.Progress)(&s.pdhg.progress))
	link(d, &c.Auto.Begun, &s.auto.begun)
	link(d, &c.Auto.Soft, &s.auto.smoothing)
	link(d, &c.Auto.Friction, &s.auto.massDamping)
	link(d, &c.Auto.Caution, &s.auto.leastDamping)
	link(d, &c.Auto.Gain, &s.auto.gainRatio)
	link(d, &c.DualStart, &s.auto.dualStart)
	link(d, &c.Auto.Found, &s.auto.found)
	link(d, &c.Auto.Before, &s.auto.foundBefore)
	link(d, &c.Auto.Searches, &s.auto.searches)
	link(d, &c.Auto.Steps, &s.auto.roundSteps)
	link(d, &c.Auto.Gained, &s.auto.roundDecrease)
	link(d, &c.Auto.Last, &s.auto.lastDecrease)
	link(d, &c.Auto.Fine, &s.auto.fineSearch)
	link(d, &c.Auto.Watch, (*stored.Progress)(&s.auto.progress))
	link(d, &c.Auto.Least, &s.auto.leastExploitability)
	link(d, &c.Auto.Lag.Field, &s.auto.lag.field)
	link(d, &c.Auto.Lag.Fields, &s.auto.lag.anderson.Iterates)
	link(d, &c.Auto.Lag.Misses, &s.auto.lag.anderson.Residuals)
	link(d, &c.Auto.Lag.Steps, &s.auto.lag.steps)
}

func link[T any](d direction, stored, live *T) {
	if d == toStored {
		*stored = *live
	} else {
		*live = *stored
	}
}
