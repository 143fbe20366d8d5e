package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
)

// locateProblem loads a preset or a problem file. A preset's name always means the
// preset: write ./NAME for a file of that name. Errors are *model.Error.
func locateProblem(arg string) (model.Problem, error) {
	if slices.Contains(presets.Names(), arg) {
		return presets.Load(arg)
	}
	if _, err := os.Stat(arg); !errors.Is(err, fs.ErrNotExist) {
		return model.Load(arg)
	}
	dir, base := filepath.Split(arg)
	advice := `"mfgtop presets" lists the presets`
	if nearest := text.Nearest(base, append(problemFiles(dir), presets.Names()...)); nearest != "" {
		if strings.HasSuffix(nearest, ".toml") {
			nearest = dir + nearest
		}
		advice = "did you mean " + text.Clip(nearest, 150) + "?"
	}
	return model.Problem{}, &model.Error{Cause: fmt.Sprintf(`no such preset or file: "%s"; %s`, text.Clip(arg, 150), advice)}
}

func problemFiles(dir string) []string {
	return namesIn(dir, func(name string) bool { return strings.HasSuffix(name, ".toml") })
}
