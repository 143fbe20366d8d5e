// Package job runs solves for the command line and the dashboard: it records
// them when they are worth it, hands them to another process, and watches
// those of other processes.
package job

import (
	"cmp"
	"context"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/machine"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// RecordAfter is how long a solve lasts before it is recorded unasked.
const RecordAfter = 10 * time.Second

// Job is a solve, in this process or in another. No method blocks.
type Job interface {
	// Game is the one that was given; see results.Described.
	Game() *model.Game
	// Latest is nil before the first snapshot. The pointer changes with news.
	Latest() *solver.Snapshot
	State() State
	// SetPaused does nothing to another process's solve.
	SetPaused(bool)
	// Stop ends the solve as interrupted. A recorded one keeps its state.
	Stop()
	// Done is closed when the solve has ended and its results are written.
	Done() <-chan struct{}
}

// State is what a snapshot does not tell of a job.
type State struct {
	Paused bool
	// Attached marks another process's solve.
	Attached bool
	Finished bool
	// Died marks an attached solver that is gone, or has fallen silent,
	// without having written its results.
	Died bool
	// Dir is the run directory, or empty while the solve is not recorded.
	Dir string
	// Notice tells of trouble with the disk, or of a slow or dead solver.
	Notice string
}

// Config applies to every solve of a Host. Zero values mean what they do in
// solver.Options.
type Config struct {
	Threads, MaxIterations int
	TimeLimit              time.Duration
	// Cores stands in for a Threads of zero, and is not recorded with the run.
	Cores int
	// ChooseSizes lets a solve choose the sizes that its problem leaves out.
	ChooseSizes bool
	// Memory bounds the bytes to which a solve refines a game. Zero means what is
	// free when the solve begins. It is not recorded with the run.
	Memory int64
	// CheckpointEvery is the interval between checkpoints. Zero means half a
	// minute, or more where writing one would otherwise slow the solve.
	CheckpointEvery time.Duration
	// Out is the directory for the host's first solve.
	Out string
	// RunsDir is where other solves are recorded once they have lasted for
	// RecordAfter, and where Out is listed. If empty, they never are.
	RunsDir string
	// Program is the mfgtop binary that continues a detached solve. If it is
	// empty, solves cannot be detached.
	Program string
	// TimeUsed is the part of TimeLimit that another process has spent.
	TimeUsed time.Duration
}

func (c Config) settings() run.Settings {
	return run.Settings{Threads: c.Threads, MaxIterations: c.MaxIterations, TimeLimit: c.TimeLimit, CheckpointEvery: c.CheckpointEvery, ChooseSizes: c.ChooseSizes}
}

// recorded is a game's problem as its run holds it. Sizes that may not be chosen are given.
func (c Config) recorded(game *model.Game) model.Problem {
	if c.ChooseSizes {
		return game.Problem()
	}
	return run.WithSizesGiven(game.Problem())
}

func (c Config) options() solver.Options {
	options := solver.Options{Threads: cmp.Or(c.Threads, c.Cores), MaxIterations: c.MaxIterations, Memory: c.Memory, ChooseSizes: c.ChooseSizes}
	if c.Memory == 0 {
		options.Memory = machine.FreeMemory()
	}
	if c.TimeLimit > 0 {
		options.TimeLimit = max(c.TimeLimit-c.TimeUsed, time.Nanosecond)
	}
	return options
}

// Sleep reports whether the time passed before ctx ended.
func Sleep(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(length):
		return true
	}
}

// Closed reports, without waiting, whether a channel such as a job's Done is closed.
func Closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
