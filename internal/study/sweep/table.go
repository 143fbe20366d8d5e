package sweep

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/results"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/solver"
)

// The statuses that a row can have beside a summary's.
const (
	Pending = "pending" // not begun
	Solving = string(solver.Solving)
	Failed  = "failed" // could not be solved or recorded; the message says why
)

// Table is the state of a sweep at one moment.
type Table struct {
	// Name is that of the sweep's directory.
	Name string
	// Keys are the varied keys.
	Keys []string
	// Populations names those of every row.
	Populations []string
	// Rows has one row for each combination, the last key changing fastest.
	Rows []Row
}

// Row is one combination. A figure that is not known is NaN.
type Row struct {
	// Index is the row's place in Table.Rows. Names of runs count from 1.
	Index int
	// Dir is the run's directory, which does not exist while it is pending.
	Dir string
	// Values has one value for each of the table's keys.
	Values []string
	// Status is a summary's status, or Pending, Solving or Failed.
	Status                                             string
	Iterations                                         int
	Seconds, Objective, Exploitability, PrimalResidual float64
	// Summary has the same figures, and the rest. Until the run has ended its
	// Version is empty, and it holds little but the status.
	Summary results.Summary
}

// Read reads a sweep as it is now. It costs one small file for each run that
// has begun. While rows wait for a Slurm array, it also asks for the queue, at
// most twice a minute, and records the failure of those whose task is lost.
func Read(dir string) (Table, error) {
	s, err := open(dir)
	if err != nil {
		return Table{}, err
	}
	return s.readWithQueue()
}

// ReadFiles is Read without the question to Slurm, for which Read may wait.
func ReadFiles(dir string) (Table, error) {
	s, err := open(dir)
	if err != nil {
		return Table{}, err
	}
	return s.read()
}

func (s *store) read() (Table, error) {
	present := map[string]bool{}
	for _, dir := range []string{s.dir, s.path(failuresDir)} {
		entries, err := disk.ReadDir(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return Table{}, err
		}
		for _, entry := range entries {
			present[strings.TrimSuffix(entry.Name(), ".txt")] = true
		}
	}
	table := Table{Name: filepath.Base(s.dir), Keys: s.Axes.keys(), Populations: s.Populations, Rows: make([]Row, s.Axes.size())}
	var open []int // the runs that may have a solver
	for i := range table.Rows {
		if !present[s.runName(i)] {
			table.Rows[i] = s.row(i, unknown(Pending, ""))
		} else if summary, err := run.ReadSummary(s.runDir(i)); err == nil && summary.Final() {
			table.Rows[i] = s.row(i, summary)
		} else {
			run.BeginWatch(s.runDir(i))
			open = append(open, i)
		}
	}
	for _, i := range open {
		table.Rows[i] = s.readRow(i)
	}
	return table, nil
}

func (s *store) readRow(index int) Row {
	dir := s.runDir(index)
	disk.Revalidate(dir) // another node may just have finished the run
	summary, err := run.ReadSummary(dir)
	if err == nil && summary.Final() {
		return s.row(index, summary)
	}
	if err != nil {
		summary = unknown(Pending, "")
		if info, err := run.Inspect(dir); err == nil && info.Live() {
			summary = unknown(Solving, "")
			summary.Iterations, summary.Objective = info.Iteration, info.Objective
			summary.MeanCost, summary.Cells = info.MeanCost, info.Cells
			return s.row(index, summary)
		} else if err == nil && info.HasResults {
			return s.readRow(index) // it has just ended
		} else if err == nil {
			summary = unknown(string(solver.Interrupted), "the solver left no summary")
		}
	}
	if reason, err := disk.ReadBytes(s.failurePath(index)); err == nil {
		summary = unknown(Failed, strings.TrimSpace(string(reason)))
	}
	return s.row(index, summary)
}

