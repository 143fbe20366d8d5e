package job

import (
	"context"
	"fmt"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/run"
)

const (
	// missedBeats is how long a heartbeat may pause before that is worth a notice.
	missedBeats = 4 * time.Second
	// slowAfter is how long an iteration takes before that is worth a notice.
	slowAfter = 10 * time.Second
)

// watchdog tells a slow solver from a dead one. It trusts what it has seen change
// over what a time stamp says, since the clocks of two hosts may disagree.
type watchdog struct {
	last            run.Info
	heard, advanced time.Time // by this host's clock
}

// observe takes a look at a run that is not known to be idle.
func (w *watchdog) observe(info run.Info, now time.Time) (notice string, dead bool) {
	first := w.heard.IsZero()
	if first || !info.Modified.Equal(w.last.Modified) {
		w.heard = now
	}
	if first || info.Iteration != w.last.Iteration || info.Status == run.Paused {
		w.advanced = now
	}
	w.last = info

	silence := now.Sub(w.heard)
	switch {
	case info.Status == run.Silent || silence > lock.Silence:
		return fmt.Sprintf("no sign of life from the solver on %s: it is dead, frozen or cut off", info.Host), true
	case silence > missedBeats:
		return fmt.Sprintf("nothing heard from the solver on %s for %s", info.Host, silence.Round(time.Second)), false
	case info.Trouble != "":
		return info.Trouble, false
	case now.Sub(w.advanced) > slowAfter:
		return fmt.Sprintf("the solver on %s is alive but slow: this iteration has taken over %s", info.Host, now.Sub(w.advanced).Truncate(slowAfter)), false
	}
	return "", false
}

// unseen reports whether a run has been unreadable for so long that it counts as dead.
func (w *watchdog) unseen(now time.Time) bool {
	if w.heard.IsZero() {
		w.heard = now
	}
	return now.Sub(w.heard) > lock.Silence
}

// Halt asks a run's solver to stop, and waits until it has let go of the run.
// It reports whether there was a solver to ask.
func Halt(ctx context.Context, dir string) (info run.Info, asked bool, err error) {
	var w watchdog
	for {
		if info, err = run.Inspect(dir); err != nil || info.Idle() {
			return info, asked, err
		}
		// Asking each time reaches a solver that has only just taken the run.
		if err := run.RequestStop(dir); err != nil {
			return info, asked, err
		}
		asked = true
		if notice, dead := w.observe(info, time.Now()); dead {
			return info, asked, fmt.Errorf("%s: %s; it will stop if it comes back", dir, notice)
		}
		if !Sleep(ctx, tick/4) {
			return info, asked, ctx.Err()
		}
	}
}
