package tui

import (
	"io"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"
)

// frameGap is the least time between two frames, for a key that is held.
const frameGap = time.Second / 60

// A display writes frames to the terminal, in place of Bubble Tea's renderer.
// That one wakes sixty times a second, which costs an idle dashboard over 1% of
// a core, and it stops the program while the terminal is stalled. This one
// sleeps until there is a frame, and skips those that a slow link cannot take.
type display struct {
	next chan windowFrame
	// done is closed once the terminal's modes are back as they were.
	done chan struct{}
}

// A windowFrame is a frame with the window that it was made for.
type windowFrame struct {
	text          string
	width, height int
	// redraws counts the times that the screen could no longer be trusted.
	redraws int
}

// openDisplay switches to the alternate screen. A failure to write goes to fail.
func openDisplay(out io.Writer, mouse bool, fail func(error)) *display {
	enter := ansi.SetModeAltScreenSaveCursor + ansi.HideCursor + ansi.SetModeBracketedPaste
	leave := ansi.ResetModeBracketedPaste + ansi.ResetStyle + ansi.EraseEntireScreen + ansi.ResetModeAltScreenSaveCursor + ansi.ShowCursor
	if mouse {
		enter += ansi.SetModeMouseNormal + ansi.SetModeMouseExtSgr
		leave = ansi.ResetModeMouseExtSgr + ansi.ResetModeMouseNormal + leave
	}
	write := func(s string) {
		if _, err := io.WriteString(out, s); err != nil {
			fail(err)
		}
	}
	d := &display{next: make(chan windowFrame, 1), done: make(chan struct{})}
	go func() {
		defer close(d.done)
		write(enter)
		var shown windowFrame
		for next := range d.next {
			if next != shown {
				write(changes(shown, next))
				shown = next
				time.Sleep(frameGap)
			}
		}
		write(leave)
	}()
	return d
}

// show replaces any frame that is still waiting. It never blocks, and serves
// one goroutine.
func (d *display) show(s windowFrame) {
	d.drop()
	d.next <- s
}

// behind reports whether the terminal has yet to take up the last frame.
func (d *display) behind() bool { return len(d.next) > 0 }

func (d *display) drop() {
	select {
	case <-d.next:
	default:
	}
}

// close begins to restore the terminal.
func (d *display) close() {
	d.drop()
	close(d.next)
}

// changes is the output that turns one frame into another: the parts that
// differ, each written over the old one so that nothing flickers.
func changes(from, to windowFrame) string {
	var out strings.Builder
	out.WriteString(ansi.SetModeSynchronizedOutput)
	whole := from.width != to.width || from.height != to.height || from.redraws != to.redraws
	before, after := from.text, to.text
	for row := range to.height {
		var old, line string
		old, before, _ = strings.Cut(before, "\n")
		line, after, _ = strings.Cut(after, "\n")
		if line == old && !whole {
			continue
		}
		start, end, width := 0, len(line), ansi.StringWidth(line)
		if !whole && width == ansi.StringWidth(old) {
			start, end = changedSpan(old, line)
		}
		out.WriteString(ansi.CursorPosition(1+ansi.StringWidth(line[:start]), row+1) + line[start:end])
		// After a full line the cursor is on its last cell, which this would erase.
		if end == len(line) && width < to.width {
			out.WriteString(ansi.EraseLineRight)
		}
	}
	out.WriteString(ansi.ResetModeSynchronizedOutput)
	return out.String()
}

// plainAgain is how Lip Gloss ends a styled text. Every pane's border does, so
// a line can be taken up or left there.
const plainAgain = "\x1b[0m"

// changedSpan is the bytes of a line to write over an old one of the same
// width, so that a plot that moves does not resend the heatmap beside it.
func changedSpan(old, line string) (start, end int) {
	same, shortest := 0, min(len(old), len(line))
	for same < shortest && old[same] == line[same] {
		same++
	}
	if i := strings.LastIndex(line[:same], plainAgain); i >= 0 {
		start = i + len(plainAgain)
	}
	for same = 0; same < shortest-start && old[len(old)-1-same] == line[len(line)-1-same]; {
		same++
	}
	if i := strings.Index(line[len(line)-same:], plainAgain); i >= 0 {
		return start, len(line) - same + i + len(plainAgain)
	}
	return start, len(line)
}
