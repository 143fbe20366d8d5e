package run

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/solver"
)

// What Info.Status can be beside the solver's statuses.
const (
	// Paused is a live solver that waits for its user.
	Paused = "paused"
	// Silent is a solver that has shown no sign of life for Silence: its host
	// is down or cut off, or it was killed there, or it is frozen.
	Silent = "silent"
	// Died is a solver that is known to be gone without having written results.
	Died = "died"
	// Unreadable is a run of a newer format, or with a damaged run.json.
	Unreadable = "unreadable"
)

// Info is a run at a glance.
type Info struct {
	Name      string         `json:"name"`
	Dir       string         `json:"run"`
	Problem   string         `json:"problem"`
	Status    string         `json:"status"`
	Iteration int            `json:"iterations"`
	Objective results.Number `json:"objective"`
	MeanCost  results.Number `json:"mean_cost"`
	Cells     results.Count  `json:"cells"`
	// Errors and Notes are the summary's, so a run that has not ended has none.
	Errors  results.Errors `json:"errors"`
	Notes   []string       `json:"notes"`
	Created time.Time      `json:"created"`
	// Modified is the solver's last sign of life.
	Modified time.Time `json:"modified"`
	Bytes    int64     `json:"bytes"`
	// Host and PID are those of the latest solver.
	Host string `json:"host"`
	PID  int    `json:"pid"`

	// Trouble is a live solver's failure to write, if it could tell of it.
	Trouble string `json:"-"`
	// Published is when the snapshot was last replaced.
	Published time.Time `json:"-"`
	// HasResults is set if the status is that of a summary.
	HasResults bool `json:"-"`
	// Linked is set by List for a run that lies outside the default place.
	Linked bool `json:"-"`
}

// Live reports whether a solver is known to hold the run.
func (i Info) Live() bool { return i.Status == string(solver.Solving) || i.Status == Paused }

// Idle reports whether it is known that no solver holds the run.
func (i Info) Idle() bool { return !i.Live() && i.Status != Silent && i.Status != Unreadable }

// Inspect reads a run's small files. It is cheap enough to poll, but the first
// look at a solver that seems silent takes up to three seconds.
func Inspect(dir string) (Info, error) {
	return disk.Retry(func() (Info, error) { return inspect(dir) })
}

func inspect(dir string) (Info, error) {
	m, err := readManifest(dir)
	if err != nil {
		return Info{}, err
	}
	info := blankInfo(dir)
	info.Name, info.Problem, info.Created, info.Modified = nameOf(dir), m.Problem, m.Created, m.Created
	// The order matters. A solver writes the summary, then its last heartbeat, and
	// then unlocks; and listing the directory drops what NFS has cached of it.
	BeginWatch(dir)
	state := lock.Probe(filepath.Join(dir, lockFile))
	p := readHeartbeat(dir)
	entries, _ := disk.ReadDir(dir)
	if p.Token != "" {
		info.Iteration, info.Objective, info.Modified, info.Host, info.PID = p.Iteration, p.Objective, p.heard, p.Host, p.PID
		info.MeanCost, info.Cells = p.MeanCost, p.Cells
	}
	summary, err := ReadSummary(dir)
	if disk.Transient(err) {
		return Info{}, err
	}
	// A solver may have come since the first look at the lock, and even gone again.
	held := state == lock.Held || p.elsewhere() || state == lock.Unknown && p.running() || err != nil && lock.Locked(filepath.Join(dir, lockFile))
	quiet := held && p.claimed() && lock.Silent(filepath.Join(dir, heartbeatFile), lock.WatchToReport)
	if !held || quiet {
		if now := readHeartbeat(dir); now.Token != p.Token || now.Released != p.Released {
			return Info{}, fmt.Errorf("%s %w", dir, disk.ErrChanged)
		}
	}
	switch {
	case quiet:
		info.Status = Silent
	case held && p.claimed() && p.Paused:
		info.Status = Paused
	case held:
		info.Status, info.Trouble = string(solver.Solving), p.Trouble
	case err == nil:
		info.Status, info.Iteration, info.Objective = string(summary.Status), summary.Iterations, summary.Objective
		info.MeanCost, info.Cells, info.Errors, info.Notes = summary.MeanCost, summary.Cells, summary.Errors, summary.Notes
		info.HasResults = true
	case p.Released:
		info.Status = string(solver.Interrupted)
	default:
		info.Status = Died
	}
	info.measure(entries)
	return info, nil
}

func (i *Info) measure(entries []os.DirEntry) {
	for _, e := range entries {
		if file, err := e.Info(); err == nil && file.Mode().IsRegular() {
			i.Bytes += file.Size()
			if e.Name() == snapshotFile {
				i.Published = file.ModTime()
			}
		}
	}
}

// blankInfo is a run of which no figure is known.
func blankInfo(dir string) Info {
	return Info{Dir: dir, Objective: results.Unknown, MeanCost: results.Unknown, Errors: results.ErrorsOf(nil), Notes: []string{}}
}

func unreadable(dir string) Info {
	info := blankInfo(dir)
	info.Status = Unreadable
	if file, err := os.Stat(dir); err == nil {
		info.Created, info.Modified = file.ModTime(), file.ModTime()
	}
	entries, _ := os.ReadDir(dir)
	info.measure(entries)
	return info
}

func nameOf(dir string) string {
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs
	}
	return filepath.Base(dir)
}

// Size is the number of bytes in a directory's own files.
func Size(dir string) int64 {
	var info Info
	entries, _ := os.ReadDir(dir)
	info.measure(entries)
	return info.Bytes
}
