// Package run keeps a solve in a directory, and reads it back.
//
// One process at a time holds a run, through an Owner. Everyone else watches
// and stops it through its files alone, so they need to share nothing with the
// solver but a file system. Every file is replaced atomically, and a kill at
// any moment leaves a directory that can be resumed.
package run

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// The files of a run. Points files may lie beside them.
const (
	manifestFile  = "run.json"
	problemFile   = "problem.toml"
	historyFile   = "history.csv"
	summaryFile   = "summary.json"
	solutionFile  = "solution.npz"
	currentFile   = "checkpoint"
	previousFile  = "checkpoint.prev"
	snapshotFile  = "snapshot"
	heartbeatFile = "status.json"
	stopFile      = "stop"
	lockFile      = ".mfgtop.lock"
	logFile       = "solver.log"
)

// ErrBusy marks the error for a run that another solver holds.
var ErrBusy = errors.New("is being solved")

// Is reports whether dir is a run directory.
func Is(dir string) bool { return disk.Exists(filepath.Join(dir, manifestFile)) }

// LogPath is the file for whatever a detached solver has to say.
func LogPath(dir string) string { return filepath.Join(dir, logFile) }

// RequestStop asks a run's solver to write its results and end.
func RequestStop(dir string) error {
	return os.WriteFile(filepath.Join(dir, stopFile), nil, 0o666)
}
