package slurm

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"
)

const (
	// defaultLead is sig_time where --signal gives none.
	defaultLead = time.Minute
	// earliness is how much sooner than asked the signal may come (sbatch(1), --signal).
	earliness = time.Minute
)

// Lead is how long before a task's time limit these sbatch options ask for a
// signal, or 0 if they ask for none.
func Lead(options []string) time.Duration {
	signal := Value(options, "--signal")
	if signal == "" {
		return 0
	}
	_, after, _ := strings.Cut(signal, "@")
	seconds, err := strconv.Atoi(after)
	if err != nil {
		return defaultLead
	}
	return time.Duration(seconds) * time.Second
}

// OutOfTime reports whether a signal that the task has had was the one that
// comes lead before its time limit. A task that was cancelled, pre-empted or
// has passed its limit is no longer RUNNING when its signal arrives.
func (a Allocation) OutOfTime(ctx context.Context, lead time.Duration) (bool, error) {
	out, err := callWithRetries(ctx, "squeue", "--noheader", "--states=all", "--jobs="+a.name(), "--Format=State,TimeLeft")
	if err != nil {
		return false, err
	}
	fields := strings.Fields(out)
	if len(fields) != 2 || State(fields[0]) != Running {
		return false, nil
	}
	left, limited := parseTimeLeft(fields[1])
	return limited && left <= lead+earliness, nil
}

// Requeue puts the task back in the queue, upon which Slurm ends this process.
// It does nothing to a task that has been cancelled meanwhile.
func (a Allocation) Requeue(ctx context.Context) error {
	_, err := callWithRetries(ctx, "scontrol", "requeue", "Incomplete", a.name())
	return err
}

// name identifies the task to Slurm. SLURM_JOB_ID would not do, since for one of
// the tasks it means the whole array.
func (a Allocation) name() string { return fmt.Sprintf("%s_%d", a.Job, a.Task) }

// callWithRetries is call for a task, which has no user to try again.
func callWithRetries(ctx context.Context, name string, args ...string) (string, error) {
	const attempts = 3
	for n := 1; ; n++ {
		out, err := call(ctx, name, args...)
		if err == nil || n == attempts || errors.Is(err, ErrMissing) {
			return out, err
		}
		time.Sleep(firstPause)
	}
}

// parseTimeLeft reads [[DAYS-]HOURS:]MINUTES:SECONDS.
func parseTimeLeft(s string) (left time.Duration, limited bool) {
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
		left += time.Duration(n) * units[len(fields)-1-i]
	}
	return left, true
}
