// Package cli is the command line: one file for each command, and the flags,
// signals and exit statuses that they share.
package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/version"
)

// app is what every command works with.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
}

// Main runs a command line, and returns the exit status.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin, stdout, stderr}
	root := newRootCommand(a)
	root.SetArgs(append([]string{}, args...))
	return a.exit(root.Execute())
}

// Commands is the whole command line, for the manual page and for the record
// of what it promises.
func Commands() *cobra.Command { return newRootCommand(&app{}) }

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "mfgtop [PROBLEM]",
		Short: "Solve mean-field games, and watch them converge",
		Long: `mfgtop solves mean-field games, and shows the solve live.

PROBLEM is a preset's name or a TOML file. Without one the dashboard offers a
choice. Without a terminal, "mfgtop PROBLEM" acts as "mfgtop solve PROBLEM".

Exit status: 0 converged, or the dashboard was quit; 1 an operational failure;
2 bad input or usage; 3 ended without converging; 130 interrupted.`,
		Example: `  mfgtop paper-2d-a
  mfgtop presets paper-2d-a > my.toml
  mfgtop solve my.toml --set kernel.sigma=0.2 --out result`,
		Version:           version.String(),
		Args:              rootArguments,
		ValidArgsFunction: completeProblems,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate("mfgtop {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		newSolveCommand(a),
		newPresetsCommand(a),
		newRunsCommand(a),
		newAttachCommand(a),
		newStopCommand(a),
		newResumeCommand(a),
		newCleanCommand(a),
		newExportCommand(a),
		newSweepCommand(a),
		newSweepTaskCommand(a),
		newRefineCommand(a),
		newPlotCommand(a),
	)
	addDashboard(root, a)
	addBuiltinCommands(root)
	return root
}

// interactive reports whether there is a terminal to draw the dashboard on.
func (a *app) interactive() bool {
	return isTerminal(a.stdin) && isTerminal(a.stdout) && os.Getenv("TERM") != "dumb"
}

// isTerminal is false, too, for a terminal that has hung up.
func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(f.Fd())
}

func (a *app) printJSON(value any) error { return disk.WriteJSON(a.stdout, value) }

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(a.stderr, "warning:", text.Clean(warning))
	}
}
