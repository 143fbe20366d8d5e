package tui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/view"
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
	do func(index int)
	// hint is the word in the footer, and urgency says how long it keeps its
	// room there. Without one the key is only in the help.
	hint    string
	urgency int
	// useful, if not nil, says whether the footer should offer the key now.
	useful func() bool
}

// bindEach makes a binding whose keys differ in what they do.
func bindEach(label, help string, do func(index int), keys ...string) binding {
	return binding{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, help)), do: do}
}

// bind makes a binding whose keys all do the same.
func bind(label, help string, do func(), keys ...string) binding {
	return bindEach(label, help, func(int) { do() }, keys...)
}

// bindPair makes a binding whose keys go backwards and forwards in turn.
func bindPair(label, help string, do func(direction int), keys ...string) binding {
	return bindEach(label, help, func(index int) { do(2*(index%2) - 1) }, keys...)
}

func (b binding) in(places place) binding {
	b.places = places
	return b
}

func (b binding) hinted(urgency int, hint string) binding {
	b.hint, b.urgency = hint, urgency
	return b
}

func (b binding) when(useful func() bool) binding {
	b.useful = useful
	return b
}

// guarded makes a binding do nothing unless it is allowed.
func (b binding) guarded(allowed func() bool) binding {
	do := b.do
	b.do = func(index int) {
		if allowed() {
			do(index)
		}
	}
	return b
}

// A keyMap drives dispatch, the footer and the help, in its own order.
type keyMap []binding

