package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// The exit statuses.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitUnconverged = 3
	exitInterrupted = 130
)

// exitCode is an error that sets the exit status and has nothing more to say.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

// statusError is the error that gives the exit status for a solve's status.
func statusError(status solver.Status) error {
	switch status {
	case solver.Converged:
		return nil
	case solver.Interrupted:
		return exitCode(exitInterrupted)
	}
	return exitCode(exitUnconverged)
}

type badUsage struct{ error }

func (e badUsage) Unwrap() error { return e.error }

// usageError marks an error as the user's input being wrong.
func usageError(err error) error {
	if err == nil {
		return nil
	}
	return badUsage{err}
}

func usagef(format string, args ...any) error { return usageError(fmt.Errorf(format, args...)) }

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// exit reports an error, and returns the exit status for it.
func (a *app) exit(err error) int {
	if code, ok := errors.AsType[exitCode](err); ok || err == nil {
		return int(code)
	}
	if errors.Is(err, context.Canceled) {
		return exitInterrupted
	}
	if is[badUsage](err) || is[*model.Error](err) || is[*disk.Refusal](err) {
		fmt.Fprintln(a.stderr, "mfgtop:", text.Clip(err.Error(), 1000))
		return exitUsage
	}
	for line := range strings.Lines(err.Error()) {
		fmt.Fprintln(a.stderr, "mfgtop:", text.Clip(strings.TrimSpace(line), 1000))
	}
	return exitFailure
}
