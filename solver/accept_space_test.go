package solver_test

import (
	"fmt"
	"math"
	"os"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mfgtop/mfgtop/internal/dev/oracle"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// The best well lies far outside the crowd, behind a nearer one. In the plane
// a hill stands in the way too.
func TestAcceptDistantWellInOpenSpace(t *testing.T) {
	t.Parallel()
	for _, dim := range []int{1, 2} {
		t.Run(fmt.Sprintf("%dD", dim), func(t *testing.T) {
			t.Parallel()
			bell := func(x oracle.Point, at float64) float64 { return math.Exp(-2 * ((x[0]-at)*(x[0]-at) + x[1]*x[1])) }
			game := oracle.Game{
				Dim: dim, Box: &oracle.Box{Min: oracle.Point{-3, -3}, Max: oracle.Point{5, 3}}, Horizon: 1, Steps: 10, LateWeight: 0.5,
				Terminal: func(x oracle.Point) float64 { return -bell(x, -0.5) - 6*bell(x, 3) },
				Running:  func(x oracle.Point, _ float64) float64 { return 2 * bell(x, 1.5) },
				Basis:    func(phi []float64, x oracle.Point) { phi[0], phi[1] = math.Sincos(x[0]) },
				Kernel:   mat.NewDiagDense(2, []float64{1, 1}),
			}
			problem := model.Problem{
				Dimension: dim, Domain: "space",
				Cost: model.Cost{
					Terminal: "-exp(-2*norm2(x + [0.5])) - 6*exp(-2*norm2(x - [3]))",
					Running:  "2*exp(-2*norm2(x - [1.5]))",
				},
				Kernel: model.Kernel{Type: "features", Features: []string{"sin(x1)", "cos(x1)"}, Matrix: [][]float64{{1, 0}, {0, 1}}},
				Grid:   model.Grid{Steps: 10, Rule: "trapezoid"},
			}
			const agents = 12
			var starts []oracle.Point
			var mass []float64
			for i := range agents {
				start := oracle.Point{float64(i)/agents - 0.5, float64((dim-1)*(i%3-1)) / 5}
				starts, mass = append(starts, start), append(mass, 1.0/agents)
				problem.Initial.Points = append(problem.Initial.Points, start[:dim])
			}
			result := equilibriumOf(t, problem)
			auditResult(t, game, starts, mass, result)
			if arrived := meanOverPaths(result, func(nodes []oracle.Point) float64 { return bell(nodes[10], 3) }); arrived < 0.1 {
				t.Errorf("the distant well holds %.3f of the crowd", arrived)
			}
		})
	}
}

// exactObjective scores a crowd over the horizon 1 under the rule left, with
// the kernel μ exp(−|x−y|²/2σ²) on the leading axes in place of its features.
func exactObjective(crowd solver.Crowd, axes int, sigma, mu float64, running func(x []float64, speed float64) float64, terminal func(x []float64) float64) float64 {
	h, sum := 1/float64(crowd.Steps), 0.0
	for q, mass := range crowd.Mass {
		sum += mass * terminal(crowd.At(q, crowd.Steps))
		for i := range crowd.Steps {
			x := crowd.At(q, i)
			sum += mass * h * running(x, floats.Distance(crowd.At(q, i+1), x, 2)/h)
			for other, otherMass := range crowd.Mass {
				z := floats.Distance(x[:axes], crowd.At(other, i)[:axes], 2) / sigma
				sum += mass * otherMass * h / 2 * mu * math.Exp(-z*z/2)
			}
		}
	}
	return sum
}

// The quick form shrinks the preset by its dimension alone.
func TestAcceptEightGaussians(t *testing.T) {
	t.Parallel()
	dim := 6
	if longForm {
		dim = 100
	}
	result := equilibriumOf(t, presetProblem(t, "eight-gaussians"), fmt.Sprint("dimension=", dim))
	if result.Search != solver.Local || result.Agents != 256 || !(result.KernelError < 0.05) {
		t.Errorf("a %q search for %d agents, with the kernel error %v", result.Search, result.Agents, result.KernelError)
	}
	exact := exactObjective(result.Crowd, dim, 1.25*math.Sqrt(float64(dim)/2), 1,
		func(_ []float64, speed float64) float64 { return speed * speed / 2 },
		func(x []float64) float64 { return 10 * floats.Dot(x, x) })
	expectWithin(t, "objective", result.Objective, exact, 0.01)
}

// The starts that Agrawal, Lee, Wu Fung and Nurbekyan published are not part
// of the project: MFGTOP_BOTTLENECK_STARTS names a points file with them.
// Their own paths score 17.50.
func TestAcceptBottleneckFromPublishedStarts(t *testing.T) {
	path := os.Getenv("MFGTOP_BOTTLENECK_STARTS")
	if path == "" {
		t.Skip("run by hand, never in CI: set MFGTOP_BOTTLENECK_STARTS to the published starts, as docs/contributing.md says")
	}
	problem := presetProblem(t, "bottleneck")
	result := resultOf(t, problem, solver.Options{TimeLimit: 30 * time.Second}, "initial.points="+path)
	exact := exactObjective(result.Crowd, 2, 1, 50,
		func(x []float64, speed float64) float64 { return speed*speed/4 + 60*max(0, x[0]*x[0]-5*x[1]*x[1]) },
		func(x []float64) float64 { return 10 * (floats.Dot(x, x) + 2*x[1] + 1) })
	t.Logf("%s after %.1f s with the objective %.4f, and %.4f by the exact kernel", result.Status, result.Seconds, result.Objective, exact)
	if !(exact <= 15.75) {
		t.Errorf("the exact objective is %.4f, want at most 15.75", exact)
	}
}
