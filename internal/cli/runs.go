package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

func newRunsCommand(a *app) *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:               "runs",
		Short:             "List recorded runs, with the disk space they take",
		Args:              arguments(0, 0, ""),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			place := run.DefaultPlace()
			runs := run.List(place)
			if asJSON {
				return a.printJSON(append([]run.Info{}, runs...))
			}
			if len(runs) == 0 {
				fmt.Fprintf(a.stderr, "No runs in %s. A solve is recorded if it has --out or --detach, or lasts over ten seconds.\n", text.Clean(place))
				return nil
			}
			err := a.listRuns(runs)
			fmt.Fprintf(a.stderr, "%s; 'mfgtop clean' frees the space of old ones. The default place is %s\n", tally(runs), text.Clean(place))
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array, with an object for each run")
	return cmd
}

func (a *app) listRuns(runs []run.Info) error {
	table := a.table()
	fmt.Fprintln(table, "NAME\tSTATUS\tITERATION\tOBJECTIVE\tMEAN COST\tERROR\tUPDATED\tSIZE\tPROBLEM\tELSEWHERE")
	for _, r := range runs {
		status, where := r.Status, ""
		if !r.Idle() && r.Host != "" {
			status += " on " + r.Host
		}
		if r.Linked {
			where = r.Dir
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\t%s\t%s\t%s\t%s\t%s\n", text.Clean(r.Name), text.Clip(status, 40), r.Iteration,
			results.Figure("%.7g", r.Objective), results.Figure("%.7g", r.MeanCost), results.Figure("%.2g", r.Errors.MeanCost),
			ago(time.Since(r.Modified)), text.Bytes(r.Bytes), text.Clip(r.Problem, 24), text.Clean(where))
	}
	return table.Flush()
}

// tally is as in "3 runs, 1.2 GB".
func tally(runs []run.Info) string {
	var bytes int64
	for _, r := range runs {
		bytes += r.Bytes
	}
	if len(runs) == 1 {
		return "1 run, " + text.Bytes(bytes)
	}
	return fmt.Sprintf("%d runs, %s", len(runs), text.Bytes(bytes))
}

func ago(age time.Duration) string {
	switch {
	case age < 2*time.Minute:
		return fmt.Sprintf("%ds ago", max(age, 0)/time.Second)
	case age < 2*time.Hour:
		return fmt.Sprintf("%dm ago", age/time.Minute)
	case age < 48*time.Hour:
		return fmt.Sprintf("%dh ago", age/time.Hour)
	}
	return fmt.Sprintf("%dd ago", age/(24*time.Hour))
}

// loadRun reads a run by its name or directory, and prints its warnings.
func (a *app) loadRun(arg string) (*run.Stored, error) {
	dir, err := run.Resolve(arg)
	if err != nil {
		return nil, err
	}
	stored, err := run.Load(dir)
	if err == nil {
		a.warn(stored.Warnings...)
	}
	return stored, err
}
