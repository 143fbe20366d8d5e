package run

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/formats"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/version"
	"github.com/mfgtop/mfgtop/model"
)

// The ways in which an owner can lose its run.
var (
	ErrRemoved   = errors.New("was removed")
	ErrTakenOver = errors.New("was taken over by another solver")
)

// Owner is the right to write a run. Until it is closed it shows watchers
// that the solver is alive.
type Owner struct {
	dir            string
	manifest       manifest
	lock           *lock.Lock
	currentDamaged bool

	token, predecessor string
	quit, stopped      chan struct{}

	mu       sync.Mutex // also guards the manifest's format, which the solver's goroutine reads
	progress Progress
}

// CheckVacant refuses a directory that a new run could not have to itself.
// One that cannot be read passes: writing to it will fail, and say why.
func CheckVacant(dir string, problem model.Problem) error {
	files, err := problem.Files(problemFile)
	if err != nil {
		return err
	}
	return checkVacant(dir, fileNames(files))
}

func checkVacant(dir string, problemFiles []string) error {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return disk.Refuse("%s is a file: a run needs a new or empty directory", dir)
	}
	if _, err := readManifest(dir); err == nil {
		return disk.Refuse("%s already holds a run: continue it with 'mfgtop resume', or choose a new or empty directory", dir)
	}
	entries, _ := os.ReadDir(dir)
	// A lock without a manifest is what remains of a creation that was cut short.
	var remains []string
	if disk.Exists(filepath.Join(dir, lockFile)) {
		remains = append([]string{manifestFile}, problemFiles...)
	}
	for _, e := range entries {
		name := e.Name()
		if lock.IsLockFile(name, lockFile) || isIncidental(name) {
			continue
		}
		if name == manifestFile || !slices.ContainsFunc(remains, func(own string) bool { return name == own || disk.IsStaged(name, own) }) {
			return disk.Refuse("%s is not empty (it holds %s): a run needs a new or empty directory", dir, name)
		}
	}
	return nil
}

func fileNames(files []model.File) []string {
	var names []string
	for _, f := range files {
		names = append(names, f.Name)
	}
	return names
}

// Create begins a run in a new or empty directory.
func Create(dir string, problem model.Problem, settings Settings) (*Owner, error) {
	files, err := problem.Files(problemFile)
	if err != nil {
		return nil, err
	}
	hash := hashFiles(files)
	oldFormulas, _ := schema.OldReading(problem)
	m := manifest{
		Format: formats.Of(files[0], oldFormulas...), Version: version.String(), Problem: problem.Name, Created: time.Now().UTC().Truncate(time.Second),
		Files: fileNames(files), Game: hash, Accepted: []string{hash}, OldFormulas: oldFormulas, Settings: settings,
	}
	if err := checkVacant(dir, m.Files); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, disk.WriteError(dir, err)
	}
	held, err := acquire(dir)
	if err != nil {
		return nil, err
	}
	if err := m.create(dir, files); err != nil {
		held.Unlock()
		return nil, err
	}
	return own(dir, m, held), nil
}

func (m manifest) create(dir string, files []model.File) error {
	// Another process may have been here between the first look and the lock.
	if err := checkVacant(dir, m.Files); err != nil {
		return err
	}
	for _, f := range files {
		if err := disk.WriteBytes(filepath.Join(dir, f.Name), f.Data); err != nil {
			return err
		}
	}
	defer disk.SyncDir(filepath.Dir(dir))
	return m.write(dir)
}

func (m manifest) write(dir string) error {
	defer disk.SyncDir(dir)
	return disk.WriteFile(filepath.Join(dir, manifestFile), disk.JSON(m))
}

// Open takes over a run that no solver holds.
func Open(dir string) (*Owner, error) {
	if _, err := readManifest(dir); err != nil {
		return nil, err
	}
	held, err := acquire(dir)
	if err != nil {
		return nil, err
	}
	m, err := readManifest(dir)
	if err == nil {
		err = m.verify(dir)
	}
	if err == nil {
		err = formats.RefuseNewer(filepath.Join(dir, currentFile))
	}
	if err != nil {
		held.Unlock()
		return nil, err
	}
	return own(dir, m, held), nil
}

func own(dir string, m manifest, held *lock.Lock) *Owner {
	before := readHeartbeat(dir)
	o := &Owner{
		dir: dir, manifest: m, lock: held, token: rand.Text(), predecessor: before.Token,
		quit: make(chan struct{}), stopped: make(chan struct{}), progress: before.Progress,
	}
	o.progress.Paused, o.progress.Trouble = false, ""
	if before.Token == "" {
		o.progress.Objective, o.progress.MeanCost = results.Unknown, results.Unknown
	}
	disk.RemoveStaged(dir, m.ownFiles()...)
	os.Remove(o.path(stopFile))
	o.writeHeartbeat(false)
	go o.keepBeating()
	return o
}

