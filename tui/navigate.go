package tui

import (
	"image"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

func (d *dashboard) showView(v view) tea.Cmd {
	d.screen, d.angle.view = solveScreen, v
	return nil
}

func (d *dashboard) canGoBack() bool {
	return d.table != nil || d.screen == pickerScreen && (d.solve != nil || d.picker.filter != "")
}

func (d *dashboard) goBack() tea.Cmd {
	switch {
	case d.screen == pickerScreen && d.picker.filter != "":
		return d.setFilter("")
	case d.screen == pickerScreen && d.solve != nil:
		d.screen = solveScreen
	case d.table != nil:
		// A solve of our own is still there to be asked about on quitting.
		if d.solve != nil && d.solve.state.Attached {
			d.solve = nil
		}
		d.screen, d.playing = sweepScreen, time.Time{}
	}
	return nil
}

// chooseLine moves through the list on the screen.
func (d *dashboard) chooseLine(by int) tea.Cmd {
	if d.screen == sweepScreen {
		d.table.chosen = max(0, min(d.table.chosen+by, len(d.table.order)-1))
		return nil
	}
	d.picker.chosen = max(0, min(d.picker.chosen+by, len(d.picker.matches())-1))
	return d.loadPreview()
}

func (d *dashboard) zoom() tea.Cmd {
	d.angle.zoom = (d.angle.zoom + 1) % len(zooms)
	return nil
}

func (d *dashboard) toggleCompared() tea.Cmd {
	d.angle.comparePaths = !d.angle.comparePaths
	return nil
}

func (d *dashboard) pinSolve() tea.Cmd {
	if d.editor.pending() {
		return d.say("The change is not being solved yet.")
	}
	return d.pin(d.solve.subject)
}

func (d *dashboard) switchGlyphs() tea.Cmd {
	look := d.theme.Look
	look.Glyphs = (look.Glyphs + 1) % (theme.ASCII + 1)
	d.setLook(look)
	return d.say("Drawing with %s. g switches again.", look.Glyphs)
}

func (d *dashboard) refuseSuspend() tea.Cmd {
	return d.say("Suspending would stop the solver too: d detaches, and space pauses.")
}

// pointed handles the mouse: the wheel chooses, and a click picks a tab or a line.
func (d *dashboard) pointed(msg tea.MouseMsg) tea.Cmd {
	switch {
	case msg.Button == tea.MouseButtonWheelUp:
		return d.typed(tea.KeyMsg{Type: tea.KeyUp})
	case msg.Button == tea.MouseButtonWheelDown:
		return d.typed(tea.KeyMsg{Type: tea.KeyDown})
	case msg.Button != tea.MouseButtonLeft || msg.Action != tea.MouseActionPress || d.tooSmall():
		return nil
	}
	l, at := d.layout(), image.Pt(msg.X, msg.Y)
	switch here := d.place(); {
	case here == inSolve && at.Y == l.body.Min.Y-1:
		for v, tab := range d.tabs() {
			if at.X -= lipgloss.Width(tab); at.X < 0 {
				return d.showView(view(v))
			}
		}
	case here == inSolve && at.In(l.sidebar.Inset(1)):
		e := &d.editor
		if i := firstVisible(e.chosen, len(e.rows), l.sidebar.Dy()-2) + at.Y - l.sidebar.Min.Y - 1; i < len(e.rows) {
			e.chosen = i
		}
	case here == inPicker && at.In(l.sidebar.Inset(1)):
		lines := d.picker.visible(l.sidebar.Dy() - 2)
		if i := at.Y - l.sidebar.Min.Y - 1; i < len(lines) && lines[i].heading == "" {
			return d.chooseLine(lines[i].index - d.picker.chosen)
		}
	case here == inSweep && at.Y > l.body.Min.Y+1 && at.In(l.body.Inset(1)):
		first := firstVisible(d.table.chosen, len(d.table.order), l.body.Dy()-3)
		return d.chooseLine(first + at.Y - l.body.Min.Y - 2 - d.table.chosen)
	}
	return nil
}
