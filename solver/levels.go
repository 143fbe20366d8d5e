package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// defaultMemory is Options.Memory's.
const defaultMemory = 4e9

// refinement is what a solve that goes through levels keeps of them.
type refinement struct {
	levels []Level // never changed in place
	// solved is the last level whose error is known, once a finer one has begun.
	solved *Checkpoint

	// known is what the check that chose the present level found.
	known extrapolation

	// The rest is of a solve to an accuracy.
	asked             float64
	bounds            [quantities][4]float64 // the last estimate's, for each of levels.All
	estimatedMeanCost float64                // of the state that it was made for
	obstacle          string                 // what keeps the accuracy out of reach, if anything does
}

func (r *refinement) level() Level { return r.levels[len(r.levels)-1] }

// setErrors gives the present level its objective and its errors.
func (r *refinement) setErrors(objective, bound float64, errors *Errors) {
	level := r.level()
	level.Objective, level.DiscretisationError, level.Errors = objective, bound, errors
	r.levels = append(slices.Clone(r.levels[:len(r.levels)-1]), level)
	r.solved = nil
}

// A sizer judges the sizes of a solved game, and may go on to finer ones. One serves
// solver.accuracy, and another every other solve.
type sizer interface {
	// judge looks at an evaluation, and may change its status. It returns nil unless the
	// next iteration must leave this level.
	judge(ctx context.Context, e engine.Evaluation) *transition
	// settled reports whether the solve may be called converged, as far as sizes go.
	settled() bool
	// describe adds what is known of the sizes to a snapshot.
	describe(*Snapshot)
	// explain adds to a conclusion what is left to say of them.
	explain(*engine.Conclusion)
}

// A transition leads from a solved level to a finer one. A checkpoint before it must lead
// to the same judgement, so the solve takes in the level's errors only with keep.
type transition struct {
	keep  func()
	finer *model.Game
	from  *engine.View
}

// newDriver builds a problem at other sizes, within the memory that some options allow.
func newDriver(problem model.Problem, options Options) levels.Driver {
	memory := cmp.Or(options.Memory, defaultMemory)
	return levels.Driver{Problem: problem, Fits: func(p model.Problem) error {
		if need := p.Memory(); need > memory {
			return fmt.Errorf("that is %s of memory, of %s", text.Bytes(need), text.Bytes(memory))
		}
		return nil
	}}
}

// beginLevel makes a game the present level, from an iteration on.
func (s *solve) beginLevel(game *model.Game, from *engine.View, iteration int) error {
	s.levels = append(slices.Clip(s.levels), Level{iteration, levels.GridOf(game), math.NaN(), math.NaN(), nil})
	s.lastCheck = nil
	return s.begin(game, from, iteration)
}

// leaveLevel keeps the present level as the last that was solved, and begins a finer one
// with the next iteration.
func (s *solve) leaveLevel(t *transition) {
	t.keep()
	state := s.engine.State()
	state.Best, state.Earlier = engine.Best{}, nil
	s.solved = s.stateAlone(state, s.iteration)
	_ = s.beginLevel(t.finer, t.from, s.iteration+1) // whose sizes agree
}

// returnToSolved makes the last solved level the present one, if the error of the
// present one is not known. It reports whether it did.
func (s *solve) returnToSolved() bool {
	if s.solved == nil || s.level().Errors != nil {
		return false
	}
	done := s.levels[:len(s.levels)-1]
	game, err := s.driver.GameAt(done[len(done)-1].Grid)
	if err != nil {
		return false
	}
	s.levels, s.lastCheck = done, nil
	s.setGame(game)
	s.engine, _ = s.kind().Restore(s.config(s.iteration), s.solved.state) // which this solve saved
	return true
}
