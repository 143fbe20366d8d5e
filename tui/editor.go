package tui

import (
	"cmp"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

const (
	// settleTime is the least time between two solves that keys start. What is
	// changed meanwhile is solved once, so a held key does not pile them up.
	settleTime = 150 * time.Millisecond
	// strokeTime is the gap within which steps of one setting are undone as one.
	strokeTime = 120 * time.Millisecond
	maxUndo    = 200

	parameterPrefix = "parameters."
)

// An editor holds the problem as the user wants it, which the solve follows.
type editor struct {
	// base is the preset or the file, and draft has the user's changes.
	base, draft model.Problem
	rows        []settingRow
	chosen      int
	undo        []model.Problem

	// edits counts the changes of the draft, and applied is the count that has
	// been solved or refused.
	edits, applied int
	// busy says that a game is being built, or has just been.
	busy bool
	// refusal is why the draft is not the problem being solved, if it is not.
	refusal error

	// tentative says that the last change is taken back if it is refused.
	tentative bool
	// typed is what was last typed for a key, kept in case it is refused.
	typedKey, typedValue string

	lastKey  string
	lastEdit time.Time
}

// A settingRow is a setting with its value in the draft and in the base.
type settingRow struct {
	model.Setting
	value, original string
}

func (e *editor) pending() bool { return e.applied != e.edits }

// load starts afresh, and disowns any game that is still being built.
func (e *editor) load(base, draft model.Problem) {
	*e = editor{base: base, edits: e.edits + 1, applied: e.edits + 1, busy: e.busy}
	e.show(draft)
}

// show makes a problem the draft, and keeps the same setting chosen.
func (e *editor) show(draft model.Problem) {
	var key string
	if len(e.rows) > 0 {
		key = e.rows[e.chosen].Key
	}
	e.draft, e.rows, e.chosen = draft, nil, 0
	for i, setting := range settingsOf(draft) {
		row := settingRow{Setting: setting}
		row.value, _ = draft.Get(setting.Key)
		row.original, _ = e.base.Get(setting.Key)
		e.rows = append(e.rows, row)
		if setting.Key == key {
			e.chosen = i
		}
	}
}

// favourites come first in the panel, after the problem's own parameters.
var favourites = []string{
	"kernel.sigma", "kernel.mu", "grid.steps", "grid.agents", "grid.modes",
	"solver.method", "solver.tol", "solver.lambda", "solver.omega", "solver.theta",
}

// settingsOf lists what can be tuned, the most often tuned first.
func settingsOf(p model.Problem) []model.Setting {
	rank := func(s model.Setting) int {
		if strings.HasPrefix(s.Key, parameterPrefix) {
			return -1
		}
		if i := slices.Index(favourites, s.Key); i >= 0 {
			return i
		}
		if strings.Contains(s.Key, ".") {
			return len(favourites)
		}
		return len(favourites) + 1
	}
	settings := slices.DeleteFunc(p.Settings(), func(s model.Setting) bool { return s.Key == "name" || s.Key == "description" })
	slices.SortStableFunc(settings, func(a, b model.Setting) int { return cmp.Compare(rank(a), rank(b)) })
	return settings
}

// settingName is a key without its section.
func settingName(key string) string {
	if key == "kernel.type" {
		return "kernel"
	}
	return key[strings.IndexByte(key, '.')+1:]
}

func (d *dashboard) chooseSetting(by int) tea.Cmd {
	e := &d.editor
	e.chosen = (e.chosen + by + len(e.rows)) % len(e.rows)
	return nil
}

func (d *dashboard) stepSetting(row settingRow, direction int) tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		switch next := row.Step(row.value, direction); {
		case next != row.value:
			return d.set(row.Key, next)
		case row.Numeric:
			return d.say("%s has no further step this way. e types a value.", settingName(row.Key))
		}
		return d.say("e types a value for %s.", settingName(row.Key))
	})
}

func (d *dashboard) switchMethod() tea.Cmd {
	i := slices.IndexFunc(d.editor.rows, func(row settingRow) bool { return row.Key == "solver.method" })
	return d.stepSetting(d.editor.rows[i], 1)
}

