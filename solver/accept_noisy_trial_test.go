package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

type (
	placeTwin      = twin[func(x []float64) float64]
	timedTwin      = twin[func(x []float64, t float64) float64]
	congestionTwin = twin[func(x []float64, t, m float64) float64]
	regionTwin     = twin[func(x []float64) bool]
	crowdedEndTwin = twin[func(x []float64, m float64) float64]
)

// noisyTrial is a trial with diffusion. Without cells, the game chooses them.
type noisyTrial struct {
	dim, steps, cells, modes int
	nu, horizon, inertia     float64
	rule                     string
	bounds                   [][2]float64 // nil on the torus
	walls, exits             regionTwin
	initial                  placeTwin // the text is the file's [initial] section
	points                   [][]float64
	terminal                 placeTwin
	running                  timedTwin
	congestion               congestionTwin
	crowdedEnd               crowdedEndTwin
	kernel                   kernelTwin
	basis                    func(x []float64) []float64 // nil means Fourier's
}

// lopsided has no symmetry that could hide a swap of axes, or a reflection.
func lopsided(dim, steps, cells int, nu float64) noisyTrial {
	last := dim - 1
	return noisyTrial{
		dim: dim, steps: steps, cells: cells, nu: nu, modes: dim + 3,
		initial: placeTwin{fmt.Sprintf(`density = "2 + cos(2*pi*(x1 - 0.1)) + 0.5*cos(2*pi*(x%d + 0.3))"`, dim), func(x []float64) float64 {
			return 2 + cosTurns(x[0]-0.1) + 0.5*cosTurns(x[last]+0.3)
		}},
		terminal: placeTwin{fmt.Sprintf("0.4*cos(2*pi*(x1 + x%d + 0.2))", dim), func(x []float64) float64 { return 0.4 * cosTurns(x[0]+x[last]+0.2) }},
		running: timedTwin{fmt.Sprintf("cos(2*pi*(x%d - 0.4*t))", last/2+1), func(x []float64, t float64) float64 {
			return cosTurns(x[last/2] - 0.4*t)
		}},
	}
}

// ofDensity is a running cost of m alone.
func ofDensity(text string, code func(m float64) float64) congestionTwin {
	return congestionTwin{text, func(_ []float64, _, m float64) float64 { return code(m) }}
}

func powerOfDensity(factor, power float64) congestionTwin {
	return ofDensity(fmt.Sprintf("%v*m^%v", factor, power), func(m float64) float64 { return factor * math.Pow(m, power) })
}

func logOfDensity(factor float64) congestionTwin {
	return ofDensity(fmt.Sprintf("%v*log(m)", factor), func(m float64) float64 { return factor * math.Log(m) })
}

func (g noisyTrial) with(congestion congestionTwin) noisyTrial {
	g.congestion = congestion
	return g
}

// withKernel takes the kernel of a trial on paths.
func (g noisyTrial) withKernel(add func(trial, float64, float64) trial, a, b float64) noisyTrial {
	g.kernel = add(trial{dim: g.dim, modes: g.modes}, a, b).kernel
	return g
}

func (g noisyTrial) withFeatures(matrix [4]float64) noisyTrial {
	g.kernel = kernelTwin{
		fmt.Sprintf("features = [\"exp(cos(2*pi*x1))\", \"abs(x%d - 0.4)\"]\nmatrix = [[%v, %v], [%v, %v]]", g.dim, matrix[0], matrix[1], matrix[2], matrix[3]),
		mat.NewDense(2, 2, matrix[:]),
	}
	g.basis = func(x []float64) []float64 { return []float64{math.Exp(cosTurns(x[0])), math.Abs(x[len(x)-1] - 0.4)} }
	return g
}

// fromPoints starts at points, each of which shares its mass with the nearest centres.
func (g noisyTrial) fromPoints(points ...[]float64) noisyTrial {
	g.points = points
	g.initial = placeTwin{code: func(x []float64) (sum float64) {
		for _, point := range points {
			share := 1.0
			for j := range x {
				share *= max(0, 1-float64(g.cells)*math.Abs(math.Remainder(x[j]-point[j], 1)))
			}
			sum += share
		}
		return sum
	}}
	return g
}

// problem reads the trial's file, which is logged if the test fails.
func (g noisyTrial) problem(t *testing.T) model.Problem {
	t.Helper()
	file := fmt.Sprintf("walls = %q\nexits = %q\n", g.walls.text, g.exits.text)
	if g.bounds != nil {
		file += "domain = \"box\"\nbounds = " + strings.ReplaceAll(fmt.Sprint(g.bounds), " ", ", ") + "\n"
	}
	file += fmt.Sprintf("dimension = %d\nhorizon = %v\ndiffusion = %v\n[initial]\n%s\n", g.dim, cmp.Or(g.horizon, 1), g.nu, g.initial.text) +
		fmt.Sprintf("[cost]\nrunning = \"%s + %s\"\n", cmp.Or(g.running.text, "0"), cmp.Or(g.congestion.text, "0")) +
		fmt.Sprintf("terminal = \"%s + %s\"\n", cmp.Or(g.terminal.text, "0"), cmp.Or(g.crowdedEnd.text, "0")) +
		fmt.Sprintf("kinetic = \"%v*norm2(v)/2\"\n[kernel]\n%s\n", cmp.Or(g.inertia, 1), cmp.Or(g.kernel.text, `type = "none"`)) +
		fmt.Sprintf("[grid]\nsteps = %d\ncells = %d\nmodes = %d\nrule = %q\n", g.steps, g.cells, cmp.Or(g.modes, 8), cmp.Or(g.rule, "right"))
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the problem file:\n%s", file)
		}
	})
	problem, err := model.Parse([]byte(file))
	if err != nil {
		t.Fatal(err)
	}
	if g.points != nil {
		problem.Initial = model.Initial{Points: g.points}
	}
	return problem
}

