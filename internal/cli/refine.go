package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/study/refine"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const (
	// refineTol keeps the solver's error well below the changes to be measured.
	refineTol        = 1e-8
	refineReportFile = "refine.json"
	// An order takes three levels, and eight multiply a size by 128.
	minLevels, maxLevels = 3, 8
)

type refineFlags struct {
	solveFlags
	sizes  []string
	levels int
	json   bool
}

func newRefineCommand(a *app) *cobra.Command {
	var f refineFlags
	cmd := &cobra.Command{
		Use:   "refine PROBLEM",
		Short: "Estimate the error due to the steps, the agents or cells, and the modes",
		Long: `Double the steps (N), the agents (Q) and the modes (r) in turn, and report how
the objective and the moments change, the observed order, an estimate of the
error at the problem's own sizes, and which size to raise. A game with diffusion
has cells in place of agents.

Unless a tolerance is given here, the solves use one of at most 1e-8.`,
		Example:           "  mfgtop refine paper-1d-a\n  mfgtop refine my.toml --only steps --levels 4 --json",
		Args:              arguments(1, 1, "a PROBLEM"),
		ValidArgsFunction: completeProblems,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.refine(cmd, args[0], &f) },
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringSliceVar(&f.sizes, "only", nil, "refine only these `SIZES`: "+strings.Join(refine.Sizes, ", "))
	flags.IntVar(&f.levels, "levels", minLevels, "solve at `N` values of each size, from 3 to 8")
	flags.BoolVar(&f.json, "json", false, "print the report as one JSON object")
	flags.Lookup("out").Usage = "keep the runs and " + refineReportFile + " in `DIR`, and reuse those that are there"
	flags.MarkHidden("accuracy") // it is only there to be refused
	cmd.RegisterFlagCompletionFunc("only", completeWords(refine.Sizes...))
	return cmd
}

func (f *refineFlags) check() error {
	if f.levels < minLevels || f.levels > maxLevels {
		return usagef("--levels must be from %d to %d", minLevels, maxLevels)
	}
	for _, size := range f.sizes {
		if !slices.Contains(refine.Sizes, size) {
			return usagef("--only: %q is none of %s", text.Clip(size, 40), strings.Join(refine.Sizes, ", "))
		}
	}
	if f.sizes != nil && len(f.sizes) == 0 {
		return usagef("--only needs one of %s", strings.Join(refine.Sizes, ", "))
	}
	if f.out == "" {
		return nil
	}
	return run.CheckOut(f.out, func(name string) bool {
		return refine.IsRunName(name) || name == refineReportFile || strings.HasPrefix(name, "."+refineReportFile)
	})
}

// tightGame is the game to refine, and the tolerance that its user asks for.
func (f *refineFlags) tightGame(arg string) (game *model.Game, tol float64, err error) {
	if game, err = f.game(arg); err != nil {
		return nil, 0, err
	}
	if game.Problem().Solver.Accuracy > 0 {
		return nil, 0, usagef("refine studies the problem's own sizes, which an accuracy would replace: use 'mfgtop solve --accuracy E', or turn it off with --set solver.accuracy=off")
	}
	tol = game.Problem().Solver.Tol
	setsTol := func(set string) bool { return strings.HasPrefix(strings.TrimSpace(set), "solver.tol") }
	if tol <= refineTol || slices.ContainsFunc(f.changes(), setsTol) {
		return game, tol, nil
	}
	problem, err := game.Problem().With("solver.tol", strconv.FormatFloat(refineTol, 'g', -1, 64))
	if err == nil {
		game, err = model.NewGame(problem)
	}
	return game, tol, err
}

func (a *app) refine(cmd *cobra.Command, arg string, f *refineFlags) error {
	if err := f.check(); err != nil {
		return err
	}
	game, tol, err := f.tightGame(arg)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	converged, config := true, f.config()
	config.ChooseSizes = false // the study is of the sizes as they are
	report, err := refine.Study(ctx, game, refine.Options{
		Sizes: f.sizes, Levels: f.levels,
		Solve: func(ctx context.Context, name string, game *model.Game) (refine.Solution, error) {
			fmt.Fprintf(a.stderr, "solving %s\n", name)
			solution, err := solveLevel(ctx, f.out, name, game, config)
			s := solution.Summary
			// A solve that misses our tolerance may still meet the user's.
			converged = converged && float64(max(s.PrimalResidual, s.DualResidual, s.Exploitability)) <= tol
			return solution, err
		},
	})
	if err != nil {
		return err
	}
	if f.json {
		err = a.printJSON(report)
	} else {
		_, err = fmt.Fprint(a.stdout, report)
	}
	if err == nil && f.out != "" {
		err = disk.WriteFile(filepath.Join(f.out, refineReportFile), disk.JSON(report))
	}
	if err == nil && !converged {
		return exitCode(exitUnconverged)
	}
	return err
}

// solveLevel solves a game, as a run in out unless that is empty.
func solveLevel(ctx context.Context, out, name string, game *model.Game, config job.Config) (refine.Solution, error) {
	if out == "" {
		result, err := solver.Solve(ctx, game, solver.Options{MaxIterations: config.MaxIterations, TimeLimit: config.TimeLimit, Threads: config.Threads})
		if err != nil {
			return refine.Solution{}, err
		}
		return refine.Solution{Summary: results.NewSummary(game, result, ""), View: engine.ViewOf(result)}, nil
	}
	dir := filepath.Join(out, name)
	summary, err := job.Complete(ctx, dir, game, config)
	if err != nil || ctx.Err() != nil {
		return refine.Solution{Summary: summary}, err
	}
	stored, err := run.Load(dir)
	if err != nil {
		return refine.Solution{Summary: summary}, err
	}
	summary.Complete(stored.Snapshot)
	return refine.Solution{Summary: summary, View: stored.View}, nil
}
