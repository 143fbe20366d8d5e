package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/solver"
)

func newSolveCommand(a *app) *cobra.Command {
	var flags solveFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "solve PROBLEM",
		Short: "Solve without the dashboard",
		Long: `Solve a preset or a problem file. Progress goes to stderr, the summary to stdout.

The solve is recorded, and can then be watched, stopped and resumed, if it has
--out or --detach, or once it has lasted ten seconds.`,
		Example: `  mfgtop solve paper-2d-a --json
  mfgtop solve paper-1d-a --set kernel.mu=2 --out crowded
  mfgtop solve paper-1d-b --accuracy 1e-3
  mfgtop solve large-2d --detach`,
		Args:              arguments(1, 1, "a PROBLEM: a preset's name or a TOML file"),
		ValidArgsFunction: completeProblems,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.solve(cmd, args[0], &flags, output) },
	}
	flags.register(cmd)
	output.register(cmd)
	return cmd
}

func (a *app) solve(cmd *cobra.Command, arg string, flags *solveFlags, output outputFlags) error {
	game, err := flags.game(arg)
	if err != nil {
		return err
	}
	if output.detach {
		dir, err := job.Launch(game, flags.config())
		if err != nil {
			return err
		}
		a.warn(game.Warnings()...)
		return a.printDetached(dir, output)
	}
	return a.foreground(cmd, flags.config(), output, func(host *job.Host) (job.Job, error) { return host.Start(game, false) })
}

// foreground sees a solve through, from its first line of progress to its
// exit status.
func (a *app) foreground(cmd *cobra.Command, config job.Config, output outputFlags, begin func(*job.Host) (job.Job, error)) error {
	s := supervise(cmd, config)
	defer s.release()
	j, err := begin(s.host)
	if err != nil {
		s.host.Close()
		return err
	}
	if s.hungUp.Load() {
		s.host.HangUp()
	}
	progress := a.follow(cmd.Context(), j, output.quiet)
	summary := s.host.Wait()
	failure := s.host.Close()
	progress.warnOnce(slices.DeleteFunc(slices.Clone(summary.Warnings), func(w string) bool { return failure != nil && w == failure.Error() }))
	if summary.Status != "" {
		err := a.printSummary(summary, output.json)
		if failure == nil && !s.hungUp.Load() {
			failure = err
		}
	}
	if failure != nil {
		return failure
	}
	return statusError(summary.Status)
}

func (a *app) printDetached(dir string, output outputFlags) error {
	if output.json {
		return a.printJSON(struct {
			Status solver.Status `json:"status"`
			Run    string        `json:"run"`
		}{solver.Solving, dir})
	}
	if isTerminal(a.stdout) {
		dir = text.Clean(dir)
	}
	_, err := fmt.Fprintln(a.stdout, dir)
	return err
}
