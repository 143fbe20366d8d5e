package run

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Saved is the newest state of a run that is whole.
type Saved struct {
	// Checkpoint is nil when the solve must start from the beginning.
	Checkpoint *solver.Checkpoint
	// Warnings tell of a damaged checkpoint that was passed over.
	Warnings []string

	currentDamaged bool
}

func (m manifest) readCheckpoint(dir string) (Saved, error) {
	var saved Saved
	var damage []error
	for _, name := range []string{currentFile, previousFile} {
		_, err := m.envelope().Unseal(filepath.Join(dir, name), formats.CheckpointMagic, func(r io.Reader) (err error) {
			saved.Checkpoint, err = solver.ReadCheckpoint(r)
			return err
		})
		if err == nil {
			break
		}
		if errors.Is(err, formats.ErrDamaged) {
			damage = append(damage, err)
			saved.currentDamaged = saved.currentDamaged || name == currentFile
		} else if !errors.Is(err, fs.ErrNotExist) {
			return saved, err
		}
	}
	switch {
	case len(damage) == 2:
		return saved, fmt.Errorf("%s: both checkpoints are truncated or corrupt; to solve it again from the beginning, delete %s and %s there", dir, currentFile, previousFile)
	case len(damage) == 1 && saved.Checkpoint != nil:
		saved.Warnings = []string{fmt.Sprintf("%v: falling back to the previous checkpoint, of iteration %d", damage[0], saved.Checkpoint.Iteration())}
	case len(damage) == 1:
		saved.Warnings = []string{fmt.Sprintf("%v, and there is no previous checkpoint: falling back to the beginning", damage[0])}
	}
	return saved, nil
}

// ReadCheckpoint returns the newest whole state of a run, without owning it.
func ReadCheckpoint(dir string) (Saved, error) {
	m, err := readManifest(dir)
	if err != nil {
		return Saved{}, err
	}
	return m.readCheckpoint(dir)
}

// Checkpoint returns the state to continue from.
func (o *Owner) Checkpoint() (Saved, error) {
	saved, err := o.manifest.readCheckpoint(o.dir)
	o.currentDamaged = saved.currentDamaged
	return saved, err
}

// Stage writes a checkpoint to a temporary file, after which the solver may
// change its state again. The slow part is left to commit, which syncs the
// file and puts it in place; it must be called, and return before the next Stage.
func (o *Owner) Stage(checkpoint *solver.Checkpoint) (commit func() error, err error) {
	current := o.path(currentFile)
	var format int
	file, err := disk.Stage(current, func(w io.Writer) (err error) {
		format, err = o.envelope().WriteCheckpoint(w, checkpoint)
		return err
	})
	if err != nil {
		return nil, err
	}
	return func() (err error) {
		defer func() {
			if err != nil {
				file.Discard()
			}
		}()
		if err := file.Sync(); err != nil {
			return err
		}
		if err := o.Check(); err != nil {
			return err
		}
		if err := o.raiseFormat(format); err != nil {
			return err
		}
		// A damaged checkpoint must not push out the good one behind it.
		if !o.currentDamaged {
			if err := os.Rename(current, o.path(previousFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return disk.WriteError(o.path(previousFile), err)
			}
		}
		if err := file.Place(); err != nil {
			return err
		}
		o.currentDamaged = false
		disk.SyncDir(o.dir)
		return nil
	}, nil
}

// Save is Stage and its commit.
func (o *Owner) Save(checkpoint *solver.Checkpoint) error {
	commit, err := o.Stage(checkpoint)
	if err != nil {
		return err
	}
	return commit()
}

// Publish shows watchers a snapshot of a solve that goes on.
func (o *Owner) Publish(s *solver.Snapshot) error {
	if err := o.raiseFormat(formats.OfSnapshot(s)); err != nil {
		return err
	}
	if err := disk.WriteUnsynced(o.path(snapshotFile), o.envelope().Snapshot(s)); err != nil {
		return err
	}
	return disk.WriteFile(o.path(historyFile), results.History(s.History).WriteCSV)
}

// Finish writes the results. The summary comes last and only if all else was
// written, so whoever finds it can rely on the other files.
func (o *Owner) Finish(game *model.Game, result *solver.Result) error {
	if err := o.Check(); err != nil {
		return err
	}
	// All else follows from the checkpoint, so it is safe before anything can go wrong.
	var first error
	if result.Checkpoint != nil {
		first = o.Save(result.Checkpoint)
	}
	first = cmp.Or(first, o.raiseFormat(formats.OfSnapshot(&result.Snapshot)))
	steps := []func() error{
		func() error {
			return disk.WriteFile(o.path(solutionFile), results.Solution(results.Described(game, &result.Snapshot), engine.ViewOf(result)))
		},
		func() error {
			return disk.WriteFile(o.path(snapshotFile), o.envelope().Snapshot(&result.Snapshot))
		},
		func() error { return disk.WriteFile(o.path(historyFile), results.History(result.History).WriteCSV) },
	}
	failed := make([]bool, len(steps))
	var group sync.WaitGroup
	for i, step := range steps {
		group.Go(func() { failed[i] = step() != nil })
	}
	group.Wait()
	// A disk with no room for all at once may have it for one at a time.
	for i, step := range steps {
		if failed[i] {
			first = cmp.Or(first, step())
		}
	}
	if first != nil {
		return first
	}
	disk.FlushDir(o.dir)
	defer disk.SyncDir(o.dir)
	return disk.WriteFile(o.path(summaryFile), disk.JSON(results.NewSummary(game, result, o.dir)))
}
