// Package disk writes files atomically and reads them back, on file systems that
// several hosts may share.
package disk

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/google/renameio/v2"
)

// The permissions of new files, before the umask.
const (
	filePermissions    = 0o666
	programPermissions = 0o777
)

// errKernelUnsupported is Linux's internal ENOTSUPP, which network file systems let out.
const errKernelUnsupported = syscall.Errno(524)

// WriteFunc writes what a file is to hold.
type WriteFunc = func(io.Writer) error

// WriteFile replaces a file atomically and syncs it. After an error the old
// file is as it was.
func WriteFile(path string, write WriteFunc) error {
	return replace(path, filePermissions, write)
}

// WriteProgram is WriteBytes for an executable. It needs no chmod, which some
// file systems refuse.
func WriteProgram(path string, data []byte) error {
	return replace(path, programPermissions, raw(data))
}

func replace(path string, permissions fs.FileMode, write WriteFunc) error {
	file, err := stage(path, permissions, write)
	if err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		file.Discard()
		return err
	}
	return file.Place()
}

// WriteUnsynced is WriteFile for a file that will be replaced again within
// seconds, and must not queue behind a large checkpoint on its way to disk.
func WriteUnsynced(path string, write WriteFunc) error {
	file, err := Stage(path, write)
	if err != nil {
		return err
	}
	return file.Place()
}

// Staged is a temporary file that is to replace the file at path.
type Staged struct {
	file *renameio.PendingFile
	path string
}

// Stage writes a temporary file beside path.
func Stage(path string, write WriteFunc) (*Staged, error) { return stage(path, filePermissions, write) }

func stage(path string, permissions fs.FileMode, write WriteFunc) (*Staged, error) {
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(permissions))
	if err != nil {
		return nil, WriteError(path, err)
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	err = write(buffer)
	if err == nil {
		err = buffer.Flush()
	}
	if err != nil {
		file.Cleanup()
		return nil, WriteError(path, err)
	}
	return &Staged{file, path}, nil
}

// Sync syncs the file, on the file systems that can. An error may mean lost data.
func (s *Staged) Sync() error {
	err := fsync(s.file.File)
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errKernelUnsupported) {
		return nil
	}
	return WriteError(s.path, err)
}

// Place closes the file and renames it to its path, without syncing it.
func (s *Staged) Place() error {
	err := s.file.File.Close()
	if err == nil {
		err = os.Rename(s.file.Name(), s.path)
	}
	if err != nil {
		os.Remove(s.file.Name())
	}
	return WriteError(s.path, err)
}

// Discard deletes the temporary file.
func (s *Staged) Discard() { s.file.Cleanup() }

// IsStaged reports whether name is that of a temporary file for target.
func IsStaged(name, target string) bool {
	digits, ok := strings.CutPrefix(name, "."+target)
	return ok && digits != "" && strings.Trim(digits, "0123456789") == ""
}

// RemoveStaged deletes what killed processes have left of their temporary files for
// some targets in a directory.
func RemoveStaged(dir string, targets ...string) {
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if slices.ContainsFunc(targets, func(target string) bool { return IsStaged(e.Name(), target) }) {
			os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}

// WriteError makes an error name the file at path, and not its temporary file.
func WriteError(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// SyncDir makes renames durable, on the file systems that can sync a directory.
func SyncDir(dir string) { syncDir(dir, fsync) }

// FlushDir is SyncDir, after which all that was synced before has also left the
// drive's own cache. Only macOS tells the two apart.
func FlushDir(dir string) { syncDir(dir, Flush) }

func syncDir(dir string, sync func(*os.File) error) {
	if f, err := os.Open(dir); err == nil {
		sync(f)
		f.Close()
	}
}

// Flush is F_FULLFSYNC on macOS, which waits for the whole cache of the drive
// and is too slow for every file. Tests replace it to count the calls.
var Flush = (*os.File).Sync

// fsync is the plain system call, on macOS too.
func fsync(f *os.File) error {
	for {
		if err := syscall.Fsync(int(f.Fd())); err != syscall.EINTR {
			return err
		}
	}
}

// WriteBytes is WriteFile for bytes that are in memory.
func WriteBytes(path string, data []byte) error { return WriteFile(path, raw(data)) }

func raw(data []byte) WriteFunc {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// WriteJSON writes a value as indented JSON and a newline.
func WriteJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// JSON returns a function that writes a value as JSON, for WriteFile.
func JSON(value any) WriteFunc {
	return func(w io.Writer) error { return WriteJSON(w, value) }
}
