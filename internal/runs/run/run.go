// Package run keeps a solve in a directory, and reads it back.
//
// One process at a time holds a run, through an Owner. Everyone else watches
// and stops it through its files alone, so they need to share nothing with the
// solver but a file system. Every file is replaced atomically, and a kill at
// any moment leaves a directory that can be resumed.
package run

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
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

// Refusal is the error for a request that trying again will not help, such as
// a directory that holds something else. Nothing has been touched.
type Refusal struct{ reason string }

func (r *Refusal) Error() string { return r.reason }

// Refuse returns a Refusal with a formatted reason.
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }

// Is reports whether dir is a run directory.
func Is(dir string) bool { return Exists(filepath.Join(dir, manifestFile)) }

// LogPath is the file for whatever a detached solver has to say.
func LogPath(dir string) string { return filepath.Join(dir, logFile) }

// RequestStop asks a run's solver to write its results and end.
func RequestStop(dir string) error {
	return os.WriteFile(filepath.Join(dir, stopFile), nil, 0o666)
}

// Exists reports whether anything is at path, even a dangling link.
func Exists(path string) bool {
	_, err := reread(func() (os.FileInfo, error) { return os.Lstat(path) })
	return err == nil
}
