package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	"github.com/mfgtop/mfgtop/model"
)

func newResumeCommand(a *app) *cobra.Command {
	var flags solveFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "resume RUN",
		Short: "Continue a run from its checkpoint",
		Long: `Continue a run that was stopped, killed or ended by a limit. It keeps its
settings and limits unless flags change them, and ends with the same bits as if
it had never stopped.

With --out, the run stays as it is and a new one continues it. Only then can
--set change the game, which starts from the old run's solution.`,
		Example: `  mfgtop resume result --max-iter 200000
  mfgtop resume result --method auto --detach
  mfgtop resume result --accuracy 1e-4
  mfgtop resume result --set grid.agents=80 --out finer`,
		Args:              arguments(1, 1, "a RUN: a directory, or a name from 'mfgtop runs'"),
		ValidArgsFunction: completeRuns,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.resume(cmd, args[0], &flags, output) },
	}
	flags.register(cmd)
	output.register(cmd)
	cmd.Flags().Lookup("out").Usage = "continue as a new run in `DIR`, which must be new or empty"
	return cmd
}

func (a *app) resume(cmd *cobra.Command, arg string, flags *solveFlags, output outputFlags) error {
	dir, err := resolveRunOrSweep(arg)
	if err != nil {
		return err
	}
	if sweep.Is(dir) {
		return usagef("%s is a sweep: the command that began it continues it", arg)
	}
	recorded, settings, err := run.ReadProblem(dir)
	if err != nil {
		return err
	}
	problem, err := flags.apply(recorded)
	if err != nil {
		return err
	}
	config := flags.over(settings, cmd)
	branch := config.Out != "" && !sameDirectory(config.Out, dir)
	gameKey := flags.changedGameKey(recorded, problem)
	if gameKey != "" && !branch {
		return usagef("%s changes the game, which the run's checkpoint is not for; add --out DIR to start a new run from its solution", gameKey)
	}
	game, err := newGame(problem)
	if err != nil {
		return err
	}

	if branch {
		// Another game is a new run in every way. The same one goes on as it began.
		config.ChooseSizes = config.ChooseSizes || gameKey != ""
		warnings, err := job.Branch(dir, game, gameKey != "", config)
		if err != nil {
			return err
		}
		a.warn(warnings...)
		if dir, err = filepath.Abs(config.Out); err != nil {
			return err
		}
	}
	config.Out = dir
	if output.detach {
		warnings, err := job.Relaunch(game, config)
		if a.warn(warnings...); err != nil {
			return err
		}
		return a.printDetached(dir, output)
	}
	return a.foreground(cmd, config, output, func(host *job.Host) (job.Job, error) { return host.Resume(game) })
}

// over is config with a run's own settings in place of the flags not given.
func (f *solveFlags) over(settings run.Settings, cmd *cobra.Command) job.Config {
	config, given := f.config(), cmd.Flags().Changed
	config.ChooseSizes = settings.ChooseSizes
	if !given("threads") {
		config.Threads = settings.Threads
	}
	if !given("max-iter") {
		config.MaxIterations = settings.MaxIterations
	}
	if !given("time-limit") {
		config.TimeLimit, config.TimeUsed = settings.TimeLimit, settings.TimeUsed
	}
	if !given("checkpoint-every") {
		config.CheckpointEvery = settings.CheckpointEvery
	}
	return config
}

// changedGameKey is the first key that the flags change and that describes the
// game or its sizes, rather than how it is solved.
func (f *solveFlags) changedGameKey(before, after model.Problem) string {
	if len(f.sets) == 0 || run.SameProblem(before, after) {
		return ""
	}
	if before.Solver.Accuracy > 0 && after.Solver.Accuracy == 0 { // back to the problem's own grid
		return "solver.accuracy"
	}
	for _, change := range f.sets {
		key, _, _ := strings.Cut(change, "=")
		key = strings.TrimSpace(key)
		row, _ := schema.Lookup(key)
		old, _ := before.Get(key)
		now, _ := after.Get(key)
		// A file can have other content under the same name, and a size that was left
		// out may have been chosen, so that even its default is a change.
		if row.Effect != schema.ChangesNeither && (now != old || row.File || leavesOut(before, key) != leavesOut(after, key)) {
			return key
		}
	}
	return ""
}

func leavesOut(problem model.Problem, key string) bool {
	return slices.ContainsFunc(problem.Settings(), func(s model.Setting) bool { return s.Key == key && s.LeftOut })
}

func sameDirectory(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}
