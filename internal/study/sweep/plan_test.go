package sweep

import (
	"testing"

	"github.com/mfgtop/mfgtop/presets"
)

func TestDigestFollowsTheProblems(t *testing.T) {
	digest := func(terminal string) string {
		base, err := presets.Load("paper-1d-a")
		if err != nil {
			t.Fatal(err)
		}
		base.Cost.Terminal = terminal
		plan, err := NewPlan(t.Context(), base, []Axis{{"kernel.mu", []string{"1", "2", "3"}}}, Machine{Threads: 3})
		if err != nil {
			t.Fatal(err)
		}
		return plan.Digest
	}
	if first, again, other := digest("0"), digest("0"), digest("1"); first != again || first == other {
		t.Errorf("digests %s, again %s, of another problem %s", first, again, other)
	}
}
