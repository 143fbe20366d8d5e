package points

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// separators are in the order of trust: a comma may be a decimal comma, and a
// space may be padding. The space stands for any run of white space.
var separators = []rune{';', '\t', '|', ',', ' '}

// maxColumns bounds the cells that are split off one line.
const maxColumns = 20000

// split appends a line's cells to cells[:0], without their padding and quotes,
// and without empty cells at the end. It is used in place of encoding/csv,
// which knows neither runs of blanks nor padding after a quote.
func split(cells []string, line string, separator rune) []string {
	cells = cells[:0]
	from, quoted := 0, false
	add := func(to int) {
		if cell := line[from:to]; separator != ' ' || cell != "" {
			cells = append(cells, strings.TrimFunc(cell, isPadding))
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

var spellings = strings.NewReplacer(",", ".", "−", "-", "–", "-", "D", "e", "d", "e")

// number reads a cell with either decimal mark. The result may not be finite.
func number(cell string) (float64, bool) {
	x, err := strconv.ParseFloat(cell, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(spellings.Replace(cell), 64)
	}
	return x, !errors.Is(err, strconv.ErrSyntax)
}

func isNumber(cell string) bool {
	_, ok := number(cell)
	return ok
}

func allNumbers(cells []string) bool {
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell string) bool { return !isNumber(cell) })
}

func isWhole(cell string) bool { return strings.Trim(cell, "+-0123456789") == "" }

func excerpt(cell string) string { return `"` + text.Clip(cell, 30) + `"` }

// sighting is a cell and its line.
type sighting struct {
	cell string
	line int
}

// marks watches the decimal marks of a file.
type marks struct {
	point, comma sighting
	// decimal says that some comma cannot be a thousands separator.
	decimal bool
}

var grouped = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2},\d{3}$`)

func (m *marks) see(cell string, line int) {
	if m.point.line == 0 && strings.Contains(cell, ".") {
		m.point = sighting{cell, line}
	}
	if !m.decimal && strings.Contains(cell, ",") {
		m.comma, m.decimal = sighting{cell, line}, !grouped.MatchString(cell)
	}
}

func (m *marks) check(separator rune) error {
	switch {
	case m.comma.line == 0:
		return nil
	case m.point.line > 0:
		return errorf(m.comma.line, "ambiguous: %s has a comma, but %s on line %d has a point; use one decimal mark and no thousands separator",
			excerpt(m.comma.cell), excerpt(m.point.cell), m.point.line)
	case !m.decimal && separator != ';':
		return errorf(m.comma.line, "ambiguous: the comma in %s could mark decimals or thousands; use a decimal point", excerpt(m.comma.cell))
	}
	return nil
}
