package solver_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

const planner = "solver.goal=planner"

var goals = []string{"solver.goal=equilibrium", planner}

// crowdingTwin is a cost of the populations' densities.
type crowdingTwin = twin[func(m []float64) float64]

// noisyMember is a population. Its trial gives its start and its costs, and the
// first one's gives what all share.
type noisyMember struct {
	name                 string
	mass                 float64
	minds                []float64
	trial                noisyTrial
	crowding, crowdedEnd crowdingTwin
}

type noisyMembers []noisyMember

func (members noisyMembers) problem(t *testing.T) model.Problem {
	problem := members[0].trial.problem(t)
	for _, m := range members {
		m.trial.congestion.text, m.trial.crowdedEnd.text = m.crowding.text, m.crowdedEnd.text
		own := m.trial.problem(t)
		problem.Populations = append(problem.Populations, model.Population{Name: m.name, Mass: m.mass, Minds: m.minds, Initial: own.Initial, Cost: own.Cost})
	}
	return problem
}

// audit has the oracle check each population's figures, and the game's.
func (members noisyMembers) audit(t *testing.T, result *solver.Result, planned bool) {
	t.Helper()
	var all []oracle.NoisyPopulation
	total, sum := 0.0, make([]float64, len(result.Grid.Density))
	for i, m := range members {
		own := result.Grid.Populations[i]
		all = append(all, oracle.NoisyPopulation{
			NoisyGame: m.trial.oracleGame(result.Cells), Mass: m.mass, Minds: m.minds,
			Crowding: m.crowding.code, TerminalCrowding: m.crowdedEnd.code, Density: own.Density, Field: own.Field,
		})
		total += m.mass
		floats.Add(sum, own.Density)
	}
	expectWithin(t, "the density's distance from the populations' sum", floats.Distance(sum, result.Grid.Density, math.Inf(1)), 0, 1e-12)
	var meanCost, exploitability, exited float64
	for i, m := range members {
		got, paid, goal := result.Populations[i], oracle.EvaluateNoisyPopulation(all, i, false), oracle.EvaluateNoisyPopulation(all, i, planned)
		within := 1e-9 * (1 + math.Abs(paid.MeanCost) + math.Abs(goal.Exploitability))
		expectWithin(t, m.name+"'s distance from the response to its field", paid.Mismatch, 0, 1e-8)
		expectWithin(t, m.name+"'s mean cost", got.MeanCost, paid.MeanCost, within)
		expectWithin(t, m.name+"'s exploitability", got.Exploitability, goal.Exploitability, within)
		expectWithin(t, m.name+"'s exited", got.Exited, paid.Exited, 1e-9)
		if got.Name != m.name || got.Mass != m.mass || result.Status == solver.Converged && !(goal.Exploitability <= mostExploitable) {
			t.Errorf("%s: %q of mass %v is exploitable by %.3g", result.Status, got.Name, got.Mass, goal.Exploitability)
		}
		share := m.mass / total
		meanCost, exploitability, exited = meanCost+share*got.MeanCost, exploitability+share*got.Exploitability, exited+share*got.Exited
	}
	expectWithin(t, "exited", result.Exited, exited, 1e-9)
	expectMeans(t, result, meanCost, exploitability, planned)
}

// expectMeans checks a game's figures against the means over its populations.
func expectMeans(t *testing.T, result *solver.Result, meanCost, exploitability float64, planned bool) {
	t.Helper()
	within := 1e-10 * (1 + math.Abs(meanCost) + math.Abs(exploitability))
	expectWithin(t, "mean cost", result.MeanCost, meanCost, within)
	expectWithin(t, "exploitability", result.Exploitability, exploitability, within)
	if planned || len(result.Populations) > 1 {
		expectWithin(t, "objective", result.Objective, meanCost, within)
	}
	if !planned && len(result.Populations) > 1 && !math.IsNaN(result.LowerBound) {
		t.Errorf("a lower bound of %v", result.LowerBound)
	}
}

func linearCrowding(text string, factors ...float64) crowdingTwin {
	return crowdingTwin{text, func(m []float64) float64 { return floats.Dot(factors, m) }}
}