// keyTable binds the keys to the sub-models that they act on.
func keyTable(d *dashboard) keyMap {
	t, s, e, v := d.theme, d.session, d.editor, d.viewer
	upDown, leftRight := t.Up+t.Down, t.Left+t.Right
	if t.Glyphs == theme.ASCII {
		upDown, leftRight = "j k", "h l"
	}
	vertical, horizontal := []string{"up", "down", "k", "j"}, []string{"left", "right", "h", "l"}
	ours := func() bool { return !s.solve.state.Attached }
	running := func() bool { return !s.solve.state.Finished }
	viewing := func(tab int) func() bool { return func() bool { return v.tab == tab } }
	const page, all = 10, 1 << 30
	digits := strings.Split("123456789", "")[:len(view.Tabs)]
	help := func(width int) []string { return d.keys.helpLines(d.theme, d.screenPlace(), width) }

	return keyMap{
		bind("enter", "solve or watch this", d.picker.pick, "enter").in(inPicker).hinted(9, "start"),
		bind("enter", "open this run", func() { d.table.withRow(s.attach) }, "enter").in(inSweep).hinted(9, "open"),
		bind("enter", "accept", d.dialogs.submitPrompt, "enter").in(inPrompt|inFilter).hinted(9, "accept"),
		bind("esc", "cancel", d.dialogs.abandonPrompt, "esc", "ctrl+c").in(inPrompt|inFilter).hinted(9, "cancel"),
		bindPair(t.Up+t.Down, "choose", d.chooseLine, "up", "down").in(inFilter),
		bindPair(upDown, "choose", d.chooseLine, vertical...).in(inPicker|inSweep).hinted(8, "choose"),
		bindPair("pgup pgdn", "a page at a time", func(by int) { d.chooseLine(by * page) }, "pgup", "pgdown").in(inPicker | inSweep),
		bindPair("home end", "first, last", func(by int) { d.chooseLine(by * all) }, "home", "end").in(inPicker | inSweep),
		bind("/", "filter", d.picker.askFilter, "/").in(inPicker).hinted(8, "filter"),
		bindPair(leftRight, "column to sort by", d.table.sortBy, horizontal...).in(inSweep).hinted(7, "sort"),
		bind("r", "reverse the order", d.table.reverse, "r").in(inSweep).hinted(4, "reverse"),
		bind("+", "pin this run to Compare", func() { d.table.withRow(v.pinRun) }, "+", "=").in(inSweep).hinted(7, "pin"),
		bind(digits[compareTab], "compare the pinned runs", func() { d.showView(compareTab) }, digits[compareTab]).in(inSweep).hinted(6, "compare"),

		bind("space", "pause, go on", s.togglePause, " ").guarded(s.mayChange).in(inSolve).hinted(8, "pause").
			when(func() bool { return ours() && running() && !s.solve.state.Paused }),
		// Only the footer's word for that key while the solve is paused.
		bind("space", "", nil).in(inSolve).hinted(8, "go on").when(func() bool { return ours() && running() && s.solve.state.Paused }),
		bind("c", "cancel the solve", s.cancel, "c").in(inSolve).hinted(2, "cancel").when(running),
		bind("r", "restart from rest", s.restart, "r").guarded(s.mayChange).in(inSolve).hinted(3, "restart").when(ours),
		bind("m", "switch method", func() { e.step(e.row(methodKey), 1) }, "m").guarded(s.mayChange).in(inSolve).hinted(3, "method").when(ours),
		bind("P", "equilibrium or planner", func() { e.step(e.row(goalKey), 1) }, "P").guarded(s.mayChange).in(inSolve).hinted(5, "goal").
			when(func() bool { return ours() && v.tab == compareTab }),
		bind("A", "accuracy: on, tighter, off", e.nextAccuracy, "A").guarded(s.mayChange).in(inSolve).hinted(3, "accuracy").when(ours),
		bind("d", "detach, leave it running", s.detach, "d").in(inSolve).hinted(2, "detach").when(running),
		bindPair(upDown, "choose a setting", e.choose, vertical...).in(inSolve).hinted(7, "choose"),
		bindPair(leftRight, "step it", func(by int) { e.step(e.rows[e.chosen], by) }, horizontal...).
			guarded(s.mayChange).in(inSolve).hinted(7, "change").when(ours),
		bind("e", "type a value or formula", e.askValue, "e", "enter").guarded(s.mayChange).in(inSolve).hinted(4, "type").when(ours),
		bind("u", "undo", e.undoLast, "u").guarded(s.mayChange).in(inSolve).hinted(3, "undo").when(func() bool { return len(e.undo) > 0 }),
		bind("0", "reset the setting", e.reset, "0").guarded(s.mayChange).in(inSolve),
		bind("R", "reset all settings", e.resetAll, "R").guarded(s.mayChange).in(inSolve),
		bind("s", "save as a problem file", e.askToSave, "s").in(inSolve).hinted(1, "save"),
		bind("E", "edit the problem file", d.follower.editFile, "E").guarded(s.mayChange).in(inSolve).hinted(5, "edit").when(ours),
		bind("o", "write a figure or data", d.askForFigure, "o").in(inViews).hinted(5, "figure"),
		bind("w", "warnings and messages", func() { e.showNotes(d.follower.notes()) }, "w").in(inSolve),

		bindEach("1-"+digits[len(view.Tabs)-1], "go to a view", d.showView, digits...).in(inSolve),
		bindPair("tab", "next view", func(by int) { d.showView((v.tab + by + len(view.Tabs)) % len(view.Tabs)) }, "shift+tab", "tab").in(inSolve),
		bindPair("[ ]", "earlier, later", v.moveTime, "[", "]").in(inViews).hinted(6, "time"),
		bindPair("{ }", "start, end", func(by int) { v.moveTime(by * v.game().Steps) }, "{", "}").in(inViews),
		bind("a", "animate", v.togglePlay, "a").in(inViews).hinted(4, "animate"),
		bind("z", "zoom the plots", func() { setOption(v, (*view.Overview).NextZoom) }, "z").in(inSolve).hinted(1, "zoom").when(viewing(overviewTab)),
		bindPair("x X", "axis across", func(by int) { v.turnAxis(0, by) }, "X", "x").in(inViews).hinted(4, "axis").
			when(func() bool { return v.game().Dim > 2 }),
		bindPair("y Y", "axis up", func(by int) { v.turnAxis(1, by) }, "Y", "y").in(inViews),
		bind("n", "next population, or all", v.nextPopulation, "n").in(inViews).hinted(7, "population").
			when(func() bool { return len(v.game().Populations) > 1 }),
		bindEach("i HJKL", "probe: on, off; move it", v.useProbe, probeKeys...).in(inSolve).hinted(6, "probe").
			when(func() bool { return v.info().Probed && v.tab != overviewTab }),
		bind("f", "equations on and off", v.toggleEquations, "f").in(inSolve).hinted(7, "equations").when(viewing(problemTab)),
		bind("+", "pin to Compare", v.pinSolve, "+", "=").in(inSolve).hinted(2, "pin"),
		bind("-", "unpin the last", v.unpin, "-").in(inViews|inSweep).hinted(5, "unpin").when(viewing(compareTab)),
		bind("v", "compare density or paths", func() { setOption(v, (*view.Compare).TogglePaths) }, "v").in(inViews).hinted(5, "paths").when(viewing(compareTab)),

		bind("p", "presets, files and runs", d.showPicker, "p").in(inViews|inSweep).hinted(6, "presets").when(func() bool { return d.table.dir == "" }),
		bind("esc", "go back", d.goBack, "esc").in(inPicker|inViews).hinted(8, "back").when(d.canGoBack),
		bind("g", "braille, blocks or ASCII", d.switchGlyphs, "g").in(onScreens),
		bind("ctrl+l", "redraw", func() { d.start(tea.ClearScreen) }, "ctrl+l").in(onScreens),
		bind("", "", func() { d.say("Suspending would stop the solver too: d detaches, and space pauses.") }, "ctrl+z").in(onScreens),
		bind("?", "help on and off", func() { d.dialogs.box = &dialog{title: "keys", lines: help} }, "?").in(onScreens).hinted(10, "help"),

		bindPair(upDown, "scroll", func(by int) { d.dialogs.scroll(by, d.layout().body.Size()) }, vertical...).in(inDialog),
		bind("esc", "close", func() { d.dialogs.box = nil }, "esc", "?", "n", "w").in(inDialog).hinted(9, "close"),
		bind("q", "quit", s.quit, "q", "ctrl+c").in(onScreens|inDialog).hinted(10, "quit"),
	}
}

