package run

import (
	"os"
	"path/filepath"
	"time"
)

const (
	// beat is the interval at which an owner renews status.json.
	beat = time.Second
	// Silence is how long a solver may miss its beats before it counts as
	// dead to those who cannot see its lock.
	Silence = 30 * time.Second
)

// Progress is what an owner tells watchers between snapshots.
type Progress struct {
	Iteration int    `json:"iteration"`
	Objective Number `json:"objective"`
	MeanCost  Number `json:"mean_cost"`
	Cells     Count  `json:"cells"`
	Paused    bool   `json:"paused"`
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
	p := heartbeat{Progress: Progress{MeanCost: unknown}} // which the first release did not write
	path := filepath.Join(dir, heartbeatFile)
	if readJSON(path, &p) != nil {
		return heartbeat{}
	}
	if info, err := freshStat(path); err == nil {
		p.heard = info.ModTime()
	}
	return p
}

// claimed reports whether an owner has yet to let go of the run.
func (p heartbeat) claimed() bool { return p.Token != "" && !p.Released }

// running reports whether an owner on this host may still be there, for file
// systems without locks.
func (p heartbeat) running() bool { return p.claimed() && p.PID > 0 && !gone(p.PID) }

// elsewhere reports whether the run was last held on another host and never
// released. A free lock then proves nothing: on some cluster file systems
// each host has its own locks.
func (p heartbeat) elsewhere() bool { return p.claimed() && p.Host != hostname() }

func hostname() string {
	name, _ := os.Hostname()
	return name
}
