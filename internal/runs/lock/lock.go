// Package lock keeps other processes out of a directory, on any host, and tells
// whether the process that holds it is still alive.
package lock

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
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

// New returns a lock that is not held yet.
func New(path string) *Lock { return &Lock{path: path} }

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
	if (errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS)) && disk.Exists(l.path) {
		f = flock.New(l.path, flock.SetFlag(os.O_RDONLY))
		flocked, err = f.TryLock()
	}
	if flocked {
		l.flock = f
	} else if err == nil || cannotOpen(err) {
		return false, err
	}
	held, err := l.makeClaim(flocked)
	if !held {
		l.Unlock()
	}
	return held, err
}

// makeClaim makes a claim and then looks for others. Of two processes that do so at
// once, at least one sees the other, and withdraws.
func (l *Lock) makeClaim(flocked bool) (bool, error) {
	for {
		for _, c := range claimsOn(l.path) {
			if c.live(flocked, WatchToTakeOver) {
				return false, nil
			}
			os.Remove(c.path)
		}
		own := newClaim(l.path, flocked)
		if err := os.WriteFile(own.path, nil, 0o666); err != nil {
			if flocked { // the flock alone must do in a directory that is full or read-only
				return true, nil
			}
			return false, err
		}
		if !slices.ContainsFunc(claimsOn(l.path), func(c claim) bool { return c != own && c.live(flocked, WatchToTakeOver) }) {
			l.claim, l.quit = own, make(chan struct{})
			go own.renew(l.quit)
			return true, nil
		}
		os.Remove(own.path)
		time.Sleep(rand.N(backOff))
	}
}

// Flocked reports whether the lock is held with the help of the file system's own locks.
func (l *Lock) Flocked() bool { return l.flock != nil }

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

// State is what a look at a lock shows.
type State int

// The states of a lock.
const (
	Free State = iota
	Held
	Unknown // nobody claims it, and the file system has no locks
)

// Probe looks at a lock, creating nothing.
func Probe(path string) State {
	f := flock.New(path, flock.SetFlag(os.O_RDONLY))
	free, err := f.TryRLock()
	f.Unlock()
	switch {
	case !free && err == nil, slices.ContainsFunc(claimsOn(path), func(c claim) bool { return c.live(free, WatchToReport) }):
		return Held
	case free || errors.Is(err, fs.ErrNotExist):
		return Free
	}
	return Unknown
}

// Locked reports whether some process holds the lock at path.
func Locked(path string) bool { return Probe(path) == Held }
