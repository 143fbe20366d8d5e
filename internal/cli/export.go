package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/export"
)

var exportFormats = []string{"csv", "json"}

type exportFlags struct{ format, out, table string }

func newExportCommand(a *app) *cobra.Command {
	var flags exportFlags
	cmd := &cobra.Command{
		Use:   "export RUN --format csv|json --out PATH",
		Short: "Write a run's paths, density, value and history as tables",
		Long: `Write tidy tables at full precision: paths, density, value, history and summary.
A game with diffusion has velocity and sample_paths in place of paths. A box
adds bounds, and walls or exits add room. With populations, a last column has each
row's name.

As CSV, PATH is a directory that gets a file for each table; a PATH that ends in
.csv gets one table: the paths, or with diffusion the density, unless --table
names another. As JSON, PATH is one file with all tables. The PATH "-" is stdout.`,
		Example: `  mfgtop export result --format csv --out tables
  mfgtop export result --format json --out result.json
  mfgtop export result --table history --out -`,
		Args:              arguments(1, 1, "a RUN: a directory, or a name from 'mfgtop runs'"),
		ValidArgsFunction: completeRuns,
		RunE:              func(_ *cobra.Command, args []string) error { return a.export(args[0], flags) },
	}
	cmd.Flags().Var((*word)(&flags.format), "format", "the `FORMAT`: csv or json (default json if PATH ends in .json, else csv)")
	cmd.Flags().Var((*word)(&flags.out), "out", "the `PATH` to write to")
	cmd.Flags().Var((*word)(&flags.table), "table", "only this `TABLE`: "+strings.Join(export.Names, ", "))
	cmd.RegisterFlagCompletionFunc("format", completeWords(exportFormats...))
	cmd.RegisterFlagCompletionFunc("table", completeWords(export.Names...))
	return cmd
}

func (f *exportFlags) settle() error {
	if f.format == "" {
		f.format = "csv"
		if strings.EqualFold(filepath.Ext(f.out), ".json") {
			f.format = "json"
		}
	}
	if err := oneOf("format", f.format, exportFormats); err != nil {
		return err
	}
	if f.out == "" {
		return usagef("export needs --out PATH, or --out - for stdout")
	}
	if f.out == "/dev/stdout" { // it may lead to a file that must not be replaced
		f.out = "-"
	}
	return nil
}

func (a *app) export(arg string, flags exportFlags) error {
	if err := flags.settle(); err != nil {
		return err
	}
	stored, err := a.loadRun(arg)
	tables := export.Names
	if err == nil {
		tables = slices.Concat(tables, stored.View.FunctionNames())
	}
	// Without a run, a name unlike all the usual ones may still be that of a function.
	if flags.table != "" && (err == nil || text.Nearest(flags.table, tables) != "") {
		err = cmp.Or(oneOf("table", flags.table, tables), err)
	}
	if err != nil {
		return err
	}
	files, omitted, err := export.Plan(stored, export.Request{JSON: flags.format == "json", Path: flags.out, Table: flags.table})
	if err != nil {
		return usageError(err)
	}
	a.warn(omitted...)
	for _, file := range files {
		if file.Path == "-" {
			return file.Stream(a.stdout)
		}
		if err := file.Write(); err != nil {
			return err
		}
		fmt.Fprintln(a.stderr, "wrote", text.Clean(file.Path))
	}
	return nil
}
