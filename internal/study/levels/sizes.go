package levels

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/model"
)

// Size is one of the numbers of a problem's [grid].
type Size string

// The sizes.
const (
	Steps  Size = "steps"
	Agents Size = "agents"
	Cells  Size = "cells"
	Modes  Size = "modes"
)

// All lists them.
var All = []Size{Steps, Agents, Cells, Modes}

// Key is the size's in a problem file.
func (s Size) Key() string { return "grid." + string(s) }

// In is the size's field.
func (s Size) In(grid *model.Grid) *int {
	return [...]*int{&grid.Steps, &grid.Agents, &grid.Cells, &grid.Modes}[slices.Index(All, s)]
}

// With is a grid with the size changed.
func (s Size) With(grid model.Grid, value int) model.Grid {
	*s.In(&grid) = value
	return grid
}

// Reads reports whether a key has an effect on a problem.
func Reads(problem model.Problem, key string) bool {
	return slices.ContainsFunc(problem.Settings(), func(s model.Setting) bool { return s.Key == key })
}

// Random reports whether the size counts random samples.
func (s Size) Random(game *model.Game) bool {
	problem := game.Problem()
	if s != Agents {
		return s == Modes && problem.Kernel.Type == "rbf"
	}
	return slices.ContainsFunc(problem.Settings(), func(s model.Setting) bool { return strings.HasSuffix(s.Key, "initial.spread") })
}

// GridOf is a game's sizes, with the cells that were chosen for it. Those that have
// no effect on it are 0.
func GridOf(game *model.Game) model.Grid {
	problem := game.Problem()
	grid := problem.Grid
	grid.Cells = game.Cells()
	for _, s := range All {
		if !Reads(problem, s.Key()) {
			*s.In(&grid) = 0
		}
	}
	if !Reads(problem, "grid.placement") {
		grid.Placement = ""
	}
	return grid
}

// resize is a problem with the values of a grid that are not zero.
func resize(problem model.Problem, grid model.Grid) (model.Problem, error) {
	settings := [][2]string{{"grid.rule", grid.Rule}, {"grid.placement", grid.Placement}}
	for _, s := range All {
		settings = append(settings, [2]string{s.Key(), strconv.Itoa(*s.In(&grid))})
	}
	var err error
	for _, setting := range settings {
		if err == nil && setting[1] != "" && setting[1] != "0" {
			problem, err = problem.With(setting[0], setting[1])
		}
	}
	return problem, err
}

// Describe lists the sizes of a grid, as in "40 steps, 20 agents and 8 modes".
func Describe(grid model.Grid) string {
	var parts []string
	for _, s := range All {
		if value := *s.In(&grid); value > 0 {
			parts = append(parts, strconv.Itoa(value)+" "+string(s))
		}
	}
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return parts[0]
}
