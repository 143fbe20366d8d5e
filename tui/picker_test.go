package tui

import (
	"fmt"
	"os"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func TestThePickerShowsEachKindOfEntryAndTheChoice(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		for i := range 20 {
			if err := os.WriteFile(fmt.Sprintf("game-%02d.toml", i), []byte(lineGame), 0o666); err != nil {
				r.Fatal(err)
			}
		}
		r.send(tea.WindowSizeMsg{Width: minWidth, Height: minHeight})
		r.press("p")
		for _, e := range r.d.picker.matches() {
			r.see("presets, ", "files here, ", " of 20", "recent runs", "last-n", "▸ "+e.name[:min(len(e.name), 6)])
			r.press("j")
		}
	})
}
