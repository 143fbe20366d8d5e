package tui

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestKeysAreReadWhole(t *testing.T) {
	const brief, long = escapeWait / 2, escapeWait * 3 / 2
	for _, c := range []struct {
		gap        time.Duration
		sent, want string // pieces, between bars
	}{
		{brief, "j|\x1b[A|[|A", "j|\x1b[A|[|A"},
		{brief, "\x1b|[|A|\x1b|O|B", "\x1b[A|\x1bOB"},
		{brief, "j\x1b|[1;|5C", "j\x1b[1;5C"},
		{long, "\x1b[|<0;3|;4M", "\x1b[<0;3;4M"},
		{long, "\xcf|\x83", "σ"},
		{long, "\x1b|q|\x1b", "\x1b|q|\x1b"},
		{long, "\x1b|[|A|A", "\x1b|\x1b[A|A"},
		{long, "\x1b|[|]", "\x1b|[]"},
		{2 * sequenceWait, "\x1b|[|A", "\x1b|[|A"},
	} {
		synctest.Test(t, func(t *testing.T) {
			pieces, due := strings.Split(c.sent, "|"), time.Now()
			keys := keyJoiner{
				read: func(p []byte) (int, error) {
					if len(pieces) == 0 {
						return 0, io.EOF
					}
					time.Sleep(time.Until(due))
					n := copy(p, pieces[0])
					pieces, due = pieces[1:], due.Add(c.gap)
					return n, nil
				},
				ready: func(wait time.Duration) bool {
					time.Sleep(min(wait, time.Until(due)))
					return len(pieces) > 0 && !time.Now().Before(due)
				},
			}
			var got []string
			buffer := make([]byte, 256)
			for n, err := keys.Read(buffer); err == nil; n, err = keys.Read(buffer) {
				got = append(got, string(buffer[:n]))
			}
			if !slices.Equal(got, strings.Split(c.want, "|")) {
				t.Errorf("%q with gaps of %v was read as %q", c.sent, c.gap, got)
			}
		})
	}
}
