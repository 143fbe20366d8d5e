package model_test

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

const scaledLists = `dimension = 2
domain = "box"
bounds = [["-L", "L"], [0, "2*L"]]
parameters.L = 2
initial = {centres = [[0, "L"], ["L/2", 1]], spread = "L/100", weights = [1, "d*L"]}
kernel = {features = ["x1", "x2"], matrix = [["L", 0], [0, 1]]}
populations.a = {}
populations.b.initial.spread = ["L/50", 0]
`

func changed(t *testing.T, p model.Problem, settings ...string) model.Problem {
	t.Helper()
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		var err error
		if p, err = p.With(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return p
}

func parsedLists(t *testing.T) model.Problem {
	t.Helper()
	p, err := model.Parse([]byte(scaledLists))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestListsFollowTheirParameters(t *testing.T) {
	p := parsedLists(t)
	files, err := p.Files("scaled.toml")
	if err != nil {
		t.Fatal(err)
	}
	reread, err := model.Parse(files[0].Data)
	if err != nil {
		t.Fatal(err)
	}
	inGo := parsedLists(t)
	inGo.Parameters["L"] = 4
	for _, scaled := range []model.Problem{changed(t, p, "parameters.L=4"), changed(t, reread, "parameters.L=4"), inGo} {
		game, err := model.NewGame(scaled)
		if err != nil {
			t.Fatal(err)
		}
		for key, want := range map[string]string{
			"bounds": "[[-4, 4], [0, 8]]", "initial.centres": "[[0, 4], [2, 1]]", "initial.weights": "[1, 8]", "kernel.matrix": "[[4, 0], [0, 1]]",
			"populations.a.initial.spread": "0.04", "populations.b.initial.spread": "[0.08, 0]",
		} {
			if got, _ := game.Problem().Get(key); got != want {
				t.Errorf("%s = %s, want %s", key, got, want)
			}
		}
	}
	if got, _ := p.Get("bounds"); got != "[[-2, 2], [0, 4]]" {
		t.Errorf("the original's bounds became %s", got)
	}
	p.Bounds = [][]float64{{-9, 9}}
	if got, _ := changed(t, p, "parameters.L=4").Get("bounds"); got != "[[-9, 9]]" {
		t.Errorf("bounds that were set in Go became %s", got)
	}
}

func TestFormulasInListsNeedNoQuotesWhenTyped(t *testing.T) {
	for setting, want := range map[string]string{
		"initial.spread=L/4": "1", "initial.spread=L/4, max(L, 5)": "[1, 5]", `initial.spread=["L", 1]`: "[4, 1]", "initial.spread=0.5": "0.5",
		"bounds=[[-L, L]]": "[[-4, 4]]", "bounds=-L,L": "[[-4, 4]]", "bounds=[-L, L], [0, norm([3, L])]": "[[-4, 4], [0, 5]]",
		"populations.a.initial.centres=[[1, L], [L]]": "[[1, 4], [4]]",
	} {
		key, _, _ := strings.Cut(setting, "=")
		if got, _ := changed(t, parsedLists(t), setting, "parameters.L=4").Get(key); got != want {
			t.Errorf("%s gives %s, want %s", setting, got, want)
		}
	}
	if _, err := model.NewGame(changed(t, parsedLists(t), "parameters.w=0.1", "initial.spread=[w, 0]")); err != nil {
		t.Errorf("a parameter that only a list uses: %v", err)
	}
}

func TestABadFormulaInAListIsNamed(t *testing.T) {
	for value, want := range map[string]string{
		"[1, -L]": "item 2: must be at least 0, not -2", "[L, x1]": "item 2: must be a finite number", "[L, M]": "item 2: must be a number",
		"[[L]]": "not a list", "[L, true]": "item 2", "[L,": "must be a number",
	} {
		if _, err := parsedLists(t).With("initial.spread", value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", value, err, want)
		}
	}
	if _, err := model.NewGame(changed(t, parsedLists(t), "parameters.L=-1")); err == nil || !strings.Contains(err.Error(), "initial.spread") {
		t.Errorf("a negative spread: %v", err)
	}
	if _, err := parsedLists(t).With("horizon", `["L"]`); err == nil || !strings.Contains(err.Error(), "not a list") {
		t.Errorf("a list for one number: %v", err)
	}
}
