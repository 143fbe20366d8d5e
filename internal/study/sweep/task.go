package sweep

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
	"github.com/mfgtop/mfgtop/model"
)

// TaskCommand is the hidden command of mfgtop by which a batch script calls Task.
const TaskCommand = "sweep-task"

// Task solves what is missing of one array task's rows, within its allocation.
// It reports each row as it ends, and ends as Plan.Solve does.
func Task(ctx context.Context, dir string, stride int, limits job.Config, given slurm.Allocation, report func(keys []string, row Row, threads int)) error {
	s, err := open(dir)
	if err != nil {
		return err
	}
	ctx, cancel := s.untilStopped(ctx, taskStopPoll)
	defer cancel()

	// What was begun before comes last, in case it is what killed the task.
	var missing, begun []int
	for index := given.Task; index < s.Axes.size(); index += stride {
		if row := s.readRow(index); row.Status == Pending {
			missing = append(missing, index)
		} else if !row.reached(limits) {
			begun = append(begun, index)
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
			endings <- ending{s.solve(ctx, missing[i], s.stagedProblem, limits, threads), threads}
		})
	}()
	left, refreshed := len(missing), time.Now()
	for e := range endings {
		report(s.Axes.keys(), e.row, e.threads)
		if !e.row.unfinished() {
			left--
		}
		if e.row.Summary.Final() {
			os.RemoveAll(s.stagedDir(e.row.Index))
		}
		if left > 0 && time.Since(refreshed) > time.Minute {
			s.refreshTable() // the last call reports a lasting fault
			refreshed = time.Now()
		}
	}
	if err := s.refreshTable(); err != nil || left == 0 {
		return err
	}
	return context.Canceled
}

func (s *store) stagedProblem(index int) (model.Problem, error) {
	return model.Load(filepath.Join(s.stagedDir(index), problemFile))
}
