package gallery

import (
	"slices"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
)

// setting is the key and the value that Try begins with.
func (c Card) setting() (key, value string) {
	setting, _, _ := strings.Cut(strings.TrimPrefix(c.Try, "`"), "`")
	key, value, _ = strings.Cut(setting, " = ")
	return key, value
}

func TestACardIsTheOpeningComments(t *testing.T) {
	card := read("a", "# Kind: K\n# Try: `cost.running = 1 + m` does: this\n#   and that.\n#\n# Source: a later remark\n")
	if key, value := card.setting(); key != "cost.running" || value != "1 + m" || card != (Card{Name: "a", Kind: "K", Try: "`cost.running = 1 + m` does: this and that."}) {
		t.Errorf("got %+v, with %s = %s", card, key, value)
	}
}

func TestEveryPresetHasACardWhoseSettingMakesAnotherGame(t *testing.T) {
	seen, last := map[string]bool{}, ""
	for _, card := range Cards() {
		if card.Kind == "" || card.LookFor == "" || seen[card.Kind] && card.Kind != last {
			t.Errorf("incomplete, or apart from its kind: %+v", card)
		}
		seen[card.Kind], last = true, card.Kind
		problem, _ := presets.Load(card.Name)
		key, value := card.setting()
		changed, err := problem.With(key, value)
		if err == nil {
			_, err = model.NewGame(changed)
		}
		if before, _ := problem.Get(key); err != nil || before == value {
			t.Errorf("%s: %s from %s to %s: %v", card.Name, key, before, value, err)
		}
	}
}

func TestSettingsThatAreSaidToThinTheCrowdDo(t *testing.T) {
	// The share of the horizon at which the peak is compared.
	when := map[string]float64{
		"beach-bar": 0.5, "noisy-paper-2d": 1,
		"congestion-2d": 0.5, "interval": 0.5, "target": 1, "doorway": 0.5,
	}
	for _, card := range Cards() {
		if when[card.Name] == 0 {
			continue
		}
		peak := func(problem model.Problem, err error) float64 {
			game, refusal := model.NewGame(problem)
			if err != nil || refusal != nil {
				t.Fatal(card.Name, err, refusal)
			}
			result, err := solver.Solve(t.Context(), game, solver.Options{})
			if err != nil || result.Status != solver.Converged || len(result.Warnings) > 0 {
				t.Fatal(card.Name, " has no clean equilibrium: ", err)
			}
			s := picture.Of(discrete.Of(game), engine.ViewOf(&result.Snapshot))
			return slices.Max(s.Density(s.Frame([2]int{0, 1}), when[card.Name]*s.Game.Horizon, 64, 64).Values)
		}
		problem, err := presets.Load(card.Name)
		if before, after := peak(problem, err), peak(problem.With(card.setting())); after > 0.95*before {
			t.Errorf("%s: %s But the peak goes from %.3g to %.3g.", card.Name, card.Try, before, after)
		}
	}
}
