package points

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// maxPreamble is how many lines are searched for the header or the first row.
const maxPreamble = 100

// line is a line of the file that is not blank, with any that continue its quoted cells.
type line struct {
	text   string
	number int
}

// errorCell is a spreadsheet's #N/A, #DIV/0! or the like, in any language, or
// the ### of a column that is too narrow.
var errorCell = regexp.MustCompile(`^#([\p{Lu}¡¿][\p{Lu}\d/_.]+([!?]|\s*([,;\t|]|$)|\s+[-+.\d])|#+[,;\t|])`)

func (l line) isComment() bool {
	text := strings.TrimSpace(l.text)
	return strings.HasPrefix(text, "#") && !errorCell.MatchString(text)
}

// parser reads the rows, once the layout is known.
type parser struct {
	table     Table
	separator rune
	places    []int    // for each column, its place in a row or a negative role
	names     []string // the header's cells
	skip      int      // the last line before the rows
	counted   bool     // the rows begin with a count that the header leaves out
	cells     []string
	marks     marks
	whole     int // cells that are whole numbers
}

// Parse reads a file's content. Its errors are of type *Error.
func Parse(data []byte) (*Table, error) {
	if isArray(data) {
		return parseArray(data)
	} else if err := refuseContainer(data); err != nil {
		return nil, err
	}
	data, err := text.Decode(data)
	if err != nil {
		return nil, &Error{Cause: err.Error()}
	}
	content := width.Fold.String(string(text.Unfence(data)))
	lines := func(yield func(line) bool) {
		for rest, number := content, 1; rest != ""; {
			text := leadingLine(rest)
			if !isBlank(text) && !yield(line{text, number}) {
				return
			}
			rest = strings.TrimPrefix(rest[len(text):], "\n")
			number += 1 + strings.Count(text, "\n")
		}
	}
	var top []line
	for l := range lines {
		top = append(top, l)
		if len(top) == maxPreamble {
			break
		}
	}
	var p parser
	if err := p.layOut(top); err != nil {
		return nil, err
	}
	for l := range lines {
		if l.number > p.skip && (!l.isComment() || p.isLabelledRow(l)) {
			if err := p.row(l); err != nil {
				return nil, err
			}
		}
	}
	p.table.noTotals = strings.Contains(content, noTotals)
	if err := p.finish(top); err != nil {
		return nil, err
	}
	return &p.table, nil
}

// numericCells splits a line into numbers, or returns nil. It prefers a
// reading with several cells: "0,5" is two numbers.
func numericCells(l line) (cells []string, separator rune) {
	for _, candidate := range separators {
		c := split(nil, l.text, candidate)
		if len(cells) < 2 && len(c) > len(cells) && !slices.ContainsFunc(c, func(cell string) bool { return !isNumber(cell) }) {
			cells, separator = c, candidate
		}
	}
	return cells, separator
}

// layOut finds the header, the separator and the first row.
func (p *parser) layOut(top []line) error {
	var best header
	at, firstRow := -1, -1
	for i, l := range top {
		if cells, _ := numericCells(l); cells != nil {
			if firstRow < 0 {
				firstRow = i
			}
			if at >= 0 {
				break
			}
		} else if h := readHeader(l.text, l.number); h.beats(best) && (!l.isComment() || firstRow < 0) {
			best, at = h, i
		} else if at >= 0 && best.unknown == 0 && !l.isComment() {
			break
		}
	}
	if at < 0 {
		return p.layOutBare(top, firstRow)
	}
	if firstRow >= 0 && firstRow < at {
		// A lone number above the header is a title, such as a year.
		if cells, _ := numericCells(top[firstRow]); len(cells) > 1 || len(best.cells) == 1 {
			return errorf(top[firstRow].number, "ambiguous: these numbers come before the header on line %d", best.line)
		}
	}
	var err error
	p.places, err = best.places(&p.table)
	p.names, p.skip, p.separator = best.cells, best.line, best.separator
	if i := slices.IndexFunc(top[at+1:], func(l line) bool { return !l.isComment() }); i >= 0 && err == nil {
		p.matchHeader(top[at+1+i])
	}
	return err
}

// matchHeader picks the separator under which the first row fits the header.
// numpy.savetxt writes a header as it was typed, whatever its own delimiter.
func (p *parser) matchHeader(first line) {
	for _, counted := range []bool{false, true} {
		places := p.places
		if counted {
			places = append([]int{roleLabel}, places...)
		}
		for _, separator := range append([]rune{p.separator}, separators...) {
			cells := split(nil, first.text, separator)
			fits := len(cells) == len(places) && (!counted || separator != ',' && (cells[0] == "0" || cells[0] == "1"))
			for i := 0; fits && i < len(cells); i++ {
				fits = places[i] < 0 || isNumber(cells[i])
			}
			if fits {
				p.separator, p.places, p.counted = separator, places, counted
				return
			}
		}
	}
}

