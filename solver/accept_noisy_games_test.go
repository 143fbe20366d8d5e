package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// onCells carries a function of a trial on paths over to one with diffusion.
func onCells(f spaceTwin) placeTwin {
	return placeTwin{f.text, func(x []float64) float64 {
		var point oracle.Point
		copy(point[:], x)
		return f.code(point)
	}}
}

func (g noisyTrial) fromDensity(density spaceTwin) noisyTrial {
	g.initial = onCells(density)
	g.initial.text = fmt.Sprintf("density = %q", density.text)
	return g
}

// noisyPaper says, independently of its file, what noisy-paper-2d is, with its
// terminal cost scaled.
func noisyPaper(scale float64) noisyTrial {
	paper := paperTrials["paper-2d-a"]
	terminal := spaceTwin{fmt.Sprintf("%v*(%s)", scale, paper.terminal.text), func(x oracle.Point) float64 { return scale * paper.terminal.code(x) }}
	return noisyTrial{dim: 2, steps: 20, cells: 64, modes: 8, nu: 0.01, terminal: onCells(terminal), kernel: paper.kernel}.fromDensity(paper.density)
}

var uniformStart = placeTwin{code: func([]float64) float64 { return 1 }}

var beachBar = noisyTrial{
	dim: 1, steps: 40, cells: 512, nu: 0.05, horizon: 2, rule: "trapezoid", initial: uniformStart, congestion: logOfDensity(1),
	running: timedTwin{"4*abs(x - 0.5)", func(x []float64, _ float64) float64 { return 4 * math.Abs(x[0]-0.5) }},
}

func TestAcceptNoisyPresets(t *testing.T) {
	t.Parallel()
	congestion := noisyTrial{
		dim: 2, steps: 40, nu: 0.01, rule: "trapezoid", initial: uniformStart, congestion: ofDensity("", func(m float64) float64 { return m * m }),
		running: timedTwin{code: func(x []float64, _ float64) float64 {
			return -cosTurns(x[0]-0.25) - cosTurns(x[1]-0.25) - cosTurns(2*x[0])
		}},
	}
	for name, c := range map[string]struct {
		game                        noisyTrial
		objective, meanCost, within float64
	}{
		"noisy-paper-2d": {noisyPaper(1), 1.06924626, 1.44868166, 2e-6},
		"congestion-2d":  {congestion, -0.0167716, 1.15722129, 2e-6},
		"beach-bar":      {beachBar, -0.265848, 1.734152, 2e-5},
		"interval":       {intervalGame, 0.0522392, 0.1035588, 5e-6},
		"target":         {targetGame, -1.4340516, 0.6935594, 2e-5},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := equilibriumOf(t, presetProblem(t, name))
			expectWithin(t, "objective", result.Objective, c.objective, c.within)
			expectWithin(t, "mean cost", result.MeanCost, c.meanCost, c.within)
			c.game.audit(t, result)
			expectBracket(t, result, result.History...)
			if result.History[0].Iteration != 0 || len(result.Warnings) > 0 {
				t.Errorf("the history begins at %d; warnings %q", result.History[0].Iteration, result.Warnings)
			}
		})
	}
}

func TestAcceptATerminalCostAHundredTimesAsLarge(t *testing.T) {
	t.Parallel()
	g := noisyPaper(100)
	g.audit(t, equilibriumOf(t, g.problem(t)))
}

