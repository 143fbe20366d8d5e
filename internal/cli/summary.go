package cli

import (
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

func (a *app) printSummary(s results.Summary, asJSON bool) error {
	if asJSON {
		return a.printJSON(s)
	}
	var out strings.Builder
	line := func(name, value string) {
		if value != "" {
			fmt.Fprintf(&out, "%-16s %s\n", name, text.Clean(value))
		}
	}
	together := a.sameOutput()
	if together {
		out.WriteByte('\n')
	}
	line("status", string(s.Status))
	line("message", string(s.Message))
	line("method", s.Method)
	line("iterations", fmt.Sprint(s.Iterations))
	line("seconds", results.Figure("%.3f", s.Seconds))
	line("objective", results.Figure("%.10g", s.Objective))
	line("lower bound", results.Figure("%.10g", s.LowerBound))
	line("mean cost", withError(s.MeanCost, s.Errors.MeanCost, results.Percent(float64(s.Errors.MeanCost), float64(s.MeanCost), s.Kinetic)))
	if s.Exited > 0 {
		line("exited", withError(s.Exited, s.Errors.Exited, ""))
	}
	line("primal residual", results.Figure("%.2e", s.PrimalResidual))
	line("dual residual", results.Figure("%.2e", s.DualResidual))
	switch {
	case s.Search == "":
		line("exploitability", "not checked")
	case s.Cells > 0 && solver.Search(s.Search) == solver.Global: // the game has no route that its mesh lacks
		line("exploitability", results.Figure("%.2e", s.Exploitability)+" (exact)")
	case s.SearchLimited:
		line("exploitability", fmt.Sprintf("%s (%s search, on too coarse a grid)", results.Figure("%.2e", s.Exploitability), s.Search))
	default:
		line("exploitability", fmt.Sprintf("%s (%s search)", results.Figure("%.2e", s.Exploitability), s.Search))
	}
	for _, p := range s.Populations {
		figures := fmt.Sprintf("%s: mass %s, mean cost %s, exploitability %s",
			p.Name, results.Figure("%.10g", p.Mass), results.Figure("%.10g", p.MeanCost), results.Figure("%.2e", p.Exploitability))
		if s.Exited > 0 {
			figures += results.Figure(", exited %.10g", p.Exited)
		}
		line("population", figures)
	}
	if s.KernelError.Known() {
		line("kernel error", results.Figure("%.2e", s.KernelError))
	}
	if s.DiscretisationError.Known() {
		line("discretisation", results.Figure("%.2e (estimated error of the objective)", s.DiscretisationError))
	} else if !s.Errors.MeanCost.Known() {
		line("discretisation", "error not estimated")
	}
	if s.Steps > 0 {
		line("grid", describeGrid(s.Grid()))
	}
	if s.Cells > 0 {
		line("cells", fmt.Sprint(s.Cells, " on each axis"))
	} else {
		line("agents", fmt.Sprint(s.Agents))
		line("paths", fmt.Sprint(s.Paths))
	}
	line("run", string(s.Run))
	for _, note := range s.Notes {
		line("note", note)
	}
	if !together { // else they are just above
		for _, warning := range s.Warnings {
			line("warning", warning)
		}
	}
	_, err := fmt.Fprint(a.stdout, out.String())
	return err
}

// withError is a figure with its error, if that is known, and a percentage, if there is one.
func withError(figure, off results.Number, percent string) string {
	switch {
	case !figure.Known() || !off.Known():
		return results.Figure("%.10g", figure)
	case percent == "":
		return fmt.Sprintf("%.10g (error about %.2g)", figure, off)
	}
	return fmt.Sprintf("%.10g (error about %.2g, or %s)", figure, off, percent)
}

// describeGrid gives the values of the keys of [grid] that have an effect.
func describeGrid(grid model.Grid) string {
	description := levels.Describe(grid) + ", rule " + grid.Rule
	if grid.Placement != "" {
		description += ", placement " + grid.Placement
	}
	return description
}

// sameOutput reports whether stdout and stderr go to one place.
func (a *app) sameOutput() bool {
	stdout, ok1 := a.stdout.(*os.File)
	stderr, ok2 := a.stderr.(*os.File)
	if !ok1 || !ok2 {
		return false
	}
	first, err1 := stdout.Stat()
	second, err2 := stderr.Stat()
	return err1 == nil && err2 == nil && os.SameFile(first, second)
}

// shellWord makes a path safe to print, and to paste into a shell.
func shellWord(path string) string {
	if regexp.MustCompile(`^[\w./-]+$`).MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(text.Clean(path), "'", `'\''`) + "'"
}
