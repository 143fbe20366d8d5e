package run

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Reader reads a run without owning it, and changes nothing.
type Reader struct {
	Dir string
	// Game is the one that the solve was given; see results.Described.
	Game *model.Game

	manifest  manifest
	snapshots formats.SnapshotReader
}

// NewReader builds a run's game. It refuses a problem file that was edited.
func NewReader(dir string) (*Reader, error) {
	return readConsistently(dir, func() (*Reader, error) { return newReader(dir) })
}

func newReader(dir string) (*Reader, error) {
	m, problem, err := readProblem(dir)
	if err != nil {
		return nil, err
	}
	game, err := model.NewGame(problem)
	if err != nil {
		return nil, err
	}
	return &Reader{Dir: dir, Game: game, manifest: m, snapshots: formats.SnapshotReader{Envelope: m.envelope(), Game: game}}, nil
}

// Snapshot reads the latest snapshot that the solver published.
func (r *Reader) Snapshot() (*solver.Snapshot, error) {
	return r.snapshots.Read(filepath.Join(r.Dir, snapshotFile))
}

// Stored is a run's state with its whole solution.
type Stored struct {
	Name, Dir string
	// Game is the one that the state describes, which an accuracy or chosen sizes make finer than Given.
	Given, Game *model.Game
	// Snapshot describes the same iteration as View, which is whole.
	Snapshot *solver.Snapshot
	View     *engine.View
	Summary  results.Summary
	// Warnings say where the state is not that of a finished solve, or the problem keeps an old reading.
	Warnings []string
}

// Load reads a run's results or, if it has none, its latest checkpoint.
func Load(dir string) (*Stored, error) {
	return readConsistently(dir, func() (*Stored, error) { return load(dir) })
}

func load(dir string) (*Stored, error) {
	r, err := newReader(dir)
	if err != nil {
		return nil, err
	}
	stored := &Stored{Name: nameOf(dir), Dir: dir, Given: r.Game}
	_, stored.Warnings = schema.OldReading(r.Game.Problem())
	reason := "has not ended"
	if disk.Exists(filepath.Join(dir, summaryFile)) {
		err := r.loadResults(stored)
		switch {
		case err != nil && disk.Transient(err):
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
	result, err := Unpack(r.Game, solver.Options{Resume: saved.Checkpoint, ChooseSizes: r.manifest.Settings.ChooseSizes})
	if err != nil {
		return nil, err
	}
	if info, err := Inspect(dir); err == nil && info.Live() && result.Status == solver.Interrupted {
		result.Status, result.Message = solver.Solving, ""
	}
	stored.Snapshot, stored.View = &result.Snapshot, engine.ViewOf(result)
	stored.Game, stored.Summary = results.Described(r.Game, stored.Snapshot), results.NewSummary(r.Game, result, dir)
	stored.Warnings = append(stored.Warnings, saved.Warnings...)
	stored.Warnings = append(stored.Warnings, fmt.Sprintf("%s %s: this is its checkpoint of iteration %d", dir, reason, result.Iteration))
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
	stored.Game = results.Described(r.Game, stored.Snapshot)
	stored.Summary.Complete(stored.Snapshot)
	stored.View, err = results.ReadSolution(filepath.Join(r.Dir, solutionFile), stored.Game, stored.Snapshot)
	if err != nil {
		return fmt.Errorf("%s: %w", solutionFile, err)
	}
	return nil
}

// Unpack returns the state that a solve would begin with. It runs a solve that is
// cancelled before its first iteration.
func Unpack(game *model.Game, options solver.Options) (*solver.Result, error) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return solver.Solve(ctx, game, options)
}

// readConsistently calls read again until the run has not changed meanwhile. It is enough to
// watch the manifest, the problem and the summary, because a solver deletes the
// summary before it touches any result and writes it last.
func readConsistently[T any](dir string, read func() (T, error)) (T, error) {
	names := [...]string{manifestFile, problemFile, summaryFile}
	return disk.Retry(func() (none T, _ error) {
		var before [len(names)]fs.FileInfo
		for i, name := range names {
			before[i], _ = disk.Stat(filepath.Join(dir, name))
		}
		value, err := read()
		for i, name := range names {
			if after, _ := disk.Stat(filepath.Join(dir, name)); !unchanged(before[i], after) {
				return none, fmt.Errorf("%s %w", dir, disk.ErrChanged)
			}
		}
		return value, err
	})
}

func unchanged(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size()
}

// ReadSummary reads a run's summary.json. A run has none while it is being
// solved, or after its solver was killed: the error is then fs.ErrNotExist.
func ReadSummary(dir string) (results.Summary, error) {
	// Earlier releases wrote none of these.
	s := results.Summary{MeanCost: results.Unknown, DiscretisationError: results.Unknown, Errors: results.ErrorsOf(nil), Notes: []string{}}
	err := disk.ReadJSON(filepath.Join(dir, summaryFile), &s)
	return s, err
}
