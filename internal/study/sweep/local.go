package sweep

import (
	"context"
	"errors"
	"os"
	"runtime"
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// reached reports whether a row needs no more work. One that ended at a limit
// goes on only when that limit has been raised.
func (row Row) reached(l job.Config) bool {
	switch row.Summary.Status {
	case solver.IterationLimit:
		return l.MaxIterations > 0 && row.Iterations >= l.MaxIterations
	case solver.TimeLimit:
		return l.TimeLimit > 0 && row.Seconds >= l.TimeLimit.Seconds()
	}
	return row.Summary.Final()
}

// Progress is the state of a sweep while it is being solved.
type Progress struct {
	// Done counts the rows that need no more work, out of Total. Before
	// counts those among them that needed none to begin with.
	Done, Before, Total int
	// Keys are the varied keys, and Ended is the row that has just ended; it
	// is nil in the first report.
	Keys  []string
	Ended *Row
}

// Solve solves on this machine what dir still lacks, and returns the table as
// it then is. If ctx ends or Stop is called, the solves write their checkpoints
// and the error is context.Canceled. A solve that fails is a row, not an error.
// The limits apply to each solve, and the machine chooses its threads.
func (p *Plan) Solve(ctx context.Context, dir string, limits job.Config, machine Machine, report func(Progress)) (Table, error) {
	s, release, err := p.claim(ctx, dir)
	if err != nil {
		return Table{}, err
	}
	defer release()
	table, missing, err := s.begin(ctx, limits)
	if err != nil {
		return Table{}, err
	}
	ctx, cancel := s.untilStopped(ctx, localStopPoll)
	defer cancel()

	needs := make([]int64, len(missing))
	for i, index := range missing {
		needs[i] = p.needs[index]
	}
	// Overlapping solves would spill onto cores that are not the sweep's, if
	// there are any, their waiting would count against a time limit, and an
	// accuracy would find no portion of the memory left for them.
	machine.overlap = machine.Jobs == 0 && limits.TimeLimit == 0 && !p.refines() && machine.withDefaults().Threads >= runtime.NumCPU()
	limits.Memory = machine.portion(len(missing))
	// The buffer lets solves go on while the terminal or the disk holds us up.
	rows := make(chan Row, 1024)
	go func() {
		defer close(rows)
		machine.share(ctx, needs, func(i, threads int) {
			rows <- s.row(missing[i], unknown(Solving, ""))
			rows <- s.solve(ctx, missing[i], p.problem, limits, threads)
		})
	}()
	before := len(table.Rows) - len(missing)
	left := s.collect(table, rows, Progress{Done: before, Before: before, Total: len(table.Rows), Keys: table.Keys}, report)

	if err := s.writeTable(table); err != nil || left == 0 {
		return table, err
	}
	return table, context.Canceled
}

// refines reports whether the solves have an accuracy.
func (p *Plan) refines() bool {
	problem, err := p.problem(0)
	return err == nil && problem.Solver.Accuracy > 0
}

// collect puts rows into the table as they come, and keeps sweep.csv close to it.
// It returns the number of rows that are not done.
func (s *store) collect(table Table, rows <-chan Row, progress Progress, report func(Progress)) int {
	report(progress)
	// A longer table takes longer to write, so it is written more rarely.
	ticker := time.NewTicker(time.Second + time.Duration(len(table.Rows))*time.Millisecond/2)
	defer ticker.Stop()
	for changed := false; ; {
		select {
		case <-ticker.C:
			if changed {
				changed = s.writeTable(table) != nil // the last write reports a lasting fault
			}
		case row, ok := <-rows:
			if !ok {
				return progress.Total - progress.Done
			}
			table.Rows[row.Index], changed = row, true
			if !row.unfinished() {
				progress.Done++
				progress.Ended = &row
				report(progress)
			}
		}
	}
}

// solve begins or continues one run.
func (s *store) solve(ctx context.Context, index int, load func(index int) (model.Problem, error), limits job.Config, threads int) Row {
	os.Remove(s.failurePath(index))
	game, err := gameOf(load(index))
	if err != nil {
		return s.fail(index, err.Error())
	}
	limits.Threads, limits.ChooseSizes = threads, s.WrittenDigest != ""
	limits.Memory = max(limits.Memory, game.Problem().Memory()) // it has waited until this much was free
	// A run whose solver was killed on another node counts as busy until it
	// has been silent for long enough.
	for deadline := time.Now().Add(2 * lock.Silence); ; {
		summary, err := job.Complete(ctx, s.runDir(index), game, limits)
		switch {
		case err == nil:
			return s.row(index, summary)
		case errors.Is(err, context.Canceled):
			return s.readRow(index)
		case !errors.Is(err, run.ErrBusy) || time.Now().After(deadline):
			return s.fail(index, err.Error())
		case !job.Sleep(ctx, time.Second):
			return s.readRow(index)
		}
	}
}
