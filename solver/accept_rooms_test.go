package solver_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/dev/testgame"
	"github.com/mfgtop/mfgtop/internal/game/mesh"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// inBox has sides of three lengths, none of which begins at 0.
func (g noisyTrial) inBox() noisyTrial {
	g.bounds = [][2]float64{{-0.2, 1.1}, {0.1, 0.9}, {-0.5, 0.6}}[:g.dim]
	return g
}

func (g noisyTrial) withDiffusion(nu float64) noisyTrial {
	g.nu = nu
	return g
}

// withDoor adds a wall across the first axis, which in one dimension has no door.
func (g noisyTrial) withDoor() noisyTrial {
	g.walls = regionTwin{fmt.Sprintf("abs(x1 - 0.41) < 0.1 and x%d < 0.53", g.dim), func(x []float64) bool {
		return math.Abs(x[0]-0.41) < 0.1 && x[len(x)-1] < 0.53
	}}
	return g
}

// withExit adds an exit that touches a side of the box, or the torus's seam.
func (g noisyTrial) withExit() noisyTrial {
	g.exits = regionTwin{fmt.Sprintf("x1 > 0.87 and x%d > 0.33", g.dim), func(x []float64) bool { return x[0] > 0.87 && x[len(x)-1] > 0.33 }}
	return g
}

// withReflectedGaussian gives a game in a box the kernel gaussian, in the basis of cosines.
func (g noisyTrial) withReflectedGaussian(sigma, mu float64) noisyTrial {
	orders := make([]float64, g.modes)
	floats.Span(orders, 0, float64(g.modes-1))
	products := slices.DeleteFunc(slices.Collect(slices.Chunk(mesh.Lattice(slices.Repeat([][]float64{orders}, g.dim)...), g.dim)),
		func(k []float64) bool { return floats.Sum(k) > float64(g.modes-g.dim) })
	each := func(factor func(axis int, k, length float64) float64) (values []float64) {
		for n, product := range products {
			values = append(values, 1)
			for j, k := range product {
				values[n] *= factor(j, k, g.bounds[j][1]-g.bounds[j][0])
			}
		}
		return values
	}
	diagonal := each(func(_ int, k, length float64) float64 {
		return mu * math.Exp(-math.Pow(math.Pi*sigma*k/(2*length), 2)/2)
	})
	g.kernel = kernelTwin{fmt.Sprintf("type = \"gaussian\"\nsigma = %v\nmu = %v", sigma, mu), mat.NewDiagDense(len(diagonal), diagonal)}
	g.basis = func(x []float64) []float64 {
		return each(func(j int, k, length float64) float64 {
			return math.Sqrt(min(k+1, 2)/length) * math.Cos(math.Pi*k*(x[j]-g.bounds[j][0])/length)
		})
	}
	return g
}

// These say, independently of their files, what the presets are.
var (
	intervalGame = noisyTrial{
		dim: 1, steps: 20, nu: 0.005, bounds: [][2]float64{{0, 1}}, congestion: powerOfDensity(0.1, 1),
		initial: placeTwin{code: func(x []float64) float64 { return math.Exp(-5 * (x[0] - 0.5) * (x[0] - 0.5)) }},
	}
	targetGame = noisyTrial{
		dim: 1, steps: 20, modes: 32, nu: 0.05, bounds: [][2]float64{{-2, 2}},
		initial: placeTwin{code: func(x []float64) float64 { return math.Exp(-8 * x[0] * x[0]) }},
		crowdedEnd: crowdedEndTwin{code: func(x []float64, m float64) float64 {
			return 2 * math.Log(m/(math.Exp(-8*(x[0]-1)*(x[0]-1))+0.5*math.Exp(-8*(x[0]+1)*(x[0]+1))+0.001))
		}},
	}.withReflectedGaussian(0.6, 0.5)
)

// The reference figures are the limits of fine grids.
func TestAcceptPresetsOfRooms(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]struct{ objective, meanCost, exited float64 }{
		"doorway": {0.4791, 0.5767, 0}, "evacuation": {1.2108, 1.2789, 0.8897},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const within = 0.004
			result := equilibriumOf(t, presetProblem(t, name))
			expectWithin(t, "objective", result.Objective, want.objective, within)
			expectWithin(t, "mean cost", result.MeanCost, want.meanCost, within)
			expectWithin(t, "exited", result.Exited, want.exited, within)
			expectMassKept(t, result)
			expectBracket(t, result, result.History...)
			if len(result.Warnings) > 0 {
				t.Errorf("warnings %q", result.Warnings)
			}
		})
	}
}

