package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// TaskCommand is the hidden command of mfgtop by which a batch script calls Task.
const TaskCommand = "sweep-task"

// Task solves what is missing of one array task's rows, within its allocation.
// It reports each row as it ends, and ends as Plan.Solve does. It requeues the
// task shortly before its time limit, or if ctx ends within lead of that.
func Task(ctx context.Context, dir string, stride int, limits job.Config, given slurm.Allocation, lead time.Duration, report func(keys []string, row Row, threads int)) (requeued bool, err error) {
	s, err := open(dir)
	if err != nil {
		return false, err
	}
	os.Remove(s.stoppedPath(given.Task))
	inTime, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		if given.AwaitLimit(inTime) {
			cancel(errLimitNear)
		}
	}()
	advanced, err := s.solveShare(inTime, stride, limits, given, report)
	limitNear := context.Cause(inTime) == errLimitNear
	if limitNear {
		lead = slurm.LongestMargin
	}

	var refusal error
	if errors.Is(err, context.Canceled) && lead > 0 && !s.stopRequested() {
		refusal = s.requeue(context.WithoutCancel(ctx), given, lead, advanced)
		if refusal == nil {
			return true, err
		}
		if limitNear { // the rest of its time is of no other use
			_, err = s.solveShare(ctx, stride, limits, given, report)
		}
	}
	if errors.Is(err, context.Canceled) {
		s.markStopped(given.Task)
		if refusal != nil {
			err = fmt.Errorf("%w: %w", ErrNotRequeued, refusal)
		}
	}
	return false, cmp.Or(s.refreshTable(), err)
}

var errLimitNear = errors.New("the time limit is near")

// ErrNotRequeued marks the error of a task that stopped in good order, and
// did not put itself back in the queue.
var ErrNotRequeued = errors.New("the task does not requeue itself")

// requeue puts a task that is out of time back in the queue. One that got
// nowhere would only do so again, for ever.
func (s *store) requeue(ctx context.Context, given slurm.Allocation, lead time.Duration, advanced bool) error {
	if err := given.CheckOutOfTime(ctx, lead); err != nil {
		return err
	}
	if !advanced {
		return errors.New("it did not complete one iteration; give it more --time")
	}
	s.refreshTable() // now, since Slurm kills a requeued task; a later attempt reports a lasting fault
	return given.Requeue(ctx)
}

// solveShare solves a task's rows, and reports whether any of them got further.
func (s *store) solveShare(ctx context.Context, stride int, limits job.Config, given slurm.Allocation, report func(keys []string, row Row, threads int)) (advanced bool, err error) {
	ctx, cancel := s.untilStopped(ctx, taskStopPoll)
	defer cancel()

	// What was begun before comes last, in case it is what killed the task.
	var missing, begun []int
	before := map[int]Row{}
	for index := given.Task; index < s.Axes.size(); index += stride {
		if row := s.readRow(index); row.Status == Pending {
			missing = append(missing, index)
		} else if !row.reached(limits) {
			begun, before[index] = append(begun, index), row
		}
	}
	missing = append(missing, begun...)
	needs := make([]int64, len(missing))
	for i, index := range missing {
		if problem, err := s.stagedProblem(index); err == nil { // else the solve fails, and says why
			needs[i] = need(problem)
		}
	}

	node := Machine{Threads: min(given.CPUs, runtime.GOMAXPROCS(0)), Memory: machine.FreeMemory()}
	if given.Memory > 0 {
		node.Memory = min(node.Memory, given.Memory/5*4) // the rest is for the collector
	}
	limits.Memory = node.portion(len(missing))
	type ending struct {
		row     Row
		threads int
	}
	endings := make(chan ending, len(missing))
	go func() {
		defer close(endings)
		node.share(ctx, needs, func(i, threads int) {
			limits := limits
			// Earlier attempts count, or a time limit longer than the task's would never be reached.
			if row := before[missing[i]]; row.Summary.Status == solver.Interrupted && row.Seconds > 0 {
				limits.TimeUsed = time.Duration(row.Seconds * float64(time.Second))
			}
			endings <- ending{s.solve(ctx, missing[i], s.stagedProblem, limits, threads), threads}
		})
	}()
	left, refreshed := len(missing), time.Now()
	for e := range endings {
		report(s.Axes.keys(), e.row, e.threads)
		if !e.row.unfinished() {
			left--
		}
		advanced = advanced || !e.row.unfinished() || e.row.Iterations > before[e.row.Index].Iterations
		if e.row.Summary.Final() {
			os.RemoveAll(s.stagedDir(e.row.Index))
		}
		if left > 0 && time.Since(refreshed) > time.Minute {
			s.refreshTable() // the last call reports a lasting fault
			refreshed = time.Now()
		}
	}
	if left > 0 {
		return advanced, context.Canceled
	}
	return advanced, nil
}

func (s *store) stagedProblem(index int) (model.Problem, error) {
	return model.Load(filepath.Join(s.stagedDir(index), problemFile))
}
