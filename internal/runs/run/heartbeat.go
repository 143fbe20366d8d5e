package run

import (
	"fmt"
	"path/filepath"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/results"
)

// Progress is what an owner tells watchers between snapshots.
type Progress struct {
	Iteration int            `json:"iteration"`
	Objective results.Number `json:"objective"`
	MeanCost  results.Number `json:"mean_cost"`
	Cells     results.Count  `json:"cells"`
	Paused    bool           `json:"paused"`
	// Trouble is the solver's latest failure to write, while it lasts.
	Trouble string `json:"trouble,omitempty"`
}

// heartbeat is status.json. It is renewed by a goroutine of its own, so it goes
// on however long an iteration takes. The sign of life is its modification time.
type heartbeat struct {
	Host string `json:"host"`
	PID  int    `json:"pid"`
	// Token differs from one owner to the next.
	Token string `json:"token"`
	// Released is set by an owner that let go of the run in good order.
	Released bool `json:"released"`
	Progress

	heard time.Time
}

// readHeartbeat returns the zero heartbeat if there is none that can be read.
func readHeartbeat(dir string) heartbeat {
	p := heartbeat{Progress: Progress{MeanCost: results.Unknown}} // the first release wrote no mean cost
	path := filepath.Join(dir, heartbeatFile)
	if disk.ReadJSON(path, &p) != nil {
		return heartbeat{}
	}
	if info, err := disk.Stat(path); err == nil {
		p.heard = info.ModTime()
	}
	return p
}

// claimed reports whether an owner has yet to let go of the run.
func (p heartbeat) claimed() bool { return p.Token != "" && !p.Released }

// running reports whether an owner on this host may still be there, for file
// systems without locks.
func (p heartbeat) running() bool { return p.claimed() && p.PID > 0 && !lock.ProcessGone(p.PID) }

// elsewhere reports whether the run was last held on another host and never
// released. A free lock then proves nothing: on some cluster file systems
// each host has its own locks.
func (p heartbeat) elsewhere() bool { return p.claimed() && p.Host != lock.Hostname() }

// acquire takes a run's lock, unless a solver here or elsewhere is alive.
func acquire(dir string) (*lock.Lock, error) {
	l := lock.New(filepath.Join(dir, lockFile))
	before := readHeartbeat(dir)
	BeginWatch(dir)
	held, err := l.TryLock()
	// The lock may be a watcher's probe, or a killed solver's whose memory is
	// still being freed. A live solver gives itself away by its next beat.
	for deadline := time.Now().Add(3 * lock.Beat); err == nil && !held; held, err = l.TryLock() {
		if time.Now().After(deadline) || beatSince(dir, before) {
			return nil, busy(dir, readHeartbeat(dir))
		}
		time.Sleep(10 * time.Millisecond)
	}
	if err != nil {
		return nil, disk.WriteError(dir, err)
	}
	// A solver of the first release makes no claim.
	if p := readHeartbeat(dir); (p.elsewhere() || !l.Flocked() && p.running()) && !lock.Silent(filepath.Join(dir, heartbeatFile), lock.WatchToTakeOver) {
		l.Unlock()
		return nil, busy(dir, p)
	}
	return l, nil
}

func beatSince(dir string, before heartbeat) bool {
	now := readHeartbeat(dir)
	return now.claimed() && !now.heard.Equal(before.heard)
}

func busy(dir string, p heartbeat) error {
	if !p.claimed() {
		return fmt.Errorf("%s %w by another process", dir, ErrBusy)
	}
	err := fmt.Errorf("%s %w by process %d on %s", dir, ErrBusy, p.PID, p.Host)
	if p.elsewhere() {
		return fmt.Errorf("%w; if that solver has died, try again in %s", err, lock.Silence)
	}
	return err
}

// BeginWatch takes a first look at a run's signs of life. Inspect watches a
// silent run for three seconds; for runs that had this call first, those
// seconds pass together.
func BeginWatch(dir string) {
	if p := readHeartbeat(dir); p.claimed() {
		lock.Watch(filepath.Join(dir, heartbeatFile))
	}
	lock.WatchClaims(filepath.Join(dir, lockFile))
}

// ShowsLife watches a run that seems abandoned for up to two beats, and reports
// whether a solver showed a sign of life.
func ShowsLife(dir string) bool {
	return lock.Changes(filepath.Join(dir, heartbeatFile), 2*lock.Beat)
}