func expectMassKept(t *testing.T, result *solver.Result) {
	t.Helper()
	m, volume := result.Grid.Density, 1.0
	for _, axis := range result.Grid.Axes {
		volume *= (axis[len(axis)-1] - axis[0]) / float64(len(axis)-1)
	}
	inside := volume * floats.Sum(m[len(m)-len(m)/len(result.Grid.Times):])
	expectWithin(t, "the mass inside plus exited", inside+result.Exited, 1, 1e-12)
}

// roomVariety has boxes and rooms of each kind. In the steep ones ψ would underflow.
func roomVariety() map[string]noisyTrial {
	games := map[string]noisyTrial{}
	for _, g := range []noisyTrial{lopsided(1, 6, 70, 0.02), lopsided(2, 4, 18, 0.03), lopsided(3, 3, 9, 0.05)} {
		g.rule = []string{"left", "trapezoid", "right"}[g.dim-1]
		add := func(name string, game noisyTrial) { games[fmt.Sprintf(name, g.dim)] = game }
		box := g.inBox()
		room := box.withDoor().withExit()
		add("box/%dD/gaussian", box.withReflectedGaussian(0.3, 1.1).with(logOfDensity(0.2)))
		add("box/%dD/small noise", box.withDiffusion(2e-4).with(powerOfDensity(0.01, 1)))
		add("box/%dD/large noise", box.withDiffusion(30).with(powerOfDensity(1, 2)))
		add("walls/%dD", box.withDoor().with(powerOfDensity(0.5, 2)))
		add("exits/%dD", box.withExit().with(logOfDensity(0.3)))
		add("torus/%dD", g.withDoor().withExit().withKernel(trial.withGaussian, 0.2, 1).with(powerOfDensity(0.3, 1)))
		add("skew features/%dD", room.withFeatures([4]float64{1, 2, -1, 2}))
		room.inertia, room.horizon = 2.5, 1.7
		room.crowdedEnd = crowdedEndTwin{"0.1*(1 + x1)*m", func(x []float64, m float64) float64 { return 0.1 * (1 + x[0]) * m }}
		add("room/%dD", room.withReflectedGaussian(0.3, 0.8).with(logOfDensity(0.2)))
		steep := box.withDoor().withExit().with(powerOfDensity(0.2, 1))
		steep.terminal = placeTwin{"150*(x1 - 0.5)", func(x []float64) float64 { return 150 * (x[0] - 0.5) }}
		add("steep/%dD", steep)
	}
	corridor := lopsided(2, 3, 12, 0.05).withExit().with(powerOfDensity(0.1, 1))
	corridor.bounds = [][2]float64{{-1, 2}, {0.2, 0.5}}
	games["corridor"] = corridor
	return games
}

func TestAcceptBoxesAndRooms(t *testing.T) {
	t.Parallel()
	for name, g := range roomVariety() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := g.confirm(t)
			expectMassKept(t, result)
			for point := range slices.Chunk(result.Sample.Positions, g.dim) {
				if g.bounds != nil && (point[0] < g.bounds[0][0] || point[0] > g.bounds[0][1] || g.walls.code != nil && g.walls.code(point)) {
					t.Fatalf("a sample path is at %v", point)
				}
			}
		})
	}
}

func TestAcceptCosinesDecayAsInTheHeatFlow(t *testing.T) {
	t.Parallel()
	const nu, steps = 0.03, 4
	for dim := 1; dim <= 3; dim++ {
		bounds := [][]float64{{-1, 1}, {2, 2.5}, {0, 1.5}}[:dim]
		lo, length := bounds[dim-1][0], bounds[dim-1][1]-bounds[dim-1][0]
		grid := equilibriumOf(t, model.Problem{
			Dimension: dim, Domain: "box", Bounds: bounds, Diffusion: nu, Grid: model.Grid{Steps: steps, Cells: 30},
			Initial: model.Initial{Density: fmt.Sprintf("1 + 0.5*cos(3*pi*(x1 + 1)/2) + 0.3*cos(pi*(x%d - %v)/%v)", dim, lo, length)},
		}).Grid
		var want []float64
		for _, time := range grid.Times {
			mode := func(n, x float64) float64 { return math.Exp(-nu*math.Pow(2*math.Pi*n, 2)*time) * cosTurns(n*x) }
			for x := range slices.Chunk(mesh.Lattice(grid.Axes...), dim) {
				want = append(want, 1+0.5*mode(0.75, x[0]+1)+0.3*mode(1/(2*length), x[dim-1]-lo))
			}
		}
		floats.Scale(1/[]float64{2, 1, 1.5}[dim-1], want) // the volume
		expectWithin(t, "the density's error", floats.Distance(grid.Density, want, math.Inf(1)), 0, 1e-12)
	}
}

