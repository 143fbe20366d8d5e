// Package engines lists the engines, and chooses one for a game.
package engines

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/engine/hopfcole"
	"github.com/mfgtop/mfgtop/internal/engine/paths"
)

// All lists the engines. A game goes to the first that has its method and accepts it.
var All = []engine.Kind{paths.Auto, hopfcole.Kind, paths.PDHG}

// For returns the engine of a game, or nil if none has that method and accepts it.
func For(method string, game engine.Outline) *engine.Kind {
	return find(func(kind engine.Kind) bool { return kind.Method == method && kind.Accepts(game) })
}

// Named returns the engine that has a name, or nil.
func Named(name string) *engine.Kind {
	return find(func(kind engine.Kind) bool { return kind.Name == name })
}

func find(wanted func(engine.Kind) bool) *engine.Kind {
	if i := slices.IndexFunc(All, wanted); i >= 0 {
		return &All[i]
	}
	return nil
}

// Methods lists the values of solver.method.
func Methods() (methods []string) {
	for _, kind := range All {
		if !slices.Contains(methods, kind.Method) {
			methods = append(methods, kind.Method)
		}
	}
	return methods
}
