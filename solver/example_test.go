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
