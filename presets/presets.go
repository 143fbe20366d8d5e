// Package presets holds ready-made games. Each is an ordinary problem file, with
// comments, to solve as it is or to start from:
//
//	problem, err := presets.Load("paper-2d-a")
package presets

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/model"
)

// A file is called NN-NAME.toml, where the number gives the order.
//
//go:embed *.toml
var files embed.FS

func fileNames() []string {
	names, _ := fs.Glob(files, "*.toml") // fails only for a bad pattern
	return names
}

// Names lists the presets in an order to learn from: the paper's games, then
// other kernels and costs, then large games.
func Names() []string {
	names := fileNames()
	for i, file := range names {
		_, names[i], _ = strings.Cut(strings.TrimSuffix(file, ".toml"), "-")
	}
	return names
}

// Source is a preset's problem file. An unknown name gives a [*model.Error].
func Source(name string) ([]byte, error) {
	names := Names()
	if i := slices.Index(names, name); i >= 0 {
		return files.ReadFile(fileNames()[i])
	}
	advice := text.Hint(name, names, "the presets are "+strings.Join(names, ", "))
	return nil, &model.Error{Cause: fmt.Sprintf(`unknown preset "%s"; %s`, text.Clip(name, 60), advice)}
}

// Load is a preset's problem.
func Load(name string) (model.Problem, error) {
	source, err := Source(name)
	if err != nil {
		return model.Problem{}, err
	}
	return model.Parse(source)
}
