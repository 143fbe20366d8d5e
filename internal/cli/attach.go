package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/solver"
)

func newAttachCommand(a *app) *cobra.Command {
	var asJSON bool
	var look lookFlags
	cmd := &cobra.Command{
		Use:   "attach [RUN]",
		Short: "Watch a run or a sweep",
		Long: `Show a run in the dashboard, or a sweep as a table of its runs. Leaving never
harms the solve, and any number can watch at once.

RUN is a run directory, a sweep's directory, or a name from "mfgtop runs".
Without it, the newest live run is meant, or else the latest one.

Without a terminal, attach prints progress until the solve ends, then its
summary, and exits as "mfgtop solve" would.`,
		Args:              arguments(0, 1, ""),
		ValidArgsFunction: completeRuns,
		RunE: func(cmd *cobra.Command, args []string) error {
			dir, err := attachTarget(args)
			if err != nil {
				return err
			}
			if asJSON || !a.interactive() {
				return a.watchPlainly(cmd, dir, asJSON)
			}
			return a.runDashboard(cmd, launch.Plan{Watch: dir, Limits: new(solveFlags).config()}, &look)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "wait without the dashboard, and print the summary as one JSON object")
	look.register(cmd)
	return cmd
}

func attachTarget(args []string) (dir string, err error) {
	if len(args) > 0 {
		return resolveRunOrSweep(args[0])
	}
	runs := run.List(run.DefaultPlace())
	if len(runs) == 0 {
		return "", usagef("there are no runs to attach to; name a run directory, or start one with 'mfgtop solve PROBLEM --detach'")
	}
	return runs[0].Dir, nil
}

func resolveRunOrSweep(arg string) (dir string, err error) {
	if arg != "" && sweep.Is(arg) {
		return arg, nil
	}
	return run.Resolve(arg)
}

// watchPlainly follows a run or a sweep without the dashboard.
func (a *app) watchPlainly(cmd *cobra.Command, dir string, asJSON bool) error {
	ctx, stop := interruptible(cmd)
	defer stop()
	if sweep.Is(dir) {
		return a.followSweep(ctx, dir, asJSON)
	}
	return a.followRun(ctx, dir, asJSON)
}

// followRun prints a run's progress, and its summary when it has ended.
func (a *app) followRun(ctx context.Context, dir string, asJSON bool) error {
	host := job.NewHost(job.Config{})
	defer host.Close()
	j, err := host.Attach(dir)
	if err != nil {
		return err
	}
	a.follow(ctx, j, false)
	state := j.State()
	if state.Died {
		return errors.New(state.Notice)
	}
	if !state.Finished {
		return ctx.Err()
	}
	summary, err := run.ReadSummary(dir)
	if err != nil {
		if info, err := run.Inspect(dir); err == nil && (info.Live() || info.HasResults) {
			return a.followRun(ctx, dir, asJSON) // it was resumed meanwhile
		}
		return fmt.Errorf("%s has no solver and no result; 'mfgtop resume' continues it (%w)", dir, err)
	}
	summary.Complete(j.Latest())
	summary.Run = results.Text(state.Dir) // it may have been moved
	if err := a.printSummary(summary, asJSON); err != nil {
		return err
	}
	return statusError(summary.Status)
}

// followSweep prints a sweep's tally as it changes, and its table when
// nothing more is being solved.
func (a *app) followSweep(ctx context.Context, dir string, asJSON bool) error {
	var tally string
	active := sweep.Watch(dir)
	for {
		// Asked first, so that the table of a sweep that has ended is its last.
		going := active(ctx)
		table, err := sweep.Read(dir)
		if err != nil {
			return err
		}
		if table.Tally() != tally {
			tally = table.Tally()
			fmt.Fprintln(a.stderr, tally)
		}
		if table.Unfinished() == 0 || !going && table.Count(sweep.Solving) == 0 {
			return a.printSweepRows(table, asJSON)
		}
		if !job.Sleep(ctx, time.Second) {
			return ctx.Err()
		}
	}
}

func (a *app) printSweepRows(table sweep.Table, asJSON bool) (err error) {
	if asJSON {
		summaries := make([]results.Summary, len(table.Rows))
		for i, row := range table.Rows {
			summaries[i] = row.Summary
		}
		err = a.printJSON(summaries)
	} else {
		out := a.table()
		fmt.Fprintf(out, "run\t%s\tstatus\tobjective\tmean cost\n", cells(table.Keys))
		for _, row := range table.Rows {
			fmt.Fprintf(out, "%s\t%s\t%s\t%s\t%s\n", filepath.Base(row.Dir), cells(row.Values), text.Clean(row.Status),
				results.Figure("%.10g", row.Objective), results.Figure("%.10g", row.Summary.MeanCost))
		}
		err = out.Flush()
	}
	if err == nil && table.Count(string(solver.Converged)) < len(table.Rows) {
		return exitCode(exitUnconverged)
	}
	return err
}

func cells(values []string) string {
	clean := make([]string, len(values))
	for i, value := range values {
		clean[i] = text.Clip(value, 40)
	}
	return strings.Join(clean, "\t")
}
