package tui

import (
	"cmp"
	"slices"
	"time"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/format"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

const (
	// settleTime is the least time between two solves that keys start. What is
	// changed meanwhile is solved once, so a held key does not pile them up.
	settleTime = 150 * time.Millisecond
	// undoGap is the gap within which steps of one setting are undone as one.
	undoGap = 120 * time.Millisecond
	maxUndo = 200
)

// An editor holds the problem as the user wants it, which the solve follows.
type editor struct {
	*session
	// base is the preset or the file, and draft has the user's changes.
	base, draft model.Problem
	// rows are in the panel. idleRows are not, but keys of their own may change them.
	rows, idleRows []settingRow
	chosen         int
	undo           []model.Problem

	// edits counts the changes of the draft, to tell a game that is out of date.
	edits int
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

// load starts afresh, and disowns any game that is still being built.
func (e *editor) load(base, draft model.Problem) {
	*e = editor{session: e.session, base: base, edits: e.edits + 1, busy: e.busy}
	e.pending = false
	e.show(draft)
}

// show makes a problem the draft, and keeps the same setting chosen.
func (e *editor) show(draft model.Problem) {
	var key string
	if len(e.rows) > 0 {
		key = e.rows[e.chosen].Key
	}
	e.draft, e.rows, e.idleRows = draft, nil, nil
	original := valuesOf(e.base)
	for _, setting := range settingsOf(draft) {
		// A change stays in view, even if it has no effect.
		if row := (settingRow{setting, valueOf(setting), original(setting.Key)}); row.value == row.original && idle(draft, row.Key) {
			e.idleRows = append(e.idleRows, row)
		} else {
			e.rows = append(e.rows, row)
		}
	}
	if i := slices.IndexFunc(e.rows, func(row settingRow) bool { return row.Key == key }); i >= 0 {
		e.chosen = i
	}
	e.chosen = min(e.chosen, len(e.rows)-1)
}

func (e *editor) choose(by int) { e.chosen = (e.chosen + by + len(e.rows)) % len(e.rows) }

func (e *editor) row(key string) settingRow {
	rows := slices.Concat(e.rows, e.idleRows)
	return rows[slices.IndexFunc(rows, func(row settingRow) bool { return row.Key == key })]
}

// inForce is a row's value or, if that is left out, what the solve has chosen or else the default.
func (e *editor) inForce(row settingRow) string {
	if !row.LeftOut || e.draft.Solver.Accuracy > 0 {
		return row.Value
	}
	return cmp.Or(format.RefinedValue(e.solve.Snapshot, row.Key), row.Value)
}

func (e *editor) step(row settingRow, direction int) {
	from := e.inForce(row)
	switch next := row.Step(from, direction); {
	case next != from:
		e.complain(e.set(row, next))
	case row.Key == accuracyKey && row.value == noAccuracy:
		e.nextAccuracy()
	case row.Numeric:
		e.say(settingName(row.Key) + " has no further step this way. e types a value.")
	default:
		e.say("e types a value for " + settingName(row.Key) + ".")
	}
}

func (e *editor) askValue() {
	row := e.rows[e.chosen]
	if e.typedKey == row.Key && !row.Numeric {
		row.value = e.typedValue
	}
	// A number is more often replaced than amended.
	e.dialogs.ask(row.value, prompt{label: row.Key + " = ", replace: row.Numeric || row.Choices != nil, submit: func(value string) error {
		err := e.set(row, value)
		if err == nil {
			e.typedKey, e.typedValue = row.Key, value
		}
		return err
	}})
}

func (e *editor) set(row settingRow, value string) error {
	next, err := e.draft.With(row.Key, value)
	if err != nil {
		return err
	}
	e.change(next, func() {
		if row.Key != e.lastKey || time.Since(e.lastEdit) > undoGap {
			e.remember()
		}
		e.lastKey, e.lastEdit = row.Key, time.Now()
		// A new kind of kernel or domain may need further changes to be whole.
		e.tentative = e.refusal == nil && row.Choices == nil
	})
	return nil
}

func (e *editor) remember() {
	e.undo, e.lastKey = append(e.undo[max(0, len(e.undo)+1-maxUndo):], e.draft), ""
}

func (e *editor) undoLast() {
	if last := len(e.undo) - 1; last < 0 {
		e.say("There is nothing to undo.")
	} else {
		e.change(e.undo[last], func() { e.undo, e.lastKey = e.undo[:min(last, len(e.undo))], "" })
	}
}

func (e *editor) reset() {
	if row := e.rows[e.chosen]; row.value != row.original {
		e.lastKey = ""
		e.complain(e.set(row, row.original))
	}
}

func (e *editor) resetAll() {
	if difference(e.draft, e.base) == "" {
		e.say("Nothing differs from " + e.solve.Name + ".")
	} else {
		e.change(e.base, e.remember)
	}
}

// change makes a problem the draft, after noting the step, and has it solved.
func (e *editor) change(next model.Problem, note func()) {
	e.safely(func() {
		e.tentative = false
		note()
		e.show(next)
		e.edits, e.pending = e.edits+1, true
		e.build()
	})
}

// build makes a game of the draft, one at a time.
func (e *editor) build() {
	if e.busy || !e.pending {
		return
	}
	e.busy = true
	draft, edits, from, differ := e.draft, e.edits, e.solve.Subject, difference
	if e.source.File != "" {
		differ = differenceOnDisk
	}
	e.inBackground(func() outcome {
		var next view.Subject
		change := differ(*from.Problem, draft)
		var err error
		if change != "" {
			var game *model.Game
			if game, err = model.NewGame(draft); err == nil {
				next = subjectOf(from.Name, game, nil)
			}
		}
		return func() {
			if edits == e.edits {
				e.apply(next, change, err)
			}
			e.after(settleTime, nil, outcome(func() {
				e.busy = false
				e.build()
			}))
		}
	})
}

// apply solves the draft's game. If there is none, the solve goes on.
func (e *editor) apply(next view.Subject, change string, err error) {
	if err == nil && change != "" && !e.detaching() {
		err = e.resolve(next, asciiTheme.Text(change))
	}
	e.pending, e.refusal = false, err
	switch {
	case err == nil:
		e.typedKey = ""
	case e.tentative:
		e.complain(err)
		e.show(*e.solve.Problem)
		e.refusal, e.lastKey = nil, ""
		if last := len(e.undo) - 1; last >= 0 && difference(e.undo[last], e.draft) == "" {
			e.undo = e.undo[:last]
		}
	}
}

var asciiTheme = theme.New(theme.Look{Glyphs: theme.ASCII, Colors: theme.NoColor})
