package solver_test

import (
	"bytes"
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// run solves a discrete game, and leaves its sizes unchecked.
func run(t testing.TB, game *model.Game, options solver.Options) *solver.Result {
	t.Helper()
	return runChecked(t, game, solver.WithoutSizeCheck(options))
}

func runChecked(t testing.TB, game *model.Game, options solver.Options) *solver.Result {
	t.Helper()
	result, err := solver.Solve(t.Context(), game, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func requireSameBits(t *testing.T, got, want *solver.Result) {
	t.Helper()
	figures := func(r *solver.Result) [4]uint64 {
		return [4]uint64{math.Float64bits(r.Objective), math.Float64bits(r.PrimalResidual), math.Float64bits(r.DualResidual), math.Float64bits(r.Exploitability)}
	}
	if got.Status != want.Status || got.Iteration != want.Iteration || figures(got) != figures(want) ||
		!slices.Equal(got.Crowd.Positions, want.Crowd.Positions) || !slices.Equal(got.Crowd.Mass, want.Crowd.Mass) {
		t.Fatalf("got %s %+v, want %s %+v", got.Status, got.Figures, want.Status, want.Figures)
	}
}

// everyMechanism has a game for each part of the methods' state, with an iteration limit.
var everyMechanism = []struct {
	name, preset string
	limit        int
	settings     []string
}{
	{"pdhg", "paper-2d-a", 12, []string{"solver.method=pdhg", "grid.steps=5"}},
	{"splitting", "paper-2d-a", 0, []string{"grid.agents=12", "grid.steps=6"}},
	{"lagging", "look-ahead", 0, []string{"grid.agents=70", "grid.steps=8"}},
	{"kinks", "bottleneck", 22, []string{"dimension=4", "grid.agents=12", "grid.modes=16", "grid.steps=4"}},
	{"planner", "look-ahead", 0, []string{planner, "grid.agents=70", "grid.steps=8"}},
	{"populations", "chase", 40, []string{"diffusion=0", "cost.running=0", "populations.scissors.cost.running=0", "populations.rock.mass=0.5", "grid.agents=70", "grid.steps=5"}},
	{"spline", "paper-2d-a", 9, []string{"grid.agents=32", "grid.modes=18", "grid.steps=3"}},
	{"subsample start", "paper-1d-b", 0, []string{"grid.agents=8100", "grid.steps=2"}},
	{"sample", "paper-1d-b", 0, []string{"grid.agents=12400", "grid.steps=2"}},
	{"stride", "paper-1d-b", 0, []string{"grid.agents=70", "grid.steps=75", "grid.rule=left"}},
	{"series", "bottleneck", 6, []string{"dimension=2", "grid.agents=70", "grid.modes=256", "grid.steps=4"}},
	{"accuracy", "paper-1d-b", 0, []string{"solver.accuracy=3e-3", "grid.agents=16"}},
	{"accuracy with noise", "interval", 0, []string{"solver.accuracy=1e-5"}},
}

func TestThreadsAndResumingNeverChangeABit(t *testing.T) {
	for _, c := range everyMechanism {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			game := testgame.Preset(t, c.preset, c.settings...)
			want := run(t, game, solver.Options{Threads: 1, MaxIterations: c.limit})
			requireSameBits(t, run(t, game, solver.Options{Threads: 5, MaxIterations: c.limit}), want)

			// Stop as each iteration begins, and go on from the stored bytes.
			var got *solver.Result
			for resume := (*solver.Checkpoint)(nil); got == nil || got.Status == solver.Interrupted; {
				ctx, cancel := context.WithCancel(t.Context())
				var err error
				got, err = solver.Solve(ctx, game, solver.Options{Threads: 2, MaxIterations: c.limit, Resume: resume, Saver: &stopper{cancel: cancel}})
				cancel()
				var stored bytes.Buffer
				if err == nil {
					_, err = got.Checkpoint.WriteTo(&stored)
				}
				if err == nil {
					resume, err = solver.ReadCheckpoint(&stored)
				}
				if err != nil {
					t.Fatal(err)
				}
			}
			requireSameBits(t, got, want)
			requireSameBits(t, run(t, game, solver.Options{MaxIterations: c.limit, Resume: got.Checkpoint}), want)
		})
	}
}

// stopper cancels a solve when it is offered its second checkpoint.
type stopper struct {
	cancel func()
	offers int
}

func (s *stopper) Due() bool               { s.offers++; return s.offers == 2 }
func (s *stopper) Save(*solver.Checkpoint) { s.cancel() }

func TestCancellingInMidStepLosesNothing(t *testing.T) {
	t.Parallel()
	game := testgame.Preset(t, "paper-2d-a", "grid.agents=12", "grid.steps=6")
	want, got := run(t, game, solver.Options{}), &solver.Result{}
	for limit := 100 * time.Microsecond; got.Status != solver.Converged; limit += limit / 8 {
		got = run(t, game, solver.Options{TimeLimit: limit, Resume: got.Checkpoint})
		if got.Status != solver.TimeLimit && got.Status != solver.Converged {
			t.Fatalf("status %s", got.Status)
		}
	}
	requireSameBits(t, got, want)
}

func TestACheckpointOfAnotherGameIsRefused(t *testing.T) {
	done := run(t, testgame.Preset(t, "paper-1d-c"), solver.Options{MaxIterations: 1})
	_, err := solver.Solve(t.Context(), testgame.Preset(t, "paper-1d-c", "grid.steps=7"), solver.Options{Resume: done.Checkpoint})
	if err == nil || !strings.Contains(err.Error(), "7 steps") {
		t.Errorf("error %v", err)
	}
	var stored bytes.Buffer
	if _, err := done.Checkpoint.WriteTo(&stored); err != nil {
		t.Fatal(err)
	}
	for _, keep := range []int{0, 20, stored.Len() - 1} {
		if _, err := solver.ReadCheckpoint(bytes.NewReader(stored.Bytes()[:keep])); err == nil {
			t.Errorf("the first %d bytes were taken for a checkpoint", keep)
		}
	}
}

func TestPauseHoldsAndCancelEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	monitor, done, game := new(solver.Monitor), make(chan *solver.Result), testgame.Preset(t, "paper-2d-a", "solver.method=pdhg")
	monitor.SetPaused(true)
	go func() {
		result, _ := solver.Solve(ctx, game, solver.Options{Monitor: monitor})
		done <- result
	}()
	for monitor.Latest() == nil {
		time.Sleep(time.Millisecond)
	}
	time.Sleep(20 * time.Millisecond)
	cancel()
	result := <-done
	if result.Status != solver.Interrupted || result.Iteration != 0 || monitor.Latest().Status != solver.Interrupted {
		t.Errorf("%s at iteration %d", result.Status, result.Iteration)
	}
	if !math.IsNaN(result.Exploitability) || !math.IsNaN(result.LowerBound) || result.Search != "" || result.Value != nil {
		t.Errorf("an unchecked state has the figures of a check: %+v", result.Figures)
	}
}

