package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/study/sweep"
	plots "github.com/mfgtop/mfgtop/internal/ui/figure"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
)

type plotFlags struct {
	out, population                   string
	formats, figures, titles, against []string
	axes                              []int
	time                              float64
	dpi                               int
}

var plotFormats = []string{"png", "svg", "pdf", "gif"}

// Resolutions, in dots per inch.
const (
	minDPI, maxDPI = 50, 1200
	maxFilmDPI     = 300 // a film is held in memory whole
)

func newPlotCommand(a *app) *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot RUN... --out DIR",
		Short: "Draw figures of runs, or of a sweep",
		Long: `Draw figures of one run, of several side by side on shared scales, or of a sweep.
Each figure is written to DIR/NAME.FORMAT, and its path is printed. The format
gif draws the moving crowd, as DIR/crowd.gif.`,
		Example: `  mfgtop plot a b c --out figures --format pdf --figure overview
  mfgtop plot a --out figures --format gif
  mfgtop plot chase --out figures --population rock
  mfgtop plot study --out figures --against kernel.sigma`,
		Args:              arguments(1, -1, "a RUN"),
		ValidArgsFunction: completeRuns,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.plot(cmd, args, &f) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "write the figures to `DIR`")
	flags.StringSliceVar(&f.formats, "format", []string{"png"}, "one or more `FORMATS`: png, svg, pdf, gif")
	flags.StringSliceVar(&f.figures, "figure", nil, "draw only the figures with these `NAMES`")
	flags.StringArrayVar(&f.titles, "title", nil, "a `TITLE` in place of the run's name; once for each run")
	flags.IntSliceVar(&f.axes, "axes", nil, "project on the two axes `I,J` (default 1,2)")
	flags.Float64Var(&f.time, "time", 0, "show the density, the value, the flow and the running cost at time `T`")
	flags.StringVar(&f.population, "population", "", "draw the population of this `NAME` alone, and add it to the files' names")
	flags.StringSliceVar(&f.against, "against", nil, "draw a sweep against one or two of its `KEYS`")
	flags.IntVar(&f.dpi, "dpi", 0, fmt.Sprintf("`N` pixels to an inch (default %d, and %d for gif)", plots.StillDPI, plots.FilmDPI))
	cmd.MarkFlagDirname("out")
	cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(plotFormats, cobra.ShellCompDirectiveNoFileComp))
	cmd.RegisterFlagCompletionFunc("figure", cobra.FixedCompletions(plots.Names(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (f *plotFlags) check(cmd *cobra.Command, runs int) error {
	for _, format := range f.formats {
		if err := oneOf("format", format, plotFormats); err != nil {
			return err
		}
	}
	switch {
	case f.out == "":
		return usagef("plot needs --out DIR, the directory for the figures")
	case f.population == "" && cmd.Flags().Changed("population"):
		return usagef("--population needs a name; leave it out to draw all populations together")
	case len(f.formats) == 0:
		return usagef("--format needs one of png, svg, pdf and gif")
	case len(f.figures) > 0 && slices.Equal(f.formats, []string{"gif"}):
		return usagef("--figure does not apply to gif, which always shows the moving crowd")
	case cmd.Flags().Changed("dpi") && (f.dpi < minDPI || f.dpi > maxDPI):
		return usagef("--dpi must be from %d to %d, not %d", minDPI, maxDPI, f.dpi)
	case f.dpi > maxFilmDPI && slices.Contains(f.formats, "gif"):
		return usagef("--dpi must be at most %d for gif, not %d", maxFilmDPI, f.dpi)
	case f.titles != nil && len(f.titles) != runs:
		return usagef("give --title once for each of the %d runs, or not at all", runs)
	case runs > plots.MaxRuns:
		return usagef("at most %d runs fit in a figure, not %d", plots.MaxRuns, runs)
	}
	return nil
}

func (a *app) plot(cmd *cobra.Command, args []string, f *plotFlags) error {
	if err := f.check(cmd, len(args)); err != nil {
		return err
	}
	var scene *plots.Scene
	var figures []plots.Figure
	var err error
	if slices.ContainsFunc(args, sweep.Is) {
		figures, err = f.sweepFigures(cmd, args)
	} else if scene, err = a.loadScene(cmd, args, f); err == nil {
		figures = scene.Figures()
	}
	if err != nil {
		return err
	}
	if figures, err = plots.Select(figures, f.figures); err != nil {
		return usageError(err)
	}
	if err := os.MkdirAll(f.out, 0o777); err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	for _, fig := range figures {
		page := sync.OnceValue(fig.Page)
		for _, format := range plotFormats {
			if write := plots.PageWriters[format]; write != nil && slices.Contains(f.formats, format) {
				err := a.writeFigure(ctx, f.out, f.fileName(fig.Name, format), func(w io.Writer) error {
					return write(page(), w, cmp.Or(f.dpi, plots.StillDPI))
				})
				if err != nil {
					return err
				}
			}
		}
	}
	if !slices.Contains(f.formats, "gif") {
		return nil
	}
	return a.writeFigure(ctx, f.out, f.fileName("crowd", "gif"), func(w io.Writer) error {
		return sheet.WriteGIF(ctx, w, scene.Film(), cmp.Or(f.dpi, plots.FilmDPI))
	})
}

var asciiText = regexp.MustCompile(`[[:ascii:]]+`)

// fileName has the population that is drawn alone, with its ASCII punctuation escaped
// as in a URL, so that no name is a path and no two share a file.
func (f *plotFlags) fileName(figure, format string) string {
	if f.population != "" {
		figure += "." + asciiText.ReplaceAllStringFunc(f.population, url.QueryEscape)
	}
	return figure + "." + format
}

func (a *app) writeFigure(ctx context.Context, dir, name string, write func(io.Writer) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	path := filepath.Join(dir, name)
	if err := disk.WriteFile(path, write); err != nil {
		return err
	}
	_, err := fmt.Fprintln(a.stdout, text.Clean(path))
	return err
}

func (a *app) loadScene(cmd *cobra.Command, args []string, f *plotFlags) (*plots.Scene, error) {
	if f.against != nil {
		return nil, usagef("--against applies to a sweep, and %q is not one", text.Clip(args[0], 80))
	}
	var runs []plots.Run
	for i, arg := range args {
		stored, err := a.loadRun(arg)
		if err != nil {
			return nil, err
		}
		if f.titles != nil {
			stored.Name = f.titles[i]
		}
		runs = append(runs, plots.Run{Title: stored.Name, Game: stored.Game, Snapshot: stored.Snapshot, View: stored.View})
	}
	options := plots.Options{Axes: f.axes, Population: f.population}
	if cmd.Flags().Changed("time") {
		options.Time = &f.time
	}
	scene, err := plots.NewScene(runs, options)
	return scene, usageError(err)
}

func (f *plotFlags) sweepFigures(cmd *cobra.Command, args []string) ([]plots.Figure, error) {
	switch {
	case len(args) > 1:
		return nil, usagef("a sweep is drawn alone; to compare its runs with others, name their directories")
	case slices.Contains(f.formats, "gif"), f.axes != nil, cmd.Flags().Changed("time"), f.population != "":
		return nil, usagef("gif, --axes, --population and --time apply to runs; name the directories of the sweep's runs")
	}
	table, err := sweep.Read(args[0])
	if err != nil {
		return nil, err
	}
	if f.titles != nil {
		table.Name = f.titles[0]
	}
	figures, err := plots.Sweep(table, f.against)
	return figures, usageError(err)
}
