// Package text reads text files as people save them, in UTF-8, UTF-16, UTF-32 or
// a Western code page, and prepares users' words for terminals, messages and tables.
package text

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Clean returns s as one line that is safe to print. Line breaks and tabs
// become spaces, and marks that reorder text are dropped. Other control
// characters and invalid bytes become U+FFFD.
func Clean(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t', r == '\n', r == '\r', r == '\u2028', r == '\u2029':
			return ' '
		case unicode.Is(unicode.Bidi_Control, r), r == '\ufeff':
			return -1
		case unicode.IsControl(r), r == '\ufffe', r == '\uffff':
			return utf8.RuneError
		}
		return r
	}, s)
}

// Clip returns Clean(s), cut to at most n characters. The last of them is an
// ellipsis if anything was cut.
func Clip(s string, n int) string {
	if n <= 0 {
		return ""
	}
	characters := []rune(Clean(s))
	if len(characters) > n {
		return string(characters[:n-1]) + "…"
	}
	return string(characters)
}

var decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// Cell returns Clean(s) in a form that a spreadsheet does not run: text that
// would be read as a formula gets a leading apostrophe. Numbers stay numbers.
func Cell(s string) string {
	s = Clean(s)
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(s))
	if strings.ContainsRune("=+-@＝＋－＠", first) && !decimal.MatchString(s) {
		return "'" + s
	}
	return s
}

// Bytes writes a size in decimal units, such as "1.2 GB" or "340 kB".
func Bytes(n int64) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	size, prefixes := float64(n)/1000, "kMGTPE"
	for size >= 999.5 {
		size, prefixes = size/1000, prefixes[1:]
	}
	if size < 9.95 {
		return fmt.Sprintf("%.1f %cB", size, prefixes[0])
	}
	return fmt.Sprintf("%.0f %cB", size, prefixes[0])
}

// Excerpt quotes a user's value, or the beginning of a long one.
func Excerpt(value string) string { return `"` + Clean(Clip(value, 40)) + `"` }

// Number is the shortest text that reads back as the same number.
func Number(x float64) string {
	if size := math.Abs(x); size == 0 || size >= 1e-4 && size < 1e7 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(x, 'e', -1, 64))
}

// Count writes a whole number that may be too large for an integer.
func Count(n float64) string {
	if n < 1e12 {
		return fmt.Sprintf("%.0f", n)
	}
	return fmt.Sprintf("%.3g", n)
}
