package solver

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
)

// Checkpoint is a method's whole state between two iterations.
type Checkpoint struct{ state state }

// state is all that a solve needs to go on.
type state struct {
	method string
	shape
	iteration int
	seconds   float64
	history   []Figures

	set  *trajectory.Set
	warm bool // the solve began from given paths
	pdhg pdhgState
	auto autoState
}

type shape struct{ dimension, steps, agents, functions int }

func shapeOf(g *discrete.Game) shape { return shape{g.Dim, g.Steps, len(g.Mass), g.Basis.Size()} }

func (s shape) String() string {
	return fmt.Sprintf("dimension %d, %d steps, %d agents and %d basis functions", s.dimension, s.steps, s.agents, s.functions)
}

// Iteration is the number of iterations made.
func (c *Checkpoint) Iteration() int { return c.state.iteration }

// WriteTo writes the checkpoint in a form that every platform reads. It adds
// no checksum.
//
// The form is the length of a gob of the small parts as a little-endian uint64,
// that gob, each path's agent as an int32, and then the positions, masses and
// dampings as float64, in blocks of 64 paths with the path index innermost.
func (c *Checkpoint) WriteTo(w io.Writer) (int64, error) {
	set := c.state.set
	small := stored.Checkpoint{Paths: set.Len()}
	c.state.link(&small, toStored)
	var head bytes.Buffer
	if err := gob.NewEncoder(&head).Encode(small); err != nil {
		return 0, err
	}
	buffer := append(binary.LittleEndian.AppendUint64(nil, uint64(head.Len())), head.Bytes()...)
	for _, agent := range set.Agent {
		buffer = binary.LittleEndian.AppendUint32(buffer, uint32(agent))
	}
	var written int64
	for _, rows := range [][]vec.Row{set.X, set.Mass, set.Damping} {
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
	return written, nil
}

const rowsAtOnce = 512

// ReadCheckpoint reads what WriteTo wrote, and no more.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	c := new(Checkpoint)
	if err := c.state.read(r); err != nil {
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
	s.link(&small, fromStored)
	const mostNumbers = 1 << 36
	if min(s.dimension, s.steps, s.agents) < 1 || small.Paths < s.agents || float64(small.Paths+vec.Width)*float64(s.steps+1)*float64(s.dimension) > mostNumbers {
		return errors.New("its sizes are impossible")
	}
	s.set = new(trajectory.Set)
	s.set.Resize((s.steps+1)*s.dimension, small.Paths)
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
	for _, rows := range [][]vec.Row{s.set.X, s.set.Mass, s.set.Damping} {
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

// firstState returns the state that a solve begins with, and the crowd from
// which to start it if it is new.
func firstState(game *discrete.Game, method string, options Options) (*state, *Crowd, error) {
	s := &state{method: method, shape: shapeOf(game)}
	if options.Resume == nil {
		return s, options.Start, nil
	}
	old := options.Resume.state
	switch old.history = slices.Clip(old.history); {
	case old.set == nil:
		return nil, nil, errors.New("solver: the checkpoint is empty")
	case old.shape != s.shape:
		return nil, nil, fmt.Errorf("solver: the checkpoint has %v, but the game has %v", old.shape, s.shape)
	case old.method == method:
		return &old, nil, nil
	}
	s.iteration, s.seconds, s.history = old.iteration, old.seconds, old.history
	return s, new(crowdOf(old.set, game.Dim, nil, nil)), nil
}
