package slurm

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Job identifies an array. Slurm reuses ids and clusters share home
// directories, so an id counts only together with the name.
type Job struct {
	Name string `json:"name"`
	// ID is empty until sbatch has answered. Then the name alone counts.
	ID      string `json:"id"`
	Cluster string `json:"cluster,omitempty"`
}

// Job is the job that the array is going to be.
func (a Array) Job() Job {
	return Job{Name: cmp.Or(Value(a.Options, "--job-name"), a.Name), Cluster: Value(a.Options, "--clusters")}
}

var submitted = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;(\S+))?\s*$`)

// Submit hands the array to sbatch. The file at path holds its Script.
func (a Array) Submit(ctx context.Context, path string) (Job, error) {
	// The options are given again here, where SBATCH_* variables cannot
	// override them as they do a script's.
	out, err := call(ctx, "sbatch", slices.Concat([]string{"--parsable"}, a.options(), []string{path})...)
	if err != nil {
		return Job{}, err
	}
	m := submitted.FindStringSubmatch(out) // a site's wrapper may add lines
	if m == nil {
		return Job{}, fmt.Errorf("sbatch printed no job id, but %q", text.Clip(out, 200))
	}
	job := a.Job()
	job.ID, job.Cluster = m[1], m[2]
	return job, nil
}

// State is one of squeue's job states, such as PENDING.
type State string

// The states that callers tell apart.
const (
	Cancelled State = "CANCELLED"
	Running   State = "RUNNING"
	// signaling stands in for Running while Slurm delivers a signal.
	signaling State = "SIGNALING"
)

// Failed reports whether the task ended by a fault, its own or its node's.
func (s State) Failed() bool {
	return s == "FAILED" || s == "OUT_OF_MEMORY" || s == "NODE_FAIL" || s == "BOOT_FAIL"
}

// Ended reports whether the task will not run again unless someone asks.
func (s State) Ended() bool {
	return s.Failed() || slices.Contains([]State{"COMPLETED", Cancelled, "TIMEOUT", "DEADLINE", "PREEMPTED", "REVOKED"}, s)
}

// Task is one line of the queue.
type Task struct {
	Job string
	// Index is -1 for tasks that were cancelled before they started, which
	// Slurm keeps as one record.
	Index int
	State State
	// Exit is the exit status of a task that has ended.
	Exit int
	// Reason says why a task waits or failed; it may be empty.
	Reason string
}

// Stopped reports whether the task was cancelled, or ended in good order when
// it was asked to. Slurm takes the latter, with its exit status 130, for a failure.
func (t Task) Stopped() bool { return t.State == Cancelled || t.State == "FAILED" && t.Exit == 130 }

// Queue holds the tasks that the controller knows. It forgets those that have
// ended after MinJobAge, five minutes by default.
type Queue []Task

// Active reports whether any task runs or waits.
func (q Queue) Active() bool {
	return slices.ContainsFunc(q, func(t Task) bool { return !t.State.Ended() })
}

// String counts the tasks by state: "2 running, 5 pending (Resources)".
func (q Queue) String() string {
	counts := map[string]int{}
	for _, task := range q {
		label := strings.ToLower(string(task.State))
		if task.Reason != "" && task.State != Running {
			label += " (" + task.Reason + ")"
		}
		counts[label]++
	}
	labels := slices.Sorted(maps.Keys(counts))
	for i, label := range labels {
		labels[i] = fmt.Sprintf("%d %s", counts[label], label)
	}
	return strings.Join(labels, ", ")
}

// call runs one of Slurm's commands on the job's cluster.
func (j Job) call(ctx context.Context, name string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return call(ctx, name, args...)
}

// Queue asks the controller, once, for the job's tasks.
func (j Job) Queue(ctx context.Context) (Queue, error) {
	// By name, because --jobs makes an error of an id that is forgotten. All
	// states, because the default leaves out a suspended task.
	out, err := j.call(ctx, "squeue", "--noheader", "--all", "--array", "--states=all",
		"--user="+strconv.Itoa(os.Getuid()), "--name="+j.Name, "--Format=ArrayJobID,ArrayTaskID,State,exit_code,Reason:60")
	if err != nil {
		return nil, err
	}
	return parseQueue(out, j.ID), nil
}

func parseQueue(out, id string) Queue {
	var queue Queue
	for line := range strings.Lines(out) {
		fields := strings.Fields(line)
		if len(fields) < 4 || id != "" && fields[0] != id {
			continue
		}
		task := Task{Job: fields[0], Index: -1, State: State(text.Clip(fields[2], 20))}
		if index, err := strconv.Atoi(fields[1]); err == nil {
			task.Index = index
		}
		// A wait status or, in some releases, CODE:SIGNAL.
		code, _, pair := strings.Cut(fields[3], ":")
		task.Exit, _ = strconv.Atoi(code)
		if !pair {
			task.Exit >>= 8
		}
		if reason := strings.Join(fields[4:], " "); reason != "None" {
			task.Reason = text.Clean(reason)
		}
		queue = append(queue, task)
	}
	return queue
}

// Cancel cancels the tasks of a queue. Those that run get SIGTERM, and SIGKILL
// after the cluster's KillWait.
func (j Job) Cancel(ctx context.Context, queue Queue) error {
	var ids []string
	for _, task := range queue {
		if !task.State.Ended() && !slices.Contains(ids, task.Job) {
			ids = append(ids, task.Job)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	_, err := j.call(ctx, "scancel", append([]string{"--quiet"}, ids...)...)
	return err
}

// Every look at the queue is a call to a controller that all users share.
const (
	firstPause   = time.Second
	longestPause = time.Minute
	// maxFailures is how many looks in a row may fail, as when a controller restarts.
	maxFailures = 12
)

// Wait returns the job's queue once it is no longer active. It looks after a
// second and then ever more rarely, and shows each answer to report.
func (j Job) Wait(ctx context.Context, report func(Queue)) (Queue, error) {
	failures := 0
	for pause := firstPause; ; pause = min(pause*3/2, longestPause) {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
		queue, err := j.Queue(ctx)
		if err != nil {
			failures++
			if failures == maxFailures {
				return nil, err
			}
			continue
		}
		failures = 0
		if !queue.Active() {
			return queue, nil
		}
		report(queue)
	}
}
