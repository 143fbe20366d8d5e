package tui

import (
	"slices"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func TestThePanelHasNoSettingWithoutEffect(t *testing.T) {
	solving(t, lineGame, func(r *harness) {
		r.send(tea.WindowSizeMsg{Width: 160, Height: 48})
		r.see("game ─", "costs ─", "grid ─", "solver ─")
		r.miss("omega")
		r.press("m")
		r.solved(2, methodKey, "pdhg")
		r.see("lambda", "omega", "theta")
		r.retype("solver.omega", "0.01")
		r.press("m")
		r.see("omega") // which is changed
		r.miss("lambda")
	})
	solving(t, noisyLineGame, func(r *harness) {
		if slices.ContainsFunc(r.d.editor.rows, func(row settingRow) bool { return row.Key == methodKey }) {
			r.Error("a density has a choice of methods")
		}
		r.press("m")
		r.see("Not applied")
	})
}

func TestSettingsHoldTheValuesThatGetGives(t *testing.T) {
	for _, game := range []string{planeGame, spaceGame, crowdsRoomGame, crowdsSpaceGame} {
		problem := parse(t, game)
		for _, setting := range problem.Settings() {
			if want, _ := problem.Get(setting.Key); setting.Value != want {
				t.Errorf("%s is %q, want %q", setting.Key, setting.Value, want)
			}
		}
	}
}
