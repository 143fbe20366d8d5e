package model_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/model"
)

// rewritten is the game of a game's problem file, with that file's text.
func rewritten(t *testing.T, game *model.Game) (*model.Game, string) {
	t.Helper()
	files, err := game.Problem().Files("problem.toml")
	if err != nil {
		t.Fatal(err)
	}
	return build(t, parse(t, string(files[0].Data))), string(files[0].Data)
}

func TestSizesThatAreLeftOutStayOutOfAWrittenFile(t *testing.T) {
	again, file := rewritten(t, build(t, parse(t, "dimension = 1\nkernel.sigma = 0.2\ngrid.agents = 20")))
	if !strings.Contains(file, "[grid]\nagents = 20\n\n") {
		t.Errorf("only the agents were given, at their default:\n%s", file)
	}
	if leftOut := discrete.Of(again).LeftOut; !slices.Contains(leftOut, "grid.steps") || slices.Contains(leftOut, "grid.agents") {
		t.Errorf("read back, it leaves out %q", leftOut)
	}
}

func TestTheDefaultOfAnotherKindOfGameIsWritten(t *testing.T) {
	density := build(t, parse(t, "dimension = 1"))
	sample := density.Problem()
	sample.Initial = model.Initial{Sample: "normal"} // With would choose the default anew
	if again, file := rewritten(t, build(t, sample)); again.Agents() != density.Agents() {
		t.Errorf("%d agents became %d:\n%s", density.Agents(), again.Agents(), file)
	}
}

func TestAutoLeavesASizeOutAgain(t *testing.T) {
	game := build(t, parse(t, "dimension = 1\ngrid.steps = 7\ngrid.rule = \"left\""), "grid.steps=auto", "grid.rule=auto", "grid.agents=20")
	if grid := game.Problem().Grid; grid.Steps != 20 || grid.Rule != "right" {
		t.Errorf("the grid is %+v", grid)
	}
	var leftOut []string
	for _, setting := range game.Problem().Settings() {
		if setting.LeftOut {
			leftOut = append(leftOut, setting.Key)
		}
	}
	if want := []string{"grid.steps", "grid.rule", "grid.placement"}; !slices.Equal(leftOut, want) {
		t.Errorf("it leaves out %q, want %q", leftOut, want)
	}
}
