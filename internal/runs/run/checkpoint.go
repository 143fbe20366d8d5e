package run

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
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
		err := m.envelope().Unseal(filepath.Join(dir, name), formats.CheckpointMagic, func(r io.Reader) (err error) {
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
	file, err := disk.Stage(current, o.manifest.envelope().Seal(formats.CheckpointMagic, func(w io.Writer) error {
		_, err := checkpoint.WriteTo(w)
		return err
	}))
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
