package tui

import (
	"io"
	"os"
	"regexp"
	"time"
	"unicode/utf8"

	"golang.org/x/sys/unix"
)

const (
	// escapeWait is how long an escape waits to become the start of another key.
	escapeWait = 150 * time.Millisecond
	// sequenceWait is how long the rest of a key may take once it has clearly begun.
	sequenceWait = time.Second

	escape = '\x1b'
)

var (
	// unfinished ends in a control sequence without its final byte (ECMA-48, 5.4),
	// or in the shift before a cursor key in application mode.
	unfinished = regexp.MustCompile(`\x1b(\[[0-?]*|O)$`)
	// keyRest is what follows the escape of a cursor key, a paging key, shift+tab, a
	// paste's bracket or a report of the mouse, and keyRestBegun is a part of that.
	keyRest      = regexp.MustCompile(`^(O[A-DFH]|\[[0-9;]*[A-DFHZ~]|\[<[0-9;]+[Mm])`)
	keyRestBegun = regexp.MustCompile(`^(O|\[<?[0-9;]*)$`)
)

// A keyboard hands Bubble Tea whole keys, since that takes the end of each read
// for the end of a key. It also notices that its terminal has hung up: no signal
// need tell of that, and Bubble Tea takes it for a user who types nothing.
type keyboard struct {
	*os.File
	fail func(error)
	keys keyJoiner
}

func newKeyboard(f *os.File, fail func(error)) *keyboard {
	k := &keyboard{File: f, fail: fail}
	k.keys = keyJoiner{read: f.Read, ready: k.ready}
	return k
}

func (k *keyboard) Read(p []byte) (int, error) {
	n, err := k.keys.Read(p)
	if err != nil {
		k.fail(err)
		return n, io.EOF
	}
	return n, nil
}

// ready waits for input. It uses select, since macOS cannot poll a terminal.
func (k *keyboard) ready(wait time.Duration) bool {
	fd := int(k.Fd())
	for end := time.Now().Add(wait); fd < unix.FD_SETSIZE; {
		var readable unix.FdSet
		readable.Set(fd)
		left := unix.NsecToTimeval(max(time.Until(end), 0).Nanoseconds())
		if n, err := unix.Select(fd+1, &readable, nil, nil, &left); err != unix.EINTR {
			return n > 0
		}
	}
	return false
}

// A keyJoiner puts together the bytes of a key that arrive apart. A whole key
// passes at once.
type keyJoiner struct {
	read  func([]byte) (int, error)
	ready func(wait time.Duration) bool
	// escaped is when the last read ended in an escape that nothing followed.
	escaped time.Time
}

func (k *keyJoiner) Read(p []byte) (int, error) {
	n, err := k.read(p)
	// The rest of a key can come later still. Its escape has acted, but its
	// letters must not.
	late := time.Since(k.escaped) < sequenceWait
	for err == nil && n > 0 && n < len(p) {
		wait := patienceFor(p[:n])
		if late && keyRestBegun.Match(p[:n]) {
			wait = 2 * escapeWait // it may be a [ that was typed
		}
		if wait == 0 || !k.ready(wait) {
			break
		}
		var more int
		more, err = k.read(p[n:])
		n += more
	}
	if late && n < len(p) && keyRest.Match(p[:n]) {
		copy(p[1:], p[:n])
		p[0], n = escape, n+1
	}
	k.escaped = time.Time{}
	if n > 0 && p[n-1] == escape {
		k.escaped = time.Now()
	}
	return n, err
}

// patienceFor is how long to wait for the rest of the last key in some input.
func patienceFor(input []byte) time.Duration {
	start := len(input) - 1
	for start > 0 && !utf8.RuneStart(input[start]) {
		start--
	}
	switch {
	case input[len(input)-1] == escape:
		return escapeWait
	case unfinished.Match(input), !utf8.FullRune(input[start:]):
		return sequenceWait
	}
	return 0
}