func (d *dashboard) typeSetting() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		row := d.editor.rows[d.editor.chosen]
		if d.editor.typedKey == row.Key && !row.Numeric {
			row.value = d.editor.typedValue
		}
		d.ask(row.Key+" = ", row.value, func(value string) (tea.Cmd, error) {
			if _, err := d.editor.draft.With(row.Key, value); err != nil {
				return nil, err
			}
			d.editor.typedKey, d.editor.typedValue = row.Key, value
			return d.set(row.Key, value), nil
		})
		// A number is more often replaced than amended.
		d.prompt.replace = row.Numeric || row.Choices != nil
		return nil
	})
}

func (d *dashboard) set(key, value string) tea.Cmd {
	e := &d.editor
	next, err := e.draft.With(key, value)
	if err != nil {
		return d.complain(err)
	}
	return d.change(next, func() {
		if key != e.lastKey || time.Since(e.lastEdit) > strokeTime {
			e.remember()
		}
		e.lastKey, e.lastEdit = key, time.Now()
		// A new kind of kernel or domain may need further changes to be whole.
		e.tentative = e.refusal == nil && !slices.ContainsFunc(e.rows, func(row settingRow) bool { return row.Key == key && row.Choices != nil })
	})
}

func (e *editor) remember() {
	e.undo, e.lastKey = append(e.undo[max(0, len(e.undo)+1-maxUndo):], e.draft), ""
}

func (d *dashboard) undo() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		e := &d.editor
		if len(e.undo) == 0 {
			return d.say("There is nothing to undo.")
		}
		last := len(e.undo) - 1
		return d.change(e.undo[last], func() { e.undo, e.lastKey = e.undo[:min(last, len(e.undo))], "" })
	})
}

func (d *dashboard) resetSetting() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		if row := d.editor.rows[d.editor.chosen]; row.value != row.original {
			d.editor.lastKey = ""
			return d.set(row.Key, row.original)
		}
		return nil
	})
}

func (d *dashboard) resetAll() tea.Cmd {
	return d.ifOurs(func() tea.Cmd {
		if difference(d.editor.draft, d.editor.base) == "" {
			return d.say("Nothing differs from %s.", d.solve.name)
		}
		return d.change(d.editor.base, d.editor.remember)
	})
}

// change makes a problem the draft, after noting the step, and has it solved.
func (d *dashboard) change(next model.Problem, note func()) tea.Cmd {
	return d.safely(func() tea.Cmd {
		d.editor.tentative = false
		note()
		d.editor.show(next)
		d.editor.edits++
		return d.build()
	})
}

// build makes a game of the draft, one at a time.
func (d *dashboard) build() tea.Cmd {
	e := &d.editor
	if e.busy || !e.pending() {
		return nil
	}
	e.busy = true
	draft, edits, from := e.draft, e.edits, d.solve.subject
	return d.inBackground(func() outcome {
		var next subject
		change := difference(*from.problem, draft)
		var err error
		if change != "" {
			var game *model.Game
			if game, err = model.NewGame(draft); err == nil {
				next = subjectOf(from.name, game, nil)
			}
		}
		return func() tea.Cmd {
			if edits == e.edits {
				d.apply(next, change, err)
			}
			return d.after(settleTime, nil, func() tea.Cmd {
				e.busy = false
				return d.build()
			})
		}
	})
}

// apply solves the draft's game. If there is none, the solve goes on.
func (d *dashboard) apply(next subject, change string, err error) {
	e := &d.editor
	if err == nil && change != "" && d.solve.ending != statusDetaching {
		err = d.resolve(next, asciiTheme.Text(change))
	}
	e.applied, e.refusal = e.edits, err
	switch {
	case err == nil:
		e.typedKey = ""
	case e.tentative:
		d.complain(err)
		e.show(*d.solve.problem)
		e.refusal, e.lastKey = nil, ""
		if last := len(e.undo) - 1; last >= 0 && difference(e.undo[last], e.draft) == "" {
			e.undo = e.undo[:last]
		}
	}
}

var asciiTheme = theme.New(theme.Look{Glyphs: theme.ASCII, Colors: theme.NoColor})

// difference names the first setting that differs, with its new value if that
// is short. It is empty if the problems are the same.
func difference(from, to model.Problem) string {
	const longest = 8
	for _, setting := range settingsOf(to) {
		before, _ := from.Get(setting.Key)
		switch after, _ := to.Get(setting.Key); {
		case after == before:
		case len(after) > longest:
			return settingName(setting.Key)
		default:
			return settingName(setting.Key) + " " + after
		}
	}
	return ""
}
