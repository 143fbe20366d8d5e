package slurm

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A task keeps a tenth of its time limit for writing its checkpoints, within these bounds.
const (
	shortestMargin = 15 * time.Second
	LongestMargin  = 5 * time.Minute
)

// firstLook is how long a task runs before it asks for its time limit, so that
// brief tasks never load the controller. No limit is under a minute.
var firstLook = 5 * time.Second

// AwaitLimit returns true when only the margin is left of the task's time. It
// returns false if ctx ends first, or if the task has no limit or may not be requeued.
func (a Allocation) AwaitLimit(ctx context.Context) bool {
	for pause := firstLook; ; {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pause):
		}
		// It asks again when the time has come, since a limit can be raised, and
		// the clock of a suspended task stands still.
		fields, err := a.look(ctx, "TimeLeft", "TimeLimit", "Requeue")
		if err != nil {
			pause = longestPause
			continue
		}
		left, limited := parseTime(fields[0])
		limit, _ := parseTime(fields[1])
		if !limited || fields[2] == "0" {
			return false
		}
		pause = left - min(max(limit/10, shortestMargin), LongestMargin)
		if pause <= 0 {
			return true
		}
	}
}

// CheckOutOfTime returns an error unless the task still runs, and is within lead
// of its time limit. One that was cancelled, pre-empted or has passed its limit
// no longer runs when its signal arrives.
func (a Allocation) CheckOutOfTime(ctx context.Context, lead time.Duration) error {
	fields, err := a.look(ctx, "State", "TimeLeft")
	if err != nil {
		return err
	}
	if state := State(fields[0]); state != Running && state != signaling {
		return fmt.Errorf("its state in Slurm is %s", state)
	}
	if left, limited := parseTime(fields[1]); !limited || left > lead+earliness {
		return errors.New("its time limit is not near")
	}
	return nil
}

// Requeue puts the task back in the queue, upon which Slurm ends this process.
// It does nothing to a task that has been cancelled meanwhile.
func (a Allocation) Requeue(ctx context.Context) error {
	_, err := callWithRetries(ctx, "scontrol", "requeue", "Incomplete", a.name())
	return err
}

// look asks squeue for some columns of the task's line.
func (a Allocation) look(ctx context.Context, columns ...string) ([]string, error) {
	out, err := callWithRetries(ctx, "squeue", "--noheader", "--states=all", "--jobs="+a.name(), "--Format="+strings.Join(columns, ","))
	fields := strings.Fields(out)
	if err == nil && len(fields) != len(columns) {
		err = fmt.Errorf("squeue does not list task %s", a.name())
	}
	return fields, err
}

// name identifies the task to Slurm. SLURM_JOB_ID would not do, since for one of
// the tasks it means the whole array.
func (a Allocation) name() string { return fmt.Sprintf("%s_%d", a.Job, a.Task) }

// callWithRetries is call for a task, which has no user to try again.
func callWithRetries(ctx context.Context, name string, args ...string) (string, error) {
	const attempts = 3
	for n := 1; ; n++ {
		out, err := call(ctx, name, args...)
		if err == nil || n == attempts || errors.Is(err, ErrMissing) || ctx.Err() != nil {
			return out, err
		}
		time.Sleep(firstPause)
	}
}

// parseTime reads [[DAYS-]HOURS:]MINUTES:SECONDS.
func parseTime(s string) (length time.Duration, limited bool) {
	if s == "INVALID" { // less than nothing, under OverTimeLimit
		return 0, true
	}
	units := []time.Duration{time.Second, time.Minute, time.Hour, 24 * time.Hour}
	fields := strings.FieldsFunc(s, func(r rune) bool { return r == '-' || r == ':' })
	for i, field := range fields {
		n, err := strconv.Atoi(field)
		if err != nil || len(fields) > len(units) {
			return 0, false
		}
		length += time.Duration(n) * units[len(fields)-1-i]
	}
	return length, true
}
