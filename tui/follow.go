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

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/watch"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/tui/internal/view"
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
	path, base, draft, solving, edits := f.source.File, f.base, f.draft, f.solve.Subject, f.edits
	f.inBackground(func() outcome {
		source := launch.FileSource(path)
		saved, err := revise(path, base, draft, solving)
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
	f.base, f.refusal, f.edits, f.dropped = r.base, nil, f.edits+1, append(f.dropped, r.dropped...)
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

// A revision is a file that was saved, with the panel's changes on top.
type revision struct {
	base, draft model.Problem
	// change names what differs from the present solve, and next is the draft's
	// game. If nothing does, both are zero.
	change string
	next   view.Subject
	// kept and dropped are the panel's changes, as text.
	kept, dropped []string
}

// revise reads a file that was base when the panel made draft of it. A setting that
// both have changed is the file's. If the rest do not fit the file, it stands alone.
func revise(path string, base, draft model.Problem, solving view.Subject) (r revision, err error) {
	if r.base, err = model.Load(path); err != nil {
		return r, err
	}
	r.draft = r.base
	for _, c := range changesFrom(base, draft) {
		before, saved := valueIn(base, c.key), valueIn(r.base, c.key)
		if saved == c.value {
			continue
		}
		if next, err := r.draft.With(c.key, c.value); err == nil && saved == before {
			r.draft, r.kept = next, append(r.kept, c.String())
		} else {
			r.dropped = append(r.dropped, c.String())
		}
	}
	if err = r.build(solving); err != nil && r.kept != nil {
		r.draft, r.kept, r.dropped = r.base, nil, append(r.dropped, r.kept...)
		err = r.build(solving)
	}
	return r, inFile(path, err)
}

func (r *revision) build(solving view.Subject) error {
	if r.change = differenceOnDisk(*solving.Problem, r.draft); r.change == "" {
		return nil
	}
	if err := machine.Fits(r.draft); err != nil {
		return err
	}
	game, err := model.NewGame(r.draft)
	if err == nil {
		r.next = subjectOf(cmp.Or(r.base.Name, solving.Name), game, nil)
	}
	return err
}

// inFile makes an error name a file, if it names none.
func inFile(path string, err error) error {
	if fault, ok := errors.AsType[*model.Error](err); err == nil || ok && fault.File != "" {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// differenceOnDisk is difference for problems from files, which may also differ
// in what no setting shows, such as their points.
func differenceOnDisk(from, to model.Problem) string {
	change := difference(from, to)
	if change == "" && !run.SameProblem(from, to) {
		return "file"
	}
	return change
}

// An assignment gives a setting a value.
type assignment struct{ key, value string }

func (a assignment) String() string { return settingName(a.key) + " = " + a.value }

// changesFrom lists the assignments that make draft of base. A value that only
// follows from another, through a parameter or by inheritance, needs none.
func changesFrom(base, draft model.Problem) (changes []assignment) {
	// A parameter comes before what follows it, and a population before one that minds it.
	rank := func(s model.Setting) int {
		if strings.HasPrefix(s.Key, parameterPrefix) {
			return -1
		}
		_, names := schema.Lookup(s.Key)
		return len(names)
	}
	settings := draft.Settings()
	slices.SortStableFunc(settings, func(a, b model.Setting) int { return cmp.Compare(rank(a), rank(b)) })
	for _, setting := range settings {
		if after := valueOf(setting); after != valueIn(base, setting.Key) {
			changes = append(changes, assignment{setting.Key, after})
			base, _ = base.With(setting.Key, after)
		}
	}
	return changes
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
