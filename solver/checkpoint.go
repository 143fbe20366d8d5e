package solver

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/engine/grid"
	"github.com/mfgtop/mfgtop/internal/engine/levels"
	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
)

// Checkpoint is a method's whole state between two iterations.
type Checkpoint struct{ state state }

// state is all that a solve needs to go on.
type state struct {
	method string
	shape
	game      discrete.Fingerprint // nil in a checkpoint that was written without one
	iteration int
	seconds   float64
	history   []Figures

	set  *trajectory.Set
	warm bool // the solve began from given paths, or has a given field that is yet to be tried
	pdhg pdhgState
	auto autoState

	grid     grid.State
	progress progress // of the grid engine

	best best
	accuracyState
}

type shape struct{ dimension, steps, agents, functions, cells, populations int }

func shapeOf(g *discrete.Game) shape {
	if g.Mesh != nil {
		return shape{g.Dim, g.Steps, 0, g.Basis.Size(), g.Mesh.Side(), len(g.Populations)}
	}
	return shape{g.Dim, g.Steps, len(g.Mass), g.Basis.Size(), 0, len(g.Populations)}
}

func (s shape) String() string {
	crowd := fmt.Sprint(s.agents, " agents")
	if s.cells > 0 {
		crowd = fmt.Sprint(s.cells, " cells")
	}
	if s.populations > 0 {
		crowd += fmt.Sprint(", ", s.populations, " populations")
	}
	return fmt.Sprintf("dimension %d, %d steps, %s and %d basis functions", s.dimension, s.steps, crowd, s.functions)
}

// arrays lists the state's large parts, in the order in which they are stored.
func (s *state) arrays() [][]vec.Row {
	if s.set == nil {
		return [][]vec.Row{s.grid.Field}
	}
	return [][]vec.Row{s.set.X, s.set.Mass, s.set.Damping}
}

// Iteration is the number of iterations made.
func (c *Checkpoint) Iteration() int { return c.state.iteration }

// WriteTo writes the checkpoint in a form that every platform reads. It adds
// no checksum.
//
// The form is the length of a gob of the small parts as a little-endian uint64,
// that gob, each path's agent as an int32, and then the positions, masses and
// dampings as float64, in blocks of 64 paths with the path index innermost. With
// diffusion the gob is followed by the field, each population of each node padded to a block of 64.
// If an earlier state was better, it follows in the same form.
func (c *Checkpoint) WriteTo(w io.Writer) (int64, error) {
	var agents []int32
	if c.state.set != nil {
		agents = c.state.set.Agent
	}
	small := stored.Checkpoint{Paths: len(agents)}
	small.Best.Follows = c.state.storedBest() != nil
	c.state.link(&small, toStored)
	var head bytes.Buffer
	if err := gob.NewEncoder(&head).Encode(small); err != nil {
		return 0, err
	}
	buffer := append(binary.LittleEndian.AppendUint64(nil, uint64(head.Len())), head.Bytes()...)
	for _, agent := range agents {
		buffer = binary.LittleEndian.AppendUint32(buffer, uint32(agent))
	}
	var written int64
	for _, rows := range c.state.arrays() {
		for len(rows) > 0 {
			count := min(len(rows), rowsAtOnce)
			for _, v := range vec.Flat(rows[:count]) {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
			}
			n, err := w.Write(buffer)
			if written += int64(n); err != nil {
				return written, err
			}
			rows, buffer = rows[count:], buffer[:0]
		}
	}
	if kept := c.state.storedBest(); kept != nil {
		n, err := (&Checkpoint{*kept}).WriteTo(w)
		return written + n, err
	}
	return written, nil
}

const rowsAtOnce = 512

// ReadCheckpoint reads what WriteTo wrote, and no more.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	c := new(Checkpoint)
	if err := c.state.readWithBest(r); err != nil {
		return nil, fmt.Errorf("reading a checkpoint: %w", err)
	}
	return c, nil
}

func (s *state) read(r io.Reader) error {
	var length uint64
	if err := binary.Read(r, binary.LittleEndian, &length); err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(r, int64(length)))
	if err != nil {
		return err
	}
	var small stored.Checkpoint
	if err := gob.NewDecoder(bytes.NewReader(head)).Decode(&small); err != nil {
		return err
	}
	if s.link(&small, fromStored); small.Best.Follows {
		s.best.state = new(state)
	}
	if s.cells != 0 {
		err = s.makeField()
	} else {
		err = s.readAgents(r, small.Paths)
	}
	if err != nil {
		return err
	}
	for _, rows := range s.arrays() {
		for len(rows) > 0 {
			count := min(len(rows), rowsAtOnce)
			if err := binary.Read(r, binary.LittleEndian, vec.Flat(rows[:count])); err != nil {
				return err
			}
			rows = rows[count:]
		}
	}
	return nil
}

