// Package sweep solves one problem for every combination of some settings, on
// this machine or as a Slurm job array.
//
// Each combination is an ordinary run directory, and those directories are the
// only record of what has been done. sweep.csv is derived from them and always
// replaced whole, so a kill at any moment can neither lose nor double a row.
// No solve starts from another's result, so no result depends on the order.
package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strconv"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// format is the newest version of sweep.json that this program reads, and the
// one that it writes.
const format = 1

// MaxRuns is the largest number of combinations in a sweep.
const MaxRuns = 100_000

// What a sweep's directory holds beside its runs.
const (
	manifestFile  = "sweep.json"
	tableFile     = "sweep.csv"
	stopFile      = "stop"
	failuresDir   = "failed"
	slurmDir      = "slurm"
	lockFile      = ".sweep.lock"
	tableLockFile = ".table.lock"
	staleFile     = ".table.stale"
)

// Axis is a key of the problem file and the values that it takes, as --set
// would give them.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// axes numbers the combinations from 0, with the last axis changing fastest.
type axes []Axis

// size is the number of combinations, or MaxRuns+1 if there are more.
func (a axes) size() int {
	n := 1
	for _, axis := range a {
		n = min(n*len(axis.Values), MaxRuns+1)
	}
	return n
}

func (a axes) values(index int) []string {
	values := make([]string, len(a))
	for i := len(a) - 1; i >= 0; i-- {
		n := len(a[i].Values)
		values[i] = a[i].Values[index%n]
		index /= n
	}
	return values
}

func (a axes) keys() []string {
	keys := make([]string, len(a))
	for i, axis := range a {
		keys[i] = axis.Key
	}
	return keys
}

// manifest is sweep.json.
type manifest struct {
	Format  int    `json:"format"`
	Problem string `json:"problem"`
	Axes    axes   `json:"axes"`
	// Populations names those of the problem, which no key can change.
	Populations []string `json:"populations,omitempty"`
	// Digest identifies the problems of all the combinations, with every size given.
	Digest string `json:"digest"`
	// WrittenDigest also tells which sizes they leave out to be chosen. A sweep that an
	// earlier release began has none, and keeps the default sizes in all its rows.
	WrittenDigest string `json:"written_digest,omitempty"`
}

// store is a sweep's directory.
type store struct {
	dir string // absolute
	manifest
}

// Is reports whether dir holds a sweep.
func Is(dir string) bool { return disk.Exists(filepath.Join(dir, manifestFile)) }

func open(dir string) (*store, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	s := &store{dir: dir}
	path := s.path(manifestFile)
	data, err := disk.ReadBytes(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, disk.Refuse("%s is not a sweep: it has no %s", dir, manifestFile)
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(data, &s.manifest)
	switch n := s.Axes.size(); {
	case s.Format > format:
		return nil, disk.Refuse("%s is of format %d, which needs a newer mfgtop", path, s.Format)
	case err != nil:
		return nil, disk.Refuse("%s is damaged: %v", path, err)
	case len(s.Axes) == 0 || n == 0 || n > MaxRuns:
		return nil, disk.Refuse("%s is damaged: it does not list from 1 to %d combinations", path, MaxRuns)
	}
	return s, nil
}

func (s *store) path(names ...string) string {
	return filepath.Join(s.dir, filepath.Join(names...))
}

// runName is padded so that the names sort in the order of the rows.
func (s *store) runName(index int) string {
	return fmt.Sprintf("run-%0*d", max(4, len(strconv.Itoa(s.Axes.size()))), index+1)
}

func (s *store) runDir(index int) string { return s.path(s.runName(index)) }
