package solver_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

// cosTurns is the cosine of an angle in whole turns.
func cosTurns(turns float64) float64 { return math.Cos(2 * math.Pi * turns) }

// paperTrial has the paper's density and terminal cost, and no kernel yet.
func paperTrial(dim, steps, agents, modes int) trial {
	g := trial{dim: dim, steps: steps, agents: agents, modes: modes}
	if dim == 1 {
		g.density = spaceTwin{"1/6 + 5/3*sin(pi*x)^2", func(x oracle.Point) float64 { return 1 - 5*cosTurns(x[0])/6 }}
		g.terminal = spaceTwin{"1 + sin(4*pi*x + pi/2)", func(x oracle.Point) float64 { return 1 + cosTurns(2*x[0]) }}
		return g
	}
	g.density = spaceTwin{"1 + cos(pi + 2*pi*(x1 - x2))/2 + sin(pi/2 + 2*pi*(x1 + x2))/2", func(x oracle.Point) float64 {
		return 1 - cosTurns(x[0]-x[1])/2 + cosTurns(x[0]+x[1])/2
	}}
	g.terminal = spaceTwin{"3/2 + (cos(6*pi*x1) + cos(2*pi*x2))/2", func(x oracle.Point) float64 {
		return 1.5 + (cosTurns(3*x[0])+cosTurns(x[1]))/2
	}}
	return g
}

// paperTrials says, independently of their files, what the presets are.
var paperTrials = map[string]trial{
	"paper-1d-a": paperTrial(1, 20, 50, 8).withGaussian(0.2, 0.5),
	"paper-1d-b": paperTrial(1, 20, 50, 8).withGaussian(0.2, 1.5),
	"paper-1d-c": paperTrial(1, 20, 50, 8).withGaussian(0.8, 0.5),
	"paper-2d-a": paperTrial(2, 20, 20, 8).withGaussian(0.1, 0.75),
	"paper-2d-b": paperTrial(2, 20, 20, 8).withGaussian(0.1, 0.5),
	"paper-2d-c": paperTrial(2, 20, 20, 8).withGaussian(1, 0.5),
}

func presetProblem(t *testing.T, name string) model.Problem {
	t.Helper()
	problem, err := presets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// referenceLines returns the lines of a table, after its heading.
func referenceLines(t *testing.T, name string, count int) []string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")[1:]
	if err != nil || len(lines) != count {
		t.Fatalf("%s has %d lines, want %d: %v", name, len(lines), count, err)
	}
	return lines
}

// It switches the vector path, so it must not run in parallel with others.
func TestAcceptPDHGReproducesTheReference(t *testing.T) {
	defer vec.Use(vec.Level())
	for _, level := range vec.Levels() {
		vec.Use(level)
		for _, line := range referenceLines(t, "pdhg.txt", 18) {
			var name string
			var want solver.Figures
			if _, err := fmt.Sscan(line, &name, &want.Iteration, &want.Objective, &want.PrimalResidual); err != nil {
				t.Fatal(err)
			}
			t.Run(fmt.Sprintf("%s/%s/%d", level, name, want.Iteration), func(t *testing.T) {
				got := resultOf(t, presetProblem(t, name), solver.Options{MaxIterations: want.Iteration}, "solver.method=pdhg", "solver.check=false")
				if got.Status != solver.IterationLimit || got.Iteration != want.Iteration || !math.IsNaN(got.Exploitability) {
					t.Errorf("%s with %+v", got.Status, got.Figures)
				}
				expectWithin(t, "objective", got.Objective, want.Objective, 1e-9*want.Objective)
				expectWithin(t, "primal residual", got.PrimalResidual, want.PrimalResidual, 1e-9*want.PrimalResidual)
			})
		}
	}
}

func TestAcceptPresetsReachTheirEquilibria(t *testing.T) {
	t.Parallel()
	for _, line := range referenceLines(t, "equilibria.txt", 6) {
		var name string
		var objective float64
		if _, err := fmt.Sscan(line, &name, &objective); err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := equilibriumOf(t, presetProblem(t, name))
			expectWithin(t, "objective", result.Objective, objective, 2e-6)
			expectWithin(t, "lower bound", result.LowerBound, result.Objective-result.Exploitability, 1e-12)
			if result.LowerBound > objective+1e-7 {
				t.Errorf("the lower bound %.9f is above the game's value %.9f", result.LowerBound, objective)
			}
			paperTrials[name].audit(t, result)
		})
	}
}

func TestAcceptPDHGReportsItsTrueExploitability(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"paper-1d-b", "paper-2d-a"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := resultOf(t, presetProblem(t, name), solver.Options{MaxIterations: 20_000}, "solver.method=pdhg")
			truth := paperTrials[name].audit(t, result)
			expectWithin(t, "exploitability", result.Exploitability, truth, truth/100)
			if result.Status == solver.Converged || result.Improvable == 0 {
				t.Errorf("%s, and %d agents have a better route", result.Status, result.Improvable)
			}
		})
	}
}

// meanOverPaths weighs a figure of each path by its mass.
func meanOverPaths(result *solver.Result, figure func(nodes []oracle.Point) float64) float64 {
	mean := 0.0
	for _, path := range oraclePaths(result.Crowd) {
		mean += path.Mass * figure(path.Nodes)
	}
	return mean
}

// detour is how far a path strays from the straight one at constant speed.
func detour(nodes []oracle.Point) float64 {
	first, last, most := nodes[0], nodes[len(nodes)-1], 0.0
	for i, x := range nodes {
		s := float64(i) / float64(len(nodes)-1)
		most = max(most, math.Hypot(x[0]-first[0]-s*(last[0]-first[0]), x[1]-first[1]-s*(last[1]-first[1])))
	}
	return most
}

func TestAcceptPapersObservations(t *testing.T) {
	t.Parallel()
	for dim, agents := range map[int]int{1: 50, 2: 8} {
		t.Run(fmt.Sprintf("%dD", dim), func(t *testing.T) {
			t.Parallel()
			base := paperTrial(dim, 20, agents, 8)
			solved := func(sigma, mu float64) *solver.Result {
				return equilibriumOf(t, base.withGaussian(sigma, mu).problem(t))
			}
			weak, strong, wide := solved(0.2, 0.5), solved(0.2, 1.5), solved(1, 0.5)

			// The crowd gathers in the wells of U, so a higher U late in the
			// game means that it is more spread out.
			height := func(nodes []oracle.Point) float64 { return base.terminal.code(nodes[15]) }
			if a, b := meanOverPaths(weak, height), meanOverPaths(strong, height); !(b > 1.1*a) {
				t.Errorf("a larger mu does not spread the crowd: mean height %.4f, then %.4f", a, b)
			}
			if narrow, straight := meanOverPaths(weak, detour), meanOverPaths(wide, detour); !(straight < 0.002 && straight < narrow/5) {
				t.Errorf("a wide kernel does not straighten the paths: mean detour %.4f, then %.4f", narrow, straight)
			}
		})
	}
}
