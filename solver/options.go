package solver

import "time"

// Options control one call of Solve. The zero value solves to the end on all
// available cores. The method and the tolerance belong to the problem.
type Options struct {
	handle
	// MaxIterations ends the solve with IterationLimit. It counts from the
	// beginning, also after Resume. Zero means no limit.
	MaxIterations int
	// TimeLimit ends the solve with TimeLimit. It counts from this call,
	// without pauses. Zero means no limit.
	TimeLimit time.Duration
	// Threads never changes a result. Zero means runtime.GOMAXPROCS.
	Threads int
	// Start is a warm start: the paths of a similar game, which may have
	// other steps and agents. One of another dimension is ignored. Nil means
	// that everyone stands still.
	Start *Crowd
	// StartGrid is Start for a game with diffusion: the solution of a similar one,
	// which may have other steps and cells. Each kind of game ignores the other's.
	StartGrid *GridSolution
	// Resume continues a solve of the same game, to the same bits as if it
	// had never stopped. One of another game is an error. The tolerance and the
	// accuracy may differ; with another method, the
	// checkpoint's paths are a warm start. It takes precedence over Start, and
	// the solve takes over its memory: use a checkpoint once.
	Resume *Checkpoint
	// ChooseSizes lets the solve raise the sizes that the problem leaves out, if their
	// defaults put the mean cost more than about 5% off. The result then describes its
	// Refined game. Without it the sizes stay, and such an error is a warning.
	ChooseSizes bool
	// Memory bounds the bytes to which a solve may refine a game. Zero means 4 GB.
	Memory int64
	// Monitor receives snapshots and can pause the solve. Nil means none.
	Monitor *Monitor
	// Saver is offered checkpoints along the way. Nil means none.
	Saver Saver

	skipSizes bool // leaves out the check of sizes, but not that of best responses
}

// A Saver stores checkpoints. Both methods are called on the solver's
// goroutine: between iterations, and a few times a second during a pause.
type Saver interface {
	// Due reports whether Save should be called now. It must be cheap.
	Due() bool
	// Save must not keep the checkpoint, which shares the solver's memory.
	Save(*Checkpoint)
}