// place is where keys go now.
func (d *dashboard) place() place {
	switch prompt := d.dialogs.prompt; {
	case d.dialogs.box != nil:
		return inDialog
	case prompt != nil && prompt.changed != nil:
		return inFilter
	case prompt != nil:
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
	case d.session.solve == nil:
		return inPins
	}
	return inSolve
}

// typed handles a message of keys. Those that are typed fast come as one, and
// an escape before a key comes as that key with alt.
func (d *dashboard) typed(msg tea.KeyMsg) {
	if msg.Paste { // text that is pasted is not commands
		d.dialogs.typeInPrompt(msg)
		return
	}
	if msg.Alt {
		d.pressed(tea.KeyMsg{Type: tea.KeyEsc})
	}
	msg.Alt = false
	switch msg.Type {
	case tea.KeyRunes:
		for _, r := range msg.Runes {
			d.pressed(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
	case tea.KeyCtrlJ: // what enter sends on some terminals
		d.pressed(tea.KeyMsg{Type: tea.KeyEnter})
	default:
		d.pressed(msg)
	}
}

func (d *dashboard) pressed(msg tea.KeyMsg) {
	d.flash = message{}
	if d.screen == solveScreen {
		defer d.follower.dismiss(len(d.follower.dropped))
	}
	if box := d.dialogs.box; box != nil {
		if i := slices.IndexFunc(box.choices, func(b binding) bool { return key.Matches(msg, b.Binding) }); i >= 0 {
			d.dialogs.box = nil
			box.choices[i].do(0)
			return
		}
	}
	here := d.place()
	for _, b := range d.keys {
		if index := slices.Index(b.Keys(), msg.String()); index >= 0 && b.places&here != 0 {
			b.do(index)
			return
		}
	}
	d.dialogs.typeInPrompt(msg)
}

// footer offers as many of the keys as fit, the more urgent ones first.
func (keys keyMap) footer(t *theme.Theme, here place, room int) string {
	const gap = "  "
	var offered []binding
	width := 0
	size := func(b binding) int { return lipgloss.Width(b.Help().Key) + 1 + len(b.hint) + len(gap) }
	for _, b := range keys {
		if b.places&here != 0 && b.hint != "" && (b.useful == nil || b.useful()) {
			offered, width = append(offered, b), width+size(b)
		}
	}
	for width > room+1 && len(offered) > 0 {
		least := 0
		for i, b := range offered {
			if b.urgency <= offered[least].urgency {
				least = i
			}
		}
		width -= size(offered[least])
		offered = slices.Delete(offered, least, least+1)
	}
	hints := make([]key.Binding, len(offered))
	for i, b := range offered {
		hints[i] = key.NewBinding(key.WithKeys(b.Help().Key), key.WithHelp(b.Help().Key, b.hint))
	}
	styles := help.Styles{ShortKey: t.Accent.Bold(true), ShortDesc: t.Muted, ShortSeparator: t.Plain}
	return " " + help.Model{ShortSeparator: gap, Styles: styles}.ShortHelpView(hints)
}

// helpLines lists the keys of a place, in two columns if
// they are many and there is room.
func (keys keyMap) helpLines(t *theme.Theme, here place, width int) []string {
	const few = 16
	var bindings []key.Binding
	for _, b := range keys {
		if b.places&here != 0 && b.Help().Desc != "" {
			bindings = append(bindings, b.Binding)
		}
	}
	list := help.Model{FullSeparator: "    ", Styles: help.Styles{FullKey: t.Accent.Bold(true), FullDesc: t.Plain, FullSeparator: t.Plain}}
	half := (len(bindings) + 1) / 2
	text := list.FullHelpView([][]key.Binding{bindings[:half], bindings[half:]})
	if len(bindings) <= few || lipgloss.Width(text) > width {
		text = list.FullHelpView([][]key.Binding{bindings})
	}
	return block.FitLines(t, "\n"+text, lipgloss.Width(text), lipgloss.Height(text)+2)
}
