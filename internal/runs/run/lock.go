package run

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// backOff bounds the random wait of a process whose claim met another.
const backOff = 50 * time.Millisecond

// Lock excludes other processes, on any host. It is a flock where the file
// system has them, and always a claim: some have no locks, some keep each
// host's apart, and some have them on login nodes only.
type Lock struct {
	path  string
	flock *flock.Flock // nil unless it is held
	claim claim
	quit  chan struct{} // nil unless the claim is made
}

// NewLock returns a lock that is not held yet.
func NewLock(path string) *Lock { return &Lock{path: path} }

// cannotOpen tells a failure to open the lock file from a failure of flock. The
// latter means a file system without locks, whatever its errno: ENOSYS on
// Lustre, ENOLCK on NFS, the kernel's own 524 on DVS, and others.
func cannotOpen(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}

// TryLock reports whether it took the lock. It waits only to watch a claim
// that seems dead.
func (l *Lock) TryLock() (bool, error) {
	// An exclusive lock over NFS needs the file open for writing.
	f := flock.New(l.path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	flocked, err := f.TryLock()
	if (errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)) && Exists(l.path) {
		f = flock.New(l.path, flock.SetFlag(os.O_RDONLY))
		flocked, err = f.TryLock()
	}
	if flocked {
		l.flock = f
	} else if err == nil || cannotOpen(err) {
		return false, err
	}
	held, err := l.stake(flocked)
	if !held {
		l.Unlock()
	}
	return held, err
}

// stake makes a claim and then looks for others. Of two processes that do so at
// once, at least one sees the other, and withdraws.
func (l *Lock) stake(flocked bool) (bool, error) {
	for {
		for _, c := range claimsOn(l.path) {
			if c.live(flocked, watchToTakeOver) {
				return false, nil
			}
			os.Remove(c.path)
		}
		own := newClaim(l.path, flocked)
		if err := os.WriteFile(own.path, nil, 0o666); err != nil {
			if flocked { // which will do for a directory that is full or read-only
				return true, nil
			}
			return false, err
		}
		if !slices.ContainsFunc(claimsOn(l.path), func(c claim) bool { return c != own && c.live(flocked, watchToTakeOver) }) {
			l.claim, l.quit = own, make(chan struct{})
			go own.renew(l.quit)
			return true, nil
		}
		os.Remove(own.path)
		time.Sleep(rand.N(backOff))
	}
}

// Unlock lets go of the lock, if it is held.
func (l *Lock) Unlock() {
	if l.quit != nil {
		close(l.quit)
		os.Remove(l.claim.path)
	}
	if l.flock != nil {
		l.flock.Unlock()
	}
	l.flock, l.quit = nil, nil
}

// lockState is what a look at a lock shows.
type lockState int

const (
	lockFree lockState = iota
	lockHeld
	lockUnknown // nobody claims it, and the file system has no locks
)

// probeLock looks at a lock, creating nothing.
func probeLock(path string) lockState {
	f := flock.New(path, flock.SetFlag(os.O_RDONLY))
	free, err := f.TryRLock()
	f.Unlock()
	switch {
	case !free && err == nil, slices.ContainsFunc(claimsOn(path), func(c claim) bool { return c.live(free, watchToReport) }):
		return lockHeld
	case free || errors.Is(err, fs.ErrNotExist):
		return lockFree
	}
	return lockUnknown
}

// Locked reports whether some process holds the lock at path.
func Locked(path string) bool { return probeLock(path) == lockHeld }

// acquire takes a run's lock, unless a solver here or elsewhere is alive.
func acquire(dir string) (*Lock, error) {
	lock := NewLock(filepath.Join(dir, lockFile))
	before := readHeartbeat(dir)
	BeginWatch(dir)
	held, err := lock.TryLock()
	// The lock may be a watcher's probe, or a killed solver's whose memory is
	// still being freed. A live solver gives itself away by its next beat.
	for deadline := time.Now().Add(3 * beat); err == nil && !held; held, err = lock.TryLock() {
		if time.Now().After(deadline) || beatSince(dir, before) {
			return nil, busy(dir, readHeartbeat(dir))
		}
		time.Sleep(10 * time.Millisecond)
	}
	if err != nil {
		return nil, writeError(dir, err)
	}
	// A solver of the first release makes no claim.
	if p := readHeartbeat(dir); (p.elsewhere() || lock.flock == nil && p.running()) && !silent(filepath.Join(dir, heartbeatFile), watchToTakeOver) {
		lock.Unlock()
		return nil, busy(dir, p)
	}
	return lock, nil
}

func beatSince(dir string, before heartbeat) bool {
	now := readHeartbeat(dir)
	return now.claimed() && !now.heard.Equal(before.heard)
}

func busy(dir string, p heartbeat) error {
	if !p.claimed() {
		return fmt.Errorf("%s %w by another process", dir, ErrBusy)
	}
	err := fmt.Errorf("%s %w by process %d on %s", dir, ErrBusy, p.PID, p.Host)
	if p.elsewhere() {
		return fmt.Errorf("%w; if that solver has died, try again in %s", err, Silence)
	}
	return err
}
