package sweep

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
)

// claim makes dir the plan's directory, unless it is already, and keeps other
// processes from solving or submitting there until release is called.
func (p *Plan) claim(ctx context.Context, dir string) (s *store, release func(), err error) {
	dir, err = filepath.Abs(dir)
	if err != nil {
		return nil, nil, err
	}
	if err := p.fits(dir); err != nil {
		return nil, nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, nil, err
	}
	s = &store{dir: dir, manifest: p.manifest}

	// The wait is for a process that is just ending.
	lock := lock.New(s.path(lockFile))
	for deadline := time.Now().Add(time.Second); ; {
		if held, err := lock.TryLock(); held {
			break
		} else if err != nil {
			return nil, nil, err
		} else if time.Now().After(deadline) {
			return nil, nil, fmt.Errorf("%s is being swept by another process; watch it with mfgtop attach, or end it with mfgtop stop", dir)
		} else if !job.Sleep(ctx, lockPoll) {
			return nil, nil, ctx.Err()
		}
	}

	if Is(dir) {
		err = p.fits(dir) // again, in case another process came first
		if err == nil {
			s, err = open(dir)
		}
	} else {
		err = disk.WriteFile(s.path(manifestFile), disk.JSON(p.manifest))
	}
	if err != nil {
		lock.Unlock()
		return nil, nil, err
	}
	return s, lock.Unlock, nil
}

// fits reports why dir cannot hold this plan.
func (p *Plan) fits(dir string) error {
	if Is(dir) {
		s, err := open(dir)
		switch {
		case err != nil:
			return err
		case !reflect.DeepEqual(s.Axes, p.Axes):
			return disk.Refuse("%s holds another sweep, over %s; choose another --out", dir, s.Axes)
		case s.Digest != p.Digest || s.WrittenDigest != "" && s.WrittenDigest != p.WrittenDigest:
			return disk.Refuse("%s holds a sweep of another problem, or of this one with other settings; choose another --out", dir)
		}
		return nil
	}
	// A sweep that was killed at once leaves only its lock and a temporary manifest.
	return run.CheckOut(dir, func(name string) bool {
		return lock.IsLockFile(name, lockFile) || strings.HasPrefix(name, "."+manifestFile)
	})
}

// String writes the axes as they were given, cut short if they are long.
func (a axes) String() string {
	lists := make([]string, len(a))
	for i, axis := range a {
		lists[i] = strings.Join(axis.Values, ",")
	}
	return Label(a.keys(), lists)
}

// queuedError says that the sweep's array is still in Slurm's queue.
type queuedError struct {
	dir string
	job slurm.Job
}

func (e *queuedError) Error() string {
	return fmt.Sprintf("%s is being swept by Slurm job %s; follow it with --slurm --wait, or end it with mfgtop stop", e.dir, e.job.ID)
}

// begin lists the rows to be solved, and clears what an earlier attempt left.
// The caller has claimed the directory.
func (s *store) begin(ctx context.Context, limits job.Config) (table Table, missing []int, err error) {
	table, err = s.read()
	if err != nil {
		return table, nil, err
	}
	for _, row := range table.Rows {
		if !row.reached(limits) {
			missing = append(missing, row.Index)
		}
	}
	if len(missing) == 0 {
		return table, nil, s.writeTable(table)
	}
	job, queue, err := s.queue(ctx)
	if err != nil {
		return table, nil, err
	}
	for _, task := range queue {
		if !task.State.Ended() {
			job.ID = task.Job
			return table, nil, &queuedError{s.dir, job}
		}
	}

	earlier := []string{s.path(stopFile)}
	if job.ID != "" && slurm.Installed() { // the array has ended, so its records go too
		earlier = append(earlier, s.path(slurmDir, jobFile), s.path(slurmDir, stoppedDir))
	}
	for _, path := range earlier {
		if err := os.RemoveAll(path); err != nil {
			return table, nil, err
		}
	}
	disk.RemoveStaged(s.dir, tableFile)
	// Failed rows are about to be tried again, so they count as waiting.
	for _, index := range missing {
		if table.Rows[index].Status == Failed {
			os.Remove(s.failurePath(index))
			table.Rows[index] = s.readRow(index)
		}
	}
	return table, missing, s.writeTable(table)
}
