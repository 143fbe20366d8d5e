package cli

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

func newCleanCommand(a *app) *cobra.Command {
	var olderThan time.Duration
	var yes bool
	cmd := &cobra.Command{
		Use:   "clean [RUN...]",
		Short: "Free the disk space of old runs",
		Long: `List the runs that would be deleted and, with --yes, delete them.

Without RUN, these are the runs in the default place; one that was given a
directory with --out is deleted only by name. A run that is being solved is
never deleted, nor is any file that mfgtop did not write.`,
		Example: `  mfgtop clean --older-than 30d
  mfgtop clean --older-than 30d --yes`,
		ValidArgsFunction: completeRuns,
		RunE: func(_ *cobra.Command, args []string) error {
			runs, err := cleanable(args, olderThan)
			if err != nil {
				return err
			}
			if yes {
				return a.clean(runs)
			}
			if len(runs) == 0 {
				fmt.Fprintln(a.stderr, "Nothing to delete.")
				return nil
			}
			err = a.listRuns(runs)
			fmt.Fprintf(a.stderr, "%s. Nothing was deleted: add --yes for that.\n", tally(runs))
			return err
		},
	}
	cmd.Flags().Var((*duration)(&olderThan), "older-than", "only runs untouched for this `DURATION`, such as 30d")
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, "delete, rather than only list")
	return cmd
}

func cleanable(names []string, olderThan time.Duration) ([]run.Info, error) {
	var runs []run.Info
	if len(names) == 0 {
		runs = slices.DeleteFunc(run.List(run.DefaultPlace()), func(r run.Info) bool { return r.Linked || !r.Idle() })
	}
	for _, name := range names {
		dir, err := run.Resolve(name)
		if err != nil {
			return nil, err
		}
		info, err := run.Inspect(dir)
		if err != nil {
			return nil, err
		}
		if info.Live() {
			return nil, fmt.Errorf("%s %w: stop it first", name, run.ErrBusy)
		}
		if !slices.ContainsFunc(runs, func(r run.Info) bool { return sameDirectory(r.Dir, dir) }) {
			runs = append(runs, info)
		}
	}
	return slices.DeleteFunc(runs, func(r run.Info) bool { return olderThan > 0 && time.Since(r.Modified) < olderThan }), nil
}

func (a *app) clean(runs []run.Info) error {
	var deleted []run.Info
	var failures []error
	for _, r := range runs {
		gone, err := run.Remove(r.Dir)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		if !gone {
			fmt.Fprintf(a.stderr, "%s stays, with the files in it that mfgtop did not write.\n", text.Clean(r.Dir))
			r.Bytes -= run.Size(r.Dir)
		}
		deleted = append(deleted, r)
	}
	run.Prune(run.DefaultPlace())
	fmt.Fprintf(a.stdout, "Deleted %s.\n", tally(deleted))
	return errors.Join(failures...)
}
