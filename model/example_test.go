package model_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func solve(problem model.Problem) *solver.Result {
	game, err := model.NewGame(problem)
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), game, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// The paper's first game, with formulas.
func Example() {
	result := solve(model.Problem{
		Dimension: 1,
		Initial:   model.Initial{Density: "1/6 + 5/3*sin(pi*x)^2"},
		Cost:      model.Cost{Terminal: "1 + cos(4*pi*x)"},
		Kernel:    model.Kernel{Type: "gaussian", Sigma: 0.2, Mu: 0.5},
		Grid:      model.Grid{Steps: 20, Agents: 50, Modes: 8},
	})
	fmt.Printf("%s %.4f\n", result.Status, result.Objective)
	// Output: converged 0.3260
}

// Costs as Go functions. Alone, an agent goes straight from 2 to the z that
// minimises (z − 2)⁴/4 + z²/2, which is 1.
func ExampleCost() {
	result := solve(model.Problem{
		Domain:  "space",
		Initial: model.Initial{Points: [][]float64{{2}}},
		Cost: model.Cost{
			KineticFunc:      func(x, v []float64) float64 { return math.Pow(v[0], 4) / 4 },
			TerminalFunc:     func(x []float64) float64 { return x[0] * x[0] / 2 },
			TerminalGradient: func(dx, x []float64) { dx[0] = x[0] },
		},
		Grid: model.Grid{Steps: 10},
	})
	fmt.Printf("ends at %.3f and pays %.3f\n", result.Crowd.At(0, 10)[0], result.Objective)
	// Output: ends at 1.000 and pays 0.750
}

// A kernel as a Go function. Two agents repel each other and move as a
// pendulum does, which from this start reaches 0.15.
func ExampleKernel() {
	const start = 0.07379112628107909
	result := solve(model.Problem{
		Initial: model.Initial{Points: [][]float64{{start}, {-start}}},
		Kernel:  model.Kernel{Func: func(x, y []float64) float64 { return 0.05 * math.Cos(2*math.Pi*(x[0]-y[0])) }},
		Grid:    model.Grid{Steps: 20, Modes: 3, Rule: "trapezoid"},
	})
	fmt.Printf("%.3f\n", result.Crowd.At(0, 20)[0])
	// Output: 0.150
}

func ExampleProblem_With() {
	problem, err := model.Problem{Dimension: 2}.With("grid.agents", "30")
	if err != nil {
		log.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(game.Agents())
	// Output: 900
}

func ExampleError() {
	_, err := model.Parse([]byte("dimension = 1\n[kernel]\nsigam = 0.1"))
	if fault, ok := errors.AsType[*model.Error](err); ok {
		fmt.Println(fault.Line, fault.Key, fault.Cause)
	}
	// Output: 3 kernel.sigam unknown key; did you mean kernel.sigma?
}
