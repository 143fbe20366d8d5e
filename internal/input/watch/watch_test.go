package watch

import (
	"context"
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestAwait(t *testing.T) {
	const name = "game.toml"
	then := time.Unix(1e9, 0)
	write := func(name, content string) error {
		return errors.Join(os.WriteFile(name, []byte(content), 0o666), os.Chtimes(name, then, then))
	}
	for what, c := range map[string]struct {
		do      func() error
		noticed bool
	}{
		"nothing":                   {func() error { return nil }, false},
		"another file":              {func() error { return write("other", "two") }, false},
		"the same size at one time": {func() error { return write(name, "two") }, true},
		"renamed over":              {func() error { return errors.Join(write("new", "one"), os.Rename("new", name)) }, true},
		"removed":                   {func() error { return os.Remove(name) }, true},
		"away for a moment": {func() error {
			err := os.Rename(name, "backup")
			time.Sleep(Interval + settleTime/2)
			return errors.Join(err, os.Rename("backup", name))
		}, false},
	} {
		t.Run(what, func(t *testing.T) {
			t.Chdir(t.TempDir())
			synctest.Test(t, func(t *testing.T) {
				if err := write(name, "one"); err != nil {
					t.Fatal(err)
				}
				ctx, cancel := context.WithTimeout(t.Context(), 10*Interval)
				defer cancel()
				seen, noticed := []Stamp{Look(name)}, make(chan bool, 1)
				go func() { noticed <- Await(ctx, seen) }()
				if err := c.do(); err != nil {
					t.Fatal(err)
				}
				if got := <-noticed; got != c.noticed {
					t.Errorf("Await returned %v", got)
				}
			})
		})
	}
}
