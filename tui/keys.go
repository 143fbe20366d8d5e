package tui

import (
	"slices"
	"strconv"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// A place is where keys go: a set of bits.
type place int

const (
	inPicker place = 1 << iota
	inSolve        // the views, with a solve
	inPins         // Compare, opened from a sweep's table
	inSweep
	inDialog
	inPrompt
	inFilter

	inViews   = inSolve | inPins
	onScreens = inPicker | inViews | inSweep
)

// A binding is a line of the key table.
type binding struct {
	key.Binding
	places place
	// do is told which of the binding's keys was pressed.
	do func(d *dashboard, index int) tea.Cmd
	// hint is the word in the footer, and urgency says how long it keeps its
	// room there. Without one the key is only in the help.
	hint    string
	urgency int
	// useful, if not nil, says whether the footer should offer the key now.
	useful func(*dashboard) bool
}

// bind makes a binding whose keys all do the same.
func bind(label, help string, do func(*dashboard) tea.Cmd, keys ...string) binding {
	return binding{
		Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help)),
		do:      func(d *dashboard, _ int) tea.Cmd { return do(d) },
	}
}

// bindPair makes a binding whose keys go backwards and forwards in turn.
func bindPair(label, help string, do func(d *dashboard, direction int) tea.Cmd, keys ...string) binding {
	b := bind(label, help, nil, keys...)
	b.do = func(d *dashboard, index int) tea.Cmd { return do(d, 2*(index%2)-1) }
	return b
}

func (b binding) in(places place) binding {
	b.places = places
	return b
}

func (b binding) hinted(urgency int, hint string) binding {
	b.hint, b.urgency = hint, urgency
	return b
}

func (b binding) when(useful func(*dashboard) bool) binding {
	b.useful = useful
	return b
}

// keyTable drives dispatch, the footer and the help, in its own order.
func keyTable(t *theme.Theme) []binding {
	type D = dashboard
	upDown, leftRight := t.Up+t.Down, t.Left+t.Right
	if t.Glyphs == theme.ASCII {
		upDown, leftRight = "j k", "h l"
	}
	vertical, horizontal := []string{"up", "down", "k", "j"}, []string{"left", "right", "h", "l"}
	ours := func(d *D) bool { return !d.solve.state.Attached }
	running := func(d *D) bool { return !d.solve.state.Finished }
	viewing := func(views ...view) func(*D) bool {
		return func(d *D) bool { return slices.Contains(views, d.angle.view) }
	}
	const page, all = 10, 1 << 30
	numbered := bind("1-"+strconv.Itoa(len(views)), "go to a view", nil, "1", "2", "3", "4", "5", "6")
	numbered.do = func(d *D, index int) tea.Cmd { return d.showView(view(index)) }

	return []binding{
		bind("enter", "solve or watch this", (*D).pick, "enter").in(inPicker).hinted(9, "start"),
		bind("enter", "open this run", (*D).openRow, "enter").in(inSweep).hinted(9, "open"),
		bind("enter", "accept", (*D).submitPrompt, "enter").in(inPrompt|inFilter).hinted(9, "accept"),
		bind("esc", "cancel", (*D).abandonPrompt, "esc", "ctrl+c").in(inPrompt|inFilter).hinted(9, "cancel"),
		bindPair(t.Up+t.Down, "choose", (*D).chooseLine, "up", "down").in(inFilter),
		bindPair(upDown, "choose", (*D).chooseLine, vertical...).in(inPicker|inSweep).hinted(8, "choose"),
		bindPair("pgup pgdn", "a page at a time", func(d *D, by int) tea.Cmd { return d.chooseLine(by * page) }, "pgup", "pgdown").in(inPicker | inSweep),
		bindPair("home end", "first, last", func(d *D, by int) tea.Cmd { return d.chooseLine(by * all) }, "home", "end").in(inPicker | inSweep),
		bind("/", "filter", (*D).askFilter, "/").in(inPicker).hinted(8, "filter"),
		bindPair(leftRight, "column to sort by", (*D).sortBy, horizontal...).in(inSweep).hinted(7, "sort"),
		bind("r", "reverse the order", (*D).reverseOrder, "r").in(inSweep).hinted(4, "reverse"),
		bind("+", "pin this run to Compare", (*D).pinRow, "+", "=").in(inSweep).hinted(7, "pin"),
		bind("6", "compare the pinned runs", func(d *D) tea.Cmd { return d.showView(compareView) }, "6").in(inSweep).hinted(6, "compare"),

		bind("space", "pause, go on", (*D).togglePause, " ").in(inSolve).hinted(8, "pause").
			when(func(d *D) bool { return ours(d) && running(d) }),
		bind("c", "cancel the solve", (*D).cancel, "c").in(inSolve).hinted(2, "cancel").when(running),
		bind("r", "restart from rest", (*D).restart, "r").in(inSolve).hinted(3, "restart").when(ours),
		bind("m", "switch method", (*D).switchMethod, "m").in(inSolve).hinted(3, "method").when(ours),
		bind("d", "detach, leave it running", (*D).detach, "d").in(inSolve).hinted(2, "detach").when(running),
		bindPair(upDown, "choose a setting", (*D).chooseSetting, vertical...).in(inSolve).hinted(7, "choose"),
		bindPair(leftRight, "step it", func(d *D, by int) tea.Cmd { return d.stepSetting(d.editor.rows[d.editor.chosen], by) }, horizontal...).
			in(inSolve).hinted(7, "change").when(ours),
		bind("e", "type a value or formula", (*D).typeSetting, "e", "enter").in(inSolve).hinted(4, "type").when(ours),
		bind("u", "undo", (*D).undo, "u").in(inSolve).hinted(3, "undo").when(func(d *D) bool { return len(d.editor.undo) > 0 }),
		bind("0", "reset the setting", (*D).resetSetting, "0").in(inSolve),
		bind("R", "reset all settings", (*D).resetAll, "R").in(inSolve),
		bind("s", "save as a problem file", (*D).askToSave, "s").in(inSolve).hinted(1, "save"),
		bind("w", "warnings and messages", (*D).showNotes, "w").in(inSolve),

		numbered.in(inSolve),
		bindPair("tab", "next view", func(d *D, by int) tea.Cmd {
			return d.showView(view((int(d.angle.view) + by + len(views)) % len(views)))
		},
			"shift+tab", "tab").in(inSolve),
		bindPair("[ ]", "earlier, later", func(d *D, by int) tea.Cmd { return d.moveTime(by, false) }, "[", "]").in(inViews).hinted(6, "time"),
		bindPair("{ }", "start, end", func(d *D, by int) tea.Cmd { return d.moveTime(by*d.steps(), false) }, "{", "}").in(inViews),
		bind("a", "animate", (*D).togglePlay, "a").in(inViews).hinted(4, "animate"),
		bind("z", "zoom the plots", (*D).zoom, "z").in(inSolve).hinted(1, "zoom").when(viewing(overview)),
		bindPair("x X", "axis across", func(d *D, by int) tea.Cmd { return d.turnAxis(0, by) }, "X", "x").in(inViews).hinted(4, "axis").
			when(func(d *D) bool { return d.game().Dim > 2 }),
		bindPair("y Y", "axis up", func(d *D, by int) tea.Cmd { return d.turnAxis(1, by) }, "Y", "y").in(inViews),
		bind("+", "pin to Compare", (*D).pinSolve, "+", "=").in(inSolve).hinted(2, "pin"),
		bind("-", "unpin the last", (*D).unpin, "-").in(inViews|inSweep).hinted(5, "unpin").when(viewing(compareView)),
		bind("v", "compare density or paths", (*D).toggleCompared, "v").in(inViews).hinted(5, "paths").when(viewing(compareView)),

		bind("p", "presets, files and runs", (*D).showPicker, "p").in(inViews|inSweep).hinted(6, "presets").
			when(func(d *D) bool { return d.table == nil }),
		bind("esc", "go back", (*D).goBack, "esc").in(inPicker|inViews).hinted(8, "back").when((*D).canGoBack),
		bind("g", "braille, blocks or ASCII", (*D).switchGlyphs, "g").in(onScreens),
		bind("ctrl+l", "redraw", func(*D) tea.Cmd { return tea.ClearScreen }, "ctrl+l").in(onScreens),
		bind("", "", (*D).refuseSuspend, "ctrl+z").in(onScreens),
		bind("?", "help on and off", (*D).showHelp, "?").in(onScreens).hinted(10, "help"),

		bindPair(upDown, "scroll", (*D).scrollDialog, vertical...).in(inDialog),
		bind("esc", "close", (*D).closeDialog, "esc", "?", "n", "w").in(inDialog).hinted(9, "close"),
		bind("q", "quit", (*D).quit, "q", "ctrl+c").in(onScreens|inDialog).hinted(10, "quit"),
	}
}

