package model_test

import "testing"

func TestATypedListNeedsItsCommas(t *testing.T) {
	const file = "dimension = 2\ndomain = \"space\"\ninitial.sample = \"normal\""
	expectRefusals(t, file, map[string][]string{
		"initial.centres=[[2 -1]]":      {"initial.centres", "[a, -b] with a comma", "[a - b]"},
		"initial.centres=[[1,2] [3,4]]": {"commas"},
		`initial.centres=["1",2 -1]`:    {"two readings"},
		"initial.spread=0.3 -0.1":       {"two readings"},
		"initial.spread=[0.5 0.25]":     {"commas"},
		"kernel.features=[x1 -x2]":      {"two readings"},
		"kernel.axes=[1 2]":             {"commas"},
	})
	for typed, want := range map[string]string{"[[2, -1]]": "[[2, -1]]", "[[2 - 1, 3]]": "[[1, 3]]", `[["2 -1", 3]]`: "[[1, 3]]"} {
		if got, _ := build(t, parse(t, file), "initial.centres="+typed).Problem().Get("initial.centres"); got != want {
			t.Errorf("%s is read as %s, want %s", typed, got, want)
		}
	}
}

func TestAMeanOverTheAxesIsToldFromTheCrowds(t *testing.T) {
	expectWarnings(t, "dimension = 1\ndomain = \"box\"", map[string][]string{"cost.running=(x-mean(x))^2": {"cost.running", "not over the crowd", "features"}})
}