// An even crowd on (0, 1), with an exit at 0 and a side at 1, leaves the density
// Σ (2/k) sin(kx) exp(−νk²t), over k = π/2, 3π/2, ….
func TestAcceptAnExitAgainstTheSineSeries(t *testing.T) {
	t.Parallel()
	const nu = 0.1
	errorAt := func(cells int) float64 {
		result := equilibriumOf(t, model.Problem{
			Domain: "box", Bounds: [][]float64{{-0.25, 1}}, Diffusion: nu, Exits: "x < 0", Grid: model.Grid{Steps: 3, Cells: cells},
		})
		survivors, want := 0.0, make([]float64, cells)
		for k := math.Pi / 2; k < 100; k += math.Pi {
			amplitude := 2 / k * math.Exp(-nu*k*k)
			survivors += amplitude / k
			for j, x := range result.Grid.Axes[0] {
				want[j] += amplitude * math.Sin(k*max(x, 0))
			}
		}
		dx := 1.25 / float64(cells)
		expectWithin(t, "the density's error", floats.Distance(result.Grid.Density[3*cells:], want, math.Inf(1)), 0, dx*dx)
		expectWithin(t, "exited", result.Exited, 1-survivors, dx*dx)
		expectMassKept(t, result)
		return math.Abs(result.Exited - 1 + survivors)
	}
	expectOrder(t, errorAt, 40, 2)
}

// A great reward lies behind each wall, and the longest step's noise is as wide as the box.
func TestAcceptAClosedWallLetsNothingThrough(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		dim                 int
		domain, wall, start string
	}{
		"point":    {1, "box", "abs(x - 0.525) < 0.01", "x < 0.5"},
		"seam":     {1, "torus", "abs(x - 0.525) < 0.01 or x > 0.97", "x < 0.5"},
		"diagonal": {2, "box", "abs(x1 - x2) < 0.01", "x1 < x2"},
		"plane":    {3, "box", "abs(x3 - 0.525) < 0.01", "x3 < 0.5"},
	} {
		for _, horizon := range []float64{0.1, 10} {
			for _, reward := range []float64{1, 1000} {
				grid := equilibriumOf(t, model.Problem{
					Dimension: c.dim, Domain: c.domain, Diffusion: 0.05, Horizon: horizon, Walls: c.wall, Grid: model.Grid{Steps: 1, Cells: 20},
					Initial: model.Initial{Density: c.start}, Cost: model.Cost{Terminal: fmt.Sprintf("%v*(%s)", reward, c.start)},
				}).Grid
				start, end := grid.Density[:len(grid.Density)/2], grid.Density[len(grid.Density)/2:]
				for cell, m := range end {
					if (m == 0) != (start[cell] == 0) {
						t.Fatalf("%s, horizon %v, reward %v: cell %d went from %v to %v", name, horizon, reward, cell, start[cell], m)
					}
				}
			}
		}
	}
}

func TestWarmStartsInARoom(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"doorway", "evacuation"} {
		problem := presetProblem(t, name)
		problem.Grid.Cells = 40
		warmly := solver.Options{StartGrid: equilibriumOf(t, problem).Grid}
		if again := resultOf(t, problem, warmly); again.Status != solver.Converged || again.Iteration > 0 {
			t.Errorf("%s from its own equilibrium: %s after %d iterations", name, again.Status, again.Iteration)
		}
		for _, change := range []string{"grid.cells=60", "grid.cells=30", "grid.steps=13", "diffusion=0.03", "walls=x1 > 0.9 and x2 < 0.2", "exits=x1 > 0.9 and x2 > 0.5", "bounds=[[0, 1.1]]"} {
			cold, warm := equilibriumOf(t, problem, change), resultOf(t, problem, warmly, change)
			if warm.Status != solver.Converged || math.Abs(warm.Objective-cold.Objective) > 1e-9 {
				t.Errorf("%s, %s: %s at %v, but %v from cold", name, change, warm.Status, warm.Objective, cold.Objective)
			}
			head, whole := warm.History[0].Objective-cold.Objective, cold.History[0].Objective-cold.Objective
			if head > whole/5 {
				t.Errorf("%s, %s: the warm start is %v above the minimum, the cold one %v", name, change, head, whole)
			}
		}
	}
}

func TestCellsTooCoarseForARoomGetAWarning(t *testing.T) {
	t.Parallel()
	for says, settings := range map[string][]string{
		"changes within one cell": {"walls=x < 0.2", "cost.running=300*x"},
		"speed among walls":       {"exits=x > 0.95", "cost.running=1", "horizon=20", "grid.steps=100", "diffusion=0.008"},
	} {
		result := run(t, testgame.Preset(t, "interval", append(settings, "grid.cells=64")...), solver.Options{})
		if !strings.Contains(strings.Join(result.Warnings, "\n"), says) {
			t.Errorf("%q: %s, with the warnings %q", settings, result.Status, result.Warnings)
		}
	}
}
