package tui

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/vt"
)

func TestChangesTurnOneFrameIntoTheNext(t *testing.T) {
	terminal := vt.NewEmulator(6, 3)
	terminal.WriteString("old\r\nrubble\r\nhere")
	var shown windowFrame
	for _, step := range []struct{ frame, kept string }{
		{"one\n\nfilled", ""},
		{"one\nsecond\nfil", "one"},
		{"界界界\nsecond", "second"},
		{"", ""},
	} {
		next := windowFrame{text: step.frame, width: 6, height: 3}
		output := changes(shown, next)
		terminal.WriteString(output)
		shown = next
		if got := strings.TrimRight(terminal.String(), " \n"); got != step.frame {
			t.Errorf("the screen shows %q, want %q", got, step.frame)
		}
		if step.kept != "" && strings.Contains(output, step.kept) {
			t.Errorf("the line %q did not change, and was written again", step.kept)
		}
	}
}
