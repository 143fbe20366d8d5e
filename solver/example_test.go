package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

// A solve that stopped goes on from its checkpoint.
func ExampleSolve() {
	problem, err := presets.Load("paper-1d-a")
	if err != nil {
		log.Fatal(err)
	}
	game, err := model.NewGame(problem)
	if err != nil {
		log.Fatal(err)
	}
	var checkpoint *solver.Checkpoint
	for _, limit := range []int{2, 0} {
		result, err := solver.Solve(context.Background(), game, solver.Options{MaxIterations: limit, Resume: checkpoint})
		if err != nil {
			log.Fatal(err)
		}
		if checkpoint = result.Checkpoint; result.Status == solver.Converged {
			fmt.Printf("objective %.4f\n", result.Objective)
		} else {
			fmt.Println(result.Status)
		}
	}
	// Output:
	// iteration-limit
	// objective 0.3260
}

// With diffusion the crowd is a density, and costs may depend on it.
func ExampleSolve_diffusion() {
	game, err := model.NewGame(model.Problem{
		Horizon: 2, Diffusion: 0.05,
		Cost: model.Cost{Running: "4*abs(x - 0.5) + log(m)"},
		Grid: model.Grid{Steps: 40, Cells: 512, Rule: "trapezoid"},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), game, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: mean cost %.4f, %d times × %d cells\n", result.Status, result.MeanCost, len(result.Grid.Times), len(result.Grid.Axes[0]))
	// Output: converged: mean cost 1.7342, 41 times × 512 cells
}
