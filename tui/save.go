package tui

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
)

var unsafeInName = regexp.MustCompile(`[^\pL\pN_-]+`)

// askToSave writes the problem that is being solved to a file of the user's choice.
func (d *dashboard) askToSave() tea.Cmd {
	problem := *d.solve.problem
	if d.editor.pending() {
		problem = d.editor.draft
	}
	stem := unsafeInName.ReplaceAllString(strings.TrimSuffix(filepath.Base(d.solve.name), ".toml"), "-")
	d.ask("save as ", "my-"+strings.TrimPrefix(stem, "my-")+".toml", func(path string) (tea.Cmd, error) {
		if path = strings.TrimSpace(path); path == "" {
			return nil, errors.New("the file needs a name")
		}
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
			path = filepath.Join(home, path[2:])
		}
		if filepath.Ext(path) == "" {
			path += ".toml"
		}
		return d.save(problem, path, false), nil
	})
	d.prompt.replace = true
	return nil
}

func (d *dashboard) save(problem model.Problem, path string, replace bool) tea.Cmd {
	return d.inBackground(func() outcome {
		taken, err := writeProblem(problem, path, replace)
		return func() tea.Cmd {
			switch {
			case err != nil:
				return d.complain(fmt.Errorf("not saved: %w", err))
			case taken != "":
				return d.confirm("Replace the file?", taken+" exists.", "replace it", func() tea.Cmd { return d.save(problem, path, true) })
			}
			return d.say("Saved %s.", path)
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
		err := run.WriteFile(filepath.Join(dir, file.Name), func(w io.Writer) error {
			_, err := w.Write(file.Data)
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return "", nil
}
