package sweep

import (
	"encoding/csv"
	"io"
	"os"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/lock"
	"github.com/mfgtop/mfgtop/internal/runs/results"
)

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
	for disk.Exists(stale) {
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
