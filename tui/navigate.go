package tui

import (
	"image"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// enter shows a solve that the session has just opened.
func (d *dashboard) enter(base model.Problem) {
	d.editor.load(base, *d.session.solve.Problem)
	d.follower.begin()
	d.screen = solveScreen
	if d.viewer.tab == compareTab && d.table.dir != "" {
		d.viewer.tab = overviewTab
	}
}

func (d *dashboard) showView(index int) { d.screen, d.viewer.tab = solveScreen, index }

func (d *dashboard) showPicker() {
	d.screen = pickerScreen
	d.picker.reload()
}

func (d *dashboard) canGoBack() bool {
	return d.table.dir != "" || d.screen == pickerScreen && (d.session.solve != nil || d.picker.filter != "")
}

func (d *dashboard) goBack() {
	switch s := d.session; {
	case d.screen == pickerScreen && d.picker.filter != "":
		d.picker.setFilter("")
	case d.screen == pickerScreen && s.solve != nil:
		d.screen = solveScreen
	case d.table.dir != "":
		// A solve of our own is still there to be asked about on quitting.
		if s.solve != nil && s.solve.state.Attached {
			s.solve = nil
		}
		d.screen, d.viewer.playing = sweepScreen, time.Time{}
	}
}

// chooseLine moves through the list on the screen.
func (d *dashboard) chooseLine(by int) {
	if d.screen == sweepScreen {
		d.table.choose(by)
	} else {
		d.picker.choose(by)
	}
}

func (d *dashboard) switchGlyphs() {
	look := d.theme.Look
	look.Glyphs = (look.Glyphs + 1) % (theme.ASCII + 1)
	d.theme = theme.New(look)
	d.keys = keyTable(d)
	d.say("Drawing with " + look.Glyphs.String() + ". g switches again.")
}

// pointed handles the mouse: the wheel chooses, and a click picks a tab or a line.
func (d *dashboard) pointed(msg tea.MouseMsg) {
	l, at := d.layout(), image.Pt(msg.X, msg.Y)
	list, table := l.sidebar.Inset(1), l.body.Inset(1)
	switch here := d.place(); {
	case msg.Button == tea.MouseButtonWheelUp:
		d.pressed(tea.KeyMsg{Type: tea.KeyUp})
	case msg.Button == tea.MouseButtonWheelDown:
		d.pressed(tea.KeyMsg{Type: tea.KeyDown})
	case msg.Button != tea.MouseButtonLeft || msg.Action != tea.MouseActionPress || d.tooSmall():
	case here == inSolve && at.Y == l.body.Min.Y-1:
		for i, tab := range d.viewer.tabs() {
			at.X -= lipgloss.Width(tab)
			if at.X < 0 {
				d.showView(i)
				return
			}
		}
	case here == inSolve && at.In(list):
		e := d.editor
		if lines, i := e.visible(list.Dy()), at.Y-list.Min.Y; i < len(lines) {
			e.choose(lines[i].index - e.chosen)
		}
	case here == inPicker && at.In(list):
		if lines, i := d.picker.visible(list.Dy()), at.Y-list.Min.Y; i < len(lines) && lines[i].heading == "" {
			d.picker.choose(lines[i].index - d.picker.chosen)
		}
	case here == inSweep && at.Y > table.Min.Y && at.In(table):
		first := block.FirstVisible(d.table.chosen, len(d.table.order), table.Dy()-1)
		d.table.choose(first + at.Y - table.Min.Y - 1 - d.table.chosen)
	}
}
