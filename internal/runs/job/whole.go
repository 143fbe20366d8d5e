package job

import (
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// Whole is the solution of which a job's snapshot holds a sample. It is nil unless
// the job has ended on that snapshot, and once another solve has taken its place.
// It may read from the disk.
func Whole(job Job, s *solver.Snapshot) *run.Stored {
	if !Closed(job.Done()) || job.Latest() != s {
		return nil
	}
	switch j := job.(type) {
	case *local:
		if whole := j.warm.Load(); whole != nil && j.summary.Status != "" {
			return &run.Stored{Given: j.game, Game: results.Described(j.game, s), Snapshot: s, View: whole, Summary: j.summary}
		}
	case *attached:
		if stored, err := run.Load(j.reader.Dir); err == nil && stored.Snapshot.Iteration == s.Iteration {
			return stored
		}
	}
	return nil
}