func (g noisyTrial) oracleGame(cells int) oracle.NoisyGame {
	game := oracle.NoisyGame{
		Dim: g.dim, Cells: cells, Steps: g.steps, Horizon: cmp.Or(g.horizon, 1), Diffusion: g.nu, Inertia: g.inertia,
		Bounds: g.bounds, Walls: g.walls.code, Exits: g.exits.code,
		LateWeight: trial{rule: g.rule}.oracleGame().LateWeight, Initial: g.initial.code, Kernel: g.kernel.code, Basis: g.basis,
		Running: g.running.code, Congestion: g.congestion.code, Terminal: g.terminal.code, TerminalCongestion: g.crowdedEnd.code,
	}
	if game.Kernel != nil && game.Basis == nil {
		game.Basis = oracle.Waves(g.dim, g.modes)
	}
	return game
}

// audit has the oracle check that the density is a crowd of this game, that the
// reported figures are that crowd's, and that a claim of convergence is true.
func (g noisyTrial) audit(t *testing.T, result *solver.Result) oracle.NoisyScore {
	t.Helper()
	game := g.oracleGame(result.Cells)
	score := oracle.EvaluateDensity(game, result.Grid.Density, result.Grid.Field)
	t.Logf("%s after %d iterations on %d cells; exploitability %.6e, and %.6e by the oracle",
		result.Status, result.Iteration, result.Cells, result.Exploitability, score.Exploitability)
	within := 1e-9 * (1 + math.Abs(score.MeanCost) + math.Abs(score.Exploitability))
	expectWithin(t, "the density's distance from the response to its field", score.Mismatch, 0, 1e-8)
	expectWithin(t, "kinetic energy", result.Costs.Kinetic, score.Kinetic, within)
	expectWithin(t, "mean cost", result.MeanCost, score.MeanCost, within)
	expectWithin(t, "exited", result.Exited, score.Exited, 1e-9)
	expectWithin(t, "objective", result.Objective, score.Objective, within)
	expectWithin(t, "exploitability", result.Exploitability, score.Exploitability, within)
	expectWithin(t, "primal residual", result.PrimalResidual, score.PrimalResidual, 1e-8*(1+score.PrimalResidual))
	if result.Status == solver.Converged && !(max(score.Exploitability, score.PrimalResidual) <= 1.01e-6) || result.Status != solver.Converged && result.Message == "" {
		t.Errorf("%s (%q), and the oracle finds an exploitability of %.3g and a residual of %.3g", result.Status, result.Message, score.Exploitability, score.PrimalResidual)
	}

	// u at a node leaves out the share of its charge that ends the step before.
	for i, got := range slices.Collect(slices.Chunk(slices.Clone(result.Grid.Value), len(score.Value[0])))[:g.steps] {
		want := floats.AddScaledTo(make([]float64, len(got)), score.Value[i], -game.LateWeight*float64(min(i, 1)), score.Charge[i])
		for cell, x := range slices.Collect(slices.Chunk(mesh.Lattice(result.Grid.Axes...), g.dim)) {
			if g.walls.code != nil && g.walls.code(x) {
				if !math.IsNaN(got[cell]) {
					t.Fatalf("u is %v in the wall at %v", got[cell], x)
				}
				want[cell], got[cell] = 0, 0
			} else if g.exits.code != nil && g.exits.code(x) {
				want[cell] = 0
			}
		}
		expectWithin(t, fmt.Sprint("the error of u at node ", i), floats.Distance(got, want, math.Inf(1)), 0, 1e-9*(1+floats.Norm(want, math.Inf(1))))
	}
	return score
}

// confirm solves the trial to an equilibrium. The oracle must agree with it, and
// with the state after one iteration. Every iteration must bracket it.
func (g noisyTrial) confirm(t *testing.T) *solver.Result {
	t.Helper()
	problem := g.problem(t)
	result := equilibriumOf(t, problem)
	g.audit(t, result)
	g.audit(t, resultOf(t, problem, solver.Options{MaxIterations: 1}))
	if !math.IsNaN(result.LowerBound) {
		expectBracket(t, result, result.History...)
	}
	return result
}

// expectBracket checks that some figures' bounds enclose an equilibrium's objective.
func expectBracket(t *testing.T, equilibrium *solver.Result, figures ...solver.Figures) {
	t.Helper()
	rounding := 1e-10 * (1 + math.Abs(equilibrium.Objective))
	for _, f := range figures {
		if !(f.LowerBound <= equilibrium.Objective+rounding && equilibrium.LowerBound <= f.Objective+rounding) {
			t.Errorf("iteration %d brackets [%.12g, %.12g], but the equilibrium has %.12g", f.Iteration, f.LowerBound, f.Objective, equilibrium.Objective)
		}
	}
}