// noisyVariety has a game for each thing that a file can vary. Those whose name
// ends in "!" are not monotone.
func noisyVariety() map[string]noisyTrial {
	line, plane := lopsided(1, 7, 70, 0.02), lopsided(2, 4, 18, 0.03)
	games := map[string]noisyTrial{
		"3D":                 lopsided(3, 3, 9, 0.05).withKernel(trial.withHat, 0.3, 1.1).with(logOfDensity(0.3)),
		"small noise":        lopsided(1, 5, 400, 2e-4).withKernel(trial.withGaussian, 0.2, 1),
		"small noise/log":    lopsided(1, 5, 200, 5e-4).with(logOfDensity(0.05)),
		"small noise/2D":     lopsided(2, 3, 21, 1e-4).with(powerOfDensity(0.01, 1)),
		"large noise":        lopsided(2, 3, 10, 300).with(powerOfDensity(1, 2)),
		"points/1D":          lopsided(1, 10, 150, 0.003).fromPoints([]float64{0.3}, []float64{0.999}).with(logOfDensity(0.2)),
		"points/2D":          plane.fromPoints([]float64{0.3, 0.01}, []float64{1.6, -0.3}).with(logOfDensity(0.2)),
		"points/underflow":   lopsided(1, 10, 300, 3e-4).fromPoints([]float64{0.3}).with(logOfDensity(0.01)),
		"points/far tails":   lopsided(1, 10, 300, 1e-4).fromPoints([]float64{0.3}).with(logOfDensity(0.003)),
		"points/root":        line.fromPoints([]float64{0.3}).with(powerOfDensity(1, 0.5)),
		"negative power":     line.with(powerOfDensity(-0.3, -0.5)),
		"attraction!":        line.with(powerOfDensity(-0.02, 1)),
		"no closed integral": line.with(ofDensity("log(1 + m) + tanh(m - 1)", func(m float64) float64 { return math.Log1p(m) + math.Tanh(m-1) })),
		"power of x and t": line.with(congestionTwin{"(1 + t)*m^(1 + x)", func(x []float64, t, m float64) float64 {
			return (1 + t) * math.Pow(m, 1+x[0])
		}}),
	}
	for _, rule := range []string{"right", "left", "trapezoid"} {
		for _, g := range []noisyTrial{line, plane} {
			g.rule = rule
			add := func(name string, g noisyTrial) { games[fmt.Sprintf("%s/%dD/%s", rule, g.dim, name)] = g }
			add("no coupling", g)
			add("gaussian", g.withKernel(trial.withGaussian, 0.15, 1.2))
			add("hat", g.withKernel(trial.withHat, 0.2, 0.9).with(powerOfDensity(0.3, 1.5)))
			add("formula", g.withKernel(trial.withLookAhead, 0.4, 0))
			add("look-ahead!", g.withKernel(trial.withLookAhead, 0.3, 0.15).with(logOfDensity(0.1)))
			add("features", g.withFeatures([4]float64{1, 0.5, 0.5, 2}))
			add("skew features!", g.withFeatures([4]float64{1, 2, -1, 2}))
			g = g.withKernel(trial.withGaussian, 0.15, 0.8).with(logOfDensity(0.2))
			g.crowdedEnd = crowdedEndTwin{"0.1*(1 + x1)*m", func(x []float64, m float64) float64 { return 0.1 * (1 + x[0]) * m }}
			g.inertia, g.horizon = 2.5, 1.7
			add("inertia and horizon", g)
			g.steps = 1
			add("one step", g)
		}
	}
	for dim, counts := range map[int][]int{1: {1, 2, 3, 63, 65, 129}, 2: {1, 2, 3, 7, 8, 17, 25}, 3: {1, 2, 3, 5}} {
		for _, cells := range counts {
			games[fmt.Sprintf("%dD/%d cells", dim, cells)] = lopsided(dim, 3, cells, 0.04).withKernel(trial.withGaussian, 0.2, 0.7).with(powerOfDensity(0.5, 2))
		}
	}
	return games
}

func TestAcceptNoisyGames(t *testing.T) {
	t.Parallel()
	for name, g := range noisyVariety() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if result := g.confirm(t); math.IsNaN(result.LowerBound) != strings.HasSuffix(name, "!") {
				t.Errorf("the lower bound is %v", result.LowerBound)
			}
		})
	}
}

