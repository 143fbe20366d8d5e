package lock

import (
	"sync"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

const (
	// Beat is the interval at which a live process renews its files.
	Beat = time.Second
	// Silence is how long a solver may miss its beats before it counts as
	// dead to those who cannot see its lock.
	Silence = 30 * time.Second
)

// How long a file must be seen to stand still, where its time stamp alone
// suggests that nobody renews it any more.
const (
	WatchToReport   = 3 * Beat
	WatchToTakeOver = 10 * Beat
)

// sighting is what this process has seen of a file that is renewed every beat.
type sighting struct {
	stamp   time.Time // by whichever clock stamps the file
	since   time.Time // when the stamp was first seen, by this host's clock
	renewed bool      // an earlier stamp was seen too
}

// sightings lets those who poll wait only once for each file.
var sightings = struct {
	sync.Mutex
	byPath map[string]sighting
}{byPath: map[string]sighting{}}

// sight looks at a file's time stamp. It reports false if the file is gone.
func sight(path string) (sighting, bool) {
	info, err := disk.Stat(path)
	sightings.Lock()
	defer sightings.Unlock()
	if err != nil {
		delete(sightings.byPath, path)
		return sighting{}, false
	}
	s, seen := sightings.byPath[path]
	if !seen || !s.stamp.Equal(info.ModTime()) {
		s = sighting{stamp: info.ModTime(), since: time.Now(), renewed: seen}
		sightings.byPath[path] = s
	}
	return s, true
}

// standsStill waits until a file has been seen unchanged for so long, or changes.
func standsStill(path string, first sighting, length time.Duration) bool {
	for time.Since(first.since) < length {
		time.Sleep(Beat / 10)
		if now, ok := sight(path); !ok || !now.stamp.Equal(first.stamp) {
			return false
		}
	}
	return true
}

// Silent reports whether a file is there and no longer renewed. Its stamp is by
// another host's clock, so one that is far from ours, either way, proves
// nothing: it is a reason to watch the file, for the time given.
func Silent(path string, watch time.Duration) bool {
	s, ok := sight(path)
	switch {
	case !ok:
		return false
	case time.Since(s.since) > Silence:
		return true
	case s.renewed || time.Since(s.stamp).Abs() <= Silence:
		return false
	}
	return standsStill(path, s, watch)
}

// Watch takes a first look at a file, so that the time for which Silent
// watches it starts now.
func Watch(path string) { sight(path) }

// WatchClaims is Watch for the claims on a lock.
func WatchClaims(lock string) {
	for _, c := range claimsOn(lock) {
		sight(c.path)
	}
}

// Changes watches a file for up to so long, and reports whether it was renewed.
func Changes(path string, length time.Duration) bool {
	s, ok := sight(path)
	return ok && !standsStill(path, s, length)
}
