package points

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// separators are tried in this order, since a comma may be a decimal comma, and a
// space may be padding. The space stands for any run of white space.
var separators = []rune{';', '\t', '|', ',', ' '}

// maxColumns bounds the cells that are split off one line.
const maxColumns = 20000

var (
	// openCell matches a line that ends inside a quoted cell, and not in a comment.
	openCell = regexp.MustCompile(`^(([^"#]|"[^"]*")*[;\t|, ])?"([^"]|"")*$`)
	// restOfCell matches the rest of such a cell, and the separator after it.
	restOfCell = regexp.MustCompile(`^([^"]|"")*"([;\t|, ]|(?m:$))`)
)

// leadingLine is the text up to the first line break outside a quoted cell (RFC 4180).
// A quote that no later one closes ends with its line.
func leadingLine(content string) string {
	for from := 0; ; {
		part, _, _ := strings.Cut(content[from:], "\n")
		end := from + len(part)
		if strings.Count(part, `"`)%2 == 0 || !openCell.MatchString(part) {
			return content[:end]
		}
		rest := restOfCell.FindString(content[end:])
		if rest == "" {
			return content[:end]
		}
		from = end + len(rest)
	}
}

// split appends a line's cells to cells[:0], without their padding and quotes,
// and without empty cells at the end. It is used in place of encoding/csv,
// which knows neither runs of blanks nor padding after a quote.
func split(cells []string, line string, separator rune) []string {
	cells = cells[:0]
	from, quoted := 0, false
	add := func(to int) {
		if cell := line[from:to]; separator != ' ' || cell != "" {
			// Spaces separate thousands only in a cell that is quoted, or ends at a separator other than the comma.
			bounded := strings.Contains(cell, `"`) || separator != ',' && len(cell) < len(line)
			cell = strings.TrimFunc(cell, isPadding)
			if bounded && strings.Contains(cell, " ") && spaced.MatchString(cell) {
				cell = strings.ReplaceAll(cell, " ", "\u00a0")
			}
			cells = append(cells, cell)
		}
	}
	for i, r := range line {
		if r == '"' {
			quoted = !quoted
		} else if !quoted && len(cells) < maxColumns && (r == separator || separator == ' ' && unicode.IsSpace(r)) {
			add(i)
			from = i + len(string(r))
		}
	}
	add(len(line))
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '"' || r == '\'' || r == '\ufeff' || r == '\u200b'
}

func isBlank(line string) bool {
	return !strings.ContainsFunc(line, func(r rune) bool { return !isPadding(r) && !slices.Contains(separators, r) })
}

func isWhole(cell string) bool { return strings.Trim(cell, "+-0123456789") == "" }

func excerpt(cell string) string { return `"` + text.Clip(cell, 30) + `"` }
