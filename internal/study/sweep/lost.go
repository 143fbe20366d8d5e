package sweep

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
)

// readerQueueLimit bounds the wait for Slurm of someone who only reads a sweep. It
// is Slurm's default MessageTimeout.
const readerQueueLimit = 10 * time.Second

// stoppedDir, in slurmDir, has an empty file for each task of the latest array
// that was stopped or cancelled, which Slurm soon forgets.
const stoppedDir = "stopped"

func (s *store) stoppedPath(task int) string {
	return s.path(slurmDir, stoppedDir, strconv.Itoa(task))
}

// answer is what Slurm said of a sweep's array.
type answer struct {
	job   queued
	queue slurm.Queue
	// complete is set if a task that is not in the queue has left it. Another
	// user, or another cluster with the same home directories, cannot tell.
	complete bool
}

func newAnswer(ctx context.Context, job queued, queue slurm.Queue) answer {
	return answer{job, queue, len(queue) > 0 || job.Origin != "" && job.Origin == slurm.Origin(ctx)}
}

// answerCache holds the latest answer for each sweep that this process reads, so
// that polling the files does not load the controller.
var answerCache = struct {
	sync.Mutex
	byDir map[string]cachedAnswer
}{byDir: map[string]cachedAnswer{}}

type cachedAnswer struct {
	answer
	at time.Time
}

// readWithQueue reads the table, in which the rows of lost tasks have failed.
func (s *store) readWithQueue() (Table, error) {
	table, err := s.read()
	job, noJob := s.job()
	if err != nil || noJob != nil || job.ID == "" || table.Unfinished() == 0 || lock.Locked(s.path(lockFile)) {
		return table, err
	}
	answerCache.Lock()
	defer answerCache.Unlock()
	last := answerCache.byDir[s.dir]
	if last.job == job && time.Since(last.at) < queuePoll {
		for index, reason := range s.lost(table, last.answer, Solving) { // a reader may be unable to record these
			table.Rows[index] = s.row(index, unknown(Failed, reason))
		}
		return table, nil
	}

	ctx, cancel := context.WithTimeout(context.Background(), readerQueueLimit)
	defer cancel()
	said := answer{job: job}
	queue, err := job.Queue(ctx)
	if err == nil {
		said = newAnswer(ctx, job, queue)
	}
	answerCache.byDir[s.dir] = cachedAnswer{said, time.Now()}
	if err != nil {
		return table, nil // the files say all that is known
	}
	// A row that is being solved may have been resumed by hand.
	table, changed, err := s.settle(said, Solving)
	if changed {
		s.writeTable(table) // if this reader may write
	}
	return table, err
}

// settle reads the table, after the queue so that no result is missed, and
// records what became of the tasks that could not say so themselves.
func (s *store) settle(said answer, spared string) (table Table, changed bool, err error) {
	table, err = s.read()
	if err != nil {
		return table, false, err
	}
	if now, err := s.job(); err != nil || now != said.job || now.ID == "" {
		return table, false, nil // the rows are no longer this array's
	}
	for index, reason := range s.lost(table, said, spared) {
		table.Rows[index], changed = s.fail(index, reason), true
	}
	for _, row := range table.Rows {
		index := row.Index % said.job.Stride
		if task, _ := said.task(index); row.unfinished() && task.Stopped() {
			s.markStopped(index)
		}
	}
	return table, changed, nil
}

// task finds a task's line in the queue. Tasks that were cancelled while waiting share one.
func (a answer) task(index int) (task slurm.Task, known bool) {
	for _, wanted := range []int{index, -1} {
		if i := slices.IndexFunc(a.queue, func(t slurm.Task) bool { return t.Index == wanted }); i >= 0 {
			return a.queue[i], true
		}
	}
	return slurm.Task{}, false
}

// lost gives a reason for each unfinished row whose task was killed or never got to
// run mfgtop. It leaves out the rows whose status is spared.
func (s *store) lost(table Table, said answer, spared string) map[int]string {
	reasons := map[int]string{}
	for index := range said.job.Stride {
		task, known := said.task(index)
		if known && (!task.State.Ended() || task.Stopped()) || !known && !said.complete {
			continue
		}
		how := "left the queue without a result: it was killed, or cancelled before it began"
		if known {
			how = fmt.Sprintf("ended as %s (%s)", task.State, cmp.Or(task.Reason, "no reason given"))
		}
		name := fmt.Sprintf("%s_%d", said.job.ID, index)
		for i := index; i < len(table.Rows); i += said.job.Stride {
			row := table.Rows[i]
			if !row.unfinished() || row.Status == spared || !disk.Exists(s.stagedDir(i)) {
				continue
			}
			// The first release's tasks left no mark of an orderly stop but their summaries.
			orderly := disk.Exists(s.stoppedPath(index)) || said.job.Origin == "" && row.Summary.Version != ""
			if task.State.Failed() || !orderly {
				reasons[i] = fmt.Sprintf("Slurm task %s %s; its output is in %s", name, how, s.path(slurmDir, name+".log"))
			}
		}
	}
	return reasons
}

// markStopped records that a task was asked to end. Should that fail, its rows
// come to show as failed, and are tried again all the same.
func (s *store) markStopped(task int) {
	if !disk.Exists(s.stoppedPath(task)) && os.MkdirAll(s.path(slurmDir, stoppedDir), 0o777) == nil {
		os.WriteFile(s.stoppedPath(task), nil, 0o666)
	}
}