func TestAcceptChase(t *testing.T) {
	t.Parallel()
	member := func(name string, height, centre float64, minds []float64, crowding ...float64) noisyMember {
		g := noisyTrial{dim: 1, steps: 20, modes: 15, nu: 0.05, rule: "trapezoid"}.withKernel(trial.withGaussian, 0.3, 0.5)
		g.initial.code = func(x []float64) float64 { return math.Exp(height * cosTurns(x[0]-centre)) }
		return noisyMember{name: name, mass: 1, minds: minds, trial: g, crowding: linearCrowding("", crowding...)}
	}
	result := equilibriumOf(t, presetProblem(t, "chase"))
	expectWithin(t, "mean cost", result.MeanCost, 0.9408266, 2e-5)
	for i, want := range []float64{0.8877317, 0.8794689, 1.0552793} {
		expectWithin(t, result.Populations[i].Name, result.Populations[i].MeanCost, want, 2e-5)
	}
	noisyMembers{
		member("rock", 3, 0, []float64{1, 1, -1}, 0.1, 0.1, 0.1),
		member("paper", 3, 0.3, []float64{-1, 1, 1}, 0.1, 0.1, 0.1),
		member("scissors", 2, 0.6, []float64{1, -1, 1}, 0.1, 0.1, 0.3),
	}.audit(t, result, false)
}

func TestAcceptPlannersOfPresets(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ meanCost, within float64 }{"interval": {0.1032807, 5e-6}, "noisy-paper-2d": {1.42929345, 2e-6}} {
		result := equilibriumOf(t, presetProblem(t, name), planner)
		expectWithin(t, name, result.MeanCost, c.meanCost, c.within)
		expectWithin(t, name+"'s objective", result.Objective, c.meanCost, c.within)
		expectBracket(t, result, result.History...)
	}
}

// noisyPair is two populations that differ in every way that they can.
func noisyPair(g noisyTrial) noisyMembers {
	other := g
	other.inertia = 1.6
	other.initial = placeTwin{`density = "1.2 + sin(2*pi*x1)"`, func(x []float64) float64 { return 1.2 + cosTurns(x[0]-0.25) }}
	other.terminal = placeTwin{"0.3*cos(4*pi*x1)", func(x []float64) float64 { return 0.3 * cosTurns(2*x[0]) }}
	other.running = timedTwin{"0.5 + t", func(_ []float64, t float64) float64 { return 0.5 + t }}
	return noisyMembers{
		{name: "a", mass: 0.4, minds: []float64{1, 0.6}, trial: g},
		{name: "b", mass: 1.7, minds: []float64{-0.3, 0.8}, trial: other},
	}
}

func (members noisyMembers) crowded() noisyMembers {
	members = slices.Clone(members)
	members[0].crowding = crowdingTwin{"0.1*m^2 + 0.2*m_a", func(m []float64) float64 { return 0.1*math.Pow(m[0]+m[1], 2) + 0.2*m[0] }}
	members[1].crowding = crowdingTwin{"0.3*m_b + 0.05*m_a*m_b", func(m []float64) float64 { return 0.3*m[1] + 0.05*m[0]*m[1] }}
	members[1].crowdedEnd = linearCrowding("0.1*m", 0.1, 0.1)
	return members
}

func noisyPopulations() map[string]noisyMembers {
	line, plane := lopsided(1, 6, 48, 0.03), lopsided(2, 4, 14, 0.05)
	alone := noisyPair(line.withKernel(trial.withGaussian, 0.2, 0.6))[1:]
	alone[0].minds, alone[0].crowding = []float64{0.7}, linearCrowding("0.2*m + 0.1*m_b", 0.3)
	line.rule = "trapezoid"
	return map[string]noisyMembers{
		"one":           alone,
		"no coupling":   noisyPair(line),
		"kernel":        noisyPair(line.withKernel(trial.withGaussian, 0.2, 0.6)),
		"look-ahead":    noisyPair(line.withKernel(trial.withLookAhead, 0.3, 0.15)).crowded(),
		"skew features": noisyPair(line.withFeatures([4]float64{0.2, 0.3, -0.1, 0.4})),
		"crowding":      noisyPair(line).crowded(),
		"2D":            noisyPair(plane.withKernel(trial.withGaussian, 0.2, 0.6)).crowded(),
		"room":          noisyPair(plane.inBox().withDoor().withExit()).crowded(),
	}
}

func TestAcceptNoisyPopulations(t *testing.T) {
	t.Parallel()
	for name, members := range noisyPopulations() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var costs []float64
			for _, goal := range goals {
				result := equilibriumOf(t, members.problem(t), goal)
				members.audit(t, result, goal == planner)
				members.audit(t, resultOf(t, members.problem(t), solver.Options{MaxIterations: 1}, goal), goal == planner)
				costs = append(costs, result.MeanCost)
			}
			if !(costs[1] <= costs[0]+1e-6) {
				t.Errorf("the planner pays %v, and the equilibrium %v", costs[1], costs[0])
			}
		})
	}
}

// pointsMember is a population on paths that starts from a points file, with the
// masses 1, 2, 3, … there.
type pointsMember struct {
	mass   float64
	minds  []float64
	trial  trial
	starts []oracle.Point
}

