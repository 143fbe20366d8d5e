package sweep

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

func TestOnlyReadAsksSlurm(t *testing.T) {
	dir := t.TempDir()
	for _, file := range []struct{ name, text string }{
		{manifestFile, `{"format": 1, "axes": [{"key": "kernel.mu", "values": ["1", "2"]}]}`},
		{filepath.Join(slurmDir, jobFile), `{"name": "study", "id": "7", "stride": 2}`},
		{"squeue", "#!/bin/sh\n: >\"$0.asked\"\nexit 1\n"},
	} {
		path := filepath.Join(dir, file.name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(file.text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	for _, c := range []struct {
		name string
		read func(string) (Table, error)
		asks bool
	}{{"ReadFiles", ReadFiles, false}, {"Read", Read, true}} {
		table, err := c.read(dir)
		if err != nil || table.Count(Pending) != 2 {
			t.Fatalf("%s gives %s, %v", c.name, table.Tally(), err)
		}
		if asked := disk.Exists(filepath.Join(dir, "squeue.asked")); asked != c.asks {
			t.Errorf("after %s, that Slurm was asked is %v", c.name, asked)
		}
	}
}