// The sample is the one that the same file has without diffusion.
func TestAcceptANoisyGameFromASample(t *testing.T) {
	t.Parallel()
	g := lopsided(2, 5, 24, 0.01)
	g.initial.text = "sample = \"normal\"\ncentres = [[0.05, 0.5]]\nspread = 0.04"
	onPaths := resultOf(t, g.problem(t), solver.Options{MaxIterations: 1}, "diffusion=0", "solver.check=false")
	var starts [][]float64
	for q, agent := range onPaths.Crowd.Agent {
		if agent == len(starts) {
			starts = append(starts, onPaths.Crowd.At(q, 0))
		}
	}
	g.initial.code = g.fromPoints(starts...).initial.code
	g.with(logOfDensity(0.3)).confirm(t)
}

// sampledNoisyTrial draws one monotone game of the sample. Odd games are in two
// dimensions. Each has a kernel, a cost of m, or both.
func sampledNoisyTrial(index int) noisyTrial {
	r := rand.New(rand.NewPCG(2010, uint64(index)))
	between := func(low, high float64) float64 { return math.Round(1e4*low*math.Pow(high/low, r.Float64())) / 1e4 }
	g := noisyTrial{
		dim: 1 + index%2, steps: 4 + r.IntN(27), modes: 3 + r.IntN(10), nu: between(0.003, 1), horizon: between(0.5, 2),
		rule: []string{"right", "left", "trapezoid"}[r.IntN(3)],
	}
	g = g.fromDensity(randomWaves(r, g.dim))
	g.terminal = onCells(randomWaves(r, g.dim))
	ground, height := onCells(randomWaves(r, g.dim)), between(0.3, 5)
	g.running = timedTwin{fmt.Sprintf("%v*(%s)", height, ground.text), func(x []float64, _ float64) float64 { return height * ground.code(x) }}
	kind := index / 2 % 5
	switch kind {
	case 1, 3:
		g.congestion = powerOfDensity(between(0.1, 2), []float64{0.5, 1, 2, 3}[r.IntN(4)])
	case 2, 4:
		g.congestion = logOfDensity(between(0.05, 2))
	}
	if kind == 0 || kind > 2 {
		g = g.withKernel([]func(trial, float64, float64) trial{trial.withGaussian, trial.withHat}[r.IntN(2)], between(0.05, 0.5), between(0.2, 3))
	}
	return g
}

// The long form solves all 100 games on the cells chosen for them, and 98 must
// converge. The quick form solves the first ten on fewer cells, and all must.
// The oracle checks each at its end, and stopped early.
func TestAcceptSampleOfNoisyGames(t *testing.T) {
	t.Parallel()
	count, mayMiss := 10, 0
	if longForm {
		count, mayMiss = 100, 2
	}
	for index := range count {
		t.Run(fmt.Sprintf("game%02d", index), func(t *testing.T) {
			g := sampledNoisyTrial(index)
			if !longForm {
				g.cells = 96 / g.dim / g.dim
			}
			problem := g.problem(t)
			result, early := resultOf(t, problem, solver.Options{MaxIterations: 1000}), resultOf(t, problem, solver.Options{MaxIterations: 1 + index%3})
			g.audit(t, result)
			g.audit(t, early)
			expectBracket(t, result, append(slices.Clone(result.History), early.Figures)...)
			if result.Status != solver.Converged {
				if t.Logf("not converged: %s", result.Message); mayMiss == 0 {
					t.Error("too many games did not converge")
				}
				mayMiss = max(mayMiss-1, 0)
			}
		})
	}
}

