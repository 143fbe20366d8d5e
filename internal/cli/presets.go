package cli

import (
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/presets"
)

func newPresetsCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "presets [NAME]",
		Short:             "List the presets, or print one as a problem file",
		Example:           "  mfgtop presets paper-2d-a > my.toml",
		Args:              arguments(0, 1, ""),
		ValidArgsFunction: completeWords(presets.Names()...),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.listPresets()
			}
			if !slices.Contains(presets.Names(), args[0]) {
				return unknown("preset", args[0], presets.Names(), "'mfgtop presets' lists them")
			}
			source, err := presets.Source(args[0])
			if err == nil {
				_, err = a.stdout.Write(source)
			}
			return err
		},
	}
}

func (a *app) listPresets() error {
	table := a.table()
	for _, name := range presets.Names() {
		problem, err := presets.Load(name)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%s\n", name, problem.Description)
	}
	return table.Flush()
}

// table aligns tab-separated columns on stdout.
func (a *app) table() *tabwriter.Writer { return tabwriter.NewWriter(a.stdout, 0, 0, 2, ' ', 0) }
