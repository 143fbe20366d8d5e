package solver_test

// The accept_ files hold the solver, through its public API, to reference
// figures, to closed forms and to the independent search of package oracle.
// MFGTOP_LONG=1 runs their long forms.

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

var longForm = os.Getenv("MFGTOP_LONG") == "1"

// mostExploitable is the most that the oracle may find in a converged result.
const mostExploitable = 2e-6

// twin is a function written twice: for the problem file and for the oracle.
type twin[F any] struct {
	text string
	code F
}

type (
	spaceTwin   = twin[func(x oracle.Point) float64]
	runningTwin = twin[func(x oracle.Point, t float64) float64]
	kineticTwin = twin[func(x, v oracle.Point) float64]
	kernelTwin  = twin[mat.Matrix] // the text is the file's [kernel] section
)

// trial is a game on the torus, from which both the problem file and the
// oracle's game are made. Its zero fields take the file's defaults.
type trial struct {
	dim, steps, agents, modes int
	horizon                   float64
	rule                      string
	density, terminal         spaceTwin
	running                   runningTwin
	kinetic                   kineticTwin
	maxSpeed                  float64
	kernel                    kernelTwin
}

func (g trial) withGaussian(sigma, mu float64) trial {
	g.kernel = kernelTwin{
		fmt.Sprintf("type = \"gaussian\"\nsigma = %v\nmu = %v", sigma, mu),
		oracle.Diagonal(g.dim, g.modes, func(n float64) float64 { return mu * math.Exp(-math.Pow(math.Pi*sigma*n, 2)/2) }),
	}
	return g
}

func (g trial) file() string {
	var b strings.Builder
	optional := func(key, value string) {
		if value != "" {
			fmt.Fprintf(&b, "%s = %q\n", key, value)
		}
	}
	fmt.Fprintf(&b, "dimension = %d\nhorizon = %v\n[initial]\ndensity = %q\n", g.dim, cmp.Or(g.horizon, 1), g.density.text)
	fmt.Fprintf(&b, "[cost]\nterminal = %q\n", g.terminal.text)
	optional("running", g.running.text)
	optional("kinetic", g.kinetic.text)
	fmt.Fprintf(&b, "[kernel]\n%s\n[grid]\nsteps = %d\nagents = %d\n", cmp.Or(g.kernel.text, `type = "none"`), g.steps, g.agents)
	if g.modes > 0 {
		fmt.Fprintf(&b, "modes = %d\n", g.modes)
	}
	optional("rule", g.rule)
	return b.String()
}

// problem reads the trial's file, which is logged if the test fails.
func (g trial) problem(t *testing.T) model.Problem {
	t.Helper()
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the problem file:\n%s", g.file())
		}
	})
	problem, err := model.Parse([]byte(g.file()))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

func (g trial) oracleGame() oracle.Game {
	game := oracle.Game{
		Dim: g.dim, Horizon: cmp.Or(g.horizon, 1), Steps: g.steps,
		LateWeight: map[string]float64{"right": 1, "trapezoid": 0.5, "left": 0}[cmp.Or(g.rule, "right")],
		Terminal:   g.terminal.code, Running: g.running.code, Kinetic: g.kinetic.code, MaxSpeed: g.maxSpeed,
	}
	if g.kernel.code != nil {
		game.Basis, game.Kernel = oracle.Fourier(g.dim, g.modes), g.kernel.code
	}
	return game
}

// starts is the paper's placement, with the first axis slowest.
func (g trial) starts() (starts []oracle.Point, mass []float64) {
	place := func(i int) float64 { return float64(i+1) / float64(g.agents+1) }
	for i := range g.agents {
		if g.dim == 1 {
			starts = append(starts, oracle.Point{place(i)})
		}
		for j := 0; g.dim == 2 && j < g.agents; j++ {
			starts = append(starts, oracle.Point{place(i), place(j)})
		}
	}
	for _, start := range starts {
		mass = append(mass, max(0, g.density.code(start)))
	}
	floats.Scale(1/floats.Sum(mass), mass)
	return starts, mass
}