func TestWarmStarts(t *testing.T) {
	t.Parallel()
	first := run(t, testgame.Preset(t, "paper-1d-b"), solver.Options{})
	if again := run(t, testgame.Preset(t, "paper-1d-b"), solver.Options{Start: &first.Crowd}); again.Status != solver.Converged || again.Iteration > 1 {
		t.Errorf("from its own equilibrium: %s after %d iterations", again.Status, again.Iteration)
	}
	for _, change := range []string{"kernel.mu=1.4", "grid.steps=33", "grid.agents=71", "grid.modes=9"} {
		game := testgame.Preset(t, "paper-1d-b", change)
		cold, warm := run(t, game, solver.Options{}), run(t, game, solver.Options{Start: &first.Crowd})
		if warm.Status != solver.Converged || math.Abs(warm.Objective-cold.Objective) > 2e-6 {
			t.Errorf("%s: %s at %v, but %v from cold", change, warm.Status, warm.Objective, cold.Objective)
		}
		if head, whole := warm.History[0].Objective-cold.Objective, cold.History[0].Objective-cold.Objective; head > whole/10 {
			t.Errorf("%s: the warm start is %v above the minimum, the cold one %v", change, head, whole)
		}
	}
}

func TestEndingsAreExplained(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		preset   string
		settings []string
		status   solver.Status
		says     string
	}{
		{"paper-1d-a", []string{"solver.method=pdhg", "solver.omega=5"}, solver.Diverged, "solver.omega"},
		{"paper-1d-a", []string{"solver.check=false"}, solver.Stationary, "not checked"},
		{"paper-1d-b", []string{"solver.method=pdhg"}, solver.Stationary, "try method auto"},
		{"paper-1d-b", []string{"cost.kinetic=v^2/2 + 0.3*abs(v)", "grid.steps=6"}, solver.Converged, ""},
		{"paper-1d-b", []string{"cost.kinetic=abs(v)^1.5"}, solver.Converged, ""},
		{"paper-1d-c", []string{"solver.tol=1e-15"}, solver.Stalled, "no more progress"},
		{"bottleneck", []string{"dimension=2", "grid.agents=4", "grid.modes=8", "cost.running=0", "cost.terminal=-x1^4"}, solver.Diverged, "without bound"},
	} {
		if r := run(t, testgame.Preset(t, c.preset, c.settings...), solver.Options{}); r.Status != c.status || !strings.Contains(r.Message, c.says) {
			t.Errorf("%v: %s: %s", c.settings, r.Status, r.Message)
		}
	}
}

