// Package testgame builds games for tests, and fails the test if it cannot.
package testgame

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// New builds a problem's game, after settings of the form key=value.
func New(t testing.TB, problem model.Problem, settings ...string) *model.Game {
	t.Helper()
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		var err error
		if problem, err = problem.With(key, value); err != nil {
			t.Fatal(err)
		}
	}
	game, err := model.NewGame(problem)
	if err != nil {
		t.Fatal(err)
	}
	return game
}

// Preset is New for a preset.
func Preset(t testing.TB, name string, settings ...string) *model.Game {
	t.Helper()
	problem, err := presets.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return New(t, problem, settings...)
}

// Parse builds the game of a problem file's text.
func Parse(t testing.TB, text string) *model.Game {
	t.Helper()
	problem, err := model.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return New(t, problem)
}

// Discrete is Parse for a test of an engine.
func Discrete(t testing.TB, text string) *discrete.Game {
	t.Helper()
	return discrete.Of(Parse(t, text))
}