// layOutBare lays out a file that names no column.
func (p *parser) layOutBare(top []line, firstRow int) error {
	if firstRow < 0 {
		if i := slices.IndexFunc(top, func(l line) bool { return !l.isComment() }); i >= 0 {
			return errorf(top[i].number, "no row of numbers follows %s; %s", excerpt(top[i].text), addHeader)
		}
		return errorf(0, "the file holds no points")
	}
	cells, separator := numericCells(top[firstRow])
	p.separator, p.skip, p.table.width = separator, top[firstRow].number-1, len(cells)
	for _, l := range top[:firstRow] {
		above := split(nil, l.text, separator)
		switch {
		case l.isComment() || len(above) == 0:
		case len(above) == len(cells) && len(above) > 1 && above[0] == "" && countsUp(above[1:]):
			// pandas, for a frame whose columns have no names.
			p.places, p.table.width = []int{roleLabel}, len(cells)-1
		case slices.ContainsFunc(above, isNumber) && (separator != ' ' || isNumber(above[0]) || len(above) == len(cells)):
			p.skip = min(p.skip, l.number-1) // a damaged row, which will be reported
		case len(above) == len(cells) && (len(cells) > 1 || !strings.Contains(above[0], " ")):
			return errorf(l.number, "ambiguous: %s names no known column; name them x1, x2, ... and mass, or put # before a title", excerpt(l.text))
		}
	}
	for i := range p.table.width {
		p.places = append(p.places, i)
	}
	return nil
}

// countsUp reports whether the cells are 0, 1, 2 and so on.
func countsUp(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// isLabelledRow tells a row whose label is like "#1" from a comment.
func (p *parser) isLabelledRow(l line) bool {
	cells := split(nil, l.text, p.separator)
	label := strings.TrimPrefix(cells[0], "#")
	return p.places[0] == roleLabel && len(cells) == len(p.places) && label != "" && isWhole(label)
}

func (p *parser) row(l line) error {
	t, text := &p.table, l.text
	if i := strings.Index(text, " #"); i >= 0 && slices.Min(p.places) >= 0 {
		text = text[:i]
	}
	p.cells = split(p.cells, text, p.separator)
	if p.counted && len(p.cells) > 0 && p.cells[0] != strconv.Itoa(t.Len()) && p.cells[0] != strconv.Itoa(t.Len()+1) {
		return errorf(l.number, "has more cells than the header has names")
	}
	if len(p.cells) > len(p.places) {
		return errorf(l.number, "has %d cells, but the table has %d columns", len(p.cells), len(p.places))
	}
	from := len(t.values)
	t.values, t.lines = append(t.values, make([]float64, t.width)...), append(t.lines, int32(l.number))
	for i, place := range p.places {
		cell := ""
		if i < len(p.cells) {
			cell = p.cells[i]
		}
		if place == roleUnnamed && cell != "" {
			return errorf(l.number, "column %d holds %s, but has no name in the header", i+1, excerpt(cell))
		} else if place == roleUnknown && !t.hasMass && isNumber(cell) {
			return errorf(t.headerLine, "ambiguous: column %s holds numbers; name it mass, or remove it", excerpt(p.names[len(p.names)-len(p.places)+i]))
		} else if place < 0 {
			continue
		}
		x, grouping, ok := number(cell)
		switch {
		case !ok && strings.Count(text, `"`)%2 == 1:
			return errorf(l.number, `a quote (") is not closed`)
		case cell == "":
			return errorf(l.number, "the number in column %d is missing", i+1)
		case !ok:
			return errorf(l.number, "%s in column %d is not a number", excerpt(cell), i+1)
		case !scalar.Finite(x):
			return errorf(l.number, "%s in column %d is not a finite number", excerpt(cell), i+1)
		case x < 0 && t.hasMass && place == t.width-1:
			return errorf(l.number, "the mass %s is negative", excerpt(cell))
		case isWhole(cell):
			p.whole++
		}
		p.marks.see(occurrence{cell, l.number}, grouping, from+place)
		t.values[from+place] = x
	}
	return nil
}

func (p *parser) finish(top []line) error {
	t := &p.table
	if t.Len() == 0 {
		return errorf(t.headerLine, "no points follow the header")
	}
	t.totalsLabel = slices.ContainsFunc(p.cells, totalsLabel.MatchString)
	t.wholeByCommas = p.separator == ',' && p.whole == len(t.values)
	if t.headerLine == 0 && t.width > 1 && t.Len() > 2 && p.whole == t.width {
		first := top[slices.IndexFunc(top, func(l line) bool { return l.number == int(t.lines[0]) })]
		if countsUp(split(nil, first.text, p.separator)) {
			return errorf(first.number, "ambiguous: %s could be a point, or number the columns as pandas does; %s", excerpt(first.text), addHeader)
		}
	}
	return p.marks.settle(t.values, p.separator)
}
