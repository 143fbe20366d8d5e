package compat

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the records in testdata")

// compare holds a set of promises, one to a line, to its record.
func compare(t *testing.T, name string, promises []string) {
	t.Helper()
	slices.Sort(promises)
	promises = slices.Compact(promises)
	path := filepath.Join("testdata", name)
	if *update {
		if err := os.WriteFile(path, []byte(strings.Join(promises, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.Split(strings.TrimSpace(string(data)), "\n")
	for _, line := range recorded {
		if !slices.Contains(promises, line) {
			t.Errorf("a promise is broken: %s", line)
		}
	}
	for _, line := range promises {
		if !slices.Contains(recorded, line) {
			t.Errorf("a new promise, to be recorded with -update if it is meant for good: %s", line)
		}
	}
}
