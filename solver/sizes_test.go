package solver_test

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

// shortFile is a game in one dimension that leaves its sizes out.
func shortFile(t *testing.T, lines ...string) model.Problem {
	t.Helper()
	problem, err := model.Parse([]byte("dimension = 1\n" + strings.Join(lines, "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func checkedResult(t *testing.T, problem model.Problem, options solver.Options, settings ...string) *solver.Result {
	t.Helper()
	return runChecked(t, testgame.New(t, problem, settings...), options)
}

// misleading holds games that the default sizes get wrong, with the mean costs of the
// continuous games, from closed forms and independent solvers.
var misleading = map[string]struct {
	want  float64
	lines []string
}{
	"aversion": {-1.0422, []string{`diffusion = 0.5`, `horizon = 2`,
		`cost.running = "-2*pi^2*sin(2*pi*x) + 2*pi^2*cos(2*pi*x)^2 - 2*sin(2*pi*x) + log(m)"`}},
	"a well that goes round in each step": {-5.3230, []string{`horizon = 20`, `diffusion = 0.05`, `cost.running = "cos(2*pi*(x - t))"`}},
	"a fence": {1.4290, []string{`domain = "box"`, `bounds = [[-1, 1]]`, `diffusion = 0.01`, `initial.density = "exp(-(x + 0.5)^2/0.005)"`,
		`cost.running = "500*(abs(x) < 0.05)"`, `cost.terminal = "4*(x - 0.5)^2"`}},
	"a late exit": {0.896, []string{`domain = "box"`, `horizon = 10`, `diffusion = 0.1`, `exits = "x > 0.9"`, `initial.density = "x < 0.5"`, `cost.running = "1"`}},
	// u = k·tanh(kT)·x²/2 + ν·log cosh kT, for k = 2.
	"a long spring": {1.09 + 0.1*(40-math.Ln2), []string{`domain = "box"`, `bounds = [[-4, 4]]`, `horizon = 20`, `diffusion = 0.1`,
		`initial.density = "exp(-(x - 1)^2/0.18)"`, `cost.running = "2*x^2"`}},
	"a long spring without noise": {1.0 / 3, []string{`domain = "box"`, `bounds = [[-1, 1]]`, `horizon = 20`, `cost.running = "2*x^2"`}},
	// Each step is so long that all end it at the bottom, and the first costs next to nothing.
	"a stiff well": {20*0.02*10 - 0.02*math.Ln2 + 5*0.01 - 100, []string{`domain = "box"`, `bounds = [[-1, 1]]`, `horizon = 20`, `diffusion = 0.02`,
		`initial.density = "exp(-x^2/0.02)"`, `cost.running = "50*x^2 - 5"`}},
	// Hopf–Lax gives u = x²/3, and the start has the variance 0.01.
	"a narrow start": {0.01 / 3, []string{`domain = "box"`, `bounds = [[-5, 5]]`, `initial.density = "exp(-x^2/0.02)"`, `cost.terminal = "x^2"`}},
	"a daily cost":   {20, []string{`horizon = 20`, `diffusion = 0.05`, `cost.running = "m*(1 + cos(2*pi*t))"`}},
}

var choosing = solver.Options{ChooseSizes: true}

func TestAcceptSizesThatAreLeftOutAreChosen(t *testing.T) {
	for name, c := range misleading {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := checkedResult(t, shortFile(t, c.lines...), choosing)
			expectWithin(t, "the mean cost", r.MeanCost, c.want, 0.03*math.Abs(c.want))
			if name == "a stiff well" { // whose defaults are 4% off, and may stand
				return
			}
			if r.Status != solver.Converged || len(r.Warnings) > 0 || len(r.Notes) == 0 || !strings.HasPrefix(r.Notes[0], "chose grid.") {
				t.Errorf("%s, with the warnings %q and the notes %q", r.Status, r.Warnings, r.Notes)
			}
			if r.Refined == nil || r.Refined.Problem().Grid.Steps != r.Sample.Steps || !(r.Errors.MeanCost < 0.03*math.Abs(c.want)) {
				t.Errorf("the levels are %v, and the errors %v", r.Levels, r.Errors)
			}
		})
	}
}

// The values that the warning gives must then do, without a warning.
func TestAcceptGivenSizesAreKeptAndWarnedOf(t *testing.T) {
	advice := regexp.MustCompile(`(grid\.\w+) = "?(\w+)`)
	for _, name := range []string{"aversion", "a well that goes round in each step", "a fence", "a late exit", "a long spring", "a long spring without noise"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := misleading[name]
			problem := shortFile(t, c.lines...)
			r := checkedResult(t, problem, choosing, "grid.steps=20", "grid.rule=right")
			if r.Status != solver.Converged || r.Refined != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "% off") {
				t.Fatalf("%s on the levels %v, with the warnings %q", r.Status, r.Levels, r.Warnings)
			}
			miss := math.Abs(r.MeanCost - c.want)
			expectWithin(t, "the rough error", r.Errors.MeanCost, miss, miss/4)
			settings := []string{"solver.check=false"}
			for _, key := range advice.FindAllStringSubmatch(r.Warnings[0], -1) {
				settings = append(settings, key[1]+"="+key[2])
			}
			expectWithin(t, fmt.Sprint(settings), checkedResult(t, problem, solver.Options{}, settings...).MeanCost, c.want, 0.03*math.Abs(c.want))
		})
	}
}

