package run

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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

// content writes what a file is to hold.
type content = func(io.Writer) error

// WriteFile replaces a file atomically and syncs it. After an error the old
// file is as it was.
func WriteFile(path string, write func(io.Writer) error) error {
	return replace(path, filePermissions, write)
}

// WriteProgram is WriteBytes for an executable. It needs no chmod, which some
// file systems refuse.
func WriteProgram(path string, data []byte) error {
	return replace(path, programPermissions, raw(data))
}

func replace(path string, permissions fs.FileMode, write content) error {
	file, err := stageWith(path, permissions, write)
	if err != nil {
		return err
	}
	if err := syncFile(file.File); err != nil {
		file.Cleanup()
		return writeError(path, err)
	}
	return place(file, path)
}

// syncFile syncs a file, on the file systems that can. Any other error may mean lost data.
func syncFile(f *os.File) error {
	err := f.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, errKernelUnsupported) {
		return nil
	}
	return err
}

// writeUnsynced is WriteFile for a file that will be replaced again within
// seconds, and must not queue behind a large checkpoint on its way to disk.
func writeUnsynced(path string, write content) error {
	file, err := stage(path, write)
	if err != nil {
		return err
	}
	return place(file, path)
}

// place closes a staged file and renames it to path, without syncing it.
func place(file *renameio.PendingFile, path string) (err error) {
	if err = file.File.Close(); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		os.Remove(file.Name())
	}
	return writeError(path, err)
}

// stage writes a temporary file beside path.
func stage(path string, write content) (*renameio.PendingFile, error) {
	return stageWith(path, filePermissions, write)
}

func stageWith(path string, permissions fs.FileMode, write content) (*renameio.PendingFile, error) {
	file, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(permissions))
	if err != nil {
		return nil, writeError(path, err)
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	if err = write(buffer); err == nil {
		err = buffer.Flush()
	}
	if err != nil {
		file.Cleanup()
		return nil, writeError(path, err)
	}
	return file, nil
}

// isStaged reports whether name is that of a temporary file for target.
func isStaged(name, target string) bool {
	digits, ok := strings.CutPrefix(name, "."+target)
	return ok && digits != "" && strings.Trim(digits, "0123456789") == ""
}

// writeError names the file that was meant rather than its temporary twin.
func writeError(path string, err error) error {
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

// syncDir makes renames durable, on the file systems that can sync a directory.
func syncDir(dir string) {
	if f, err := os.Open(dir); err == nil {
		f.Sync()
		f.Close()
	}
}

// WriteBytes is WriteFile for content that is at hand.
func WriteBytes(path string, data []byte) error { return WriteFile(path, raw(data)) }

func raw(data []byte) content {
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

// JSON is a value as the content of a file, for WriteFile.
func JSON(value any) func(io.Writer) error {
	return func(w io.Writer) error { return WriteJSON(w, value) }
}

func readJSON(path string, value any) error {
	_, err := withFile(path, func(f source) (none struct{}, _ error) {
		if err := json.NewDecoder(io.LimitReader(f, 16<<20)).Decode(value); err != nil {
			return none, fmt.Errorf("%s is damaged: %w", path, err)
		}
		return none, nil
	})
	return err
}
