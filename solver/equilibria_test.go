package solver_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func gameOfText(t *testing.T, format string, args ...any) *model.Game {
	t.Helper()
	return testgame.Parse(t, fmt.Sprintf(format, args...))
}

// twoGroups has blue lean to the left and red to the right.
const twoGroups = `dimension = 1
domain = "box"
horizon = 4
diffusion = 0.05
grid = { steps = %d, cells = %d }
[populations.blue]
initial.density = "0.75 + 0.5*(x<0.5)"
cost.running = %q
[populations.red]
initial.density = "0.75 + 0.5*(x>0.5)"
cost.running = %q`

// segregation has two groups that each like their own kind.
func segregation(t *testing.T, steps, cells int) *model.Game {
	return gameOfText(t, twoGroups, steps, cells, "max(0.7 - m_blue/(m + 1e-5), 0)", "max(0.7 - m_red/(m + 1e-5), 0)")
}

// The groups may also swap sides, at a mean cost of 0.329.
func TestSegregatingGroupsStayOnTheirSides(t *testing.T) {
	t.Parallel()
	const cells = 64
	got := run(t, segregation(t, 80, cells), solver.Options{})
	if got.Status != solver.Converged || math.Abs(got.MeanCost-0.265) > 0.002 {
		t.Errorf("%s at a mean cost of %g, want 0.265", got.Status, got.MeanCost)
	}
	blue := got.Grid.Populations[0].Density
	for node := 0; node < len(blue); node += cells {
		if left, right := blue[node], blue[node+cells-1]; left <= right {
			t.Errorf("at node %d blue has a density of %g on its own side, and %g on the other", node/cells, left, right)
		}
	}
}

func TestAColdStartEndsWhereASlowlyRaisedCouplingDoes(t *testing.T) {
	t.Parallel()
	averse := func(c float64) *model.Game {
		return gameOfText(t, twoGroups, 16, 32, fmt.Sprintf("%f*(m/10 + m_red)", c), fmt.Sprintf("%f*(m/10 + m_blue/2)", c))
	}
	for _, c := range []float64{0.2, 0.4} {
		want := new(solver.Result)
		for n := 20; n >= 0; n-- {
			want = run(t, averse(c*math.Pow(0.85, float64(n))), solver.Options{StartGrid: want.Grid})
		}
		got := run(t, averse(c), solver.Options{})
		if got.Status != solver.Converged || math.Abs(got.MeanCost-want.MeanCost) > 1e-5 {
			t.Errorf("c = %g: %s at a mean cost of %g, want %g", c, got.Status, got.MeanCost, want.MeanCost)
		}
	}
}

// circlingKernel attracts to a place ahead, so that damped steps circle the equilibrium.
const circlingKernel = `dimension = 1
horizon = 4
diffusion = 0.05
grid = { steps = 16, cells = 32, modes = 5 }
initial.density = "1 + 0.1*sin(2*pi*x + 0.4)"
cost.running = "0.3*cos(4*pi*x) + 0.05*m"
kernel = { type = "formula", formula = "-cos(2*pi*(x - y - 0.1))" }`

// endsAfter is a context that ends once it has been asked so many times.
type endsAfter struct {
	context.Context
	asks atomic.Int64
}

func (c *endsAfter) Err() error {
	if c.asks.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestAGradualStartResumesToTheSameBits(t *testing.T) {
	t.Parallel()
	requireGridIgnoresThreadsAndResuming(t, gameOfText(t, circlingKernel))
	game := gameOfText(t, twoGroups, 16, 32, "0.3*m_red", "0.2*m_blue")
	requireGridIgnoresThreadsAndResuming(t, game)
	want := run(t, game, solver.Options{})
	for asks := int64(1); asks < 10000; asks *= 3 {
		ctx := &endsAfter{Context: t.Context()}
		ctx.asks.Store(asks)
		stopped, err := solver.Solve(ctx, game, solver.Options{})
		if err != nil {
			t.Fatal(err)
		}
		requireSameGrid(t, run(t, game, solver.Options{Resume: throughBytes(t, stopped.Checkpoint)}), want)
	}
}

// Over a long horizon, even crowds on the circle that each pay c times the other's
// density have the instability c/(2πν)², which is 1 at c = 0.395.
func TestTheWarningOfOtherEquilibria(t *testing.T) {
	t.Parallel()
	const falls, other = "a cost falls as a density rises", "more with another population's density"
	for _, c := range []struct{ blue, red, goal, cause string }{
		{"0.45*m_red", "0.45*m_blue", "equilibrium", other},
		{"0.35*m_red", "0.35*m_blue", "equilibrium", ""},
		{"0.45*m_red", "0.45*m_blue", "planner", ""},
		{"-0.1*m_blue", "m_red", "equilibrium", falls},
		{"-0.01*m_blue", "m_red", "equilibrium", ""},
		{"3*m", "3*m", "equilibrium", ""},
		{"2*m_red", "-2*m_blue", "equilibrium", ""},
		{"3*m_red", "-m_blue", "equilibrium", ""},
	} {
		game := gameOfText(t, `dimension = 1
horizon = 4
diffusion = 0.1
grid = { steps = 40, cells = 32 }
solver.goal = %q
populations.blue.cost.running = %q
populations.red.cost.running = %q`, c.goal, c.blue, c.red)
		said := strings.Join(run(t, game, solver.Options{}).Warnings, "\n")
		if strings.Contains(said, "not monotone") != (c.cause != "") || !strings.Contains(said, c.cause) {
			t.Errorf("%v: the warnings are %q", c, said)
		}
	}
	stopped := run(t, segregation(t, 16, 32), solver.Options{MaxIterations: 2})
	if said := strings.Join(stopped.Warnings, "\n"); strings.Contains(said, "not monotone") {
		t.Errorf("a solve that found no equilibrium warns %q", said)
	}
}