func TestSolveKeepsTheSizesUnlessItIsAsked(t *testing.T) {
	problem := shortFile(t, misleading["a long spring"].lines...)
	r := checkedResult(t, problem, solver.Options{})
	if r.Refined != nil || len(r.Grid.Times) != 21 || !warnsOf(r, "% off") {
		t.Errorf("%d times, with the warnings %q", len(r.Grid.Times), r.Warnings)
	}
	if r := checkedResult(t, problem, choosing, "solver.check=false"); r.Refined != nil || r.Errors != nil || len(r.Warnings) > 0 {
		t.Errorf("without a check: the errors %v, and the warnings %q", r.Errors, r.Warnings)
	}
	// A size that is set in Go is given, also where the game had filled in its default.
	problem = testgame.New(t, problem).Problem()
	problem.Grid.Steps = 24
	if r := checkedResult(t, problem, choosing); len(r.Grid.Times) != 25 {
		t.Errorf("24 steps became %d", len(r.Grid.Times)-1)
	}
}

func TestAGivenRuleIsKeptWhileStepsAreChosen(t *testing.T) {
	c := misleading["a long spring"]
	r := checkedResult(t, shortFile(t, c.lines...), choosing, "grid.rule=right")
	expectWithin(t, "the mean cost", r.MeanCost, c.want, 0.03*c.want)
	if rule := r.Refined.Problem().Grid.Rule; rule != "right" || len(r.Warnings) > 0 {
		t.Errorf("the rule is %s, and the warnings are %q", rule, r.Warnings)
	}
}

// Under the rule right this spring's 20 steps are 2 to 3% off.
func TestDefaultsThatAreNearEnoughStand(t *testing.T) {
	problem := shortFile(t, `domain = "box"`, `bounds = [[-3, 3]]`, `diffusion = 0.1`, `initial.density = "exp(-10*x^2)"`, `cost.running = "2*x^2"`)
	checked, plain := checkedResult(t, problem, choosing), checkedResult(t, problem, solver.Options{}, "solver.check=false")
	if checked.Refined != nil || len(checked.Warnings)+len(checked.Notes) > 0 || !slices.Equal(checked.Grid.Density, plain.Grid.Density) {
		t.Errorf("the levels are %v, and the warnings %q", checked.Levels, checked.Warnings)
	}
	miss := math.Abs(checked.MeanCost - (0.05*math.Tanh(2) + 0.1*math.Log(math.Cosh(2))))
	expectWithin(t, "the rough error", checked.Errors.MeanCost, miss, miss/4)
}

