// Package schema holds the columns of model's table of settings that other
// packages read, so that model need not export them.
package schema

import (
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// Row describes a key of a problem file.
type Row struct {
	// Format is the first stored format that has the key. ChoiceFormats lists the
	// choices that came later, and FormulaFormat is set if formulas did.
	Format, FormulaFormat int
	ChoiceFormats         map[string]int
	Effect                Effect
	// Text says that the value is no formula, and File that it names a file.
	Text, File bool

	// Group is where the dashboard's panel lists the key: by Rank, and then in
	// the order of the table. Label, if set, is what the panel calls it.
	Group Group
	Rank  int
	Label string
	// Symbol is the key's letter in equations.
	Symbol string
	// Method, if set, is the only solver.method that reads the key.
	Method string
}

// Effect is what a key's value changes.
type Effect int

// A checkpoint is of one game and of one set of sizes.
const (
	ChangesGame Effect = iota
	ChangesSize
	ChangesNeither
)

// Group is a heading of the panel.
type Group string

// The groups. The panel does not show a key without one.
const (
	Game        Group = "game"
	Costs       Group = "costs"
	Populations Group = "populations"
	Grid        Group = "grid"
	Solver      Group = "solver"
	Start       Group = "start"
	Space       Group = "space"
)

// Groups is the panel's order: the most often tuned come first.
var Groups = []Group{Game, Costs, Populations, Grid, Solver, Start, Space}

// AnyName stands in a registered key for a name that the user chooses.
const AnyName = "NAME"

type registered struct {
	parts []string
	row   Row
}

var table []registered

// Register adds a key. Package model calls it as it is initialised.
func Register(key string, row Row) { table = append(table, registered{tomlfile.SplitKey(key), row}) }

// Lookup returns a key's row, and the names in the key that the user chose, such
// as a parameter's. The row of an unknown key is zero.
func Lookup(key string) (row Row, names []string) {
	parts := tomlfile.SplitKey(key)
	i := slices.IndexFunc(table, func(r registered) bool {
		return slices.EqualFunc(r.parts, parts, func(want, part string) bool { return want == part || want == AnyName })
	})
	if i < 0 {
		return Row{}, nil
	}
	for n, want := range table[i].parts {
		if want == AnyName {
			names = append(names, parts[n])
		}
	}
	return table[i].row, names
}
