package paths

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
)

// state is all that either method needs to go on.
type state struct {
	iteration int
	set       *trajectory.Set
	warm      bool // the solve began from given paths
	pdhg      pdhgState
	auto      autoState

	best      engine.Best
	bestState *state // with only what its figures depend on
}

// link copies a state's small parts to their stored form, or back.
func (s *state) link(c *stored.Checkpoint, d stored.Direction) {
	stored.Link(d, &c.Warm, &s.warm)
	stored.Link(d, &c.PDHG.Field, &s.pdhg.a)
	stored.Link(d, &c.PDHG.Ahead, &s.pdhg.extrapolated)
	stored.Link(d, &c.PDHG.First, &s.pdhg.scale)
	stored.Link(d, &c.PDHG.Watch, (*stored.Progress)(&s.pdhg.progress))
	stored.Link(d, &c.Auto.Begun, &s.auto.begun)
	stored.Link(d, &c.Auto.Soft, &s.auto.smoothing)
	stored.Link(d, &c.Auto.Friction, &s.auto.massDamping)
	stored.Link(d, &c.Auto.Caution, &s.auto.leastDamping)
	stored.Link(d, &c.Auto.Gain, &s.auto.gainRatio)
	stored.Link(d, &c.DualStart, &s.auto.dualStart)
	stored.Link(d, &c.Auto.Found, &s.auto.found)
	stored.Link(d, &c.Auto.Before, &s.auto.foundBefore)
	stored.Link(d, &c.Auto.Searches, &s.auto.searches)
	stored.Link(d, &c.Auto.Steps, &s.auto.roundSteps)
	stored.Link(d, &c.Auto.Gained, &s.auto.roundDecrease)
	stored.Link(d, &c.Auto.Last, &s.auto.lastDecrease)
	stored.Link(d, &c.Auto.Fine, &s.auto.fineSearch)
	stored.Link(d, &c.Auto.Watch, (*stored.Progress)(&s.auto.progress))
	stored.Link(d, &c.Auto.Least, &s.auto.leastExploitability)
	stored.Link(d, &c.Auto.Lag.Field, &s.auto.lag.field)
	stored.Link(d, &c.Auto.Lag.Fields, &s.auto.lag.anderson.Iterates)
	stored.Link(d, &c.Auto.Lag.Misses, &s.auto.lag.anderson.Residuals)
	stored.Link(d, &c.Auto.Lag.Steps, &s.auto.lag.steps)
}

func (s *state) saved() engine.State {
	var head stored.Checkpoint
	s.link(&head, stored.Write)
	saved := engine.State{Head: engine.EncodeHead(head), Indices: s.set.Agent, Arrays: [][]vec.Row{s.set.X, s.set.Mass, s.set.Damping}, Best: s.best}
	if s.best.Before(s.iteration) {
		saved.Earlier = new(s.bestState.saved())
	}
	return saved
}

// restoredState undoes saved.
func restoredState(config engine.Config, saved engine.State) (*state, error) {
	head, err := engine.DecodeHead[stored.Checkpoint](saved.Head)
	if err != nil {
		return nil, err
	}
	g, arrays := config.Game, saved.Arrays
	s := &state{
		iteration: config.Iteration, best: saved.Best,
		set: &trajectory.Set{Rows: (g.Steps + 1) * g.Dim, Agent: saved.Indices, X: arrays[0], Mass: arrays[1], Damping: arrays[2]},
	}
	s.link(&head, stored.Read)
	if err := checkStarts(s.set, g); err != nil {
		return nil, err
	}
	if saved.Earlier != nil {
		s.bestState, err = restoredState(config, *saved.Earlier)
	} else if s.best.Kept {
		s.copyToBest()
	}
	return s, err
}

// checkStarts refuses paths that do not begin as the game's agents do. The methods take
// all else from the game, so paths that pass lead to the game's own solution, even from
// a checkpoint without a fingerprint.
func checkStarts(set *trajectory.Set, game *discrete.Game) error {
	const startRounding, massRounding = 1e-11, 1e-9
	if !slices.IsSorted(set.Agent) || set.Agent[0] < 0 || int(set.Agent[set.Len()-1]) >= len(game.Mass) {
		return errors.New("the checkpoint's paths are out of order")
	}
	if len(slices.Compact(slices.Clone(set.Agent))) != len(game.Mass) {
		return errors.New("the checkpoint has no path for an agent")
	}
	masses := make([]float64, len(game.Mass))
	for q, agent := range set.Agent {
		masses[agent] += set.Masses()[q]
		block := set.Block(q / vec.Width)
		for j, start := range game.Starts[int(agent)*game.Dim:][:game.Dim] {
			if math.Abs(block[j][q%vec.Width]-start) > startRounding*(math.Abs(start)+game.Units.Length) {
				return engine.OtherGame("starts")
			}
		}
	}
	if floats.Distance(masses, game.Mass, 1) > massRounding {
		return engine.OtherGame("masses")
	}
	return nil
}

// keepIfBest takes in the current state. Objectives within the margin tie.
func (s *state) keepIfBest(now engine.Merit, margin float64, p engine.Progress) {
	if s.best.Improve(s.iteration, len(s.set.X)+len(s.set.Mass)+len(s.set.Damping), now, margin, p) {
		s.copyToBest()
	}
}

func (s *state) copyToBest() {
	if s.bestState == nil {
		s.bestState = &state{set: new(trajectory.Set)}
	}
	s.bestState.assign(s)
}

// returnToBest makes the best state the current one, and reports whether that was another.
func (s *state) returnToBest() bool {
	if !s.best.Before(s.iteration) {
		return false
	}
	s.assign(s.bestState)
	s.best.Iteration = s.iteration
	return true
}

// assign copies all on which a state's figures depend.
func (s *state) assign(from *state) {
	s.set.Resize(from.set.Rows, from.set.Len())
	copy(s.set.Agent, from.set.Agent)
	copy(s.set.X, from.set.X)
	copy(s.set.Mass, from.set.Mass)
	copy(s.set.Damping, from.set.Damping)
	s.auto.smoothing, s.auto.lag.field = from.auto.smoothing, from.auto.lag.field
	s.pdhg.a, s.pdhg.extrapolated = slices.Clone(from.pdhg.a), slices.Clone(from.pdhg.extrapolated)
}
