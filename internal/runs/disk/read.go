package disk

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// A read is tried up to maxTries times, with pauses that double from firstPause:
// two and a half seconds in all.
const (
	maxTries   = 10
	firstPause = 5 * time.Millisecond
)

// File is a file that is open for reading.
type File interface {
	io.ReadCloser
	io.ReaderAt
	Name() string
	Stat() (fs.FileInfo, error)
}

// Open is the file system as readers see it. Tests replace it to inject faults.
var Open = func(path string) (File, error) { return os.Open(path) }

// ErrChanged is the error of a read during which the run went to another state.
var ErrChanged = errors.New("keeps changing while it is read")

// Transient reports whether another try may succeed. NFS answers ESTALE for a
// file that another host has replaced, even if it is open here.
func Transient(err error) bool { return errors.Is(err, syscall.ESTALE) || errors.Is(err, ErrChanged) }

// Retry repeats a read for as long as its error is transient, up to maxTries times.
func Retry[T any](read func() (T, error)) (T, error) {
	for n := 1; ; n++ {
		value, err := read()
		if n == maxTries || !Transient(err) {
			return value, err
		}
		time.Sleep(firstPause << (n - 1))
	}
}

// guarded remembers an error of the file system, which a decoder may report as damage.
type guarded struct {
	File
	fault error
}

func (g *guarded) note(n int, err error) (int, error) {
	if err != nil && err != io.EOF {
		g.fault = err
	}
	return n, err
}

func (g *guarded) Read(p []byte) (int, error)             { return g.note(g.File.Read(p)) }
func (g *guarded) ReadAt(p []byte, at int64) (int, error) { return g.note(g.File.ReadAt(p, at)) }

// Read opens a file and calls read on it. It does both again if the file is
// replaced meanwhile.
func Read[T any](path string, read func(File) (T, error)) (T, error) {
	return Retry(func() (value T, err error) {
		f, err := Open(path)
		if err != nil {
			return value, err
		}
		defer f.Close()
		g := &guarded{File: f}
		value, err = read(g)
		if err != nil && g.fault != nil {
			err = g.fault
		}
		return value, err
	})
}

// ReadBytes is os.ReadFile for a file that another host may be replacing.
func ReadBytes(path string) ([]byte, error) {
	return Read(path, func(f File) ([]byte, error) { return io.ReadAll(f) })
}

// ReadDir is os.ReadDir for a directory that other hosts share.
func ReadDir(dir string) ([]os.DirEntry, error) {
	return Retry(func() ([]os.DirEntry, error) { return os.ReadDir(dir) })
}

// Stat opens the file, which makes NFS drop the attributes that it has cached.
func Stat(path string) (fs.FileInfo, error) { return Read(path, File.Stat) }

// Exists reports whether anything is at path, even a dangling link.
func Exists(path string) bool {
	_, err := Retry(func() (os.FileInfo, error) { return os.Lstat(path) })
	return err == nil
}

// Revalidate makes names that other hosts have added to a directory visible here.
// NFS remembers that a name is missing until it sees the directory change, which
// can take a minute (nfs(5), lookupcache). Opening the directory makes it look.
func Revalidate(dir string) {
	if f, err := Open(dir); err == nil {
		f.Close()
	}
}

// ExistsNow is Exists for a file that another host may just have made.
func ExistsNow(path string) bool {
	Revalidate(filepath.Dir(path))
	return Exists(path)
}

// ReadJSON decodes a file into value.
func ReadJSON(path string, value any) error {
	_, err := Read(path, func(f File) (none struct{}, _ error) {
		if err := json.NewDecoder(io.LimitReader(f, 16<<20)).Decode(value); err != nil {
			return none, fmt.Errorf("%s is damaged: %w", path, err)
		}
		return none, nil
	})
	return err
}

// Refusal is the error for a request that trying again will not help, such as
// a directory that holds something else. Nothing has been touched.
type Refusal struct{ reason string }

func (r *Refusal) Error() string { return r.reason }

// Refuse returns a Refusal with a formatted reason.
func Refuse(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }
