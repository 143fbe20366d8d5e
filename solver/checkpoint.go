package solver

import (
	"errors"
	"fmt"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// Checkpoint is a method's whole state between two iterations.
type Checkpoint struct {
	record
	state engine.State
}

// record is what a solve keeps beside its engine's state.
type record struct {
	method, engine string
	shape
	fingerprint discrete.Fingerprint // nil in a checkpoint that was written without one
	iteration   int
	seconds     float64
	history     []Figures
	refinement
}

// Iteration is the number of iterations made.
func (c *Checkpoint) Iteration() int { return c.iteration }

// stateAlone is a checkpoint of a state of the same game, without a history or levels.
func (r *record) stateAlone(state engine.State, iteration int) *Checkpoint {
	return &Checkpoint{record{method: r.method, engine: r.engine, shape: r.shape, iteration: iteration}, state}
}

// shape is the sizes of a game.
type shape struct{ dimension, steps, agents, functions, cells, populations int }

func shapeOf(g *discrete.Game) shape {
	return shape{g.Dim, g.Steps, len(g.Mass), g.Basis.Size(), g.Mesh.Side(), len(g.Populations)}
}

func (s shape) text() string {
	crowd := fmt.Sprint(s.agents, " agents")
	if s.cells > 0 {
		crowd = fmt.Sprint(s.cells, " cells")
	}
	if s.populations > 0 {
		crowd += fmt.Sprint(", ", s.populations, " populations")
	}
	return fmt.Sprintf("dimension %d, %d steps, %s and %d basis functions", s.dimension, s.steps, crowd, s.functions)
}

// checkGame refuses a game that the checkpoint is not of.
func (c *Checkpoint) checkGame(g *discrete.Game, fingerprint discrete.Fingerprint) error {
	switch part := c.fingerprint.Difference(fingerprint); {
	case c.steps == 0:
		return errors.New("the checkpoint is empty")
	case c.shape != shapeOf(g):
		return fmt.Errorf("the checkpoint has %s, but the game has %s", c.shape.text(), shapeOf(g).text())
	case part != "":
		return engine.OtherGame(part)
	}
	return nil
}
