package launch

import (
	"sync/atomic"
	"time"
)

// A Loan says when the dashboard has lent its terminal to an editor. An interrupt
// from the keyboard reaches both then, and is meant for the editor alone.
type Loan struct {
	open  atomic.Bool
	ended atomic.Pointer[time.Time]
}

// Begin opens the loan.
func (l *Loan) Begin() { l.open.Store(true) }

// End closes it.
func (l *Loan) End() {
	l.ended.Store(new(time.Now()))
	l.open.Store(false)
}

// Covers reports whether an interrupt that arrives now is the editor's. One that
// ends the editor can arrive a moment after it has gone.
func (l *Loan) Covers() bool {
	const moment = 250 * time.Millisecond
	if l.open.Load() {
		return true
	}
	ended := l.ended.Load()
	return ended != nil && time.Since(*ended) < moment
}
