package solver

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
	"github.com/mfgtop/mfgtop/internal/runs/stored"
	"github.com/mfgtop/mfgtop/model"
)

// rowsAtOnce bounds the buffer through which an array is written or read.
const rowsAtOnce = 512

// WriteTo writes the checkpoint in a form that every platform reads. It adds
// no checksum.
//
// The form is the length of a gob of the small parts as a little-endian uint64, that
// gob, the engine's indices as int32, and its arrays as float64. On paths those are each
// path's agent, and the positions, masses and dampings, in blocks of 64 paths with the
// path index innermost. With diffusion the one array is the field, each population of
// each node padded to a block of 64. If an earlier state was better, it follows in the
// same form, and then so does the last level that was solved, if a finer one has begun.
func (c *Checkpoint) WriteTo(w io.Writer) (written int64, err error) {
	head := stored.Checkpoint{Engine: &stored.Engine{Name: c.engine, Head: c.state.Head}}
	for _, rows := range c.state.Arrays {
		head.Engine.Rows = append(head.Engine.Rows, len(rows))
	}
	if err := head.ToOldestFormat(); err != nil {
		return 0, err
	}
	head.Paths, head.Best.Follows, head.SolvedFollows = len(c.state.Indices), c.state.Earlier != nil, c.solved != nil
	c.link(&head, stored.Write)
	encoded := engine.EncodeHead(head)
	buffer := append(binary.LittleEndian.AppendUint64(nil, uint64(len(encoded))), encoded...)
	for _, index := range c.state.Indices {
		buffer = binary.LittleEndian.AppendUint32(buffer, uint32(index))
	}
	flush := func() {
		if err == nil {
			var n int
			n, err = w.Write(buffer)
			written += int64(n)
		}
		buffer = buffer[:0]
	}
	flush()
	for _, array := range c.state.Arrays {
		for rows := range slices.Chunk(array, rowsAtOnce) {
			for _, v := range vec.Flat(rows) {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
			}
			flush()
		}
	}
	var earlier *Checkpoint
	if c.state.Earlier != nil {
		earlier = c.stateAlone(*c.state.Earlier, c.state.Best.Iteration)
	}
	for _, next := range []*Checkpoint{earlier, c.solved} {
		if next != nil && err == nil {
			var n int64
			n, err = next.WriteTo(w)
			written += n
		}
	}
	return written, err
}

// ReadCheckpoint reads what WriteTo wrote, and no more.
func ReadCheckpoint(r io.Reader) (*Checkpoint, error) {
	c := new(Checkpoint)
	if err := c.read(r); err != nil {
		return nil, fmt.Errorf("reading a checkpoint: %w", err)
	}
	return c, nil
}

func (c *Checkpoint) read(r io.Reader) error {
	var length uint64
	if err := binary.Read(r, binary.LittleEndian, &length); err != nil {
		return err
	}
	encoded, err := io.ReadAll(io.LimitReader(r, int64(length)))
	if err != nil {
		return err
	}
	head, err := engine.DecodeHead[stored.Checkpoint](encoded)
	if err != nil {
		return err
	}
	if err := head.FromAnyFormat(encoded); err != nil {
		return err
	}
	c.link(&head, stored.Read)
	c.engine, c.state.Head, c.state.Best.Iteration = head.Engine.Name, head.Engine.Head, c.iteration
	c.state.Indices = make([]int32, head.Paths)
	if err := binary.Read(r, binary.LittleEndian, c.state.Indices); err != nil {
		return err
	}
	for _, count := range head.Engine.Rows {
		array := vec.Rows(count)
		c.state.Arrays = append(c.state.Arrays, array)
		for rows := range slices.Chunk(array, rowsAtOnce) {
			if err := binary.Read(r, binary.LittleEndian, vec.Flat(rows)); err != nil {
				return err
			}
		}
	}
	if head.Best.Follows {
		var earlier Checkpoint
		if err := earlier.read(r); err != nil {
			return err
		}
		if earlier.shape != c.shape || earlier.state.Earlier != nil {
			return errors.New("its best state is not of the same game")
		}
		c.state.Earlier, c.state.Best.Iteration = &earlier.state, earlier.iteration
	}
	if !head.SolvedFollows {
		return nil
	}
	c.solved = new(Checkpoint)
	return c.solved.read(r)
}

// link copies the parts that every engine has to their stored form, or back.
func (c *Checkpoint) link(head *stored.Checkpoint, d stored.Direction) {
	if d == stored.Write {
		head.History = stored.Convert(c.history, func(f Figures) stored.Figures { return stored.Figures(f) })
		head.Game = stored.Convert(c.fingerprint, func(t discrete.Trait) stored.Trait { return stored.Trait(t) })
		head.Accuracy.Levels = stored.Convert(c.levels, func(l Level) stored.Level {
			return stored.Level{Iteration: l.Iteration, Grid: stored.Grid(l.Grid), Objective: l.Objective, DiscretisationError: l.DiscretisationError, Errors: (*stored.Errors)(l.Errors)}
		})
	} else {
		c.history = stored.Convert(head.History, func(f stored.Figures) Figures { return Figures(f) })
		c.fingerprint = stored.Convert(head.Game, func(t stored.Trait) discrete.Trait { return discrete.Trait(t) })
		c.levels = stored.Convert(head.Accuracy.Levels, func(l stored.Level) Level {
			return Level{l.Iteration, model.Grid(l.Grid), l.Objective, l.DiscretisationError, (*Errors)(l.Errors)}
		})
	}
	stored.Link(d, &head.Accuracy.Asked, &c.asked)
	stored.Link(d, &head.Accuracy.Bounds, &c.bounds[objective])
	stored.Link(d, &head.MeanCostBounds, &c.bounds[meanCost])
	stored.Link(d, &head.ExitedBounds, &c.bounds[exited])
	stored.Link(d, &head.Limit.Values, (*[quantities]float64)(&c.known.values))
	stored.Link(d, &head.Limit.Bounds, (*[quantities]float64)(&c.known.bound))
	stored.Link(d, &head.Limit.Scale, &c.known.scale)
	stored.Link(d, &head.EstimatedMeanCost, &c.estimatedMeanCost)
	stored.Link(d, &head.Accuracy.Obstacle, &c.obstacle)
	stored.Link(d, &head.Method, &c.method)
	stored.Link(d, &head.Dimension, &c.dimension)
	stored.Link(d, &head.Steps, &c.steps)
	stored.Link(d, &head.Agents, &c.agents)
	stored.Link(d, &head.Functions, &c.functions)
	stored.Link(d, &head.Cells, &c.cells)
	stored.Link(d, &head.Populations, &c.populations)
	stored.Link(d, &head.Iteration, &c.iteration)
	stored.Link(d, &head.Seconds, &c.seconds)
	stored.Link(d, &head.Best.Kept, &c.state.Best.Kept)
	stored.Link(d, &head.Best.Objective, &c.state.Best.Objective)
	stored.Link(d, &head.Best.Error, &c.state.Best.Error)
}
