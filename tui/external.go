package tui

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// editFile opens the problem's file in the user's editor. Without a file, it
// offers to make one.
func (f *follower) editFile() {
	if f.source.File != "" {
		f.runEditor()
		return
	}
	files, beginnings := f.base.Files, f.beginnings
	if preset := f.source.Preset; preset != "" { // as it is written, with its comments
		files = func(name string) ([]model.File, error) {
			data, err := presets.Source(preset)
			return []model.File{{Name: name, Data: data}}, err
		}
	}
	f.askToWrite("edit a copy, as ", files, func(path string) {
		f.inBackground(func() outcome {
			source := launch.FileSource(path)
			return func() {
				if f.beginnings != beginnings { // another problem has taken this one's place
					f.say("Saved " + path + ".")
					return
				}
				f.source = source
				f.begin()
				f.runEditor()
			}
		})
	})
}

// runEditor leaves it to the shell to split the editor's name from its arguments.
// The shell then gives way, so that signals reach the editor alone. The file's name
// is never parsed, and never taken for an option.
func (f *follower) runEditor() {
	const notFound = 127 // env's exit status
	editor := cmp.Or(strings.TrimSpace(os.Getenv("VISUAL")), strings.TrimSpace(os.Getenv("EDITOR")), "vi")
	path := f.source.File
	if !filepath.IsAbs(path) {
		path = "./" + path
	}
	program := exec.CommandContext(f.ctx, "/bin/sh", "-c", "exec env "+editor+` "$@"`, "sh", path)
	// An editor that is asked to end saves what it can.
	program.Cancel = func() error { return program.Process.Signal(syscall.SIGTERM) }
	program.WaitDelay = stallLimit
	ended := func(err error) {
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == notFound {
			f.complain(fmt.Errorf("there is no editor %q: set VISUAL or EDITOR, or edit %s in another window", editor, f.source.File))
		} else if err != nil {
			f.complain(fmt.Errorf("the editor %q failed: %w", editor, err))
		}
	}
	f.start(func() tea.Msg { return handover{program, ended} })
}
