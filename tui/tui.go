// Package tui is mfgtop's terminal dashboard. To watch a game of your own being
// solved, and change it while it runs:
//
//	err := tui.Run(ctx, tui.Options{Problem: &problem})
//
// Importing this package keeps Bubble Tea from asking the terminal for its
// background colour, which stalls some terminals for five seconds.
package tui

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/ui/launch"
	"github.com/mfgtop/mfgtop/internal/ui/noquery"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

// Bubble Tea has been initialised by now.
func init() { noquery.Restore() }

// Options control a dashboard. The zero value opens the picker on the
// process's terminal, and draws as well as the environment says that it can.
type Options struct {
	// Problem is solved at once. Nil opens the picker.
	Problem *model.Problem
	// ASCII draws with ASCII alone, whatever the locale.
	ASCII bool
	// NoBraille draws lines with half blocks, for fonts that lack braille.
	NoBraille bool
	// Light chooses colours for a light background.
	Light bool
	// Mouse turns on the wheel and clicks, at the price of selecting text.
	Mouse bool
	// Input and Output are the terminal. Nil means os.Stdin and os.Stdout.
	Input  io.Reader
	Output io.Writer

	launchHandle
}

// launchHandle is embedded under this name so that it is not exported.
type launchHandle = launch.Handle

// Run shows the dashboard until the user quits, which returns nil, or until ctx
// ends, which returns its error. Either way the terminal is restored and the
// solve is stopped. Run records no solve on disk and catches no fatal signal: to
// survive one, pass a context from [os/signal.NotifyContext].
func Run(ctx context.Context, options Options) (err error) {
	plan := launch.Of(&options.launchHandle)
	if options.Problem != nil {
		if plan.Game, err = model.NewGame(*options.Problem); err != nil {
			return err
		}
		plan.Base = *options.Problem
	}
	if plan.Host == nil {
		plan.Host = job.NewHost(job.Config{ChooseSizes: true})
		defer func() { err = errors.Join(err, plan.Host.Close()) }()
	}
	options.Input = cmp.Or[io.Reader](options.Input, os.Stdin)
	options.Output = cmp.Or[io.Writer](options.Output, os.Stdout)
	look := theme.Detect(os.Getenv)
	look.Light = look.Light || options.Light
	if options.ASCII {
		look.Glyphs = theme.ASCII
	} else if options.NoBraille {
		look.Glyphs = max(look.Glyphs, theme.Blocks)
	}
	if plan.Colors != nil {
		look.Colors = *plan.Colors
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	d, err := newDashboard(ctx, plan.Host, plan, look)
	if err != nil {
		return err
	}
	return runProgram(ctx, d, options, plan)
}
