package sweep

import (
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/presets"
)

// solvedSweep solves a sweep of three small runs.
func solvedSweep(t *testing.T) *store {
	t.Helper()
	base, err := presets.Load("paper-1d-c")
	if err != nil {
		t.Fatal(err)
	}
	plan, err := NewPlan(t.Context(), base, []Axis{{"grid.agents", []string{"4", "5", "6"}}}, Machine{})
	if err != nil {
		t.Fatal(err)
	}
	s := &store{dir: t.TempDir(), manifest: plan.manifest}
	if _, err := plan.Solve(t.Context(), s.dir, job.Config{}, Machine{}, func(Progress) {}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestEachRunFlushesTheDriveOnce(t *testing.T) {
	defer func(flush func(*os.File) error) { disk.Flush = flush }(disk.Flush)
	var flushes atomic.Int32
	disk.Flush = func(*os.File) error {
		flushes.Add(1)
		return nil
	}
	solvedSweep(t)
	if got := flushes.Load(); got != 3 {
		t.Errorf("three runs made %d flushes", got)
	}
}

// hide keeps a file out of sight until its directory is opened, as NFS does with
// a name that it has cached as missing.
func hide(t *testing.T, path string) {
	t.Helper()
	hidden := filepath.Join(t.TempDir(), "hidden")
	if err := os.Rename(path, hidden); err != nil {
		t.Fatal(err)
	}
	open := disk.Open
	t.Cleanup(func() { disk.Open = open })
	disk.Open = func(name string) (disk.File, error) {
		if name == filepath.Dir(path) {
			os.Rename(hidden, path)
		}
		return open(name)
	}
}

func TestFilesOfAnotherHostAreSeenAtOnce(t *testing.T) {
	s := solvedSweep(t)
	hide(t, filepath.Join(s.runDir(1), "summary.json"))
	if table, err := s.read(); err != nil || table.Unfinished() > 0 {
		t.Errorf("the rows are %s, %v", table.Tally(), err)
	}
	if err := os.WriteFile(s.path(stopFile), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	hide(t, s.path(stopFile))
	if !s.stopRequested() {
		t.Error("the request to stop is not seen")
	}
}