func (o *Owner) keepBeating() {
	defer close(o.stopped)
	ticker := time.NewTicker(lock.Beat)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			o.writeHeartbeat(false)
		case <-o.quit:
			o.writeHeartbeat(true)
			return
		}
	}
}

func (o *Owner) writeHeartbeat(released bool) {
	if o.Check() != nil {
		return
	}
	o.mu.Lock()
	p := heartbeat{Host: lock.Hostname(), PID: os.Getpid(), Token: o.token, Released: released, Progress: o.progress}
	o.mu.Unlock()
	if disk.WriteUnsynced(o.path(heartbeatFile), disk.JSON(p)) != nil && !released {
		// A full disk still takes a new time stamp.
		unix.Utimes(o.path(heartbeatFile), nil)
	}
}

// Check returns ErrRemoved or ErrTakenOver if the run is no longer the
// owner's to write. The latter happens to a solver that was frozen for so
// long that another host took it for dead.
func (o *Owner) Check() error {
	if _, err := os.Lstat(o.path(manifestFile)); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s %w", o.dir, ErrRemoved)
	}
	if token := readHeartbeat(o.dir).Token; token != "" && token != o.token && token != o.predecessor {
		return fmt.Errorf("%s %w", o.dir, ErrTakenOver)
	}
	return nil
}

// Dir is the run's directory.
func (o *Owner) Dir() string { return o.dir }

// Report sets what the next beat tells watchers.
func (o *Owner) Report(p Progress) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.progress = p
}

// StopRequested reports whether RequestStop was called since the run was opened.
func (o *Owner) StopRequested() bool { return disk.ExistsNow(o.path(stopFile)) }

// Amend prepares the run to go on with these settings, and with a problem
// that may differ from its own in the [solver] section. The summary of its
// earlier ending is withdrawn.
func (o *Owner) Amend(problem model.Problem, settings Settings) error {
	files, err := problem.Files(problemFile)
	if err != nil {
		return err
	}
	if err := os.Remove(o.path(summaryFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return disk.WriteError(o.path(summaryFile), err)
	}
	// The points files stay as they are, however this version would write them.
	points, err := readFiles(o.dir, o.manifest.Files[1:])
	if err != nil {
		return err
	}
	files = append(files[:1], points...)
	o.manifest.OldFormulas, _ = schema.OldReading(problem)
	hash, format := hashFiles(files), max(o.manifest.Format, formats.Of(files[0], o.manifest.OldFormulas...))
	if !slices.Equal(o.manifest.Accepted, []string{hash}) {
		if format > o.manifest.Format {
			os.Remove(o.path(snapshotFile)) // it would be taken for one of the new format
		}
		// The manifest accepts both files first, so a kill in between is harmless.
		if err := o.updateManifest(format, append(slices.Clone(o.manifest.Accepted), hash), settings); err != nil {
			return err
		}
		if err := disk.WriteBytes(o.path(problemFile), files[0].Data); err != nil {
			return err
		}
		disk.SyncDir(o.dir)
	}
	return o.updateManifest(format, []string{hash}, settings)
}

func (o *Owner) updateManifest(format int, accepted []string, settings Settings) error {
	if format == o.manifest.Format && slices.Equal(accepted, o.manifest.Accepted) && settings == o.manifest.Settings {
		return nil
	}
	m := o.manifest
	m.Format, m.Accepted, m.Settings = format, accepted, settings
	if err := m.write(o.dir); err != nil {
		return err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.manifest.Format, o.manifest.Accepted, o.manifest.Settings = format, accepted, settings
	return nil
}

// raiseFormat comes before a file of some format is put in place, so that a release
// that would misread it refuses the whole run.
func (o *Owner) raiseFormat(format int) error {
	return o.updateManifest(max(o.manifest.Format, format), o.manifest.Accepted, o.manifest.Settings)
}

func (o *Owner) envelope() formats.Envelope {
	o.mu.Lock()
	defer o.mu.Unlock()
	return formats.Envelope{Format: o.manifest.Format, Game: o.manifest.Game}
}

// Close lets go of the run.
func (o *Owner) Close() {
	close(o.quit)
	<-o.stopped
	if o.Check() == nil {
		os.Remove(o.path(stopFile))
	}
	o.lock.Unlock()
}

func (o *Owner) path(name string) string { return filepath.Join(o.dir, name) }
