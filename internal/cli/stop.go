package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/solver"
)

func newStopCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "stop RUN",
		Short: "Stop a run or a sweep, and keep its state",
		Long: `Ask a run's solver to write a checkpoint and end, and wait until it has.
The request is a file, so it works from any host that shares the directory.`,
		Args:              arguments(1, 1, "a RUN: a directory, or a name from 'mfgtop runs'"),
		ValidArgsFunction: completeRuns,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.stop(cmd, args[0]) },
	}
}

func (a *app) stop(cmd *cobra.Command, arg string) error {
	dir, err := resolveRunOrSweep(arg)
	if err != nil {
		return err
	}
	ctx, release := interruptible(cmd)
	defer release()
	name := text.Clean(arg)
	if sweep.Is(dir) {
		stopped, err := sweep.Stop(ctx, dir)
		if err == nil && stopped {
			fmt.Fprintf(a.stdout, "Stopped %s. The command that began the sweep continues it.\n", name)
		} else if err == nil {
			fmt.Fprintf(a.stdout, "%s is not running.\n", name)
		}
		return err
	}

	info, asked, err := job.Halt(ctx, dir)
	if err != nil {
		return err
	}
	switch {
	case !asked:
		fmt.Fprintf(a.stdout, "%s is not running: its status is %s.\n", name, text.Clean(info.Status))
	case !info.HasResults:
		return fmt.Errorf("%s has stopped, but its solver did not write its results; 'mfgtop resume' continues from its last checkpoint", name)
	case info.Status == string(solver.Interrupted):
		fmt.Fprintf(a.stdout, "Stopped at iteration %d. To go on: mfgtop resume %s\n", info.Iteration, shellWord(arg))
	default:
		fmt.Fprintf(a.stdout, "%s ended by itself: its status is %s.\n", name, text.Clean(info.Status))
	}
	return nil
}
