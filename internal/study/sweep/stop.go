package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
)

// jobFile, in slurmDir, identifies the latest array that was submitted.
const jobFile = "job.json"

// The intervals between looks, longer where more users share what is asked.
const (
	lockPoll      = 50 * time.Millisecond  // at the lock
	localStopPoll = 200 * time.Millisecond // for a request to stop, by one process
	taskStopPoll  = 5 * time.Second        // the same by each task, on a cluster's file system
	queuePoll     = 30 * time.Second       // at Slurm's queue
)

// Stop ends a sweep, wherever it runs, and waits until its solves have written
// their checkpoints. It reports whether anything was running or queued. The
// command that began the sweep continues it.
func Stop(ctx context.Context, dir string) (stopped bool, err error) {
	s, err := open(dir)
	if err != nil {
		return false, err
	}
	// Whoever solves locally or submits holds the lock. The request is
	// repeated, since a sweep that is just beginning takes it for an old one.
	lock := lock.New(s.path(lockFile))
	defer lock.Unlock()
	for {
		held, lockErr := lock.TryLock()
		if err := os.WriteFile(s.path(stopFile), nil, 0o666); err != nil {
			return stopped, err
		}
		if held || lockErr != nil {
			break
		}
		stopped = true
		if !job.Sleep(ctx, lockPoll) {
			return true, ctx.Err()
		}
	}

	job, queue, err := s.queue(ctx)
	if err != nil {
		return stopped, fmt.Errorf("the tasks are told to stop, but the job cannot be cancelled: %w", err)
	}
	if queue.Active() {
		if err := job.Cancel(ctx, queue); err != nil {
			return true, err
		}
		for _, task := range queue {
			if !task.State.Ended() && task.Index >= 0 {
				s.markStopped(task.Index)
			}
		}
		if _, err := job.Wait(ctx, func(slurm.Queue) {}); err != nil {
			return true, err
		}
		// No task is left to see the request, and one requeued by hand must run.
		os.Remove(s.path(stopFile))
		stopped = true
	}
	lock.Unlock() // while it is held, the rows are taken for those of a local sweep
	table, err := s.readWithQueue()
	if err != nil {
		return stopped, err
	}
	return stopped || table.Count(Solving) > 0, s.writeTable(table)
}

// Watch returns a function that reports whether the sweep in dir is being
// solved or waits in Slurm's queue. However often that is called, it asks Slurm
// at most twice a minute.
func Watch(dir string) func(context.Context) bool {
	s := &store{dir: dir}
	var asked time.Time
	queued := false
	return func(ctx context.Context) bool {
		if lock.Locked(s.path(lockFile)) {
			return true
		}
		if time.Since(asked) > queuePoll {
			_, queue, _ := s.queue(ctx) // what cannot be seen is not waited for
			asked, queued = time.Now(), queue.Active()
		}
		return queued
	}
}

// job reads what Submit recorded.
func (s *store) job() (job queued, err error) {
	path := s.path(slurmDir, jobFile)
	data, err := disk.ReadBytes(path)
	if err == nil && (json.Unmarshal(data, &job) != nil || job.Name == "" || job.Stride < 1) {
		err = fmt.Errorf("%s is damaged; remove it once squeue shows that the job has ended", path)
	}
	return job, err
}

// queue asks Slurm about the sweep's latest array. The queue is empty if there
// has been none, or if this machine has no Slurm to ask.
func (s *store) queue(ctx context.Context) (slurm.Job, slurm.Queue, error) {
	job, err := s.job()
	if errors.Is(err, fs.ErrNotExist) {
		return slurm.Job{}, nil, nil
	} else if err != nil {
		return slurm.Job{}, nil, err
	}
	queue, err := job.Queue(ctx)
	// A job without an id was most likely never accepted, unless the controller hangs.
	if errors.Is(err, slurm.ErrTimeout) || err != nil && job.ID != "" && !errors.Is(err, slurm.ErrMissing) {
		return job.Job, nil, fmt.Errorf("cannot tell whether Slurm job %s has ended (if it has, remove %s): %w",
			text.Clip(cmp.Or(job.ID, job.Name), 20), s.path(slurmDir, jobFile), err)
	}
	return job.Job, queue, nil
}

// stopRequested reports whether Stop has been called, on any host.
func (s *store) stopRequested() bool { return disk.ExistsNow(s.path(stopFile)) }

// untilStopped returns a context that also ends when Stop is called. Once it has been
// cancelled, nothing looks at the sweep's directory for it any more.
func (s *store) untilStopped(ctx context.Context, every time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	if s.stopRequested() {
		cancel()
	}
	var watcher sync.WaitGroup
	watcher.Go(func() {
		defer cancel()
		for job.Sleep(ctx, every) && !s.stopRequested() {
		}
	})
	return ctx, func() {
		cancel()
		watcher.Wait()
	}
}