type pointsMembers []pointsMember

func pointsPair(g trial) pointsMembers {
	other := g
	other.terminal = spaceTwin{"0.7*cos(2*pi*(x1 - 0.1))", func(x oracle.Point) float64 { return 0.7 * cosTurns(x[0]-0.1) }}
	other.running = runningTwin{"t*cos(2*pi*x1)", func(x oracle.Point, t float64) float64 { return t * cosTurns(x[0]) }}
	members := pointsMembers{{mass: 0.5, minds: []float64{1, 0.7}, trial: g}, {mass: 1.25, minds: []float64{0.2, 0.9}, trial: other}}
	for i := range 16 { // two rotations of the circle
		start := oracle.Point{math.Mod(0.618*float64(i)+0.03, 1), float64(g.dim-1) * math.Mod(0.414*float64(i)+0.2, 1)}
		members[i/9].starts = append(members[i/9].starts, start)
	}
	return members
}

func (members pointsMembers) problem(t *testing.T) model.Problem {
	problem := members[0].trial.problem(t)
	for i, m := range members {
		file := []string{"", "x1,mass\n", "x1,x2,mass\n"}[m.trial.dim]
		for n, start := range m.starts {
			file += fmt.Sprintln(strings.ReplaceAll(strings.Trim(fmt.Sprint(start[:m.trial.dim]), "[]"), " ", ",") + fmt.Sprint(",", n+1))
		}
		path := filepath.Join(t.TempDir(), "starts.csv")
		if err := os.WriteFile(path, []byte(file), 0o666); err != nil {
			t.Fatal(err)
		}
		problem.Populations = append(problem.Populations, model.Population{
			Name: fmt.Sprint("crowd ", i), Mass: m.mass, Minds: m.minds, Initial: model.Initial{PointsFile: path}, Cost: m.trial.problem(t).Cost,
		})
	}
	return problem
}

// populations takes a crowd apart, and checks that each start has its mass.
func (members pointsMembers) populations(t *testing.T, crowd solver.Crowd) (all []oracle.Population, total float64) {
	t.Helper()
	for _, m := range members {
		all, total = append(all, oracle.Population{Game: m.trial.oracleGame(), Mass: m.mass, Minds: m.minds}), total+m.mass
	}
	for q, path := range oraclePaths(crowd) {
		own := &all[crowd.Population[q]]
		path.Mass *= total / own.Mass
		own.Paths = append(own.Paths, path)
	}
	for i, m := range members {
		for n, start := range m.starts {
			carried := 0.0
			for _, path := range all[i].Paths {
				if path.Nodes[0] == start {
					carried += path.Mass
				}
			}
			expectWithin(t, fmt.Sprint("the mass from ", start), carried, float64(2*(n+1))/float64(len(m.starts)*(len(m.starts)+1)), 1e-12)
		}
	}
	return all, total
}

func TestAcceptPopulationsFromPointsFiles(t *testing.T) {
	t.Parallel()
	for name, g := range map[string]trial{
		"1D":         paperTrial(1, 10, 1, 8).withGaussian(0.2, 0.5),
		"2D":         paperTrial(2, 5, 1, 6).withGaussian(0.3, 0.5),
		"look-ahead": paperTrial(1, 8, 1, 6).withLookAhead(0.3, 0.1),
	} {
		for _, goal := range goals {
			t.Run(name+"/"+goal, func(t *testing.T) {
				t.Parallel()
				members := pointsPair(g)
				result := equilibriumOf(t, members.problem(t), goal)
				all, total := members.populations(t, result.Crowd)
				var meanCost, exploitability float64
				for i, got := range result.Populations {
					expectWithin(t, got.Name+"'s mean cost", got.MeanCost, oracle.EvaluatePopulation(all, i, false).MeanCost, 1e-10)
					truth, err := oracle.EvaluatePopulation(all, i, goal == planner).Exploitability(oracle.Quick(g.dim))
					if err != nil || !(truth <= mostExploitable) {
						t.Errorf("the oracle finds %s exploitable by %.3g: %v", got.Name, truth, err)
					}
					expectWithin(t, got.Name+"'s exploitability", got.Exploitability, truth, 1e-6)
					meanCost, exploitability = meanCost+got.Mass/total*got.MeanCost, exploitability+got.Mass/total*got.Exploitability
				}
				expectMeans(t, result, meanCost, exploitability, goal == planner)
			})
		}
	}
}

// onBothEngines names presets without costs of m, so that only a kernel couples them.
var onBothEngines = map[string][]string{
	"paper-1d-b":      nil,
	"paper-2d-b":      {"grid.agents=8", "grid.steps=6"},
	"noisy-paper-2d":  {"grid.cells=32", "grid.steps=6"},
	"eight-gaussians": {"grid.agents=24", "grid.modes=32", "grid.steps=4"},
}

