package tui

import (
	"fmt"
	"os"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/ui/gallery"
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

func TestThePickerIntroducesEveryPresetUnderItsKind(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.press("p")
		for _, card := range gallery.Cards() {
			key, _, _ := strings.Cut(strings.TrimPrefix(card.Try, "`"), " = ")
			r.see(card.Kind, "▸ "+card.Name, "Look for: "+card.LookFor[:9], "Try: "+key)
			if words := strings.Fields(card.Source); len(words) > 0 {
				r.see("Source: "+words[0], words[len(words)-1][strings.LastIndex(words[len(words)-1], "-")+1:])
			}
			r.press("j")
		}
	})
}