// Guéant's game, with lengths scaled by s so that the crowd keeps far from the
// torus's seam, has ν, κ and the variance scaled by s², and the same β and η.
func TestAcceptGueantsGaussian(t *testing.T) {
	t.Parallel()
	const s2, nu, kappa, beta, variance = 0.01, 0.1, 0.5, 2, 0.268614066
	errorAt := func(steps int) float64 {
		result := equilibriumOf(t, model.Problem{
			Diffusion:  s2 * nu,
			Parameters: map[string]float64{"beta": beta, "kappa": s2 * kappa, "eta": nu / variance, "variance": s2 * variance},
			Initial:    model.Initial{Density: "exp(-(x - 0.5)^2/(2*variance))"},
			Cost:       model.Cost{Running: "beta*(x - 0.5)^2/2 + kappa*log(m)", Terminal: "eta*(x - 0.5)^2/2"},
			Grid:       model.Grid{Steps: steps, Cells: 256, Rule: "trapezoid"},
		})
		x, worst := result.Grid.Axes[0], 0.0
		for m := range slices.Chunk(result.Grid.Density, len(x)) {
			got := 0.0
			for j := range m {
				got += m[j] * (x[j] - 0.5) * (x[j] - 0.5) / float64(len(x))
			}
			worst = max(worst, math.Abs(got/(s2*variance)-1))
		}
		const middle, aside = 128, 150
		u, want := result.Grid.Value, nu/variance*(math.Pow(x[aside]-0.5, 2)-math.Pow(x[middle]-0.5, 2))/2
		expectWithin(t, "the rise of u", u[aside]-u[middle], want, 1e-2*want)
		expectWithin(t, "the variance's relative error", worst, 0, 1e-3)
		return worst
	}
	expectOrder(t, errorAt, 10, 2)
}

func TestAcceptWithoutCostsTheDensityIsTheHeatFlow(t *testing.T) {
	t.Parallel()
	const nu = 0.02
	for dim := 1; dim <= 3; dim++ {
		result := equilibriumOf(t, model.Problem{
			Dimension: dim, Diffusion: nu, Horizon: 0.8, Grid: model.Grid{Steps: 4, Cells: 30},
			Initial: model.Initial{Density: fmt.Sprintf("1 + 0.5*sin(2*pi*x1) + 0.3*cos(6*pi*x%d)", dim)},
		})
		x, count := result.Grid.Axes[0], len(result.Grid.Density)/5
		want := make([]float64, 5*count)
		for n := range want {
			decay := func(k float64) float64 { return math.Exp(-nu * math.Pow(2*math.Pi*k, 2) * 0.2 * float64(n/count)) }
			want[n] = 1 + 0.5*decay(1)*cosTurns(x[n%count/(count/30)]-0.25) + 0.3*decay(3)*cosTurns(3*x[n%30])
		}
		expectWithin(t, "the density's error", floats.Distance(result.Grid.Density, want, math.Inf(1)), 0, 1e-12)
		expectWithin(t, "mean cost", result.MeanCost, 0, 1e-14)
	}
}

func TestAcceptVanishingNoise(t *testing.T) {
	t.Parallel()
	for nu, want := range map[string]float64{"0.1": 1.1349281869, "0.01": 0.9162811606, "0.003": 0.8944258072} {
		expectWithin(t, "the objective at "+nu, equilibriumOf(t, presetProblem(t, "paper-1d-b"), "diffusion="+nu).Objective, want, 1e-9)
	}
}

// At the last node u is the terminal cost, whatever the rule charges there.
func TestAcceptTheValueEndsAtTheTerminalCost(t *testing.T) {
	t.Parallel()
	g := noisyVariety()["trapezoid/1D/inertia and horizon"]
	grid := equilibriumOf(t, g.problem(t)).Grid
	for j, x := range grid.Axes[0] {
		at := g.steps*g.cells + j
		expectWithin(t, "u", grid.Value[at], g.terminal.code([]float64{x})+g.crowdedEnd.code([]float64{x}, grid.Density[at]), 1e-14)
	}
}

// An agent pays for every meeting, of which the objective counts half.
func TestAcceptMeanCostOnPaths(t *testing.T) {
	t.Parallel()
	line := paperTrial(1, 6, 12, 7)
	for _, g := range []trial{line, line.withGaussian(0.2, 1).withObstacle("trapezoid"), line.withLookAhead(0.5, 0.1)} {
		for _, method := range []string{"auto", "pdhg"} {
			result := resultOf(t, g.problem(t), solver.Options{MaxIterations: 20}, "solver.method="+method)
			expectWithin(t, "mean cost", result.MeanCost, oracle.Evaluate(g.oracleGame(), oraclePaths(result.Crowd)).MeanCost, 1e-10)
		}
	}
}
