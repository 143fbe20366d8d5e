package job

import (
	"context"
	"fmt"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/run"
)

const (
	// missedBeats is how long a live solver's pulse may well stand still.
	missedBeats = 4 * time.Second
	// slowAfter is how long an iteration takes before that is worth a notice.
	slowAfter = 10 * time.Second
)

// vigil tells a slow solver from a dead one. It trusts what it has seen change
// over what a time stamp says, since the clocks of two hosts may disagree.
type vigil struct {
	last            run.Info
	heard, advanced time.Time // by this host's clock
	sawBeat         bool
}

// observe takes a look at a run that is not known to be idle.
func (v *vigil) observe(info run.Info, now time.Time) (notice string, dead bool) {
	first := v.heard.IsZero()
	if first || !info.Modified.Equal(v.last.Modified) {
		v.heard, v.sawBeat = now, !first
	}
	if first || info.Iteration != v.last.Iteration || info.Status == run.Paused {
		v.advanced = now
	}
	v.last = info

	watched := now.Sub(v.heard)
	silence := watched
	if !v.sawBeat {
		silence = max(watched, now.Sub(info.Modified))
	}
	switch {
	case silence > run.Silence && watched > missedBeats:
		return fmt.Sprintf("no sign of life from the solver on %s for %s: it is dead, frozen or cut off", info.Host, silence.Round(time.Second)), true
	case silence > missedBeats:
		return fmt.Sprintf("nothing heard from the solver on %s for %s", info.Host, silence.Round(time.Second)), false
	case info.Trouble != "":
		return info.Trouble, false
	case now.Sub(v.advanced) > slowAfter:
		return fmt.Sprintf("the solver on %s is alive but slow: this iteration has taken over %s", info.Host, now.Sub(v.advanced).Truncate(slowAfter)), false
	}
	return "", false
}

// unseen reports whether a run that cannot be read has been so for too long.
func (v *vigil) unseen(now time.Time) bool { return now.Sub(v.heard) > run.Silence }

// Halt asks a run's solver to stop, and waits until it has let go of the run.
// It reports whether there was a solver to ask.
func Halt(ctx context.Context, dir string) (info run.Info, asked bool, err error) {
	var v vigil
	for {
		if info, err = run.Inspect(dir); err != nil || info.Idle() {
			return info, asked, err
		}
		// Asking each time reaches a solver that has only just taken the run.
		if err := run.RequestStop(dir); err != nil {
			return info, asked, err
		}
		asked = true
		if notice, dead := v.observe(info, time.Now()); dead {
			return info, asked, fmt.Errorf("%s: %s; it will stop if it comes back", dir, notice)
		}
		select {
		case <-ctx.Done():
			return info, asked, ctx.Err()
		case <-time.After(tick / 4):
		}
	}
}
