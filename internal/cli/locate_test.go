package cli

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/model"
)

func TestLocateProblem(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"paper-2d-a", "crossing.toml"} {
		if err := os.WriteFile(name, []byte("dimension = 3"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for arg, dimension := range map[string]int{"paper-2d-a": 2, "./paper-2d-a": 3, "crossing.toml": 3} {
		if p, err := locateProblem(arg); err != nil || p.Dimension != dimension {
			t.Errorf("%s: dimension %d, %v", arg, p.Dimension, err)
		}
	}
	for arg, want := range map[string]string{
		"paper-2da": "did you mean paper-2d-a?", "crossing": "did you mean crossing.toml?", "./crosing.toml": "did you mean ./crossing.toml?",
		"zzz": "mfgtop presets", ".": "directory",
	} {
		_, err := locateProblem(arg)
		if _, ok := errors.AsType[*model.Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arg, err, want)
		}
	}
}
