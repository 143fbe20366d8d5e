package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Reader reads a run without owning it, and changes nothing.
type Reader struct {
	Dir string
	// Game is the one that was given; see Described.
	Game *model.Game

	manifest manifest
	refined  *model.Game // of the last snapshot
}

// NewReader builds a run's game. It refuses a problem file that was edited.
func NewReader(dir string) (*Reader, error) {
	return steady(dir, func() (*Reader, error) { return newReader(dir) })
}

func newReader(dir string) (*Reader, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	problem, err := m.loadProblem(dir)
	if err != nil {
		return nil, err
	}
	game, err := model.NewGame(problem)
	if err != nil {
		return nil, err
	}
	return &Reader{Dir: dir, Game: game, manifest: m}, nil
}

// Stored is a run's state with its whole solution.
type Stored struct {
	Name, Dir string
	// Game is the one that the state describes, which an accuracy makes finer than Given.
	Given, Game *model.Game
	// Snapshot describes the same iteration as Crowd and Grid.
	Snapshot *solver.Snapshot
	// Crowd is, with diffusion, a few paths drawn at random.
	Crowd solver.Crowd
	// Grid is nil without diffusion.
	Grid    *solver.GridSolution
	Summary Summary
	// Warnings say where the state is not that of a finished solve.
	Warnings []string
}

// Load reads a run's results or, if it has none, its latest checkpoint.
func Load(dir string) (*Stored, error) {
	return steady(dir, func() (*Stored, error) { return load(dir) })
}

func load(dir string) (*Stored, error) {
	r, err := newReader(dir)
	if err != nil {
		return nil, err
	}
	stored := &Stored{Name: nameOf(dir), Dir: dir, Given: r.Game}
	reason := "has not ended"
	if Exists(filepath.Join(dir, summaryFile)) {
		err := r.loadResults(stored)
		switch {
		case err != nil && transient(err):
			return nil, err
		case err != nil:
			reason = fmt.Sprintf("has results that cannot be read (%v)", err)
		case math.IsNaN(stored.Snapshot.Objective) && stored.Snapshot.Status != solver.Diverged:
			reason = "was stopped before its figures were computed"
		default:
			return stored, nil
		}
	}

	saved, err := r.manifest.readCheckpoint(dir)
	if err != nil {
		return nil, err
	}
	if saved.Checkpoint == nil {
		return nil, fmt.Errorf("%s %s, and has no whole checkpoint yet", dir, reason)
	}
	result, err := Unpack(r.Game, solver.Options{Resume: saved.Checkpoint})
	if err != nil {
		return nil, err
	}
	if info, err := Inspect(dir); err == nil && info.Live() && result.Status == solver.Interrupted {
		result.Status, result.Message = solver.Solving, ""
	}
	stored.Snapshot, stored.Crowd, stored.Grid = &result.Snapshot, result.Crowd, result.Grid
	stored.Game, stored.Summary = Described(r.Game, stored.Snapshot), NewSummary(r.Game, result, dir)
	stored.Warnings = append(saved.Warnings, fmt.Sprintf("%s %s: this is its checkpoint of iteration %d", dir, reason, result.Iteration))
	return stored, nil
}

func (r *Reader) loadResults(stored *Stored) (err error) {
	if stored.Summary, err = ReadSummary(r.Dir); err != nil {
		return err
	}
	if stored.Snapshot, err = r.Snapshot(); err != nil {
		return err
	}
	if stored.Snapshot.Iteration != stored.Summary.Iterations {
		return errors.New("the snapshot and the summary are of different iterations")
	}
	stored.Game = Described(r.Game, stored.Snapshot)
	stored.Summary.Complete(stored.Snapshot)
	if err := stored.readSolution(filepath.Join(r.Dir, solutionFile)); err != nil {
		return fmt.Errorf("%s: %w", solutionFile, err)
	}
	return nil
}

// Unpack returns the state that a solve would begin with, by solving for no
// time at all.
func Unpack(game *model.Game, options solver.Options) (*solver.Result, error) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return solver.Solve(ctx, game, options)
}