func TestAcceptTwoHalvesAreTheWholeCrowd(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string][]string{
		"paper-1d-b": nil, "paper-2d-b": onBothEngines["paper-2d-b"], "look-ahead": nil, "noisy-paper-2d": onBothEngines["noisy-paper-2d"],
		"beach-bar": {"grid.cells=64"}, "target": nil, "evacuation": {"grid.cells=20", "grid.steps=8"},
	} {
		for _, goal := range goals {
			t.Run(name+"/"+goal, func(t *testing.T) {
				t.Parallel()
				problem, settings := presetProblem(t, name), append([]string{goal, "solver.tol=1e-8"}, settings...)
				whole := equilibriumOf(t, problem, settings...)
				problem.Populations = []model.Population{{Name: "left", Mass: 0.5}, {Name: "right", Mass: 0.5}}
				halves := equilibriumOf(t, problem, settings...)
				expectWithin(t, "mean cost", halves.MeanCost, whole.MeanCost, 2e-6)
				expectWithin(t, "exited", halves.Exited, whole.Exited, 2e-6)
			})
		}
	}
}

func TestAcceptPopulationsThatDoNotMindEachOther(t *testing.T) {
	t.Parallel()
	for name, settings := range onBothEngines {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const terminal = "cos(2*pi*x1)"
			problem, settings := presetProblem(t, name), append([]string{"solver.tol=1e-8"}, settings...)
			first := equilibriumOf(t, problem, settings...)
			second := equilibriumOf(t, problem, append(settings, "cost.terminal="+terminal)...)
			// A population feels itself by its mass times minds.
			problem.Populations = []model.Population{
				{Name: "first", Minds: []float64{1, 0}},
				{Name: "second", Mass: 4, Minds: []float64{0, 0.25}, Cost: model.Cost{Terminal: terminal}},
			}
			both := equilibriumOf(t, problem, settings...)
			expectWithin(t, "the first's mean cost", both.Populations[0].MeanCost, first.MeanCost, 2e-6)
			expectWithin(t, "the second's mean cost", both.Populations[1].MeanCost, second.MeanCost, 2e-6)
		})
	}
}

func TestAcceptThePlannerDoublesASymmetricKernel(t *testing.T) {
	t.Parallel()
	problem := presetProblem(t, "paper-1d-c")
	expectWithin(t, "the planner's mean cost", equilibriumOf(t, problem, planner).MeanCost, equilibriumOf(t, problem, "kernel.mu=1").Objective, 2e-6)
}

func TestAcceptThePlannerNeverPaysMore(t *testing.T) {
	t.Parallel()
	compare := func(name string, problem func(*testing.T) model.Problem) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			planned, selfish := equilibriumOf(t, problem(t), planner), equilibriumOf(t, problem(t))
			if !(planned.MeanCost <= selfish.MeanCost+1e-6) {
				t.Errorf("the planner pays %v, and the equilibrium %v", planned.MeanCost, selfish.MeanCost)
			}
		})
	}
	for index := range 40 {
		if g, _ := sampledTrial(index); longForm || g.dim == 1 && index < 24 || g.steps*max(g.agents*g.agents, g.modes*g.modes) < 1000 {
			compare(fmt.Sprint("paths", index), g.problem)
		}
		if longForm || index < 10 {
			compare(fmt.Sprint("grid", index), sampledNoisyTrial(index).problem)
		}
	}
}

// BenchmarkPopulations has eight populations cost at most ten times one, in
// ns/iteration. They are shifted copies of the one, with its mass among them.
func BenchmarkPopulations(b *testing.B) {
	for _, name := range []string{"paper-2d-c", "noisy-paper-2d", "congestion-2d"} {
		for _, count := range []int{1, 8} {
			b.Run(fmt.Sprintf("%s/%d", name, count), func(b *testing.B) {
				problem := testgame.Preset(b, name).Problem()
				for i := range count {
					problem.Populations = append(problem.Populations, model.Population{
						Name: fmt.Sprint("p", i), Mass: 1 / float64(count), Initial: model.Initial{Density: fmt.Sprintf("2 + cos(2*pi*(x1 - %d/50))", i)},
					})
				}
				game, err := model.NewGame(problem)
				if err != nil {
					b.Fatal(err)
				}
				iterations := 0
				for b.Loop() {
					iterations += run(b, game, solver.Options{Threads: 1, MaxIterations: 50}).Iteration
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations), "ns/iteration")
			})
		}
	}
}
