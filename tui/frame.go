package tui

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/theme"
	"github.com/mfgtop/mfgtop/solver"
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

// status is the word for how the solve stands.
func (d *dashboard) status() string {
	s, snapshot := d.solve, d.current()
	switch {
	case s.ending == statusDetaching:
		return statusDetaching
	case d.editor.pending():
		return statusPreparing
	case s.state.Died && s.state.Finished:
		return statusDied
	case s.state.Died:
		return statusSilent
	case snapshot != nil && snapshot.Status != solver.Solving:
		return string(snapshot.Status)
	case s.state.Finished && (s.snapshot == nil || s.snapshot.Status == solver.Solving):
		if s.ending != "" {
			return string(solver.Interrupted)
		}
		return statusFailed
	case s.ending != "":
		return s.ending
	case s.state.Paused:
		return statusPaused
	case snapshot == nil:
		return statusPreparing
	}
	return string(solver.Solving)
}

func (d *dashboard) header(width int) string {
	const gap = "  "
	t := d.theme
	logo := " " + t.Accent.Bold(true).Render("mfgtop") + gap
	switch {
	case d.table != nil && d.screen != pickerScreen && (d.screen == sweepScreen || d.solve == nil):
		return t.Clip(logo+t.Strong.Render(t.Clip(t.Text(d.table.Name), width/3))+gap+t.Text(d.table.Tally()), width)
	case d.solve == nil:
		return t.Clip(logo+t.Muted.Render("mean-field games, solved while you watch"), width)
	}
	status := d.status()
	parts := []string{t.Muted.Render(t.Text(d.solve.problem.Solver.Method)), badge(t, status)}
	if s := d.current(); s != nil {
		parts = append(parts, t.Muted.Render("iter ")+count(s.Iteration), duration(s.Seconds+d.solve.unreported()))
		if speed := rate(s); !math.IsNaN(speed) {
			parts = append(parts, t.Muted.Render(rateLabel(speed)))
		}
		if left := d.timeLeft(s); status == string(solver.Solving) && !math.IsNaN(left) {
			parts = append(parts, "~"+roughly(left)+" left")
		}
	}
	// The name gives way down to a few letters; then the rate, then the rest.
	const shortName = 10
	name := t.Text(d.solve.name)
	room := func() int { return width - lipgloss.Width(logo+gap+strings.Join(parts, gap)) }
	if len(parts) == 6 && room() < min(lipgloss.Width(name), shortName) {
		parts = append(parts[:4], parts[5])
	}
	return t.Clip(logo+t.Strong.Render(t.Clip(name, max(room(), shortName)))+gap+strings.Join(parts, gap), width)
}

// timeLeft is the trend's estimate, or less where a limit comes sooner.
func (d *dashboard) timeLeft(s *solver.Snapshot) float64 {
	left, limits := timeLeft(s, d.solve.problem.Solver.Tol), d.plan.Limits
	if d.solve.state.Attached {
		return left
	}
	if limits.TimeLimit > 0 {
		left = min(left, limits.TimeLimit.Seconds()-s.Seconds)
	}
	if limits.MaxIterations > 0 {
		left = min(left, float64(limits.MaxIterations-s.Iteration)/rate(s))
	}
	return left
}

func (d *dashboard) tabs() []string {
	t, tabs := d.theme, make([]string, len(views))
	margin := " "
	if d.width < 66 {
		margin = ""
	}
	for v, tab := range views {
		number := strconv.Itoa(v + 1)
		switch {
		case view(v) == d.angle.view:
			tabs[v] = t.Selected.Render(" " + number + " " + tab.name + " ")
		case d.solve != nil:
			tabs[v] = " " + t.Accent.Render(number) + " " + t.Muted.Render(tab.name) + margin
		}
	}
	return tabs
}

// tabLine has the views, and after them what is special about the solve.
func (d *dashboard) tabLine(width int) string {
	t, tabs := d.theme, strings.Join(d.tabs(), "")
	var tags []string
	if s := d.solve; s != nil {
		if s.snapshot != nil && len(s.snapshot.Warnings) > 0 {
			tags = append(tags, t.Warn.Render("w: "+counted(len(s.snapshot.Warnings), "warning")))
		}
		switch {
		case s.state.Attached:
			tags = append(tags, t.Muted.Render("attached"))
		case s.state.Dir != "" && width >= 120:
			tags = append(tags, t.Muted.Render("recorded as "+t.Text(filepath.Base(s.state.Dir))))
		case s.state.Dir != "":
			tags = append(tags, t.Muted.Render("recorded"))
		}
	}
	if lipgloss.Width(tabs+strings.Join(tags, "  "))+2 > width {
		tags = tags[:min(len(tags), 1)]
	}
	return spread(t, tabs, strings.Join(tags, "  "), width-1)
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
