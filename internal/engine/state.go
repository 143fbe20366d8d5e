package engine

import (
	"bytes"
	"encoding/gob"
	"fmt"

	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

// State is all that an engine needs to go on. Only that engine knows what it means.
type State struct {
	// Head holds the small parts, and Indices and Arrays the large ones.
	Head    []byte
	Indices []int32
	Arrays  [][]vec.Row
	Best    Best
	// Earlier is the best state, unless that is this one.
	Earlier *State
}

// EncodeHead returns a struct of plain exported fields as a State's Head.
func EncodeHead[T any](head T) []byte {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(head); err != nil {
		panic(err) // Only a type that gob cannot encode causes this.
	}
	return buffer.Bytes()
}

// DecodeHead undoes EncodeHead.
func DecodeHead[T any](data []byte) (head T, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&head)
	return head, err
}

// OtherGame is the error for a state of a game that differs in the named part.
func OtherGame(part string) error {
	return fmt.Errorf("the checkpoint is of another game, which differs in its %s; to begin from a similar game, use Options.Start or StartGrid", part)
}

// Best ranks the best state that a solve has seen, on which it ends if it stalls.
// The engine keeps the state itself.
type Best struct {
	Kept      bool
	Iteration int
	Merit
}

// Merit ranks states by the objective, where a method descends. Otherwise, and between
// objectives that tie, it ranks them by the largest figure that the tolerance bounds.
type Merit struct {
	Objective float64 // the least so far; 0 where it says nothing
	Error     float64
}

// A state of more than largeState rows (8 MB) is not worth its memory until
// idleBeforeKeeping iterations have made no progress.
const largeState, idleBeforeKeeping = 1 << 20 / vec.Width, 5

// Improve takes in a state of so many rows, and reports whether it is now the best.
// Objectives within the margin tie.
func (b *Best) Improve(iteration, rows int, now Merit, margin float64, p Progress) bool {
	switch {
	case !b.Kept && rows > largeState && iteration-p.Since < idleBeforeKeeping:
		return false
	case !b.Kept || now.Objective < b.Objective-margin:
	case now.Objective <= b.Objective+margin && now.Error < b.Error:
		now.Objective = min(now.Objective, b.Objective)
	default:
		return false
	}
	*b = Best{true, iteration, now}
	return true
}

// Before reports whether the best state is of an earlier iteration.
func (b *Best) Before(iteration int) bool { return b.Kept && b.Iteration != iteration }
