package presets_test

import (
	"testing"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

func TestEveryPresetIsACleanGame(t *testing.T) {
	for _, name := range presets.Names() {
		problem, err := presets.Load(name)
		if err != nil {
			t.Fatal(name, err)
		}
		game, err := model.NewGame(problem)
		if err != nil {
			t.Fatal(name, err)
		}
		if problem.Name != name || problem.Description == "" || len(game.Warnings()) > 0 {
			t.Errorf("%s: name %q, description %q, warnings %q", name, problem.Name, problem.Description, game.Warnings())
		}
	}
}
