package run

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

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
	m.removeStaged(dir)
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

// Prune drops a place's links to runs that are gone.
func Prune(place string) {
	entries, _ := os.ReadDir(place)
	for _, e := range entries {
		if link := filepath.Join(place, e.Name()); dangling(link) {
			os.Remove(link)
		}
	}
}

// Owns reports whether path is one of the files of a run.
func Owns(path string) bool {
	m, err := readManifest(filepath.Dir(path))
	return err == nil && slices.Contains(m.ownFiles(), filepath.Base(path))
}

// Size is the number of bytes in a directory's own files.
func Size(dir string) int64 {
	var info Info
	entries, _ := os.ReadDir(dir)
	info.measure(entries)
	return info.Bytes
}
