package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/input/watch"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// A follower keeps the editor up with the problem's file.
type follower struct {
	*editor
	// watching ends when the session turns to another source.
	watching context.Context
	stop     context.CancelFunc
	// broken is why the file as it stands is not the one being solved.
	broken error
	// dropped lists the panel's changes that saves have undone since the last key.
	dropped []string
	// last is the latest save that was taken.
	last revision
	// beginnings counts the sources so far.
	beginnings int
}

// begin follows the session's source, in place of any before.
func (f *follower) begin() {
	if f.stop != nil {
		f.stop()
	}
	*f = follower{editor: f.editor, beginnings: f.beginnings + 1}
	if f.source.File != "" {
		f.watching, f.stop = context.WithCancel(f.ctx)
		f.await()
	}
}

// await looks at the files in the background, and sends no message until they change.
func (f *follower) await() {
	ctx, seen := f.watching, f.source.Seen
	f.inBackground(func() outcome {
		if !watch.Await(ctx, seen) {
			return func() {}
		}
		return func() { f.reread(ctx) }
	})
}

// occupied reports that the user is amid something that a new problem would upset.
func (f *follower) occupied() bool {
	box := f.dialogs.box
	return f.pending || f.opening || f.detaching() || f.dialogs.prompt != nil || box != nil && box.choices != nil
}

func (f *follower) reread(ctx context.Context) {
	if ctx.Err() != nil {
		return
	}
	if f.occupied() {
		f.after(watch.Interval, nil, outcome(func() { f.reread(ctx) }))
		return
	}
	path, last, base, draft, solving, edits := f.source.File, f.last, f.base, f.draft, f.solve.Subject, f.edits
	f.inBackground(func() outcome {
		source := launch.FileSource(path)
		saved, err := revise(path, last, base, draft, solving)
		return func() {
			if ctx.Err() != nil || edits != f.edits || f.occupied() {
				f.reread(ctx)
				return
			}
			f.source, f.broken = source, err
			if err == nil {
				f.offer(saved)
			}
			f.await()
		}
	})
}

// offer takes a revision, but asks first if that would lose much work.
func (f *follower) offer(r revision) {
	if r.change == "" {
		f.take(r)
		return
	}
	f.broken = fmt.Errorf("%s has changed, and is not being solved: save it again for that", f.source.File)
	f.safely(func() { f.take(r) })
}

func (f *follower) take(r revision) {
	news := "Read " + filepath.Base(f.source.File)
	f.broken, f.flash = nil, message{}
	if r.change != "" {
		if err := f.resolve(r.next, asciiTheme.Text(r.change)); err != nil {
			f.broken = inFile(f.source.File, err)
			return
		}
	}
	if r.change != "" || r.dropped != nil {
		f.remember()
	}
	f.base, f.refusal, f.edits = r.base, nil, f.edits+1
	f.dropped = slices.DeleteFunc(append(f.dropped, r.dropped...), func(c string) bool { return slices.Contains(r.kept, c) })
	f.last = revision{content: r.content, draft: r.draft, overrides: r.overrides}
	f.show(r.draft)
	if r.kept != nil {
		news += ", and kept your " + strings.Join(r.kept, ", ")
	}
	f.say(strings.TrimSpace(news + ". " + f.flash.text))
}

// dismiss forgets the dropped changes that the user has seen.
func (f *follower) dismiss(seen int) { f.dropped = f.dropped[min(seen, len(f.dropped)):] }

// notes are what the user has to know of the file.
func (f *follower) notes() (notes []string) {
	if f.broken != nil {
		notes = append(notes, f.broken.Error())
	}
	if len(f.dropped) > 0 {
		notes = append(notes, "The file overrides (u goes back) your "+strings.Join(f.dropped, ", ")+".")
	}
	return notes
}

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
