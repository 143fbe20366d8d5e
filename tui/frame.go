package tui

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// The smallest window that the dashboard is drawn in, and the most of a
// window that it uses.
const (
	minWidth, minHeight = 60, 18
	maxWidth, maxHeight = 500, 200
)

func (d *dashboard) tooSmall() bool { return d.width < minWidth || d.height < minHeight }

// A layout divides the window. The body lies between the header and the
// messages, and holds the charts and the sidebar.
type layout struct {
	body, charts, sidebar image.Rectangle
	messages              []string
}

func (d *dashboard) layout() layout {
	width, height := min(d.width, maxWidth), min(d.height, maxHeight)
	l := layout{messages: d.messages(width - 2)}
	top := 1
	if d.screen == solveScreen {
		top++ // the tabs
	}
	// Under the messages are the status line and the footer.
	l.body = image.Rect(0, top, width, max(top, height-2-len(l.messages)))
	l.charts, l.sidebar = l.body, l.body
	side := max(18, min(width/4-1, 30))
	switch {
	case d.screen == pickerScreen:
		l.sidebar.Max.X = max(24, min(width/3+2, 48))
		l.charts.Min.X = l.sidebar.Max.X
	case d.solve == nil || d.screen == sweepScreen || d.angle.view == compareView && width < 140:
		l.sidebar = image.Rectangle{}
	default:
		l.charts.Max.X = width - side
		l.sidebar.Min.X = l.charts.Max.X
	}
	return l
}

// compose puts the whole frame together.
func (d *dashboard) compose() string {
	t := d.theme
	if d.tooSmall() {
		return d.apology()
	}
	l := d.layout()
	width, height := l.body.Dx(), l.body.Dy()
	lines := []string{d.header(width)}
	charts := ""
	if p := d.charts(); p != nil {
		charts = p.body
	} else {
		charts = fit(t, "", l.charts.Dx(), height)
		if _, ok := d.scene(); ok && d.shown != nil {
			charts = fit(t, note(t, "drawing", l.charts.Dx(), height), l.charts.Dx(), height)
		}
	}
	var body string
	switch {
	case d.screen == pickerScreen:
		body = beside(d.pickerList(l.sidebar.Dx(), height), charts)
	case d.screen == sweepScreen:
		body = d.table.draw(t, width, height)
	case l.sidebar.Empty():
		lines, body = append(lines, d.tabLine(width)), charts
	default:
		lines, body = append(lines, d.tabLine(width)), beside(charts, d.sidebar(l.sidebar.Dx(), height))
	}
	if d.dialog != nil {
		if d.dialog.keys {
			body = fit(t, "", width, height)
		}
		body = overlay(body, d.dialogBox(width, height), width)
	}
	lines = append(lines, body)
	for _, line := range append(l.messages, d.statusLine(width-2)) {
		lines = append(lines, t.Clip(" "+line, width))
	}
	frame := stack(append(lines, t.Clip(d.footer(), width))...)
	if t.Glyphs == theme.ASCII { // what the user is typing has not been through t.Text
		frame = strings.Map(func(r rune) rune {
			if r > unicode.MaxASCII {
				return '?'
			}
			return r
		}, frame)
	}
	return frame
}

// apology is the frame for a window that is too small. The keys still work.
func (d *dashboard) apology() string {
	t := d.theme
	if d.width == 0 || d.height == 0 {
		return ""
	}
	text := fmt.Sprintf("This window is too small: mfgtop needs %dx%d and has %dx%d. q quits.", minWidth, minHeight, d.width, d.height)
	if d.dialog != nil && d.dialog.choices != nil {
		text = d.dialog.title
		for _, choice := range d.dialog.choices {
			text += " " + choice.Help().Key + ": " + choice.Help().Desc + "."
		}
	}
	lines := wrap(t.Plain, text, d.width)
	if d.solve != nil {
		lines = append(lines, badge(t, d.status()))
	}
	return fit(t, centre(stack(lines...), d.width, d.height), d.width, d.height)
}

// messages are the lines that take room from the body: a complaint or the
// solve's own trouble.
func (d *dashboard) messages(width int) []string {
	t := d.theme
	style, text := t.Bad, ""
	switch s := d.solve; {
	case d.flash.bad:
		text = d.flash.text
	case s == nil || d.screen != solveScreen:
	case d.editor.refusal != nil:
		text = "Not applied (u undoes it): " + d.editor.refusal.Error()
	case s.state.Notice != "":
		style, text = t.Warn, s.state.Notice
	case s.snapshot != nil && s.ending == "":
		style, text = t.Warn, s.snapshot.Message
	}
	if text == "" {
		return nil
	}
	text = t.Clip(t.Text(text), 3*width)
	lines := wrap(style, text, width)
	if len(lines) > 2 {
		lines = []string{lines[0], t.Clip(strings.Join(lines[1:], " "), width)}
	}
	return lines
}

// statusLine is what is being typed, the answer to the last key, or a word on
// what is chosen.
func (d *dashboard) statusLine(width int) string {
	t := d.theme
	switch {
	case d.prompt != nil:
		return d.promptLine()
	case d.flash.text != "" && !d.flash.bad:
		return t.Good.Render(t.Clip(t.Text(d.flash.text), width))
	case d.screen == sweepScreen:
		return d.table.remark(t)
	case d.screen == solveScreen && d.solve != nil:
		return d.explanation()
	}
	return ""
}

// showNotes shows in full all that the solve has to say.
func (d *dashboard) showNotes() tea.Cmd {
	s := d.solve
	notes := []string{s.problem.Description, s.state.Notice}
	if d.editor.refusal != nil {
		notes = append(notes, "Not applied: "+d.editor.refusal.Error())
	}
	warnings := s.game.Warnings()
	if s.snapshot != nil {
		notes, warnings = append(notes, s.snapshot.Message), s.snapshot.Warnings
	}
	for _, warning := range warnings {
		notes = append(notes, "Warning: "+warning)
	}
	if len(warnings) == 0 {
		notes = append(notes, "There are no warnings.")
	}
	if s.state.Dir != "" {
		notes = append(notes, "Recorded in "+s.state.Dir)
	}
	d.dialog = &dialog{title: "messages", text: slices.DeleteFunc(notes, func(note string) bool { return note == "" })}
	return nil
}