// audit has the oracle check a result of this trial, and returns the true
// exploitability.
func (g trial) audit(t *testing.T, result *solver.Result) float64 {
	t.Helper()
	starts, mass := g.starts()
	return auditResult(t, g.oracleGame(), starts, mass, result)
}

// confirm solves the trial to an equilibrium that the oracle agrees with.
func (g trial) confirm(t *testing.T) *solver.Result {
	t.Helper()
	result := equilibriumOf(t, g.problem(t))
	g.audit(t, result)
	return result
}

func oraclePaths(crowd solver.Crowd) []oracle.Path {
	paths := make([]oracle.Path, crowd.Len())
	for q := range paths {
		paths[q] = oracle.Path{Nodes: make([]oracle.Point, crowd.Steps+1), Mass: crowd.Mass[q]}
		for i := range paths[q].Nodes {
			copy(paths[q].Nodes[i][:], crowd.At(q, i))
		}
	}
	return paths
}

// auditResult checks that the crowd is the game's, that the reported figures
// are the crowd's, and that a claim of convergence is true.
func auditResult(t *testing.T, game oracle.Game, starts []oracle.Point, mass []float64, result *solver.Result) float64 {
	t.Helper()
	paths := oraclePaths(result.Crowd)
	carried := make([]float64, len(starts))
	for q, agent := range result.Crowd.Agent {
		if !floats.EqualApprox(paths[q].Nodes[0][:], starts[agent][:], 1e-14) || paths[q].Mass < 0 {
			t.Fatalf("path %d has the mass %v from %v, and its agent starts at %v", q, paths[q].Mass, paths[q].Nodes[0], starts[agent])
		}
		carried[agent] += paths[q].Mass
	}
	if !floats.EqualApprox(carried, mass, 1e-12) || len(slices.Compact(slices.Clone(result.Crowd.Agent))) != len(starts) {
		t.Errorf("the paths do not carry every agent with its mass")
	}

	score := oracle.Evaluate(game, paths)
	expectWithin(t, "objective", result.Objective, score.Objective, 1e-10*(1+math.Abs(score.Objective)))
	expectWithin(t, "primal residual", result.PrimalResidual, score.PrimalResidual, 1e-8*(1+score.PrimalResidual))

	effort := oracle.Quick(game.Dim)
	if longForm {
		effort = oracle.Thorough(game.Dim)
	}
	if game.Kinetic != nil && game.Dim == 2 {
		effort.Points /= 4 // its work grows with the fourth power
	}
	truth, err := score.Exploitability(effort)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%s after %d iterations and %.2f s, %d paths for %d agents; exploitability %.2e, and %.2e by the oracle",
		result.Status, result.Iteration, result.Seconds, len(paths), len(starts), result.Exploitability, truth)
	if result.Status == solver.Converged && (truth > mostExploitable || result.Search != solver.Global) {
		t.Errorf("converged by a %q search, but the oracle finds an exploitability of %.3g", result.Search, truth)
	}
	return truth
}

func expectWithin(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %.2g", what, got, want, tolerance)
	}
}

func resultOf(t *testing.T, problem model.Problem, options solver.Options, settings ...string) *solver.Result {
	t.Helper()
	return run(t, testgame.New(t, problem, settings...), options)
}

// equilibriumOf expects the solve to converge, by its own figures.
func equilibriumOf(t *testing.T, problem model.Problem, settings ...string) *solver.Result {
	t.Helper()
	result := resultOf(t, problem, solver.Options{TimeLimit: 2 * time.Minute}, settings...)
	if result.Status != solver.Converged || !(max(result.PrimalResidual, result.DualResidual, result.Exploitability) <= 1e-6) {
		t.Fatalf("%s (%s) with %v: %+v", result.Status, result.Message, settings, result.Figures)
	}
	return result
}
