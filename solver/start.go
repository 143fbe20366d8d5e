package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// autoMethod is the method that suits any sizes, and so solves every probe.
const autoMethod = "auto"

// start gives the solve its sizer, its game and its engine.
func (s *solve) start(game *model.Game) (err error) {
	problem, accurate := game.Problem(), s.settings.Accuracy > 0
	problem.Solver.Method = autoMethod
	s.driver, s.sizer = newDriver(problem, s.options), newChecker(s, game)
	if accurate {
		s.sizer = refiner{s}
	}
	from, resume := s.options.warmStart(), s.options.Resume
	if resume != nil {
		if game, err = resumedGame(game, resume); err != nil {
			return err
		}
		if err := s.restore(game, resume); err != nil {
			return err
		}
		grid := levels.GridOf(game)
		onLevel := s.asked > 0 && levels.SecondOrder(game, grid).Placement == grid.Placement
		if resume.engine == s.record.engine && (!accurate || onLevel) {
			return nil
		}
		// The state of another method, or of a game that is yet to be refined, is a warm start.
		from = s.engine.Measure(context.Background()).View(engine.WarmStart)
	}
	if accurate {
		return refiner{s}.beginFirst(game, from)
	}
	return s.begin(game, from, s.iteration)
}

// resumedGame is the game on the last level of a checkpoint that has levels.
func resumedGame(game *model.Game, resume *Checkpoint) (*model.Game, error) {
	if resume.levels == nil {
		return game, nil
	}
	if resume.asked > 0 && game.Problem().Solver.Accuracy == 0 {
		return nil, errors.New("the checkpoint is of a solve to an accuracy, so the game needs one too")
	}
	return levels.Driver{Problem: game.Problem()}.GameAt(resume.level().Grid)
}

// restore continues with the engine that wrote a checkpoint.
func (s *solve) restore(game *model.Game, c *Checkpoint) (err error) {
	s.record, s.history = c.record, slices.Clip(c.history)
	s.setGame(game)
	if err := c.checkGame(discrete.Of(game), s.fingerprint); err != nil {
		return err
	}
	kind := engines.Named(c.engine)
	if kind == nil {
		return fmt.Errorf("the checkpoint is of the engine %q, which this version does not have", c.engine)
	}
	s.engine, err = kind.Restore(s.config(s.iteration), c.state)
	return err
}

// begin starts a new engine on a game, from an iteration on.
func (s *solve) begin(game *model.Game, from *engine.View, iteration int) (err error) {
	s.setGame(game)
	s.engine = nil // Its memory can go before the next one's is allocated.
	s.engine, err = s.kind().New(s.config(iteration), from)
	return err
}

func (s *solve) setGame(game *model.Game) {
	g := discrete.Of(game)
	s.game, s.method, s.record.engine, s.shape, s.fingerprint = game, s.settings.Method, g.Engine, shapeOf(g), g.Fingerprint()
}

func (s *solve) kind() *engine.Kind { return engines.Named(s.record.engine) }

func (s *solve) config(iteration int) engine.Config {
	config := engine.Config{Game: discrete.Of(s.game), Settings: engine.Settings(s.settings), Threads: s.threads, Iteration: iteration, Watched: s.options.Monitor != nil}
	if s.settings.Accuracy > 0 {
		config.Tol = min(config.Tol, accuracyNoise(s.settings.Accuracy))
	}
	return config
}

func (s *solve) probeConfig() engine.Config {
	config := s.config(0)
	config.Method, config.Watched = autoMethod, false
	return config
}