// mostNumbers is more than any solve that the limits allow holds in one array.
const mostNumbers = 1 << 36

var errImpossible = errors.New("its sizes are impossible")

func (s *state) makeField() error {
	count := math.Pow(float64(s.cells), float64(s.dimension))
	if min(s.dimension, s.steps, s.cells) < 1 || (count+vec.Width)*float64(s.steps+1)*float64(max(s.populations, 1)) > mostNumbers {
		return errImpossible
	}
	s.grid.Field = vec.Rows((s.steps + 1) * max(s.populations, 1) * grid.RowsOf(int(math.Round(count))))
	return nil
}

func (s *state) readAgents(r io.Reader, paths int) error {
	if min(s.dimension, s.steps, s.agents) < 1 || paths < s.agents || float64(paths+vec.Width)*float64(s.steps+1)*float64(s.dimension) > mostNumbers {
		return errImpossible
	}
	s.set = new(trajectory.Set)
	s.set.Resize((s.steps+1)*s.dimension, paths)
	if err := binary.Read(r, binary.LittleEndian, s.set.Agent); err != nil {
		return err
	}
	previous := int32(-1)
	for _, agent := range s.set.Agent {
		if agent < 0 || agent != previous && agent != previous+1 {
			return errors.New("its paths are out of order")
		}
		previous = agent
	}
	if int(previous) != s.agents-1 {
		return errors.New("an agent has no path")
	}
	return nil
}

// resumedGame is the game on the last level of a checkpoint that has levels.
func resumedGame(game *model.Game, resume *Checkpoint) (*model.Game, error) {
	if resume == nil || resume.state.levels == nil {
		return game, nil
	}
	if game.Problem().Solver.Accuracy == 0 {
		return nil, errors.New("solver: the checkpoint is of a solve to an accuracy, so the game needs one too")
	}
	problem, err := levels.Resize(game.Problem(), resume.state.levels[len(resume.state.levels)-1].Grid)
	if err != nil {
		return nil, err
	}
	return model.NewGame(problem)
}

// firstState returns the state that a solve begins with, and the crowd from
// which to start it if it is new.
func firstState(game *discrete.Game, method string, options Options) (*state, *Crowd, error) {
	s := &state{method: method, shape: shapeOf(game), game: game.Fingerprint()}
	if options.Resume == nil {
		return s, options.Start, nil
	}
	old := options.Resume.state
	switch old.history = slices.Clip(old.history); {
	case old.steps == 0:
		return nil, nil, errors.New("solver: the checkpoint is empty")
	case old.shape != s.shape:
		return nil, nil, fmt.Errorf("solver: the checkpoint has %v, but the game has %v", old.shape, s.shape)
	}
	if part := cmp.Or(old.game.Difference(s.game), old.startsDifference(game)); part != "" {
		return nil, nil, fmt.Errorf("solver: the checkpoint is of another game, which differs in its %s; to begin from a similar game, use Options.Start or StartGrid", part)
	}
	if old.game = s.game; old.method == method {
		return &old, nil, nil
	}
	s.iteration, s.seconds, s.history = old.iteration, old.seconds, old.history
	return s, new(crowdOf(old.set, game, nil, nil)), nil
}

// startsDifference names what the paths begin with and the game does not, or is
// empty. The engines take all else from the game, so a checkpoint without a
// fingerprint that passes leads to the game's own solution.
func (s *state) startsDifference(game *discrete.Game) string {
	if s.set == nil {
		return ""
	}
	const startRounding, massRounding = 1e-11, 1e-9
	masses := make([]float64, len(game.Mass))
	for q, agent := range s.set.Agent {
		masses[agent] += s.set.Masses()[q]
		block := s.set.Block(q / vec.Width)
		for j, start := range game.Starts[int(agent)*game.Dim:][:game.Dim] {
			if math.Abs(block[j][q%vec.Width]-start) > startRounding*(math.Abs(start)+game.Units.Length) {
				return "starts"
			}
		}
	}
	if s.game == nil && floats.Distance(masses, game.Mass, 1) > massRounding {
		return "masses"
	}
	return ""
}
