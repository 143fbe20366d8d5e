package cli

import "testing"

func TestAPopulationsNameIsNoPath(t *testing.T) {
	for name, want := range map[string]string{
		"": "paths.svg", "east_1": "paths.east_1.svg", "../süd 2": "paths...%2Fsüd+2.svg", `a+\%`: "paths.a%2B%5C%25.svg",
	} {
		if got := (&plotFlags{population: name}).fileName("paths", "svg"); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
