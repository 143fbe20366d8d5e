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
	methodKey        = "solver.method"
	diffusionKey     = "diffusion"
	cellsKey         = "grid.cells"
)

// A group is the settings under one heading of the panel. A key that ends in a dot
// stands for the rest of its section.
type group struct {
	heading string
	keys    []string
}

// groups are in the panel's order: the most often tuned first.
var groups = []group{
	{"game", []string{parameterPrefix, "kernel.sigma", "kernel.mu", diffusionKey, "horizon"}},
	{"costs", []string{"cost.running", "cost.", "kernel."}},
	{"populations", []string{populationPrefix}},
	{"grid", []string{"grid."}},
	{"solver", []string{methodKey, goalKey, "solver.tol", accuracyKey, "solver."}},
	{"start", []string{"initial."}},
	{"space", []string{"walls", "exits", "domain", "bounds", "dimension"}},
}

// placeOf is a key's group, and its rank in that.
func placeOf(key string) (group, rank int) {
	section, _, _ := strings.Cut(key, ".")
	for _, name := range []string{key, section + "."} {
		for i, g := range groups {
			if rank := slices.Index(g.keys, name); rank >= 0 {
				return i, rank
			}
		}
	}
	return len(groups) - 1, len(groups[len(groups)-1].keys)
}

// settingsOf lists what can be tuned, in the order of the groups.
func settingsOf(p model.Problem) []model.Setting {
	settings := slices.DeleteFunc(p.Settings(), func(s model.Setting) bool { return s.Key == "name" || s.Key == "description" })
	slices.SortStableFunc(settings, func(a, b model.Setting) int {
		groupA, rankA := placeOf(a.Key)
		groupB, rankB := placeOf(b.Key)
		return cmp.Or(groupA-groupB, rankA-rankB)
	})
	return settings
}

// idle reports whether a key that a problem accepts can have no effect on its solve.
func idle(p model.Problem, key string) bool {
	pdhg := p.Solver.Method == "pdhg"
	switch key {
	case "solver.lambda", "solver.omega", "solver.theta":
		return !pdhg
	case methodKey: // a density has only one
		return !pdhg && p.Diffusion > 0
	}
	return false
}

// valuesOf is a problem's Get for many keys, which settles the problem only once.
func valuesOf(p model.Problem) func(key string) string {
	settings := map[string]model.Setting{}
	for _, setting := range p.Settings() {
		settings[setting.Key] = setting
	}
	return func(key string) string {
		if setting, ok := settings[key]; ok {
			return setting.Value
		}
		value, _ := p.Get(key)
		return value
	}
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
	before := valuesOf(from)
	for _, setting := range settingsOf(to) {
		switch after := setting.Value; {
		case after == before(setting.Key):
		case len(after) > longest:
			return settingName(setting.Key)
		default:
			return settingName(setting.Key) + " " + after
		}
	}
	return ""
}
