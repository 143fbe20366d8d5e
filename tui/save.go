package tui

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/model"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

// stemOf makes a problem's name the start of a file's.
func stemOf(name string) string {
	return strings.TrimLeft(unsafeInName.ReplaceAllString(strings.TrimSuffix(filepath.Base(name), ".toml"), "-"), "-")
}

// typedPath is the file that a user means, with an ending if it has none.
func typedPath(path, ending string) (string, error) {
	if path = strings.TrimSpace(path); path == "" || strings.HasSuffix(path, "/") {
		return "", errors.New("the file needs a name")
	}
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = filepath.Join(home, path[2:])
	}
	if filepath.Ext(path) == "" {
		path += ending
	}
	return path, nil
}

// askToSave writes the problem that is being solved to a file of the user's choice.
func (e *editor) askToSave() {
	problem := *e.solve.Problem
	if e.pending {
		problem = e.draft
	}
	e.askToWrite("save as ", problem.Files, func(path string) { e.say("Saved " + path + ".") })
}

// problemFiles gives a problem file of some name, and then its points.
type problemFiles func(name string) ([]model.File, error)

func (e *editor) askToWrite(label string, files problemFiles, written func(path string)) {
	name := "my-" + strings.TrimPrefix(stemOf(e.solve.Name), "my-") + ".toml"
	e.dialogs.ask(name, prompt{label: label, replace: true, submit: func(typed string) error {
		path, err := typedPath(typed, ".toml")
		if err == nil {
			e.write(func(replace bool) (string, error) { return writeProblem(files, path, replace) }, func() { written(path) }, false)
		}
		return err
	}})
}

// A writing makes files. Unless it may replace files, it writes nothing and names
// the first that is in the way.
type writing func(replace bool) (taken string, err error)

// write does a writing in the background, and asks before it replaces a file.
func (s *session) write(do writing, written func(), replace bool) {
	s.writings++
	s.inBackground(func() outcome {
		taken, err := do(replace)
		return func() {
			s.writings--
			switch {
			case err != nil:
				s.leaving = false
				s.complain(fmt.Errorf("not saved: %w", err))
			case taken != "":
				s.leaving, s.flash = false, message{}
				s.dialogs.confirm("Replace the file?", taken+" exists.", "replace it", func() { s.write(do, written, true) })
			case s.leaving && s.writings == 0:
				s.leave()
			default:
				written()
			}
		}
	})
}

func writeProblem(named problemFiles, path string, replace bool) (taken string, err error) {
	files, err := named(filepath.Base(path))
	if err != nil {
		return "", err
	}
	dir := filepath.Dir(path)
	if _, err := os.Stat(dir); err != nil {
		return "", err
	}
	for _, file := range files {
		if _, err := os.Lstat(filepath.Join(dir, file.Name)); err == nil && !replace {
			return filepath.Join(dir, file.Name), nil
		}
	}
	// The points first, so that no problem file lacks them.
	for _, file := range slices.Backward(files) {
		if err := disk.WriteBytes(filepath.Join(dir, file.Name), file.Data); err != nil {
			return "", err
		}
	}
	return "", nil
}
