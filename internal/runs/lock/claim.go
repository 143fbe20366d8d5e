package lock

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// claim is an empty file LOCK,HOST,PID,RANDOM beside a lock file, which says
// that a process holds the lock or is about to. No name is used twice, so
// anyone may delete a dead claim without a race.
type claim struct {
	path, host string
	// pid is 0 if the process holds the flock, since its own host then asks the flock.
	pid int
}

func newClaim(lock string, flocked bool) claim {
	c := claim{host: url.QueryEscape(Hostname())}
	if !flocked {
		c.pid = os.Getpid()
	}
	c.path = fmt.Sprintf("%s,%s,%d,%s", lock, c.host, c.pid, rand.Text())
	return c
}

// IsLockFile reports whether a file's name is that of a lock or of a claim on it.
func IsLockFile(name, lock string) bool { return name == lock || strings.HasPrefix(name, lock+",") }

func claimsOn(lock string) (claims []claim) {
	dir := filepath.Dir(lock)
	entries, _ := disk.ReadDir(dir)
	for _, e := range entries {
		if parts := strings.Split(e.Name(), ","); len(parts) == 4 && parts[0] == filepath.Base(lock) {
			if pid, err := strconv.Atoi(parts[2]); err == nil {
				claims = append(claims, claim{filepath.Join(dir, e.Name()), parts[1], pid})
			}
		}
	}
	return claims
}

// live reports whether the claim's process may be there. flockFree says that no
// other process of this host holds the flock.
func (c claim) live(flockFree bool, watch time.Duration) bool {
	if c.host == url.QueryEscape(Hostname()) && (c.pid == 0 && flockFree || c.pid > 0 && ProcessGone(c.pid)) {
		return false
	}
	return !Silent(c.path, watch) && disk.Exists(c.path)
}

// ProcessGone reports whether this host has no such process.
func ProcessGone(pid int) bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }

// renew touches the claim every beat until quit is closed.
func (c claim) renew(quit <-chan struct{}) {
	ticker := time.NewTicker(Beat)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			// Truncating stamps a file too, where times cannot be set.
			if unix.Utimes(c.path, nil) != nil {
				if f, err := os.OpenFile(c.path, os.O_WRONLY|os.O_TRUNC, 0); err == nil {
					f.Close()
				}
			}
		case <-quit:
			return
		}
	}
}

// Hostname is the name of this host, or empty if it has none.
func Hostname() string {
	name, _ := os.Hostname()
	return name
}
