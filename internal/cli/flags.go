package cli

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

const (
	maxThreads    = 4096 // more is a slip of the finger
	maxIterations = 1e15 // a count that a float64 holds exactly
)

// solveFlags are the flags of every command that solves.
type solveFlags struct {
	sets                       []string
	method, tol, out           string
	accuracy                   positive
	maxIter, threads           int
	timeLimit, checkpointEvery time.Duration
}

func (f *solveFlags) register(cmd *cobra.Command) {
	cmd.PreRun = func(*cobra.Command, []string) { tuneCollector() }
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringArrayVar(&f.sets, "set", nil, "change the problem by `KEY=VALUE`, as in kernel.sigma=0.2; repeatable")
	flags.Var((*word)(&f.method), "method", "the `METHOD`: "+strings.Join(engines.Methods(), " or "))
	flags.Var((*word)(&f.tol), "tol", "the `TOLERANCE` for the residuals and the exploitability")
	flags.Var(&f.accuracy, "accuracy", "refine the grid until the objective is within `E` of the continuous game's")
	flags.Var(count{&f.maxIter, maxIterations}, "max-iter", "end at iteration `N`, counted from the run's beginning; 0 is no limit")
	flags.Var((*duration)(&f.timeLimit), "time-limit", "end after this `DURATION`: 90, 30s, 1h30m, 2d; 0 is no limit")
	flags.Var(count{&f.threads, maxThreads}, "threads", "use `N` threads; 0 is one for each available core")
	flags.Var((*word)(&f.out), "out", "record in `DIR`, which must be new or empty")
	flags.Var((*duration)(&f.checkpointEvery), "checkpoint-every", "the `DURATION` between checkpoints (default 30s, more for a large crowd)")

	cmd.RegisterFlagCompletionFunc("set", completeSettings)
	cmd.RegisterFlagCompletionFunc("method", completeWords(engines.Methods()...))
	for _, name := range []string{"tol", "accuracy", "max-iter", "time-limit", "threads", "checkpoint-every"} {
		cmd.RegisterFlagCompletionFunc(name, cobra.NoFileCompletions)
	}
	cmd.MarkFlagDirname("out")
}

// changes lists every change to the problem as KEY=VALUE.
func (f *solveFlags) changes() []string {
	changes := f.sets[:len(f.sets):len(f.sets)]
	if f.method != "" {
		changes = append(changes, "solver.method="+f.method)
	}
	if f.tol != "" {
		changes = append(changes, "solver.tol="+f.tol)
	}
	if f.accuracy != "" {
		changes = append(changes, "solver.accuracy="+string(f.accuracy))
	}
	return changes
}

// apply makes the changes that the flags ask for.
func (f *solveFlags) apply(problem model.Problem) (model.Problem, error) {
	// A number may be a formula in the dimension and the parameters, so those come first.
	rank := func(change string) int {
		return slices.IndexFunc([]string{"dimension", "parameters.", ""}, func(start string) bool { return strings.HasPrefix(change, start) })
	}
	for _, change := range slices.SortedStableFunc(slices.Values(f.changes()), func(a, b string) int { return rank(a) - rank(b) }) {
		key, value, ok := strings.Cut(change, "=")
		if !ok {
			return problem, usagef("--set %q: write KEY=VALUE, as in kernel.sigma=0.2", text.Clip(change, 60))
		}
		var err error
		if problem, err = problem.With(key, value); err != nil {
			return problem, usageError(err)
		}
	}
	return problem, nil
}

// problem reads a preset or a file, and applies the flags.
func (f *solveFlags) problem(arg string) (model.Problem, error) {
	problem, err := locateProblem(arg)
	if err != nil && run.Is(arg) {
		return problem, usagef("%s is a run, not a problem: 'mfgtop attach' shows it, and 'mfgtop resume' continues it", text.Clip(arg, 200))
	} else if err != nil {
		return problem, usageError(err)
	}
	return f.apply(problem)
}

func (f *solveFlags) game(arg string) (*model.Game, error) {
	problem, err := f.problem(arg)
	if err != nil {
		return nil, err
	}
	return newGame(problem)
}

// newGame builds a game that is to be solved on this machine.
func newGame(problem model.Problem) (*model.Game, error) {
	if err := machine.Fits(problem); err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

func (f *solveFlags) config() job.Config {
	program, _ := os.Executable() // without it, only detaching fails
	return job.Config{
		Threads: f.threads, MaxIterations: f.maxIter, TimeLimit: f.timeLimit, CheckpointEvery: f.checkpointEvery,
		Out: f.out, RunsDir: run.DefaultPlace(), Program: program, ChooseSizes: true,
	}
}

// outputFlags say how solve and resume report.
type outputFlags struct{ json, quiet, detach bool }

func (o *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the summary as one JSON object")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "print no progress, only warnings and the summary")
	cmd.Flags().BoolVar(&o.detach, "detach", false, "solve in the background, and print the run directory")
}

// word is a flag that cannot be empty, as an unset shell variable would make it.
type word string

func (w *word) String() string { return string(*w) }
func (w *word) Type() string   { return "string" }

func (w *word) Set(s string) error {
	if s == "" {
		return errors.New("must not be empty")
	}
	*w = word(s)
	return nil
}

// positive is a flag for a finite number above 0, kept as it was written.
type positive string

func (p *positive) String() string { return string(*p) }
func (p *positive) Type() string   { return "float" }

func (p *positive) Set(s string) error {
	if x, err := strconv.ParseFloat(s, 64); err != nil || !(x > 0) || math.IsInf(x, 1) {
		return errors.New("must be a positive number, such as 1e-3")
	}
	*p = positive(s)
	return nil
}

// count is a flag for a whole number from 0 to most. It also reads 1e6.
type count struct {
	value *int
	most  float64
}

func (c count) Type() string   { return "int" }
func (c count) String() string { return strconv.Itoa(*c.value) }

func (c count) Set(s string) error {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil || x != math.Trunc(x) || x < 0 || x > c.most {
		return fmt.Errorf("must be a whole number from 0 to %g", c.most)
	}
	*c.value = int(x)
	return nil
}

// duration is a flag that reads Go's durations, days, and plain seconds.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(s string) error {
	unit := time.Second
	number, days := strings.CutSuffix(s, "d")
	if days {
		unit = 24 * time.Hour
	}
	if x, err := strconv.ParseFloat(number, 64); err == nil && x >= 0 {
		*d = duration(math.Ceil(min(x*float64(unit), 1<<62)))
		return nil
	}
	parsed, err := time.ParseDuration(s)
	if err != nil || parsed < 0 {
		return errors.New("must be seconds, or a duration such as 30s, 1h30m or 2d, and not negative")
	}
	*d = duration(parsed)
	return nil
}
