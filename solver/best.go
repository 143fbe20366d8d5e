package solver

import (
	"errors"
	"io"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// best is the best state that a solve has seen, on which it ends if it stalls.
type best struct {
	kept  bool
	state *state // without a history, or a best of its own
	merit
}

// merit ranks states: by the objective where a method descends, and else, or
// between objectives that tie, by the largest figure that the tolerance bounds.
type merit struct {
	objective float64 // the least so far; 0 where it says nothing
	error     float64
}

// keepIfBest takes in the current state. Objectives within the margin tie. A large
// state is not worth its memory until some iterations have made no progress.
func (s *state) keepIfBest(now merit, margin float64, p progress) {
	old := s.best
	if !old.kept && s.rows()*vec.Width > largeState && s.iteration-p.Since < idleBeforeKeeping {
		return
	}
	if !old.kept || now.objective < old.objective-margin {
		s.best = best{true, s.copyTo(old.state), now}
	} else if now.objective <= old.objective+margin && now.error < old.error {
		s.best = best{true, s.copyTo(old.state), merit{min(now.objective, old.objective), now.error}}
	}
}

func (s *state) rows() (rows int) {
	for _, array := range s.arrays() {
		rows += len(array)
	}
	return rows
}

// copyTo copies all on which the state's figures depend, in the memory of an old copy or nil.
func (s *state) copyTo(old *state) *state {
	c := &state{method: s.method, shape: s.shape, iteration: s.iteration, set: new(trajectory.Set)}
	if old != nil {
		c.set, c.grid.Field = old.set, old.grid.Field
	}
	c.assign(s)
	return c
}

func (s *state) assign(from *state) {
	if from.set == nil {
		s.set, s.grid.Field = nil, trajectory.Grow(s.grid.Field, len(from.grid.Field))
	} else {
		s.set.Resize(from.set.Rows, from.set.Len())
		copy(s.set.Agent, from.set.Agent)
	}
	for n, array := range s.arrays() {
		copy(array, from.arrays()[n])
	}
	s.auto.smoothing, s.auto.lag.field = from.auto.smoothing, from.auto.lag.field
	s.pdhg.a, s.pdhg.extrapolated = slices.Clone(from.pdhg.a), slices.Clone(from.pdhg.extrapolated)
}

// returnToBest makes the best state the current one, and reports whether that was another.
func (s *state) returnToBest() bool {
	kept := s.best.state
	if kept == nil || kept.iteration == s.iteration {
		return false
	}
	s.assign(kept)
	kept.iteration = s.iteration
	return true
}

// storedBest is the best state if a checkpoint must hold it beside the current one.
func (s *state) storedBest() *state {
	if kept := s.best.state; kept != nil && kept.iteration != s.iteration {
		return kept
	}
	return nil
}

// readWithBest reads a state and its best, which is the state itself unless another follows.
func (s *state) readWithBest(r io.Reader) error {
	if err := s.read(r); err != nil || !s.best.kept {
		return err
	}
	if s.best.state == nil {
		s.best.state = s.copyTo(nil)
	} else if err := s.best.state.read(r); err != nil {
		return err
	}
	if s.best.state.shape != s.shape || s.best.state.best.state != nil {
		return errors.New("its best state is not of the same game")
	}
	return nil
}
