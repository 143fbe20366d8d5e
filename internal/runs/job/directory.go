package job

import (
	"errors"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

// begin creates the directory that the user named. Only a refusal is an error.
func (r *recorder) begin() error {
	err := r.ensure()
	if _, refused := errors.AsType[*disk.Refusal](err); refused || errors.Is(err, run.ErrBusy) {
		return err
	}
	r.note(&r.fileTrouble, err)
	return nil
}

// adopt records in a run that exists already.
func (r *recorder) adopt(owner *run.Owner) {
	r.setOwner(owner)
	r.unamended = true
	r.note(&r.fileTrouble, r.ensure())
}

func (r *recorder) setOwner(owner *run.Owner) {
	r.owner.Store(owner)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dir = owner.Dir()
}

// ensure makes the run directory exist and be this solve's, also after
// someone has removed it.
func (r *recorder) ensure() (err error) {
	if owner := r.owner.Load(); owner != nil {
		switch err := owner.Check(); {
		case errors.Is(err, run.ErrRemoved):
			r.owner.Store(nil)
			r.published = nil
			owner.Close()
		case err != nil:
			r.stop(err)
			return err
		case r.unamended:
			err = owner.Amend(r.game.Problem(), r.config.settings())
			r.unamended = err != nil
			return err
		default:
			return nil
		}
	}
	if r.reserved == "" {
		dir, err := run.Reserve(r.config.RunsDir, r.game.Problem().Name)
		if err != nil {
			return err
		}
		r.reserved = dir
	}
	owner, err := create(r.reserved, r.game, r.config)
	if err == nil {
		r.setOwner(owner)
	}
	return err
}

// create begins a run, and lists it among the user's runs.
func create(dir string, game *model.Game, config Config) (*run.Owner, error) {
	owner, err := run.Create(dir, game.Problem(), config.settings())
	if err == nil && config.RunsDir != "" {
		run.Link(config.RunsDir, dir)
	}
	return owner, err
}
