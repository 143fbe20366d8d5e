package solver

import "sync/atomic"

// Monitor lets other goroutines watch and pause a solve. The solver never
// waits for a watcher. The zero value is ready to use, for one solve.
type Monitor struct {
	latest atomic.Pointer[Snapshot]
	paused atomic.Bool
	wanted atomic.Bool // Latest was called since the last snapshot
}

// Latest returns the newest snapshot, or nil before the first. The pointer
// changes when there is news, and the last snapshot has the final status.
// Snapshots come up to twenty times a second, but only once a second while no
// one asks for them.
func (m *Monitor) Latest() *Snapshot {
	m.wanted.Store(true)
	return m.latest.Load()
}

// SetPaused makes the solve wait before its next iteration, or go on. A
// paused solve can still be cancelled, and its clock stands still.
func (m *Monitor) SetPaused(paused bool) { m.paused.Store(paused) }

// Paused reports the latest call of SetPaused.
func (m *Monitor) Paused() bool { return m.paused.Load() }
