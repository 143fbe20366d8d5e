package export

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

// Request says what to export and where.
type Request struct {
	JSON bool // rather than CSV
	// Path is a file, a directory or "-".
	Path string
	// Table is one of Names. Empty means all that the run has, or the first of
	// them where a CSV file has room for only one.
	Table string
}

// File is one file of an export, not yet written.
type File struct {
	Path    string
	content func(io.Writer) error
}

// Plan returns the files for a request, and why any table is left out. An
// error is the request's fault.
func Plan(s *run.Stored, request Request) (files []File, omitted []string, err error) {
	directory, err := request.wantsDirectory()
	if err != nil {
		return nil, nil, err
	}
	names := tablesOf(s)
	if request.Table != "" {
		names = []string{request.Table}
	} else if !request.JSON && !directory {
		names = names[:1]
		omitted = append(omitted, "one CSV file holds one table, here the "+names[0]+": --table chooses another, and a directory gets all")
	}
	var parts []namedPart
	for _, name := range names {
		if name == summaryTable {
			parts = append(parts, namedPart{name, describe(s)})
		} else if t, err := numbers(s, name); err == nil {
			parts = append(parts, namedPart{name, t})
		} else if request.Table != "" {
			return nil, nil, err
		} else {
			omitted = append(omitted, err.Error())
		}
	}

	place := func(name string) string {
		if directory {
			return filepath.Join(request.Path, name)
		}
		return request.Path
	}
	if request.JSON {
		files = []File{{place("export.json"), func(w io.Writer) error { return writeDocument(w, parts) }}}
	} else {
		for _, p := range parts {
			files = append(files, File{place(p.name + ".csv"), p.WriteCSV})
		}
	}
	for _, f := range files {
		if run.Owns(f.target()) {
			return nil, nil, fmt.Errorf("%s is one of a run's own files: export to another place", f.Path)
		}
	}
	return files, omitted, nil
}

func (r Request) wantsDirectory() (bool, error) {
	info, err := os.Stat(r.Path)
	switch exists := err == nil; {
	case r.Path == "-":
		return false, nil
	case strings.HasSuffix(r.Path, "/") || exists && info.IsDir():
		return true, nil
	case r.JSON || strings.EqualFold(filepath.Ext(r.Path), ".csv") || exists && !info.Mode().IsRegular():
		return false, nil
	case exists:
		return false, fmt.Errorf("%s is a file: CSV needs a directory, or a name that ends in .csv", r.Path)
	}
	return true, nil
}

// target is the file that writing to Path would change.
func (f File) target() string {
	if resolved, err := filepath.EvalSymlinks(f.Path); err == nil {
		return resolved
	}
	return f.Path
}

// Stream writes the file's content to w.
func (f File) Stream(w io.Writer) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	if err := f.content(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// Write replaces the file atomically. A pipe or a device is written in place.
func (f File) Write() error {
	if info, err := os.Stat(f.Path); err == nil && !info.Mode().IsRegular() {
		out, err := os.OpenFile(f.Path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(f.Stream(out), out.Close())
	}
	if err := os.MkdirAll(filepath.Dir(f.Path), 0o777); err != nil {
		return err
	}
	return disk.WriteFile(f.target(), f.content)
}
