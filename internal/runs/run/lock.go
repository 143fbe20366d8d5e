package run

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lockState is what a look at a run's lock shows.
type lockState int

const (
	lockFree lockState = iota
	lockHeld
	lockUnknown // the file system has no locks
)

func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

// probeLock looks at the lock, creating nothing.
func probeLock(dir string) lockState {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	switch free, err := lock.TryRLock(); {
	case free || errors.Is(err, fs.ErrNotExist):
		return lockFree
	case err != nil:
		return lockUnknown
	}
	return lockHeld
}

// NewLock opens the file for writing, as an exclusive lock over NFS requires.
func NewLock(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

// acquire takes a run's lock, unless a solver here or elsewhere is alive.
func acquire(dir string) (*flock.Flock, error) {
	path := filepath.Join(dir, lockFile)
	lock := NewLock(path)
	before := readHeartbeat(dir)
	held, err := lock.TryLock()
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		if readOnly := flock.New(path, flock.SetFlag(os.O_RDONLY)); Exists(path) {
			lock = readOnly
			held, err = lock.TryLock()
		}
	}
	// The lock may be a watcher's probe, or a killed solver's whose memory is
	// still being freed. A live solver gives itself away by its next beat.
	for deadline := time.Now().Add(3 * beat); err == nil && !held; held, err = lock.TryLock() {
		if time.Now().After(deadline) || beatSince(dir, before) {
			return nil, busy(dir, readHeartbeat(dir))
		}
		time.Sleep(10 * time.Millisecond)
	}
	if err != nil && !unsupported(err) {
		return nil, writeError(dir, err)
	}
	if p := readHeartbeat(dir); p.elsewhere() || err != nil && p.running() {
		if err := awaitSilence(dir, p); err != nil {
			lock.Close()
			return nil, err
		}
	}
	return lock, nil
}

// running reports whether an owner on this host may still be there, for file
// systems without locks.
func (p heartbeat) running() bool {
	return p.PID > 0 && !p.Released && !errors.Is(syscall.Kill(p.PID, 0), syscall.ESRCH)
}

// awaitSilence returns nil if the owner that wrote p is dead. An old time
// stamp is not enough, as the clocks of two hosts may disagree.
func awaitSilence(dir string, p heartbeat) error {
	if age := time.Since(p.heard); age < Silence {
		return fmt.Errorf("%w; if that solver has died, try again in %s", busy(dir, p), (Silence-age).Round(time.Second)+time.Second)
	}
	for deadline := time.Now().Add(3 * beat); time.Now().Before(deadline); time.Sleep(beat / 10) {
		if beatSince(dir, p) {
			return busy(dir, p)
		}
	}
	return nil
}

func beatSince(dir string, before heartbeat) bool {
	now := readHeartbeat(dir)
	return now.Token != "" && !now.Released && !now.heard.Equal(before.heard)
}

func busy(dir string, p heartbeat) error {
	if p.Token == "" || p.Released {
		return fmt.Errorf("%s %w by another process", dir, ErrBusy)
	}
	return fmt.Errorf("%s %w by process %d on %s", dir, ErrBusy, p.PID, p.Host)
}