func TestALongListOfAgentsIsCheckedOnSome(t *testing.T) {
	// u = tanh(2T)·x², and a box of half-width 1 has the variance 1/3.
	r := checkedResult(t, shortFile(t, `domain = "space"`, `horizon = 3`, `initial = {sample = "box", spread = 1}`, `cost.running = "2*x^2"`, `grid.agents = 5000`), solver.Options{})
	miss := math.Abs(r.MeanCost - 1.0/3)
	expectWithin(t, "the rough error", r.Errors.MeanCost, miss, miss/3)
}

func TestChosenSizesResumeToTheSameBits(t *testing.T) {
	for _, name := range []string{"a long spring", "a long spring without noise"} {
		game := testgame.New(t, shortFile(t, misleading[name].lines...))
		want := runChecked(t, game, choosing)
		for limit := 1; limit < want.Iteration; limit++ {
			first := runChecked(t, game, solver.Options{ChooseSizes: true, MaxIterations: limit})
			if first.Status != solver.IterationLimit {
				t.Errorf("%s: %s at iteration %d, of %d", name, first.Status, limit, want.Iteration)
			}
			got := runChecked(t, game, solver.Options{ChooseSizes: true, Resume: throughBytes(t, first.Checkpoint)})
			if got.MeanCost != want.MeanCost || got.Iteration != want.Iteration || *got.Errors != *want.Errors || !slices.Equal(got.Notes, want.Notes) {
				t.Errorf("%s from iteration %d: %v ± %v, want %v ± %v", name, limit, got.MeanCost, got.Errors, want.MeanCost, want.Errors)
			}
		}
	}
}

func TestAcceptAnAccuracyIsNotFooledByPeriodsOrEdges(t *testing.T) {
	for name, c := range map[string]struct {
		objective, meanCost float64
		lines               []string
	}{
		"a daily cost": {10, 20, misleading["a daily cost"].lines},
		"a step":       {0.364119, 0.364119, []string{`domain = "box"`, `bounds = [[-4, 4]]`, `diffusion = 0.1`, `initial.density = "exp(-x^2/0.18)"`, `cost.terminal = "x < 0.41"`}},
		"a wall":       {0.5 / 0.93, 1 / 0.93, []string{`domain = "box"`, `diffusion = 0.1`, `walls = "x > 0.93"`, `cost.running = "m"`}},
		"an exit":      {0.92346, 0.92346, []string{`domain = "box"`, `horizon = 2`, `diffusion = 0.1`, `exits = "x > 0.92"`, `initial.density = "x < 0.5"`, `cost.running = "1"`}},
	} {
		const digits = 1e-5 // of the figures above
		r := accurate(t, shortFile(t, c.lines...), 1e-3)
		expectWithin(t, name, r.Objective, c.objective, r.DiscretisationError+digits)
		expectWithin(t, name+"'s mean cost", r.MeanCost, c.meanCost, r.Errors.MeanCost+digits)
	}
}

// stopAfter ends a solve as soon as it offers a checkpoint after an iteration.
type stopAfter struct {
	iteration int
	stop      func()
}

func (s stopAfter) Due() bool { return true }

func (s stopAfter) Save(c *solver.Checkpoint) {
	if c.Iteration() >= s.iteration {
		s.stop()
	}
}

func TestAStopReturnsTheLastSolvedLevel(t *testing.T) {
	game := testgame.Preset(t, "beach-bar", "grid.steps=16", "grid.cells=64", "solver.accuracy=1e-4")
	whole := runChecked(t, game, solver.Options{})
	last, solved := whole.Levels[len(whole.Levels)-1], whole.Levels[len(whole.Levels)-2]
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopped, err := solver.Solve(ctx, game, solver.Options{Saver: stopAfter{last.Iteration, cancel}})
	if err != nil {
		t.Fatal(err)
	}
	// A resumed solve that is stopped at once has that level from its checkpoint alone.
	again, err := solver.Solve(ctx, game, solver.Options{Resume: throughBytes(t, stopped.Checkpoint)})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range []*solver.Result{stopped, again} {
		if r.Status != solver.Interrupted || r.Objective != solved.Objective || len(r.Grid.Times) != solved.Grid.Steps+1 || slices.ContainsFunc(r.Grid.Density, math.IsNaN) {
			t.Errorf("%s at %v with %d times, after the level %v", r.Status, r.Objective, len(r.Grid.Times), solved)
		}
		if r.DiscretisationError != solved.DiscretisationError || r.Errors == nil {
			t.Errorf("the errors are %v and %v, after the level %v", r.DiscretisationError, r.Errors, solved)
		}
	}
	if got := runChecked(t, game, solver.Options{Resume: stopped.Checkpoint}); got.Objective != whole.Objective {
		t.Errorf("resumed to %v, want %v", got.Objective, whole.Objective)
	}
}

