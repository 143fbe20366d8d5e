package cli

import (
	"context"
	"errors"
	"fmt"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/solver"
)

type sweepFlags struct {
	solveFlags
	slurmFlags
	vary []string
	jobs int
}

func newSweepCommand(a *app) *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep PROBLEM --vary KEY=A,B,... --out DIR",
		Short: "Solve every combination of some settings, here or on a Slurm cluster",
		Long: `Solve a problem for every combination of the varied keys. Each combination is a
run directory in DIR, and a row of DIR/sweep.csv. Running the same command again
does only what is missing.

A list holds values and ranges, and a range includes both its ends:
  lin:FROM:TO:COUNT   evenly spaced
  log:FROM:TO:COUNT   evenly spaced in the logarithm
  FROM..TO            whole numbers`,
		Example: `  mfgtop sweep paper-1d-a --vary kernel.sigma=0.2,0.8 --vary kernel.mu=lin:0.5:1.5:5 --out study
  mfgtop sweep paper-2d-a --vary kernel.sigma=log:0.05:1:20 --out study --slurm --time 30 --wait`,
		Args:              arguments(1, 1, "a PROBLEM"),
		ValidArgsFunction: completeProblems,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.sweep(cmd, args[0], &f) },
	}
	f.solveFlags.register(cmd)
	f.slurmFlags.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.vary, "vary", nil, "a key of the problem file and its values, as `KEY=A,B,...` (repeatable)")
	flags.Var(count{&f.jobs, sweep.MaxRuns}, "jobs", "run at most `N` solves at a time, or N tasks with --slurm")
	flags.Lookup("out").Usage = "keep the runs and sweep.csv in `DIR`"
	flags.Lookup("threads").Usage = "share `N` cores between the solves; with --slurm, ask for N in each task"
	cmd.RegisterFlagCompletionFunc("vary", completeSettings)
	return cmd
}

func (a *app) sweep(cmd *cobra.Command, arg string, f *sweepFlags) error {
	if f.out == "" {
		return usagef("a sweep needs --out DIR")
	}
	if err := f.slurmFlags.check(cmd); err != nil {
		return err
	}
	original, err := new(solveFlags).problem(arg)
	if err != nil {
		return err
	}
	base, err := f.apply(original)
	if err != nil {
		return err
	}
	// A sweep prints none of its games' warnings, which say this.
	for _, added := range base.Populations[len(original.Populations):] {
		a.warn(fmt.Sprintf("--set adds the population %q, which the problem did not have", added.Name))
	}
	axes := make([]sweep.Axis, len(f.vary))
	for i, spec := range f.vary {
		if axes[i], err = sweep.ParseAxis(spec); err != nil {
			return err
		}
	}
	var machine sweep.Machine
	if !f.slurm {
		machine = sweep.Machine{Threads: f.threads, Jobs: f.jobs}
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	plan, err := sweep.NewPlan(ctx, base, axes, machine)
	if err != nil {
		return err
	}
	if f.slurm {
		return a.sweepOnSlurm(ctx, plan, f)
	}
	// Like any recorded solve, a sweep outlives its terminal.
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
	table, err := plan.Solve(ctx, f.out, f.config(), machine, a.sweepProgress())
	return a.reportSweep(f.out, table, err)
}

// sweepProgress prints a line for each run that ends, but of a large sweep at
// most one a second.
func (a *app) sweepProgress() func(sweep.Progress) {
	const large, fewest = 50, 3 // runs that flood a terminal, and that make an estimate
	var began, printed time.Time
	return func(p sweep.Progress) {
		if p.Ended == nil {
			began = time.Now()
			fmt.Fprintf(a.stderr, "%d of %d runs to solve\n", p.Total-p.Before, p.Total)
			return
		}
		if p.Total-p.Before > large && p.Done < p.Total && time.Since(printed) < time.Second {
			return
		}
		printed = time.Now()
		line := fmt.Sprintf("[%d/%d] %s", p.Done, p.Total, describeRow(p.Keys, *p.Ended))
		left := time.Since(began) / time.Duration(p.Done-p.Before) * time.Duration(p.Total-p.Done)
		if left >= time.Second && p.Done-p.Before >= fewest {
			line += fmt.Sprintf("  (about %s left)", left.Round(time.Second))
		}
		fmt.Fprintln(a.stderr, line)
	}
}

func describeRow(keys []string, row sweep.Row) string {
	line := fmt.Sprintf("%s  %s  %s", filepath.Base(row.Dir), sweep.Label(keys, row.Values), text.Clean(row.Status))
	if row.Summary.Objective.Known() {
		line += fmt.Sprintf("  objective %.8g", row.Objective)
	}
	if row.Status == sweep.Failed || row.Summary.Status == solver.Diverged {
		line += ": " + text.Clean(string(row.Summary.Message))
	}
	return line
}

// reportSweep prints how a sweep ended, and chooses the exit status.
func (a *app) reportSweep(dir string, table sweep.Table, err error) error {
	if len(table.Rows) == 0 {
		return err
	}
	const listed = 5
	failed := 0
	for _, row := range table.Rows {
		if row.Status == sweep.Failed {
			failed++
			if failed <= listed {
				fmt.Fprintln(a.stdout, describeRow(table.Keys, row))
			}
		}
	}
	fmt.Fprintf(a.stdout, "%s; the table is %s\n", table.Tally(), text.Clean(filepath.Join(dir, "sweep.csv")))
	if failed+table.Unfinished() > 0 {
		fmt.Fprintln(a.stdout, "Run the same command again to do what is missing.")
	}
	switch {
	case errors.Is(err, context.Canceled):
		return exitCode(exitInterrupted)
	case err != nil:
		return err
	case failed > 0:
		return exitCode(exitFailure)
	case table.Count(string(solver.Converged)) < len(table.Rows):
		return exitCode(exitUnconverged)
	}
	return nil
}
