package sweep

import (
	"encoding/csv"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/gofrs/flock"

	"github.com/mfgtop/mfgtop/internal/run"
	"github.com/mfgtop/mfgtop/internal/text"
)

// summaryColumns follow the varied keys in sweep.csv. They are the names of
// the summary's fields, in the order of summaryCells.
var summaryColumns = []string{
	"status", "method", "iterations", "seconds", "objective", "lower_bound",
	"primal_residual", "dual_residual", "exploitability", "search", "kernel_error",
	"agents", "paths", "warnings", "message", "run", "version",
}

func summaryCells(s run.Summary) []string {
	number := func(x run.Number) string {
		if !x.Known() {
			return ""
		}
		return strconv.FormatFloat(float64(x), 'g', -1, 64)
	}
	count := func(n int) string {
		if s.Version == "" && n == 0 {
			return ""
		}
		return strconv.Itoa(n)
	}
	return []string{
		string(s.Status), s.Method, count(s.Iterations), number(s.Seconds), number(s.Objective), number(s.LowerBound),
		number(s.PrimalResidual), number(s.DualResidual), number(s.Exploitability), string(s.Search), number(s.KernelError),
		count(s.Agents), count(s.Paths), strings.Join(s.Warnings, "; "), string(s.Message), string(s.Run), s.Version,
	}
}

func (t Table) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	write := func(first, second []string) {
		cells := slices.Concat(first, second)
		for i, cell := range cells {
			cells[i] = text.Cell(cell)
		}
		out.Write(cells) // out.Error reports a failure
	}
	write(t.Keys, summaryColumns)
	for i := range t.Rows {
		write(t.Rows[i].Values, summaryCells(t.Rows[i].Summary))
	}
	out.Flush()
	return out.Error()
}

// writeTable replaces sweep.csv.
func (s *store) writeTable(table Table) error {
	return run.WriteFile(s.path(tableFile), table.writeCSV)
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
	stale, lock := s.path(staleFile), newLock(s.path(tableLockFile))
	if err := os.WriteFile(stale, nil, 0o666); err != nil {
		return err
	}
	for exists(stale) {
		// A file system without locks gives an error. Writing is still atomic there.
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

// newLock opens the file for writing, as an exclusive lock over NFS requires.
func newLock(path string) *flock.Flock {
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}
