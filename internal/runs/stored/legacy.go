package stored

import (
	"bytes"
	"encoding/gob"
	"errors"
	"math"
	"slices"
)

// The engines of formats 1 and 2. Their checkpoints have no Engine: the engine and the
// lengths of its arrays follow from the sizes, and its head is the Checkpoint itself.
const pathsEngine, pdhgEngine, hopfColeEngine = "paths", "pdhg", "hopf-cole"

const (
	// rowLength is the count of numbers in a row of an array.
	rowLength = 64
	// mostRows is more than any solve that the limits allow holds in one array.
	mostRows = 1 << 30
)

// ToOldestFormat moves the head of an engine of formats 1 and 2 into the fields of those.
func (c *Checkpoint) ToOldestFormat() error {
	e := c.Engine
	if !slices.Contains([]string{pathsEngine, pdhgEngine, hopfColeEngine}, e.Name) {
		return nil
	}
	c.Engine = nil
	return gob.NewDecoder(bytes.NewReader(e.Head)).Decode(c)
}

// FromAnyFormat gives an Engine to a head that lacks one, given its encoding. It refuses
// sizes that no solve has.
func (c *Checkpoint) FromAnyFormat(encoded []byte) error {
	possible := c.Paths >= 0 && c.Paths <= mostRows
	if c.Engine == nil {
		nodes, blocks := float64(c.Steps+1), math.Ceil(float64(c.Paths)/rowLength)
		name, rows := pathsEngine, []float64{blocks * nodes * float64(c.Dimension), blocks, blocks}
		if c.Cells != 0 {
			cells := math.Round(math.Pow(float64(c.Cells), float64(c.Dimension)))
			name, rows = hopfColeEngine, []float64{nodes * float64(max(c.Populations, 1)) * math.Ceil(cells/rowLength)}
		} else if c.Method == pdhgEngine {
			name = pdhgEngine
		}
		c.Engine = &Engine{name, encoded, Convert(rows, func(count float64) int { return int(min(count, mostRows+1)) })}
		possible = possible && min(c.Dimension, c.Steps) > 0 && slices.Min(rows) > 0 && c.Paths >= c.Agents
	}
	if !possible || slices.ContainsFunc(c.Engine.Rows, func(count int) bool { return count < 0 || count > mostRows }) {
		return errors.New("its sizes are impossible")
	}
	return nil
}
