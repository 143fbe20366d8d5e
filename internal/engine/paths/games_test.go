package paths_test

import (
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine/paths"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

func init() {
	paths.GameOf = func(t *testing.T, text string) *discrete.Game {
		problem, err := model.Parse([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		game, err := model.NewGame(problem)
		if err != nil {
			t.Fatal(err)
		}
		return discrete.Of(game)
	}
}
