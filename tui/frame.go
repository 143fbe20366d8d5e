package tui

import (
	"fmt"
	"image"
	"strings"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
)

// The smallest window that the dashboard is drawn in, and the most of a
// window that it uses.
const (
	minWidth, minHeight = 60, 18
	maxWidth, maxHeight = 500, 200
)

// The room from which more fits.
const (
	spacedTabsWidth     = 66  // columns for a margin after each tab
	runNameWidth        = 120 // columns for the run's name beside the tabs
	compareSidebarWidth = 140 // columns for the panel beside Compare
)

func (c *common) tooSmall() bool { return c.width < minWidth || c.height < minHeight }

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
	case d.session.solve == nil || d.screen == sweepScreen || d.viewer.tab == compareTab && width < compareSidebarWidth:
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
		return d.tooSmallFrame()
	}
	l := d.layout()
	width, height := l.body.Dx(), l.body.Dy()
	lines := []string{d.header(width)}
	charts := d.painter.draw(d.scene(), l.charts.Dx(), height)
	var body string
	switch {
	case d.screen == pickerScreen:
		body = block.Beside(d.picker.draw(l.sidebar.Dx(), height), charts)
	case d.screen == sweepScreen:
		body = d.table.draw(width, height)
	case l.sidebar.Empty():
		lines, body = append(lines, d.viewer.tabLine(width)), charts
	default:
		lines, body = append(lines, d.viewer.tabLine(width)), block.Beside(charts, d.editor.sidebar(d.current(), l.sidebar.Dx(), height))
	}
	if d.dialogs.box != nil {
		if d.dialogs.box.lines != nil {
			body = block.Fit(t, "", width, height)
		}
		body = block.Overlay(body, d.dialogs.drawBox(width, height), width)
	}
	lines = append(lines, body)
	for _, line := range append(l.messages, d.statusLine(l)) {
		lines = append(lines, t.Clip(" "+line, width))
	}
	frame := block.Stack(append(lines, t.Clip(d.keys.footer(t, d.place(), d.width), width))...)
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

// tooSmallFrame is the frame for a window that is too small. The keys still work.
func (d *dashboard) tooSmallFrame() string {
	t := d.theme
	if d.width == 0 || d.height == 0 {
		return ""
	}
	text := fmt.Sprintf("This window is too small: mfgtop needs %dx%d and has %dx%d. q quits.", minWidth, minHeight, d.width, d.height)
	if d.dialogs.box != nil && d.dialogs.box.choices != nil {
		text = d.dialogs.box.title
		for _, choice := range d.dialogs.box.choices {
			text += " " + choice.Help().Key + ": " + choice.Help().Desc + "."
		}
	}
	lines := block.Wrap(t.Plain, text, d.width)
	if d.session.solve != nil {
		lines = append(lines, format.Badge(t, d.session.solve.status(d.current(), d.session.pending)))
	}
	return block.Fit(t, block.Centre(block.Stack(lines...), d.width, d.height), d.width, d.height)
}

// messages are the lines that take room from the body: a complaint or the
// solve's own trouble.
func (d *dashboard) messages(width int) []string {
	t := d.theme
	style, text := t.Bad, ""
	switch s := d.session.solve; {
	case d.flash.bad:
		text = d.flash.text
	case s == nil || d.screen != solveScreen:
	case d.follower.notes() != nil:
		text = strings.Join(d.follower.notes(), "; ")
	case d.editor.refusal != nil:
		text = "Not applied (u undoes it): " + d.editor.refusal.Error()
	case s.state.Notice != "":
		style, text = t.Warn, s.state.Notice
	case s.Snapshot != nil && s.ending == "":
		style, text = t.Warn, s.Snapshot.Message
	}
	if text == "" {
		return nil
	}
	text = t.Clip(t.Text(text), 3*width)
	lines := block.Wrap(style, text, width)
	if len(lines) > 2 {
		lines = []string{lines[0], t.Clip(strings.Join(lines[1:], " "), width)}
	}
	return lines
}

// statusLine is what is being typed, the answer to the last key, or a word on
// what is chosen.
func (d *dashboard) statusLine(l layout) string {
	t := d.theme
	switch {
	case d.dialogs.prompt != nil:
		return d.dialogs.promptLine()
	case d.flash.text != "" && !d.flash.bad:
		return t.Good.Render(t.Clip(t.Text(d.flash.text), l.body.Dx()-2))
	case d.screen == sweepScreen:
		return d.table.remark()
	case d.screen == solveScreen && d.session.solve != nil:
		return d.editor.explanation(l.sidebar.Empty())
	}
	return ""
}