// On paper-1d-a, Σ Lip² = 8π²·44 and Σ c² = 0.0275, so 1/A² = 4.2. The largest
// mass is 0.036, so a stable ω is below 2/(0.036·(80 + 16π²)) = 0.23.
func TestStepSizeWarnings(t *testing.T) {
	for setting, want := range map[string]string{"solver.lambda=45": "", "solver.lambda=55": "1/A²", "solver.omega=0.22": "", "solver.omega=0.25": "stable"} {
		r := run(t, testgame.Preset(t, "paper-1d-a", "solver.method=pdhg", "solver.check=false", setting), solver.Options{MaxIterations: 1})
		if got := strings.Join(r.Warnings, "\n"); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s: warnings %q", setting, got)
		}
	}
}

// Without interaction and with U = g·x²/2, u(x, t) = g·x²/(2 + 2g(T − t)). A
// constant running cost c adds c·(T − t) under every rule.
func TestValueFunctionOfAQuadraticCost(t *testing.T) {
	for _, rule := range []string{"right", "left", "trapezoid"} {
		for _, steps := range []int{5, 600} {
			game, err := model.NewGame(model.Problem{
				Dimension: 1, Domain: "space", Initial: model.Initial{Points: [][]float64{{-1}, {1}}},
				Cost: model.Cost{Terminal: "3*x^2/2", Running: "0.7"}, Kernel: model.Kernel{Type: "none"}, Grid: model.Grid{Steps: steps, Rule: rule},
			})
			if err != nil {
				t.Fatal(err)
			}
			u := run(t, game, solver.Options{}).Value
			for n, got := range u.Values {
				x, left := u.Axes[0][n%len(u.Axes[0])], 1-u.Times[n/len(u.Axes[0])]
				if want := 3*x*x/(2+6*left) + 0.7*left; !(math.Abs(got-want) < 1e-9) {
					t.Fatalf("%s, %d steps: u(%v, %v) = %v, want %v", rule, steps, x, 1-left, got, want)
				}
			}
		}
	}
}
