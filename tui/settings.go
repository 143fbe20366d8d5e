package tui

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/model"
)

const (
	parameterPrefix  = "parameters."
	populationPrefix = "populations."
	goalKey          = "solver.goal"
	diffusionKey     = "diffusion"
	cellsKey         = "grid.cells"
)

// favourites come first in the panel, after the problem's own parameters. The
// prefix stands for the keys of all populations.
var favourites = []string{
	"kernel.sigma", "kernel.mu", diffusionKey, "grid.steps", "grid.agents", cellsKey, "grid.modes", populationPrefix,
	"solver.method", "solver.tol", accuracyKey, "solver.lambda", "solver.omega", "solver.theta",
}

// settingsOf lists what can be tuned, the most often tuned first.
func settingsOf(p model.Problem) []model.Setting {
	rank := func(s model.Setting) int {
		if strings.HasPrefix(s.Key, parameterPrefix) {
			return -1
		}
		if strings.HasPrefix(s.Key, populationPrefix) {
			s.Key = populationPrefix
		}
		if i := slices.Index(favourites, s.Key); i >= 0 {
			return i
		}
		if strings.Contains(s.Key, ".") {
			return len(favourites)
		}
		return len(favourites) + 1
	}
	settings := slices.DeleteFunc(p.Settings(), func(s model.Setting) bool { return s.Key == "name" || s.Key == "description" })
	slices.SortStableFunc(settings, func(a, b model.Setting) int { return cmp.Compare(rank(a), rank(b)) })
	return settings
}

// A function is one that each population has: its start, or a cost.
type function struct{ symbol, key string }

var (
	costFunctions = []function{{"V", "cost.running"}, {"U", "cost.terminal"}, {"L", "cost.kinetic"}}
	functions     = append([]function{{"M", "initial.density"}}, costFunctions...)
)

// splitPopulationKey gives the population that a key belongs to, if any, and a
// short name for the rest: an arrow to one that it minds, a function's symbol, or the
// last part.
func splitPopulationKey(key string) (population, name string) {
	rest, ok := strings.CutPrefix(key, populationPrefix)
	if !ok {
		return "", ""
	}
	parts := tomlfile.SplitKey(rest)
	if name = parts[len(parts)-1]; len(parts) > 2 && parts[1] == "minds" {
		name = "→" + name
	} else if i := slices.IndexFunc(functions, func(f function) bool { return strings.HasSuffix(key, "."+f.key) }); i >= 0 {
		name = functions[i].symbol
	}
	return parts[0], name
}

// settingName is a key without its section.
func settingName(key string) string {
	if population, name := splitPopulationKey(key); population != "" {
		return population + " " + name
	}
	if key == "kernel.type" {
		return "kernel"
	}
	return key[strings.IndexByte(key, '.')+1:]
}

// difference names the first setting that differs, with its new value if that
// is short. It is empty if the problems are the same.
func difference(from, to model.Problem) string {
	const longest = 8
	for _, setting := range settingsOf(to) {
		before, _ := from.Get(setting.Key)
		switch after, _ := to.Get(setting.Key); {
		case after == before:
		case len(after) > longest:
			return settingName(setting.Key)
		default:
			return settingName(setting.Key) + " " + after
		}
	}
	return ""
}