// place is where keys go now.
func (d *dashboard) place() place {
	switch {
	case d.dialog != nil:
		return inDialog
	case d.prompt != nil && d.prompt.changed != nil:
		return inFilter
	case d.prompt != nil:
		return inPrompt
	}
	return d.screenPlace()
}

func (d *dashboard) screenPlace() place {
	switch {
	case d.screen == pickerScreen:
		return inPicker
	case d.screen == sweepScreen:
		return inSweep
	case d.solve == nil:
		return inPins
	}
	return inSolve
}

// typed handles a message of keys. Those that are typed fast come as one, and
// an escape before a key comes as that key with alt.
func (d *dashboard) typed(msg tea.KeyMsg) tea.Cmd {
	if msg.Paste {
		if d.prompt == nil {
			return nil // text that is pasted is not commands
		}
		return d.typeInPrompt(msg)
	}
	var cmds []tea.Cmd
	if msg.Alt {
		cmds, msg.Alt = append(cmds, d.pressed(tea.KeyMsg{Type: tea.KeyEsc})), false
	}
	if msg.Type != tea.KeyRunes {
		return tea.Batch(append(cmds, d.pressed(msg))...)
	}
	for _, r := range msg.Runes {
		cmds = append(cmds, d.pressed(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}}))
	}
	return tea.Batch(cmds...)
}

func (d *dashboard) pressed(msg tea.KeyMsg) tea.Cmd {
	d.flash = message{}
	if msg.Type == tea.KeyCtrlJ { // what enter sends on some terminals
		msg.Type = tea.KeyEnter
	}
	if d.dialog != nil {
		for _, choice := range d.dialog.choices {
			if key.Matches(msg, choice.Binding) {
				d.dialog = nil
				return choice.do(d, 0)
			}
		}
	}
	here := d.place()
	for _, b := range d.keys {
		if index := slices.Index(b.Keys(), msg.String()); index >= 0 && b.places&here != 0 {
			return b.do(d, index)
		}
	}
	if d.prompt != nil {
		return d.typeInPrompt(msg)
	}
	return nil
}
