package run

import (
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/solver"
)

// Publish shows watchers a snapshot of a solve that goes on.
func (o *Owner) Publish(s *solver.Snapshot) error {
	if err := writeUnsynced(o.path(snapshotFile), o.snapshotContent(s)); err != nil {
		return err
	}
	return WriteFile(o.path(historyFile), historyContent(s.History))
}

// Finish writes the results. The summary comes last and only if all else was
// written, so whoever finds it can rely on the other files.
func (o *Owner) Finish(game *model.Game, result *solver.Result) error {
	if err := o.Check(); err != nil {
		return err
	}
	steps := []func() error{
		func() error {
			if result.Checkpoint == nil {
				return nil
			}
			return o.Save(result.Checkpoint)
		},
		func() error { return WriteFile(o.path(solutionFile), solutionContent(game, result)) },
		func() error { return WriteFile(o.path(snapshotFile), o.snapshotContent(&result.Snapshot)) },
		func() error { return WriteFile(o.path(historyFile), historyContent(result.History)) },
	}
	failed := make([]bool, len(steps))
	var group sync.WaitGroup
	for i, step := range steps {
		group.Go(func() { failed[i] = step() != nil })
	}
	group.Wait()
	// A disk with no room for all at once may have it for one at a time.
	var first error
	for i, step := range steps {
		if !failed[i] {
			continue
		}
		if err := step(); first == nil {
			first = err
		}
	}
	if first != nil {
		return first
	}
	syncDir(o.dir)
	defer syncDir(o.dir)
	return WriteFile(o.path(summaryFile), JSON(NewSummary(game, result, o.dir)))
}

// HistoryColumns names the iteration, and then the numbers of HistoryRow.
var HistoryColumns = []string{"iteration", "seconds", "objective", "lower_bound", "primal_residual", "dual_residual", "exploitability"}

// HistoryRow is the figures after the iteration, in the order of HistoryColumns.
func HistoryRow(f solver.Figures) [6]float64 {
	return [6]float64{f.Seconds, f.Objective, f.LowerBound, f.PrimalResidual, f.DualResidual, f.Exploitability}
}

func historyContent(history []solver.Figures) content {
	return func(w io.Writer) error {
		text := []byte(strings.Join(HistoryColumns, ",") + "\n")
		for _, f := range history {
			text = strconv.AppendInt(text, int64(f.Iteration), 10)
			for _, x := range HistoryRow(f) {
				if text = append(text, ','); Number(x).Known() {
					text = strconv.AppendFloat(text, x, 'g', -1, 64)
				}
			}
			text = append(text, '\n')
		}
		_, err := w.Write(text)
		return err
	}
}
