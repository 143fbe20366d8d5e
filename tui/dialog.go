package tui

import (
	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
)

// A dialog is a box over the screen that takes the keys until it is closed.
type dialog struct {
	title string
	// text is paragraphs. With keys, the list of keys takes their place.
	text []string
	keys bool
	// choices are the keys that answer it, and close it.
	choices []binding
	// scroll is the first line that is shown.
	scroll int
}

func (d *dashboard) confirm(title, why, yes string, do outcome) tea.Cmd {
	d.prompt, d.dialog = nil, &dialog{title: title, text: []string{why}, choices: []binding{
		bind("y", yes, func(*dashboard) tea.Cmd { return do() }, "y"),
	}}
	return nil
}

func (d *dashboard) closeDialog() tea.Cmd {
	d.dialog = nil
	return nil
}

func (d *dashboard) scrollDialog(by int) tea.Cmd {
	body := d.layout().body
	d.dialog.scroll = max(0, min(d.dialog.scroll+by, len(d.dialogLines(body.Dx()))-(body.Dy()-2)))
	return nil
}

// dialogLines is the dialog's content, for a window of some width.
func (d *dashboard) dialogLines(width int) []string {
	t, box := d.theme, d.dialog
	if box.keys {
		return d.helpLines(width - 4)
	}
	lines := []string{""}
	for _, paragraph := range box.text {
		lines = append(append(lines, wrap(t.Plain, t.Text(paragraph), min(width-8, 72))...), "")
	}
	for _, choice := range box.choices {
		lines = append(lines, t.Accent.Bold(true).Render(t.Pad(choice.Help().Key, 5))+choice.Help().Desc)
	}
	if box.choices != nil {
		lines = append(lines, t.Accent.Bold(true).Render("esc  ")+"go back", "")
	}
	return lines
}

func (d *dashboard) dialogBox(width, height int) string {
	lines := d.dialogLines(width)
	p := pane{title: d.dialog.title, raised: true}
	size := min(lipgloss.Width(stack(lines...))+4, width)
	if hidden := len(lines) - (height - 2); hidden > 0 {
		lines, p.caption = lines[min(d.dialog.scroll, hidden):][:height-2], d.theme.Up+d.theme.Down+" scroll"
	}
	for i := range lines {
		lines[i] = " " + lines[i]
	}
	return p.draw(d.theme, stack(lines...), size, len(lines)+2)
}

// A prompt is a line of text being typed.
type prompt struct {
	label string
	input textinput.Model
	// replace makes the first character typed replace the text.
	replace bool
	// submit takes the text. After an error the user can amend it.
	submit func(text string) (tea.Cmd, error)
	// changed, if not nil, is told of each change, and of "" on giving up.
	changed func(text string) tea.Cmd
}

func (d *dashboard) ask(label, text string, submit func(string) (tea.Cmd, error)) {
	t, input := d.theme, textinput.New()
	input.Prompt = ""
	input.TextStyle, input.Cursor.Style, input.Cursor.TextStyle = t.Plain, t.Plain, t.Plain
	input.Cursor.SetMode(cursor.CursorStatic) // an idle screen draws nothing
	input.KeyMap.Paste.SetEnabled(false)      // the server's clipboard is not the user's
	input.Width = max(d.width-lipgloss.Width(label)-3, 1)
	input.SetValue(text)
	input.Focus()
	d.prompt = &prompt{label: label, input: input, submit: submit}
}

func (d *dashboard) submitPrompt() tea.Cmd {
	p := d.prompt
	d.prompt = nil
	cmd, err := p.submit(p.input.Value())
	if err != nil {
		d.prompt = p
		return d.complain(err)
	}
	return cmd
}

func (d *dashboard) abandonPrompt() tea.Cmd {
	p := d.prompt
	if d.prompt = nil; p.changed != nil {
		return p.changed("")
	}
	return nil
}

func (d *dashboard) typeInPrompt(msg tea.KeyMsg) tea.Cmd {
	p := d.prompt
	if p.replace && msg.Type == tea.KeyRunes {
		p.input.SetValue("")
	}
	p.replace = false
	p.input.Width = max(d.width-lipgloss.Width(p.label)-3, 1)
	p.input, _ = p.input.Update(msg)
	if p.changed != nil {
		return p.changed(p.input.Value())
	}
	return nil
}

func (d *dashboard) promptLine() string {
	t, input := d.theme, d.prompt.input
	if d.prompt.replace {
		input.TextStyle = t.Selected
	}
	return t.Accent.Render(t.Text(d.prompt.label)) + input.View()
}