func TestAGameWithoutALimitSaysSo(t *testing.T) {
	problem := shortFile(t, `diffusion = 0.01`, `cost.running = "-m"`, `initial.density = "exp(cos(2*pi*x))"`)
	r := checkedResult(t, problem, choosing)
	if !warnsOf(r, "has no limit") || warnsOf(r, "grid.cells") || r.Refined != nil {
		t.Errorf("the warnings are %q, and the levels %v", r.Warnings, r.Levels)
	}
	if r := checkedResult(t, problem, choosing, "solver.accuracy=0.01"); r.Status != solver.Stalled || !strings.Contains(r.Message, "has no limit") {
		t.Errorf("%s: %s", r.Status, r.Message)
	}
}

func TestACrowdPressedAgainstASideIsNoted(t *testing.T) {
	for _, diffusion := range []string{"0", "0.05"} {
		for goal, pressed := range map[string]bool{"2": true, "0.5": false} {
			r := checkedResult(t, shortFile(t, `domain = "box"`, `bounds = [[-1, 1]]`, `diffusion = `+diffusion,
				`initial.density = "exp(-20*x^2)"`, `cost.terminal = "2*(x - `+goal+`)^2"`), choosing)
			if noted := len(r.Notes) == 1 && strings.Contains(r.Notes[0], "the side x1 = 1,"); noted != pressed || len(r.Warnings) > 0 {
				t.Errorf("diffusion %s, goal %s: the notes %q, and the warnings %q", diffusion, goal, r.Notes, r.Warnings)
			}
		}
	}
}

// The figures of the presets are those of their own sizes, which are within 5%.
func TestAcceptThePresetsKeepTheirSizes(t *testing.T) {
	t.Parallel()
	for _, name := range presets.Names() {
		if name == "large-2d" || name == "bottleneck" { // which take seconds
			continue
		}
		r := runChecked(t, testgame.Preset(t, name), choosing)
		if r.Refined != nil || len(r.Warnings) > 0 || !(r.Errors.MeanCost < 0.05*math.Abs(r.MeanCost)) {
			t.Errorf("%s: the errors %v on the levels %v, with the warnings %q", name, r.Errors, r.Levels, r.Warnings)
		}
	}
}

func TestThreadsNeverChangeTheChosenSizes(t *testing.T) {
	game := testgame.New(t, shortFile(t, misleading["a long spring"].lines...))
	one, two := runChecked(t, game, solver.Options{ChooseSizes: true, Threads: 1}), runChecked(t, game, solver.Options{ChooseSizes: true, Threads: 2})
	if *one.Errors != *two.Errors || !slices.Equal(one.Grid.Density, two.Grid.Density) {
		t.Errorf("one thread ends on %v, and two on %v", one.Levels, two.Levels)
	}
}

// Hundreds of steps are more than the search's grid follows one by one.
func TestAcceptASlightlyWeakerCheckOfChosenSizesIsANote(t *testing.T) {
	t.Parallel()
	r := checkedResult(t, shortFile(t, `domain = "box"`, `bounds = [[-1, 1]]`, `horizon = 8`, `cost.running = "50*x^2"`), choosing)
	expectWithin(t, "the mean cost", r.MeanCost, 5.0/3, 0.05) // as u = 5x²
	if !r.SearchLimited || len(r.Warnings) > 0 || len(r.Notes) != 2 {
		t.Errorf("limited is %v, with the warnings %q and the notes %q", r.SearchLimited, r.Warnings, r.Notes)
	}
}
