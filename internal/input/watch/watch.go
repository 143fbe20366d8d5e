// Package watch notices that files have changed. It polls, since NFS sends no
// events, and goes by name, since many editors save by renaming.
package watch

import (
	"context"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

const (
	// Interval is the time between two looks at files that do not change.
	Interval = 500 * time.Millisecond
	// settleTime is how long a change must stand. An editor may first empty the
	// file, or move it away.
	settleTime = 100 * time.Millisecond
	// checksumBytes is how much of a file is read. The checksum tells apart two saves
	// of the same size within one tick of the file system's clock.
	checksumBytes = 16 << 10
)

// A Stamp tells one state of a file from another. That of a file which cannot be
// read, or is not a regular one, has only the path.
type Stamp struct {
	path           string
	inode          uint64
	size, modified int64
	sum            uint32
}

// Look takes a file's stamp. An NFS client may answer stat from its cache for a
// minute, but asks the server on open: see "Close-to-open cache consistency" in
// nfs(5). So this opens the directory, for a name that has moved, and the file.
func Look(path string) Stamp {
	unread := Stamp{path: path}
	if dir, err := syscall.Open(filepath.Dir(path), syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0); err == nil {
		syscall.Close(dir)
	}
	if !Regular(path) { // opening a pipe would disturb its writer
		return unread
	}
	file, err := os.Open(path)
	if err != nil {
		return unread
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return unread
	}
	head := make([]byte, min(info.Size(), checksumBytes))
	n, _ := io.ReadFull(file, head)
	inode := info.Sys().(*syscall.Stat_t).Ino
	return Stamp{path, inode, info.Size(), info.ModTime().UnixNano(), crc32.ChecksumIEEE(head[:n])}
}

// Regular reports whether a path leads to a regular file, which can be read twice.
func Regular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Content is a problem file's bytes, or nil if it cannot be read twice.
func Content(path string) []byte {
	const largest = 64 << 20 // far more than model.Parse takes
	if !Regular(path) {
		return nil
	}
	data, _ := text.ReadFile(path, largest)
	return data
}

// Await waits until some file differs from its stamp and all have come to rest.
// It reports false if ctx ends first.
func Await(ctx context.Context, seen []Stamp) bool {
	for last, wait := seen, Interval; ; {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(wait):
		}
		now := make([]Stamp, len(seen))
		for i, stamp := range seen {
			now[i] = Look(stamp.path)
		}
		switch {
		case slices.Equal(now, seen):
			wait = Interval
		case slices.Equal(now, last):
			return true
		default:
			wait = settleTime
		}
		last = now
	}
}
