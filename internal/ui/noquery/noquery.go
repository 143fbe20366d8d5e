// Package noquery keeps Bubble Tea from asking the terminal for its background
// colour while the program starts. A terminal that does not answer would cost
// five seconds, and a late answer would land in the shell.
//
// The question is not asked when the variable CI is set, so this package sets
// it. Go initialises packages in the order of their paths as soon as their
// imports are ready: as long as this one imports nothing but os, it comes
// before the terminal libraries that Bubble Tea waits for.
package noquery

import "os"

const variable = "CI"

var original, wasSet = os.LookupEnv(variable)

func init() { os.Setenv(variable, "1") }

// Restore puts the environment back as it was. Call it from the init function
// of a package that imports Bubble Tea.
func Restore() {
	if wasSet {
		os.Setenv(variable, original)
	} else {
		os.Unsetenv(variable)
	}
}
