package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/study/slurm"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
)

// slurmFlags are the flags of sweep that concern a cluster.
type slurmFlags struct {
	slurm, wait, printScript      bool
	partition, account, time, mem string
	sbatch                        []string
	maxTasks                      int
}

func (f *slurmFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.slurm, "slurm", false, "submit the sweep to Slurm, as one job array")
	flags.BoolVar(&f.wait, "wait", false, "with --slurm: follow the array to its end")
	flags.BoolVar(&f.printScript, "print-script", false, "with --slurm: prepare DIR and print the batch script, without submitting it")
	flags.StringVar(&f.partition, "partition", "", "with --slurm: the partition's `NAME`")
	flags.StringVar(&f.account, "account", "", "with --slurm: the account's `NAME`")
	flags.StringVar(&f.time, "time", "", "with --slurm: each task's wall `TIME`, as sbatch takes it (30, 2:00:00)")
	flags.StringVar(&f.mem, "mem", "", "with --slurm: each task's memory `SIZE`, as sbatch takes it (4G)")
	flags.StringArrayVar(&f.sbatch, "sbatch", nil, "with --slurm: another `OPTION` for sbatch, as in --sbatch=--qos=long (repeatable)")
	flags.Var(count{&f.maxTasks, sweep.MaxRuns}, "max-tasks", "with --slurm: pack the runs into at most `N` tasks (default 1000, or the cluster's limit)")
}

func (f *slurmFlags) check(cmd *cobra.Command) error {
	// A local sweep waits anyway, so --wait is harmless there.
	for _, name := range []string{"print-script", "partition", "account", "time", "mem", "sbatch", "max-tasks"} {
		if !f.slurm && cmd.Flags().Changed(name) {
			return usagef("--%s needs --slurm", name)
		}
	}
	if f.wait && f.printScript {
		return usagef("--print-script submits nothing to --wait for")
	}
	for _, option := range f.options(0) {
		if err := slurm.CheckOption(option); err != nil {
			return usageError(err)
		}
	}
	return nil
}

// options lists the options for sbatch.
func (f *slurmFlags) options(threads int) []string {
	var options []string
	add := func(name, value string) {
		if value != "" {
			options = append(options, name+"="+value)
		}
	}
	add("--partition", f.partition)
	add("--account", f.account)
	add("--time", f.time)
	add("--mem", f.mem)
	if threads > 0 {
		add("--cpus-per-task", strconv.Itoa(threads))
	}
	return append(options, f.sbatch...)
}

func (a *app) sweepOnSlurm(ctx context.Context, plan *sweep.Plan, f *sweepFlags) error {
	program, err := os.Executable()
	if err != nil {
		return err
	}
	options, err := slurm.WithWarning(f.options(f.threads), os.Getenv)
	if err != nil {
		return usageError(err)
	}
	done, err := plan.Submit(ctx, f.out, f.config(), sweep.Cluster{
		Program: program, Options: options, Tasks: f.maxTasks, AtOnce: f.jobs, Prepare: f.printScript,
	})
	switch {
	case err != nil:
		return err
	case done.Earlier && f.printScript:
		return fmt.Errorf("job %s of this sweep is still in the queue; end it with mfgtop stop", done.Job.ID)
	case done.Earlier:
		fmt.Fprintf(a.stdout, "Job %s of this sweep is still in the queue; nothing was submitted.\n", done.Job.ID)
	case done.Runs == 0 && f.printScript:
		fmt.Fprintln(a.stderr, "Every run is done, so there is no script.")
		return nil
	case done.Runs == 0:
		fmt.Fprintln(a.stderr, "Every run is done; nothing was submitted.")
		table, err := sweep.Read(f.out)
		return a.reportSweep(f.out, table, err)
	case f.printScript:
		_, err := fmt.Fprint(a.stdout, done.Script)
		return err
	default:
		fmt.Fprintf(a.stdout, "Submitted job %s (runs: %d, tasks: %d). The largest run needs about %s of memory.\n",
			done.Job.ID, done.Runs, done.Tasks, text.Bytes(plan.Memory()))
	}
	if !f.wait {
		return nil
	}
	return a.waitForSlurm(ctx, f.out, done.Job)
}

func (a *app) waitForSlurm(ctx context.Context, dir string, job slurm.Job) error {
	last := ""
	show := func(table sweep.Table, queue slurm.Queue) {
		line := fmt.Sprintf("[%d/%d] runs: %s", len(table.Rows)-table.Unfinished(), len(table.Rows), table.Tally())
		if len(queue) > 0 {
			line += "; tasks: " + queue.String()
		}
		if line != last {
			last = line
			fmt.Fprintln(a.stderr, line)
		}
	}
	table, queue, err := sweep.Follow(ctx, dir, show)
	if ctx.Err() != nil {
		fmt.Fprintf(a.stderr, "Job %s goes on. The same command follows it again, and mfgtop stop cancels it.\n", job.ID)
		return exitCode(exitInterrupted)
	}
	if err == nil {
		show(table, queue)
		if table.Unfinished() > 0 && slices.ContainsFunc(queue, slurm.Task.Stopped) {
			err = context.Canceled
		}
	}
	return a.reportSweep(dir, table, err)
}

// newSweepTaskCommand is what a sweep's batch script runs.
func newSweepTaskCommand(a *app) *cobra.Command {
	var stride int
	var lead time.Duration
	var limits job.Config
	cmd := &cobra.Command{
		Use:    sweep.TaskCommand + " DIR",
		Short:  "Solve one Slurm task's share of a sweep",
		Hidden: true,
		Args:   arguments(1, 1, "a sweep's DIR"),
		RunE: func(cmd *cobra.Command, args []string) error {
			given, err := slurm.Allocated(os.Getenv)
			if err != nil {
				return usageError(err)
			} else if stride < 1 {
				return usagef("--stride must be at least 1")
			}
			tuneCollector()
			ctx, stop := interruptible(cmd)
			defer stop()
			// A script that is submitted by hand may ask for any warning signal. The
			// task needs none, and of the usual ones only this one would kill it.
			signal.Ignore(syscall.SIGHUP)
			failed := false
			requeued, err := sweep.Task(ctx, args[0], stride, limits, given, lead, func(keys []string, row sweep.Row, threads int) {
				failed = failed || row.Status == sweep.Failed
				fmt.Fprintf(a.stdout, "%s  (iterations %d, threads %d)\n", describeRow(keys, row), row.Iterations, threads)
			})
			switch {
			case requeued:
				fmt.Fprintln(a.stdout, "The time limit is near, so the task is requeued.")
			case errors.Is(err, sweep.ErrNotRequeued):
				a.warn(err.Error())
				return exitCode(exitInterrupted)
			case err == nil && failed:
				return exitCode(exitFailure)
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&stride, "stride", 1, "the distance between the task's rows")
	flags.DurationVar(&lead, "requeue-within", 0, "requeue the task if it is signalled this near its time limit")
	flags.IntVar(&limits.MaxIterations, "max-iter", 0, "as for sweep")
	flags.DurationVar(&limits.TimeLimit, "time-limit", 0, "as for sweep")
	flags.DurationVar(&limits.CheckpointEvery, "checkpoint-every", 0, "as for sweep")
	return cmd
}
