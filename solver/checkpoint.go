package solver

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// Checkpoint is a method's whole state between two iterations.
type Checkpoint struct{ state state }

// state is stored by its field names, which are therefore fixed. A new field
// must mean, when it is zero, what its absence meant.
type state struct {
	Method                              string
	Dimension, Steps, Agents, Functions int
	Paths                               int
	Iteration                           int
	Seconds                             float64
	History                             []Figures
	Warm                                bool // the solve began from given paths
	PDHG                                pdhgState
	Auto                                autoState

	set *trajectory.Set
}

// Iteration is the number of iterations made.
func (c *Checkpoint) Iteration() int { return c.state.Iteration }

// WriteTo writes the checkpoint in a form that every platform reads. It adds
// no checksum.
//
// The form is the length of a gob of the small parts as a little-endian uint64,
// that gob, each path's agent as an int32, and then the positions, masses and
// dampings as float64, in blocks of 64 paths with the path index innermost.
func (c *Checkpoint) WriteTo(w io.Writer) (int64, error) {
	small, set := c.state, c.state.set
	small.Paths = set.Len()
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
	if err := gob.NewDecoder(bytes.NewReader(head)).Decode(s); err != nil {
		return err
	}
	const mostNumbers = 1 << 36
	if min(s.Dimension, s.Steps, s.Agents) < 1 || s.Paths < s.Agents || float64(s.Paths+vec.Width)*float64(s.Steps+1)*float64(s.Dimension) > mostNumbers {
		return errors.New("its sizes are impossible")
	}
	s.set = new(trajectory.Set)
	s.set.Resize((s.Steps+1)*s.Dimension, s.Paths)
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
	if int(previous) != s.Agents-1 {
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

// fits says why the state is not one of this game.
func (s *state) fits(g *discrete.Game) error {
	if s.set == nil {
		return errors.New("solver: the checkpoint is empty")
	}
	if s.Dimension != g.Dim || s.Steps != g.Steps || s.Agents != len(g.Mass) || s.Functions != g.Basis.Size() {
		const shape = "dimension %d, %d steps, %d agents and %d basis functions"
		return fmt.Errorf("solver: the checkpoint has "+shape+", but the game has "+shape,
			s.Dimension, s.Steps, s.Agents, s.Functions, g.Dim, g.Steps, len(g.Mass), g.Basis.Size())
	}
	return nil
}
