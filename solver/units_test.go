package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// gamesInUnits are written for a unit of length L and a unit of time T. A number in
// angle brackets is a length.
var gamesInUnits = map[string]string{
	"space": `dimension = 1
		domain = "space"
		initial = {sample = "box", centres = [[0]], spread = <0.01>}
		cost = {terminal = "cos(2*pi*x/L)", kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "rbf", sigma = "0.2*L", mu = "2/T"}
		grid = {agents = 5, modes = 32}`,
	"one start on a hill": `dimension = 2
		domain = "space"
		initial = {sample = "box", centres = [[0, 0]], spread = 0}
		cost = {terminal = "cos(3*x1/L) + (x2/L - 0.3)^2", kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "features", features = ["sin(2*x1/L)/sqrt(T)"]}
		grid = {agents = 1, steps = 5}`,
	"box": `dimension = 1
		domain = "box"
		bounds = [[<-1>, <1>]]
		cost = {terminal = "2*x/L + cos(5*x/L)/4", running = "sin(3*t/T)*x/L/T", kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "gaussian", sigma = "0.3*L", mu = "0.3*L/T"}
		grid = {agents = 9, steps = 8, modes = 8}`,
	"kinks": `dimension = 1
		domain = "space"
		initial = {sample = "box", centres = [[<0.1>]], spread = <1>}
		cost = {terminal = "norm(x)/L", running = "3*max(0, L^2/25 - (x1 - L/2)^2)/L^2/T + abs(x - L/10)/L/T", kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "rbf", sigma = "0.5*L", mu = "0.5/T"}
		grid = {agents = 6, steps = 5, modes = 16}`,
	"general kinetic cost": `dimension = 1
		domain = "box"
		bounds = [[0, <1>]]
		cost = {terminal = "sin(7*x/L)", kinetic = "((v*T/L)^4/4 + (1 + x/L)*(v*T/L)^2/4)/T + 0.2*abs(v)/L"}
		kernel = {type = "formula", formula = "0.2*exp(-8*((x - y)/L)^2)/T"}
		grid = {agents = 6, steps = 6, modes = 6}`,
	"infinite curvature": `dimension = 1
		domain = "space"
		initial = {sample = "box", centres = [[<0.4>]], spread = <0.3>}
		cost = {terminal = "sin(4*x/L)", kinetic = "abs(v)^1.5*(T/L)^1.5/T"}
		kernel = {type = "rbf", sigma = "0.3*L", mu = "1/T"}
		grid = {agents = 2, steps = 6, modes = 16}`,
	"populations that chase": `dimension = 1
		domain = "box"
		bounds = [[0, <1>]]
		cost = {kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "gaussian", sigma = "0.3*L", mu = "0.2*L/T"}
		grid = {agents = 5, steps = 6, modes = 5}
		populations.hunters = {minds = {prey = -0.5}, cost = {terminal = "(x/L - 0.3)^2"}}
		populations.prey = {minds = {hunters = 0.5}, cost = {terminal = "(x/L - 0.6)^2"}}`,
	"diffusion": `dimension = 1
		domain = "box"
		bounds = [[0, <1>]]
		diffusion = "0.05*L^2/T"
		initial = {density = "max(0, 0.3 - abs(x/L - 0.4))"}
		cost = {terminal = "cos(4*x/L)", running = "(2*abs(x/L - 0.5) + log(m*L))/T", kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "gaussian", sigma = "0.2*L", mu = "0.5*L/T"}
		grid = {steps = 8, cells = 64, modes = 8}`,
	"populations in a room": `dimension = 2
		domain = "box"
		bounds = [[0, <2>], [0, <1>]]
		diffusion = "0.1*L^2/T"
		walls = "abs(x1/L - 1) < 0.1 and x2/L < 0.5"
		cost = {kinetic = "norm2(v*T/L)/2/T"}
		kernel = {type = "none"}
		grid = {steps = 5, cells = 20}
		populations.east = {cost = {terminal = "-x1/L/3", running = "(0.2*m + 0.2*m_west)*L^2/T"}}
		populations.west = {cost = {terminal = "x1/L/3", running = "0.2*m*L^2/T"}}`,
}

func problemInUnits(t *testing.T, text string, length, time float64) model.Problem {
	t.Helper()
	text = regexp.MustCompile(`<[-.\d]+>`).ReplaceAllStringFunc(text, func(number string) string {
		value, _ := strconv.ParseFloat(number[1:len(number)-1], 64)
		return fmt.Sprintf("%.16e", value*length)
	})
	problem, err := model.Parse([]byte(fmt.Sprintf("horizon = %.16e\nparameters = {L = %.16e, T = %.16e}\n%s", time, length, time, text)))
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// expectUnitsNotToMatter solves a game in the extreme units and in some between.
func expectUnitsNotToMatter(t *testing.T, inUnits func(length, time float64) model.Problem) {
	want := equilibriumOf(t, inUnits(1, 1))
	exponents := [][2]float64{{-6, -6}, {-6, 6}, {6, -6}, {6, 6}, {-5, 0}}
	for random := rand.New(rand.NewPCG(16, 0)); len(exponents) < 9; {
		exponents = append(exponents, [2]float64{12*random.Float64() - 6, 12*random.Float64() - 6})
	}
	for _, e := range exponents {
		got := resultOf(t, inUnits(math.Pow(10, e[0]), math.Pow(10, e[1])), solver.Options{MaxIterations: 4 * want.Iteration})
		if got.Status != want.Status || !(math.Abs(got.Objective-want.Objective) <= 2e-6) || len(got.Warnings) != len(want.Warnings) {
			t.Errorf("length 10^%v, time 10^%v: %s %+v %q, want the objective %v", e[0], e[1], got.Status, got.Figures, got.Warnings, want.Objective)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for name, text := range gamesInUnits {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			expectUnitsNotToMatter(t, func(length, time float64) model.Problem { return problemInUnits(t, text, length, time) })
		})
	}
}

func TestUnitsDoNotMatterToGoFunctions(t *testing.T) {
	t.Parallel()
	expectUnitsNotToMatter(t, func(length, time float64) model.Problem {
		return model.Problem{
			Dimension: 1, Domain: "space", Horizon: time,
			Initial: model.Initial{Points: [][]float64{{0}, {0.4 * length}}},
			Cost: model.Cost{
				TerminalFunc: func(x []float64) float64 { return math.Sin(5 * x[0] / length) },
				KineticFunc:  func(_, v []float64) float64 { return math.Cosh(v[0]*time/length) / time },
			},
			Kernel: model.Kernel{Type: "rbf", Sigma: 0.3 * length, Mu: 1 / time},
			Grid:   model.Grid{Steps: 4, Modes: 8},
		}
	})
}
