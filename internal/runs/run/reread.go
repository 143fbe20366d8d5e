package run

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// A reader looks up to maxLooks times, with pauses that double from firstPause:
// two and a half seconds in all.
const (
	maxLooks   = 10
	firstPause = 5 * time.Millisecond
)

// source is a file that is open for reading.
type source interface {
	io.ReadCloser
	io.ReaderAt
	Name() string
	Stat() (fs.FileInfo, error)
}

// openSource is the file system, as readers see it.
var openSource = func(path string) (source, error) { return os.Open(path) }

// errChanged is the error of a look during which the run went to another state.
var errChanged = errors.New("keeps changing while it is read")

// transient reports whether another look may succeed. NFS answers ESTALE for a
// file that another host has replaced, even if it is open here.
func transient(err error) bool { return errors.Is(err, syscall.ESTALE) || errors.Is(err, errChanged) }

// reread repeats a look for as long as its error is transient, within maxLooks.
func reread[T any](look func() (T, error)) (T, error) {
	for n := 1; ; n++ {
		value, err := look()
		if n == maxLooks || !transient(err) {
			return value, err
		}
		time.Sleep(firstPause << (n - 1))
	}
}

// guarded remembers a fault of the file system, which a decoder may take for damage.
type guarded struct {
	source
	fault error
}

func (g *guarded) note(n int, err error) (int, error) {
	if err != nil && err != io.EOF {
		g.fault = err
	}
	return n, err
}

func (g *guarded) Read(p []byte) (int, error)             { return g.note(g.source.Read(p)) }
func (g *guarded) ReadAt(p []byte, at int64) (int, error) { return g.note(g.source.ReadAt(p, at)) }

// withFile hands a file to read, and anew if it is replaced meanwhile.
func withFile[T any](path string, read func(source) (T, error)) (T, error) {
	return reread(func() (value T, err error) {
		f, err := openSource(path)
		if err != nil {
			return value, err
		}
		defer f.Close()
		g := &guarded{source: f}
		if value, err = read(g); err != nil && g.fault != nil {
			err = g.fault
		}
		return value, err
	})
}

// ReadBytes is os.ReadFile for a file that another host may be replacing.
func ReadBytes(path string) ([]byte, error) {
	return withFile(path, func(f source) ([]byte, error) { return io.ReadAll(f) })
}

// ReadDir is os.ReadDir for a directory that other hosts share.
func ReadDir(dir string) ([]os.DirEntry, error) {
	return reread(func() ([]os.DirEntry, error) { return os.ReadDir(dir) })
}

// freshStat opens the file, which makes NFS drop the attributes that it has cached.
func freshStat(path string) (fs.FileInfo, error) { return withFile(path, source.Stat) }

// steady returns what read finds in one state of a run. A solver withdraws the
// summary before it touches any result and writes it last, so the results are
// a summary's own if that stayed in place; the same holds for the manifest and
// the problem.
func steady[T any](dir string, read func() (T, error)) (T, error) {
	names := [...]string{manifestFile, problemFile, summaryFile}
	return reread(func() (none T, _ error) {
		var before [len(names)]fs.FileInfo
		for i, name := range names {
			before[i], _ = freshStat(filepath.Join(dir, name))
		}
		value, err := read()
		for i, name := range names {
			if after, _ := freshStat(filepath.Join(dir, name)); !unchanged(before[i], after) {
				return none, fmt.Errorf("%s %w", dir, errChanged)
			}
		}
		return value, err
	})
}

func unchanged(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size()
}
