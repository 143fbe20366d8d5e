package tui

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/watch"
	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// A revision is a file that was saved, with the panel's changes on top.
type revision struct {
	content     []byte
	base, draft model.Problem
	// overrides are the panel's changes that were tried on the file.
	overrides []override
	// change names what differs from the present solve, and next is the draft's
	// game. If nothing does, both are zero.
	change string
	next   view.Subject
	// kept and dropped are the panel's changes, as text.
	kept, dropped []string
}

// An override is a change from the panel, and the file's value that it replaced.
type override struct {
	assignment
	before string
}

// revise reads a file that was base when the panel made draft of it. A setting that
// both have changed is the file's. If the rest do not fit the file, it stands alone.
//
// A file that only goes on from where the last one ended may be the rest of a save that
// paused. So the changes that the last one did away with are tried again.
func revise(path string, last revision, base, draft model.Problem, solving view.Subject) (r revision, err error) {
	r.content = watch.Content(path)
	if r.base, err = model.Load(path); err != nil {
		return r, err
	}
	var present, lost []override
	for _, c := range changesFrom(base, draft) {
		present = append(present, override{c, valueIn(base, c.key)})
	}
	if bytes.HasPrefix(r.content, last.content) {
		lost = last.lost(draft, present)
	}
	r.overrides = slices.Concat(lost, present)
	for _, tried := range [][]override{r.overrides, present, nil} {
		r.overlay(tried)
		if err = r.build(solving); err == nil || r.kept == nil {
			break
		}
	}
	for _, o := range present {
		if valueIn(r.base, o.key) != o.value && !slices.Contains(r.kept, o.String()) {
			r.dropped = append(r.dropped, o.String())
		}
	}
	return r, inFile(path, err)
}

// lost lists the overrides that are no longer present, unless the user has set their
// keys since.
func (r *revision) lost(draft model.Problem, present []override) []override {
	return slices.DeleteFunc(slices.Clone(r.overrides), func(o override) bool {
		setSince := valueIn(draft, o.key) != valueIn(r.draft, o.key)
		return setSince || slices.ContainsFunc(present, func(other override) bool { return other.key == o.key })
	})
}

// overlay makes the draft from the file, and the overrides whose keys it has not changed.
func (r *revision) overlay(overrides []override) {
	r.draft, r.kept = r.base, nil
	for _, o := range overrides {
		if valueIn(r.base, o.key) != o.before {
			continue
		}
		if next, err := r.draft.With(o.key, o.value); err == nil {
			r.draft, r.kept = next, append(r.kept, o.String())
		}
	}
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
