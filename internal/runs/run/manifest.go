package run

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
	"github.com/mfgtop/mfgtop/model"
)

// Settings are what a run remembers of its command line beside the problem.
// Zero means the default, which for a limit is none.
type Settings struct {
	Threads         int           `json:"threads"`
	MaxIterations   int           `json:"max_iterations"`
	TimeLimit       time.Duration `json:"time_limit_ns"`
	CheckpointEvery time.Duration `json:"checkpoint_every_ns"`
	// TimeUsed is the part of TimeLimit that was spent before the solve was
	// handed to another process. Any other resumption has the whole limit.
	TimeUsed time.Duration `json:"time_used_ns,omitempty"`
	// ChooseSizes lets the solve choose the sizes that the problem file leaves out.
	ChooseSizes bool `json:"choose_sizes,omitempty"`
}

// manifest is run.json. It is written last when a run is created, so a
// directory that has one is whole.
type manifest struct {
	Format  int       `json:"format"`
	Version string    `json:"version"`
	Problem string    `json:"problem"`
	Created time.Time `json:"created"`
	// Files names the problem file, then its points files if any.
	Files []string `json:"files"`
	// Game is the hash of Files as first written, which checkpoints carry.
	// It is of bytes and not of computed numbers, so every CPU agrees on it.
	Game string `json:"game"`
	// Accepted lists the hashes that Files may have now. There are two while
	// a resumption rewrites the [solver] section.
	Accepted []string `json:"accepted"`
	// OldFormulas keep the reading of formats 1 and 2, in a run that continues one of those.
	OldFormulas []string `json:"old_formulas,omitempty"`
	Settings    Settings `json:"settings"`
}

func (m manifest) envelope() formats.Envelope {
	return formats.Envelope{Format: m.Format, Game: m.Game}
}

func readManifest(dir string) (manifest, error) {
	var m manifest
	path := filepath.Join(dir, manifestFile)
	err := disk.ReadJSON(path, &m)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return m, disk.Refuse("%s is not a run directory", dir)
	case m.Format > formats.Newest:
		return m, formats.NewerError(dir, m.Format)
	case err != nil:
		return m, err
	}
	foreign := func(name string) bool { return !filepath.IsLocal(name) || name != filepath.Base(name) || name == "." }
	if m.Format < 1 || len(m.Game) != 2*sha256.Size || !slices.Contains(m.Files, problemFile) || slices.ContainsFunc(m.Files, foreign) {
		return m, disk.Refuse("%s is not a run directory: its %s is not mfgtop's", dir, manifestFile)
	}
	return m, nil
}

func hashFiles(files []model.File) string {
	h := sha256.New()
	for _, f := range files {
		fmt.Fprintf(h, "%d\n", len(f.Data))
		h.Write(f.Data)
	}
	return hex.EncodeToString(h.Sum(nil))
}

// readFiles reads some of a run's problem and points files.
func readFiles(dir string, names []string) (files []model.File, err error) {
	for _, name := range names {
		data, err := disk.ReadBytes(filepath.Join(dir, name))
		if errors.Is(err, fs.ErrNotExist) {
			return nil, disk.Refuse("%s has lost its %s", dir, name)
		} else if err != nil {
			return nil, err
		}
		files = append(files, model.File{Name: name, Data: data})
	}
	return files, nil
}

// verify refuses a run whose problem is no longer the one that was solved.
func (m manifest) verify(dir string) error {
	files, err := readFiles(dir, m.Files)
	if err != nil {
		return err
	}
	if slices.Contains(m.Accepted, hashFiles(files)) {
		return nil
	}
	edited := filepath.Join(dir, problemFile)
	if len(m.Files) > 1 {
		edited += " or a points file beside it"
	}
	return disk.Refuse("%s was edited after the run began, so the checkpoint is not for it: undo the edit, or solve the edited file as a new run", edited)
}

// ownFiles names every file that the run may have written, the manifest and
// the lock last.
func (m manifest) ownFiles() []string {
	return slices.Concat([]string{summaryFile, solutionFile, historyFile, currentFile, previousFile, snapshotFile, stopFile, logFile, heartbeatFile},
		m.Files, []string{manifestFile, lockFile})
}

// readProblem reads a run's manifest and the problem that it vouches for.
func readProblem(dir string) (m manifest, problem model.Problem, err error) {
	m, err = readManifest(dir)
	if err == nil {
		err = m.verify(dir)
	}
	if err != nil {
		return m, problem, err
	}
	files, err := readFiles(dir, []string{problemFile})
	if err != nil {
		return m, problem, err
	}
	loaded, err := schema.LoadStored(filepath.Join(dir, problemFile), formats.OldFormulas(files[0], m.Format, m.OldFormulas))
	return m, loaded.(model.Problem), err
}

// ReadProblem returns a run's problem and settings. It refuses a problem file
// that was edited.
func ReadProblem(dir string) (model.Problem, Settings, error) {
	var m manifest
	problem, err := readConsistently(dir, func() (problem model.Problem, err error) {
		m, problem, err = readProblem(dir)
		return problem, err
	})
	return problem, m.Settings, err
}

// WithSizesGiven is a problem that gives the defaults of the keys of [grid] that another
// leaves out. It is how a run is recorded whose sizes may not be chosen, as were all
// runs before format 3.
func WithSizesGiven(problem model.Problem) model.Problem {
	for _, s := range problem.Settings() {
		if s.LeftOut {
			problem, _ = problem.With(s.Key, s.Value) // which leaves it as it was if the value is not valid
		}
	}
	return problem
}

// SameProblem reports whether two problems would be recorded alike.
func SameProblem(a, b model.Problem) bool {
	first, errA := a.Files(problemFile)
	second, errB := b.Files(problemFile)
	return errA == nil && errB == nil && hashFiles(first) == hashFiles(second)
}
