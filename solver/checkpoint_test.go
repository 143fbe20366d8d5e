package solver_test

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// rewritten passes a checkpoint through its stored form, whose head it may change.
func rewritten(t *testing.T, c *solver.Checkpoint, change func(*stored.Checkpoint)) *solver.Checkpoint {
	t.Helper()
	var old, head bytes.Buffer
	var small stored.Checkpoint
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	_, err := c.WriteTo(&old)
	check(err)
	check(gob.NewDecoder(bytes.NewReader(old.Next(int(binary.LittleEndian.Uint64(old.Next(8)))))).Decode(&small))
	change(&small)
	check(gob.NewEncoder(&head).Encode(small))
	c, err = solver.ReadCheckpoint(bytes.NewReader(slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(head.Len())), head.Bytes(), old.Bytes())))
	check(err)
	return c
}

func withoutFingerprint(c *stored.Checkpoint) { c.Game = nil }

func expectOtherGame(t *testing.T, game *model.Game, c *solver.Checkpoint, part string) {
	t.Helper()
	_, err := solver.Solve(t.Context(), game, solver.Options{Resume: c, MaxIterations: 2})
	if err == nil || !strings.Contains(err.Error(), "differs in its "+part) {
		t.Errorf("another game's %s: error %v", part, err)
	}
}

func TestOnlyTheSameGameResumes(t *testing.T) {
	t.Parallel()
	// Each change names the part that is refused, or none.
	paths := map[string]string{
		"initial.density=2+cos(2*pi*x)": "masses", "grid.placement=centred": "starts", "horizon=1.001": "horizon",
		"cost.terminal=cos(2*pi*x)": "terminal cost", "cost.running=t>0.9": "running cost", "cost.kinetic=v^2": "kinetic cost",
		"kernel.sigma=0.21": "kernel", "kernel.mu=0.501": "kernel", "solver.goal=planner": "goal", "solver.tol=1e-3": "", "name=other": "",
	}
	for _, c := range []struct {
		base    string
		changes map[string]string
	}{
		{"paper-1d-b", paths},
		{"paper-1d-b", map[string]string{"grid.rule=left": "time rule", "solver.method=pdhg": "", "solver.accuracy=0.01": "", "solver.seed=5": ""}},
		{"paper-1d-b solver.accuracy=0.01", map[string]string{"solver.accuracy=0.02": "", "horizon=2": "horizon", "cost.terminal=0": "terminal cost", "initial.density=1": "masses"}},
		{"eight-gaussians dimension=3 grid.agents=16 grid.modes=8", map[string]string{"solver.seed=5": "starts", "kernel.sigma=3": "kernel"}},
		{"evacuation grid.cells=20 grid.steps=4", map[string]string{
			"diffusion=0.051": "diffusion", "walls=x1>0.85 and abs(x2-0.5)>0.1": "walls", "exits=": "walls and exits", "initial.density=x1<0.6": "starts",
			"cost.running=1+0.2*m^2": "running cost", "cost.terminal=m": "terminal cost", "solver.goal=planner": "goal", "solver.tol=1e-3": "", "solver.accuracy=0.1": "",
		}},
		{"interval grid.cells=16 solver.accuracy=0.01", map[string]string{"solver.accuracy=0.02": "", "diffusion=0.3": "diffusion", "bounds=[[0,1.5]]": "domain"}},
		{"chase grid.cells=32 grid.steps=4", map[string]string{
			"populations.rock.mass=2": "populations' masses", "populations.rock.minds.paper=2": "populations' minds",
			"populations.paper.initial.density=1": "starts", "populations.scissors.cost.running=0.1*m+0.2*m_rock": "running cost",
		}},
	} {
		name, rest, _ := strings.Cut(c.base, " ")
		settings := strings.Fields(rest)
		first := run(t, testgame.Preset(t, name, settings...), solver.Options{MaxIterations: 1})
		for change, part := range c.changes {
			game, checkpoint := testgame.Preset(t, name, append(settings, change)...), rewritten(t, first.Checkpoint, func(*stored.Checkpoint) {})
			if part == "" {
				run(t, game, solver.Options{Resume: checkpoint, MaxIterations: 2})
			} else {
				expectOtherGame(t, game, checkpoint, part)
			}
		}
	}
}

func TestACheckpointNeverGivesAnotherGamesAnswer(t *testing.T) {
	for _, method := range []string{"auto", "pdhg"} {
		// With U = c·x², an agent from y pays c·y²/(1 + 2c).
		game := func(c float64, starts, mass []float64) *model.Game {
			game, err := model.NewGame(model.Problem{
				Domain: "space", Initial: model.Initial{Points: [][]float64{starts[:1], starts[1:]}, Mass: mass},
				Cost: model.Cost{TerminalFunc: func(x []float64) float64 { return c * x[0] * x[0] }}, Solver: model.Solver{Method: method}, Grid: model.Grid{Steps: 4},
			})
			if err != nil {
				t.Fatal(err)
			}
			return game
		}
		near := []float64{0.1, 0.2}
		first := run(t, game(1, near, nil), solver.Options{}).Checkpoint
		for _, change := range []func(*stored.Checkpoint){func(*stored.Checkpoint) {}, withoutFingerprint} {
			expectOtherGame(t, game(1, []float64{2, 2.1}, nil), rewritten(t, first, change), "starts")
			expectOtherGame(t, game(1, near, []float64{1, 3}), rewritten(t, first, change), "masses")
			// Another processor rounds otherwise.
			run(t, game(1+1e-14, []float64{0.1 + 1e-16, 0.2}, []float64{1, 1 + 1e-15}), solver.Options{Resume: rewritten(t, first, change)})
		}
		got := run(t, game(2, near, nil), solver.Options{Resume: rewritten(t, first, withoutFingerprint)})
		if want := 2 * (0.01 + 0.04) / 2 / 5; got.Status != solver.Converged || math.Abs(got.Objective-want) > 1e-6 {
			t.Errorf("%s: %s at %v, want %v", method, got.Status, got.Objective, want)
		}
		expectOtherGame(t, game(1.001, near, nil), first, "terminal cost")
	}
}

// One evaluation of this room would take many minutes.
func TestAStopDoesNotWaitForAnEvaluation(t *testing.T) {
	t.Parallel()
	game := testgame.Preset(t, "evacuation", "diffusion=500", "grid.cells=100", "grid.steps=50")
	nodes := []float64{0, 1}
	start := &solver.GridSolution{Times: nodes, Axes: [][]float64{{0.5}, {0.5}}, Field: nodes}
	r, err := solver.Solve(t.Context(), game, solver.Options{TimeLimit: time.Millisecond, StartGrid: start, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != solver.TimeLimit || !strings.Contains(r.Message, "before this state's figures") || r.Checkpoint == nil {
		t.Errorf("%s: %s", r.Status, r.Message)
	}
	figures := []float64{r.Objective, r.MeanCost, r.Exited, r.PrimalResidual, r.DualResidual, r.Exploitability, r.Costs.Kinetic}
	for _, values := range [][]float64{figures, r.Density.Values, r.Grid.Density, r.Grid.Value} {
		if slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
			t.Errorf("numbers that were not computed: %v", values[:len(figures)])
		}
	}
}
