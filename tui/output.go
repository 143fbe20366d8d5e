package tui

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/export"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/figure"
	"github.com/mfgtop/mfgtop/internal/ui/figure/sheet"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

var outputFormats = []string{"png", "svg", "pdf", "gif", "csv", "json"}

// An output is a view as it was when the user asked for its figure.
type output struct {
	view.Info
	view.Options
	subjects []view.Subject
	// job, if not nil, may have the whole solution of one of them.
	job job.Job
}

// askForFigure writes the present view to a file of the user's choice.
func (d *dashboard) askForFigure() {
	shown := d.scene()
	if p := d.painter.shownFor(shown); p != nil {
		shown.Subject = p.scene.Subject
	}
	o := output{Info: d.viewer.info(), Options: d.viewer.Options}
	if d.viewer.tab == compareTab {
		o.subjects = d.viewer.pins.All()
	}
	if shown.Snapshot != nil && !slices.Contains(o.subjects, shown.Subject) {
		o.subjects, o.job = append(o.subjects, shown.Subject), d.session.solve.job
	}
	if len(o.subjects) == 0 {
		d.complain(errors.New("there is nothing to draw yet"))
		return
	}
	name := strings.TrimPrefix(stemOf(o.last().Name)+"-"+strings.ToLower(o.Name)+".png", "-")
	d.dialogs.ask(name, prompt{label: "write (" + strings.Join(outputFormats, " ") + ") ", replace: true, submit: func(typed string) error {
		path, err := typedPath(typed, ".png")
		if err != nil {
			return err
		}
		if filepath.Base(path) == filepath.Ext(path) { // an ending alone
			path = filepath.Join(filepath.Dir(path), strings.TrimSuffix(name, ".png")+filepath.Ext(path))
		}
		if !slices.Contains(outputFormats, formatOf(path)) {
			return fmt.Errorf("the name must end in one of .%s", strings.Join(outputFormats, ", ."))
		}
		d.say("Writing " + path + ".")
		d.session.write(func(replace bool) (string, error) { return o.write(d.ctx, path, replace) }, func() { d.say("Wrote " + path + ".") }, false)
		return nil
	}})
}

func formatOf(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func (o output) last() view.Subject { return o.subjects[len(o.subjects)-1] }

// write makes the file at path, as the type writing describes.
func (o output) write(ctx context.Context, path string, replace bool) (taken string, err error) {
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return "", err
	}
	if _, err := os.Lstat(path); err == nil && !replace {
		return path, nil
	}
	// A panic while drawing a figure must not end the solve.
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error: %v", r)
		}
	}()
	format := formatOf(path)
	if format == "csv" || format == "json" {
		return "", o.writeData(path, format == "json")
	}
	// In memory first, so that quitting meanwhile leaves no part of a file.
	var drawn bytes.Buffer
	if err := o.draw(ctx, &drawn, format); err != nil {
		return "", err
	}
	return "", disk.WriteBytes(path, drawn.Bytes())
}

// stored is the most that there is of a subject, and whether that is all of it.
func (o output) stored(s view.Subject) (stored *run.Stored, whole bool) {
	if o.job != nil {
		if stored := job.Whole(o.job, s.Snapshot); stored != nil {
			stored.Name = s.Name
			return stored, true
		}
	}
	bounded := engine.ViewOf(s.Snapshot)
	summary := results.NewSummary(s.Given, &solver.Result{Snapshot: *s.Snapshot, KernelError: math.NaN()}, "")
	stored = &run.Stored{Name: s.Name, Given: s.Given, Game: s.Game, Snapshot: s.Snapshot, View: bounded, Summary: summary}
	return stored, bounded.Mesh == nil && bounded.Paths.Len() == s.Snapshot.Paths
}

func (o output) writeData(path string, json bool) error {
	if len(o.subjects) > 1 {
		return errors.New("a table holds one solve: write it from another view")
	}
	request := export.Request{JSON: json, Path: path}
	if !json {
		request.Table = o.Table
	}
	stored, whole := o.stored(o.last())
	if !whole && request.Table != "history" {
		return errors.New("only a sample of this solution is at hand: its data can be written once the solve has ended")
	}
	files, _, err := export.Plan(stored, request)
	for _, file := range files {
		err = errors.Join(err, file.Write())
	}
	return err
}

func (o output) draw(ctx context.Context, to *bytes.Buffer, format string) error {
	var runs []figure.Run
	for _, s := range o.subjects {
		stored, _ := o.stored(s)
		runs = append(runs, figure.Run{Title: s.Name, Game: stored.Game, Snapshot: stored.Snapshot, View: stored.View})
	}
	scene, err := figure.NewScene(runs, o.figureView())
	if err != nil {
		return err
	}
	if format == "gif" {
		return sheet.WriteGIF(ctx, to, scene.Film(), figure.FilmDPI)
	}
	page, ok := scene.Together(o.Figures)
	if !ok {
		return fmt.Errorf("this iteration has no %s to draw", o.Figures[0])
	}
	return figure.PageWriters[format](page, to, figure.StillDPI)
}

// figureView is the time, the axes and the population that are shown, as far as
// all the subjects have them.
func (o output) figureView() figure.Options {
	shown := figure.Options{Axes: []int{o.Axes[0] + 1, o.Axes[1] + 1}, Time: new(math.Inf(1)), Population: o.Population}
	for _, s := range o.subjects {
		g := discrete.Of(s.Game)
		*shown.Time = min(*shown.Time, g.Time(o.NodeOf(g.Steps)), g.Horizon)
		if max(o.Axes[0], o.Axes[1]) >= g.Dim {
			shown.Axes = nil
		}
		if !slices.Contains(g.PopulationNames(), o.Population) {
			shown.Population = ""
		}
	}
	return shown
}