func (s *store) row(index int, summary results.Summary) Row {
	dir := s.runDir(index)
	summary.Run = results.Text(dir) // the sweep may have been moved
	return Row{
		Index: index, Dir: dir, Values: s.Axes.values(index),
		Status: string(summary.Status), Iterations: summary.Iterations,
		Seconds: float64(summary.Seconds), Objective: float64(summary.Objective),
		Exploitability: float64(summary.Exploitability), PrimalResidual: float64(summary.PrimalResidual),
		Summary: summary,
	}
}

// unknown is the summary of a run that has not written one.
func unknown(status, message string) results.Summary {
	nan := results.Unknown
	return results.Summary{
		Status: solver.Status(status), Message: results.Text(message),
		Seconds: nan, Objective: nan, LowerBound: nan, PrimalResidual: nan,
		DualResidual: nan, Exploitability: nan, KernelError: nan, MeanCost: nan, Exited: nan, DiscretisationError: nan,
		Errors: results.ErrorsOf(nil),
	}
}

// failurePath is the file that says why a run failed. It lies outside the
// run's directory, which may be what is wrong.
func (s *store) failurePath(index int) string {
	return s.path(failuresDir, s.runName(index)+".txt")
}

// fail marks a run as failed until it is tried again. If even that cannot be
// written, the row that it returns still says so.
func (s *store) fail(index int, reason string) Row {
	reason = text.Clip(reason, 1000)
	if os.MkdirAll(s.path(failuresDir), 0o777) == nil {
		disk.WriteBytes(s.failurePath(index), []byte(reason+"\n"))
	}
	return s.row(index, unknown(Failed, reason))
}

// Count is the number of rows with one of these statuses.
func (t Table) Count(statuses ...string) int {
	n := 0
	for i := range t.Rows {
		if slices.Contains(statuses, t.Rows[i].Status) {
			n++
		}
	}
	return n
}

// Unfinished is the number of rows that wait, run or were interrupted.
func (t Table) Unfinished() int { return t.Count(unfinished...) }

var unfinished = []string{Pending, Solving, string(solver.Interrupted)}

func (r Row) unfinished() bool { return slices.Contains(unfinished, r.Status) }

// Tally counts the rows by status: "7 converged, 1 failed".
func (t Table) Tally() string {
	counts := map[string]int{}
	for i := range t.Rows {
		counts[t.Rows[i].Status]++
	}
	statuses := slices.Sorted(maps.Keys(counts))
	for i, status := range statuses {
		statuses[i] = fmt.Sprintf("%d %s", counts[status], text.Clip(status, 20))
	}
	return strings.Join(statuses, ", ")
}

func (t Table) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	write := func(varied, summary []string) {
		cells := slices.Concat(varied, summary)
		for i, cell := range varied {
			cells[i] = text.Cell(cell)
		}
		out.Write(cells) // out.Error reports a failure
	}
	write(t.Keys, results.SummaryColumns(t.Populations))
	for i := range t.Rows {
		write(t.Rows[i].Values, t.Rows[i].Summary.Row(t.Populations))
	}
	out.Flush()
	return out.Error()
}

// writeTable replaces sweep.csv.
func (s *store) writeTable(table Table) error {
	return disk.WriteFile(s.path(tableFile), table.writeCSV)
}

// rebuildTable reads every run and replaces sweep.csv.
func (s *store) rebuildTable() (Table, error) {
	table, err := s.read()
	if err != nil {
		return table, err
	}
	return table, s.writeTable(table)
}

// refreshTable is rebuildTable for tasks, of which hundreds may end at once.
// Only one reads the runs at a time. The others leave a mark that makes it
// read them once more, and do not wait.
func (s *store) refreshTable() error {
	stale, lock := s.path(staleFile), lock.New(s.path(tableLockFile))
	if err := os.WriteFile(stale, nil, 0o666); err != nil {
		return err
	}
	for disk.ExistsNow(stale) {
		// Writing is atomic, so it goes ahead if the lock cannot be made.
		if held, err := lock.TryLock(); err == nil && !held {
			return nil
		}
		os.Remove(stale)
		_, err := s.rebuildTable()
		lock.Unlock()
		if err != nil {
			return err
		}
	}
	return nil
}
