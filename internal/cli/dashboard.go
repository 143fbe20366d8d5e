package cli

import (
	"context"
	"errors"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui"
)

// lookFlags say how the dashboard is drawn.
type lookFlags struct {
	options tui.Options
	color   colorFlag
}

func (f *lookFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&f.options.ASCII, "ascii", false, "draw with ASCII alone")
	flags.BoolVar(&f.options.NoBraille, "no-braille", false, "draw lines with half blocks, for a font without braille")
	flags.BoolVar(&f.options.Light, "light", false, "use colours for a light background")
	flags.BoolVar(&f.options.Mouse, "mouse", false, "turn on the wheel and clicks")
	f.color = "auto"
	flags.Var(&f.color, "color", "colour depth: "+strings.Join(colorNames(), ", "))
	cmd.RegisterFlagCompletionFunc("color", completeWords(colorNames()...))
}

// colorFlag is a key of colorDepths.
type colorFlag string

var colorDepths = map[string]*theme.Colors{
	"auto": nil, "truecolor": new(theme.TrueColor), "256": new(theme.Colors256), "16": new(theme.Colors16), "none": new(theme.NoColor),
}

func colorNames() []string { return slices.Sorted(maps.Keys(colorDepths)) }

func (c *colorFlag) String() string { return string(*c) }
func (c *colorFlag) Type() string   { return "depth" }

func (c *colorFlag) Set(name string) error {
	if _, ok := colorDepths[name]; ok {
		*c = colorFlag(name)
		return nil
	}
	return errors.New(text.Hint(name, colorNames(), "the choices are "+strings.Join(colorNames(), ", ")))
}

// addDashboard makes the root command open the dashboard.
func addDashboard(root *cobra.Command, a *app) {
	var solve solveFlags
	var look lookFlags
	var output outputFlags
	solve.register(root)
	look.register(root)
	root.Flags().BoolVar(&output.json, "json", false, "solve without the dashboard, and print the summary as one JSON object")
	root.RunE = func(cmd *cobra.Command, args []string) error {
		plain := output.json || !a.interactive()
		switch {
		case plain && len(args) == 0:
			return usagef("without a terminal there is no dashboard, so name a PROBLEM to solve; 'mfgtop presets' lists some")
		case plain:
			return a.solve(cmd, args[0], &solve, output)
		}
		plan := launch.Plan{Limits: solve.config(), Adjust: solve.apply}
		if len(args) > 0 {
			if err := planToSolve(&plan, &solve, args[0]); err != nil {
				return err
			}
		}
		return a.runDashboard(cmd, plan, &look)
	}
}

// planToSolve builds the game before the screen is taken, so that bad input is
// an ordinary error.
func planToSolve(plan *launch.Plan, flags *solveFlags, arg string) (err error) {
	plan.Source = launch.SourceOf(arg)
	if plan.Base, err = new(solveFlags).problem(arg); err != nil {
		return err
	}
	problem, err := flags.apply(plan.Base)
	if err != nil {
		return err
	}
	plan.Name = filepath.Base(arg)
	plan.Game, err = newGame(problem)
	return err
}

// runDashboard shows the dashboard until the user quits or a signal comes.
func (a *app) runDashboard(cmd *cobra.Command, plan launch.Plan, look *lookFlags) error {
	// The solver keeps its threads busy. With some to spare, a key wakes the
	// dashboard at once and does not wait for Go to pre-empt one of them. That
	// costs the solver about 2%, so a stalled terminal gives them back.
	const spareThreads = 2
	plan.Limits.Cores = runtime.GOMAXPROCS(0)
	busy := max(plan.Limits.Cores, min(plan.Limits.Threads, runtime.NumCPU()))
	plan.Stalled = func(stalled bool) {
		if stalled {
			machine.SetParallelism(busy)
		} else {
			machine.SetParallelism(busy + spareThreads)
		}
	}
	plan.Stalled(false)
	tuneCollector() // also after attach, whose picker can start a solve

	return a.withHost(cmd, plan.Limits, func(ctx context.Context, host *job.Host) error {
		plan.Host, plan.Colors = host, colorDepths[string(look.color)]
		options := look.options
		options.Input, options.Output = a.stdin, a.stdout
		ctx, release := holdFatalSignals(ctx)
		defer release()
		launch.Set(&options, plan)
		return tui.Run(ctx, options)
	})
}

// holdFatalSignals ends a context on a signal that would kill the process with
// the terminal in disorder. Release lets that signal have its effect.
func holdFatalSignals(parent context.Context) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancel(parent)
	signals, held := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGILL, syscall.SIGFPE, syscall.SIGTRAP)
	go func() {
		defer close(held)
		select {
		case received := <-signals:
			held <- received
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		cancel()
		signal.Stop(signals)
		if received, ok := (<-held).(syscall.Signal); ok {
			syscall.Kill(os.Getpid(), received)
			time.Sleep(time.Second) // for it to arrive
		}
	}
}
