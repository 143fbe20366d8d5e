package model

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Error is a fault in a problem. Fields that do not apply are zero.
type Error struct {
	File  string
	Line  int
	Key   string
	Cause string
}

// Error is one short line that is safe to print on a terminal.
func (e *Error) Error() string {
	var parts []string
	switch {
	case e.File != "" && e.Line > 0:
		parts = append(parts, text.Clip(e.File, 300)+":"+strconv.Itoa(e.Line))
	case e.File != "":
		parts = append(parts, text.Clip(e.File, 300))
	case e.Line > 0:
		parts = append(parts, "line "+strconv.Itoa(e.Line))
	}
	if e.Key != "" {
		parts = append(parts, text.Clip(e.Key, 100))
	}
	return text.Clean(strings.Join(append(parts, text.Clip(e.Cause, 400)), ": "))
}

// errorf blames a key, at its place in the file unless With has replaced it.
func (p *Problem) errorf(key, format string, args ...any) *Error {
	key = p.keyFor(key)
	err := &Error{Key: key, Cause: fmt.Sprintf(format, args...)}
	if line, given := p.origin.lines[key]; p.origin.file != "" && (line > 0 || !given) {
		err.File, err.Line = p.origin.file, line
	}
	return err
}

// suggestion is the end of a message about a misspelt word.
func suggestion(nearest string) string {
	if nearest == "" {
		return ""
	}
	return "; did you mean " + nearest + "?"
}
