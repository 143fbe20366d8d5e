package tui

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

// askToSave writes the problem that is being solved to a file of the user's choice.
func (e *editor) askToSave() {
	problem := *e.solve.problem
	if e.pending {
		problem = e.draft
	}
	stem := unsafeInName.ReplaceAllString(strings.TrimSuffix(filepath.Base(e.solve.name), ".toml"), "-")
	name := "my-" + strings.TrimPrefix(stem, "my-") + ".toml"
	e.dialogs.ask(name, prompt{label: "save as ", replace: true, submit: func(path string) error {
		if path = strings.TrimSpace(path); path == "" {
			return errors.New("the file needs a name")
		}
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		if filepath.Ext(path) == "" {
			path += ".toml"
		}
		e.save(problem, path, false)
		return nil
	}})
}

func (e *editor) save(problem model.Problem, path string, replace bool) {
	e.inBackground(func() outcome {
		taken, err := writeProblem(problem, path, replace)
		return func() {
			switch {
			case err != nil:
				e.complain(fmt.Errorf("not saved: %w", err))
			case taken != "":
				e.dialogs.confirm("Replace the file?", taken+" exists.", "replace it", func() { e.save(problem, path, true) })
			default:
				e.say("Saved " + path + ".")
			}
		}
	})
}

// writeProblem writes a problem file and its points. Unless it may replace
// files, it writes nothing and names the first that is in the way.
func writeProblem(problem model.Problem, path string, replace bool) (taken string, err error) {
	files, err := problem.Files(filepath.Base(path))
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
		if err := run.WriteBytes(filepath.Join(dir, file.Name), file.Data); err != nil {
			return "", err
		}
	}
	return "", nil
}
