package tui

import (
	"image"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// dialogs holds the questions to the user. While one is open it takes the keys.
type dialogs struct {
	*common
	box    *dialog
	prompt *prompt
}

// A dialog is a box over the screen that takes the keys until it is closed.
type dialog struct {
	title string
	// text is paragraphs. If lines is not nil, it takes their place and the
	// whole screen.
	text  []string
	lines func(width int) []string
	// choices are the keys that answer it, and close it.
	choices []binding
	// scroll is the first line that is shown.
	scroll int
}

func (d *dialogs) confirm(title, why, yes string, do func()) {
	d.prompt, d.box = nil, &dialog{title: title, text: []string{why}, choices: []binding{bind("y", yes, do, "y")}}
}

func (d *dialogs) scroll(by int, room image.Point) {
	d.box.scroll = max(0, min(d.box.scroll+by, len(d.boxLines(room.X))-(room.Y-2)))
}

// boxLines is the dialog's content, for a window of some width.
func (d *dialogs) boxLines(width int) []string {
	t, box := d.theme, d.box
	if box.lines != nil {
		return box.lines(width - 4)
	}
	lines := []string{""}
	for _, paragraph := range box.text {
		lines = append(append(lines, block.Wrap(t.Plain, t.Text(paragraph), min(width-8, 72))...), "")
	}
	for _, choice := range box.choices {
		lines = append(lines, t.Accent.Bold(true).Render(t.Pad(choice.Help().Key, 5))+choice.Help().Desc)
	}
	if box.choices != nil {
		lines = append(lines, t.Accent.Bold(true).Render("esc  ")+"go back", "")
	}
	return lines
}

func (d *dialogs) drawBox(width, height int) string {
	lines := d.boxLines(width)
	p := block.Pane{Title: d.box.title, Raised: true}
	size := min(max(lipgloss.Width(block.Stack(lines...))+4, lipgloss.Width(p.Title)+6), width)
	if hidden := len(lines) - (height - 2); hidden > 0 {
		lines, p.Caption = lines[min(d.box.scroll, hidden):][:height-2], d.theme.Up+d.theme.Down+" scroll"
	}
	for i := range lines {
		lines[i] = " " + lines[i]
	}
	return p.Draw(d.theme, block.Stack(lines...), size, len(lines)+2)
}

// A prompt is a line of text being typed.
type prompt struct {
	label string
	input textinput.Model
	// replace makes the first character typed replace the text.
	replace bool
	// submit takes the text. After an error the user can amend it.
	submit func(text string) error
	// changed, if not nil, is told of each change, and of "" on giving up.
	changed func(text string)
}

// ask opens a prompt, with a text to amend.
func (d *dialogs) ask(text string, p prompt) {
	t, input := d.theme, textinput.New()
	input.Prompt = ""
	input.TextStyle, input.Cursor.Style, input.Cursor.TextStyle = t.Plain, t.Plain, t.Plain
	input.Cursor.SetMode(cursor.CursorStatic) // an idle screen draws nothing
	input.KeyMap.Paste.SetEnabled(false)      // the server's clipboard is not the user's
	input.Width = max(d.width-lipgloss.Width(p.label)-3, 1)
	input.SetValue(text)
	input.Focus()
	d.prompt, p.input = &p, input
}

func (d *dialogs) submitPrompt() {
	p := d.prompt
	d.prompt = nil
	if err := p.submit(p.input.Value()); err != nil {
		d.prompt = p
		d.complain(err)
	}
}

func (d *dialogs) abandonPrompt() {
	if d.prompt.changed != nil {
		d.prompt.changed("")
	}
	d.prompt = nil
}

// typeInPrompt gives text to the prompt. Without one it is dropped.
func (d *dialogs) typeInPrompt(msg tea.KeyMsg) {
	p := d.prompt
	if p == nil {
		return
	}
	if p.replace && msg.Type == tea.KeyRunes {
		p.input.SetValue("")
	}
	p.replace = false
	p.input.Width = max(d.width-lipgloss.Width(p.label)-3, 1)
	p.input, _ = p.input.Update(msg)
	if p.changed != nil {
		p.changed(p.input.Value())
	}
}

func (d *dialogs) promptLine() string {
	t, input := d.theme, d.prompt.input
	if d.prompt.replace {
		input.TextStyle = t.Selected
	}
	return t.Accent.Render(t.Text(d.prompt.label)) + input.View()
}
