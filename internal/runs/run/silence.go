package run

import (
	"path/filepath"
	"sync"
	"time"
)

// How long a file must be seen to stand still, where its time stamp alone
// suggests that nobody renews it any more.
const (
	watchToReport   = 3 * beat
	watchToTakeOver = 10 * beat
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
	info, err := freshStat(path)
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
		time.Sleep(beat / 10)
		if now, ok := sight(path); !ok || !now.stamp.Equal(first.stamp) {
			return false
		}
	}
	return true
}

// silent reports whether a file is there and no longer renewed. Its stamp is by
// another host's clock, so one that is far from ours, either way, proves
// nothing: it is a reason to watch the file, for the time given.
func silent(path string, watch time.Duration) bool {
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

// BeginWatch takes a first look at a run's signs of life. Inspect watches a
// silent run for three seconds; for runs that had this call first, those
// seconds pass together.
func BeginWatch(dir string) {
	if p := readHeartbeat(dir); p.claimed() {
		sight(filepath.Join(dir, heartbeatFile))
	}
	for _, c := range claimsOn(filepath.Join(dir, lockFile)) {
		sight(c.path)
	}
}

// Stirs watches a run that seems abandoned for up to two beats, and reports
// whether a solver showed a sign of life.
func Stirs(dir string) bool {
	path := filepath.Join(dir, heartbeatFile)
	s, ok := sight(path)
	return ok && !standsStill(path, s, 2*beat)
}
