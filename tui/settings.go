package tui

import (
	"cmp"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/engines"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

const (
	parameterPrefix = "parameters."
	goalKey         = "solver.goal"
	methodKey       = "solver.method"
	diffusionKey    = "diffusion"
	cellsKey        = "grid.cells"
	// leftOut is the value of a key of [grid] that the solve may choose.
	leftOut = "auto"
)

// groupOf is the heading under which the panel lists a key, if it does.
func groupOf(key string) schema.Group {
	row, _ := schema.Lookup(key)
	return row.Group
}

// settingsOf lists what can be tuned, in the order of the panel.
func settingsOf(p model.Problem) []model.Setting {
	settings := slices.DeleteFunc(p.Settings(), func(s model.Setting) bool { return groupOf(s.Key) == "" })
	slices.SortStableFunc(settings, func(a, b model.Setting) int {
		first, _ := schema.Lookup(a.Key)
		second, _ := schema.Lookup(b.Key)
		return cmp.Or(slices.Index(schema.Groups, first.Group)-slices.Index(schema.Groups, second.Group), first.Rank-second.Rank)
	})
	return settings
}

// idle reports whether a key that a problem accepts can have no effect on its solve.
func idle(p model.Problem, key string) bool {
	if key == methodKey {
		return levels.Reads(p, cellsKey) && !hasOtherMethod(p, max(p.Grid.Cells, 1))
	}
	row, _ := schema.Lookup(key)
	return row.Method != "" && row.Method != p.Solver.Method
}

// hasOtherMethod reports whether an engine of another method takes a problem on a mesh
// with so many cells.
func hasOtherMethod(p model.Problem, cells int) bool {
	game := engine.Outline{Dim: float64(p.Dimension), Steps: float64(p.Grid.Steps), Cells: float64(cells)}
	method := cmp.Or(p.Solver.Method, engines.All[0].Method)
	return slices.ContainsFunc(engines.All, func(k engine.Kind) bool { return k.Method != method && k.Accepts(game) })
}

// valueOf is the value that restores a setting as it is, also one that is left out.
func valueOf(setting model.Setting) string {
	if setting.LeftOut {
		return leftOut
	}
	return setting.Value
}

// valuesOf is valueOf for any key of a problem, which it settles only once.
func valuesOf(p model.Problem) func(key string) string {
	settings := map[string]model.Setting{}
	for _, setting := range p.Settings() {
		settings[setting.Key] = setting
	}
	return func(key string) string {
		if setting, ok := settings[key]; ok {
			return valueOf(setting)
		}
		value, _ := p.Get(key)
		return value
	}
}

// valueIn is valuesOf for one key.
func valueIn(p model.Problem, key string) string {
	if groupOf(key) == schema.Grid {
		return valuesOf(p)(key)
	}
	value, _ := p.Get(key)
	return value
}

// splitName gives a key's short name. A key in a table that the user named, such as
// a population, also has that name as its owner.
func splitName(key string) (owner, name string) {
	row, names := schema.Lookup(key)
	parts := tomlfile.SplitKey(key)
	name = cmp.Or(row.Label, parts[len(parts)-1])
	switch {
	case len(parts) <= 2 || names == nil:
		return "", name
	case len(names) > 1:
		return names[0], row.Label + names[1]
	}
	return names[0], name
}

// settingName is a key without its section.
func settingName(key string) string {
	owner, name := splitName(key)
	if owner == "" {
		return name
	}
	return owner + " " + name
}

// difference names the first setting that differs, with its new value if that
// is short. It is empty if the problems are the same.
func difference(from, to model.Problem) string {
	const longest = 8
	before := valuesOf(from)
	for _, setting := range settingsOf(to) {
		switch after := valueOf(setting); {
		case after == before(setting.Key):
		case len(after) > longest:
			return settingName(setting.Key)
		default:
			return settingName(setting.Key) + " " + after
		}
	}
	return ""
}
