package run

import (
	"cmp"
	"sync"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Publish shows watchers a snapshot of a solve that goes on.
func (o *Owner) Publish(s *solver.Snapshot) error {
	if err := disk.WriteUnsynced(o.path(snapshotFile), o.manifest.envelope().Snapshot(s)); err != nil {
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
	steps := []func() error{
		func() error {
			return disk.WriteFile(o.path(solutionFile), results.Solution(results.Described(game, &result.Snapshot), result))
		},
		func() error {
			return disk.WriteFile(o.path(snapshotFile), o.manifest.envelope().Snapshot(&result.Snapshot))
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
	disk.SyncDir(o.dir)
	defer disk.SyncDir(o.dir)
	return disk.WriteFile(o.path(summaryFile), disk.JSON(results.NewSummary(game, result, o.dir)))
}
