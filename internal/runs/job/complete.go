package job

import (
	"context"
	"fmt"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Complete solves a game into dir, resuming if it was begun there, and returns
// the summary. A run that has ended for good is left as it is. Cancelling ctx
// gives an interrupted summary and no error. The run is not listed among the
// user's runs.
func Complete(ctx context.Context, dir string, game *model.Game, config Config) (results.Summary, error) {
	if err := machine.Fits(game.Problem()); err != nil {
		return results.Summary{}, err
	}
	config.Out, config.RunsDir = absolute(dir), ""
	begun := run.Is(dir)
	if begun {
		recorded, settings, err := run.ReadProblem(dir)
		if err != nil {
			return results.Summary{}, err
		}
		config.ChooseSizes = config.ChooseSizes && settings.ChooseSizes
		if !run.SameProblem(recorded, config.recorded(game)) {
			return results.Summary{}, fmt.Errorf("%s holds a run of another problem", dir)
		}
		if summary, err := run.ReadSummary(dir); err == nil && summary.Final() {
			return summary, nil
		}
		// The same text is another game where the run keeps an old reading.
		if oldFormulas, _ := schema.OldReading(recorded); oldFormulas != nil {
			if game, err = model.NewGame(recorded); err != nil {
				return results.Summary{}, err
			}
		}
	}
	j := newLocal(ctx, game, config)
	defer j.Stop()
	var checkpoint *solver.Checkpoint
	var err error
	if begun {
		checkpoint, err = j.reopen()
	} else {
		err = j.recorder.begin()
	}
	if err != nil {
		return results.Summary{}, err
	}
	j.solve(nil, checkpoint)
	return j.summary, j.err
}

// Branch makes Config.Out a new run that starts where the run in from stands,
// and leaves that one as it is. With warm, the game is another one, which
// takes over only the paths or the field.
func Branch(from string, game *model.Game, warm bool, config Config) (warnings []string, err error) {
	if err := run.CheckVacant(config.Out, game.Problem()); err != nil {
		return nil, err
	}
	var saved run.Saved
	if warm {
		saved, err = warmCheckpoint(from, game)
	} else {
		saved, err = run.ReadCheckpoint(from)
	}
	if err != nil {
		return nil, err
	}
	owner, err := create(absolute(config.Out), game, config)
	if err != nil {
		return nil, err
	}
	defer owner.Close()
	if saved.Checkpoint != nil {
		err = owner.Save(saved.Checkpoint)
	}
	return saved.Warnings, err
}

func warmCheckpoint(from string, game *model.Game) (run.Saved, error) {
	stored, err := run.Load(from)
	if err != nil {
		return run.Saved{}, err
	}
	start := warmStart(stored.Snapshot.Status, stored.View)
	if start == nil {
		return run.Saved{}, nil
	}
	options := solver.Options{Memory: machine.FreeMemory()}
	engine.Attach(&options, start)
	result, err := run.Unpack(game, options)
	if err != nil {
		return run.Saved{}, err
	}
	return run.Saved{Checkpoint: result.Checkpoint, Warnings: stored.Warnings}, nil
}
