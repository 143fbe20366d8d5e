// Mfgtop solves mean-field games, and shows the solve in a terminal dashboard.
// Run "mfgtop --help" for its commands.
package main

import (
	"os"

	"github.com/mfgtop/mfgtop/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
