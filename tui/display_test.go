package tui

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/vt"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/solver"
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

func TestPatchedScreenIsTheWholeFrame(t *testing.T) {
	for _, look := range []theme.Look{{}, plainLook} {
		withHarness(t, &fakeHost{}, planFor(t, planeGame), look, func(r *harness) {
			patched, shown := vt.NewEmulator(80, 24), windowFrame{}
			r.onFrame = func(frame string) {
				next, fresh := windowFrame{text: frame, width: 80, height: 24}, vt.NewEmulator(80, 24)
				patched.WriteString(changes(shown, next))
				fresh.WriteString(changes(windowFrame{}, next))
				if shown = next; patched.Render() != fresh.Render() {
					r.Fatalf("the screen shows\n%s\nwant\n%s", patched.Render(), fresh.Render())
				}
			}
			r.publish(20, solver.Solving)
			r.publish(43, solver.Solving)
			r.press("j", "[", "w", "esc", "e", "界", "esc", "3", "?", "?", "p")
		})
	}
}
