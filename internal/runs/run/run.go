// Package run keeps a solve in a directory, and reads it back.
//
// One process at a time holds a run, through an Owner. Everyone else watches
// and stops it through its files alone, so they need to share nothing with the
// solver but a file system. Every file is replaced atomically, and a kill at
// any moment leaves a directory that can be resumed.
package run

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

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

// Remove deletes the files that a run wrote, and then its directory if nothing
// else is in it. It reports whether the directory is gone, and refuses a run
// that is being solved.
func Remove(dir string) (gone bool, err error) {
	m, err := readManifest(dir)
	if err != nil {
		return false, err
	}
	if dir, err = filepath.EvalSymlinks(dir); err != nil {
		return false, err
	}
	held, err := acquire(dir)
	if err != nil {
		return false, err
	}
	defer held.Unlock()
	disk.RemoveStaged(dir, m.ownFiles()...)
	edited := m.verify(dir) != nil
	for _, name := range m.ownFiles() {
		if edited && slices.Contains(m.Files, name) {
			continue // it is the user's work now
		}
		if err := os.Remove(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return false, err
		}
	}
	held.Unlock() // NFS keeps a deleted file in its directory while it is open
	return os.Remove(dir) == nil, nil
}

// Owns reports whether path is one of the files of a run.
func Owns(path string) bool {
	m, err := readManifest(filepath.Dir(path))
	return err == nil && slices.Contains(m.ownFiles(), filepath.Base(path))
}
