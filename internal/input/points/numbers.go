package points

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var spellings = strings.NewReplacer(",", ".", "−", "-", "–", "-", "D", "e", "d", "e")

var (
	// thousands matches whole numbers of several groups, and what follows them.
	thousands = regexp.MustCompile(`^([-+−–]?[1-9]\d{0,2}(?:(,)\d{3}(?:,\d{3})*|(\.)\d{3}(?:\.\d{3})*|(?:['’\x{a0}\x{2009}\x{202f}]\d{3})+))([.,]\d*)?$`)
	// spaced is such a number with plain spaces.
	spaced = regexp.MustCompile(`^[-+−–]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?$`)
	// eitherWay has one mark, which could be of decimals or of thousands.
	eitherWay = regexp.MustCompile(`^[-+−–]?[1-9]\d{0,2}[.,]\d{3}$`)

	withoutGroups = strings.NewReplacer(",", "", ".", "", "'", "", "’", "", "\u00a0", "", "\u2009", "", "\u202f", "")
)

// number reads a cell with either decimal mark, and with thousands separators that
// cannot be one. It returns a separator that is a point or a comma. The result may
// not be finite.
func number(cell string) (x float64, separator string, ok bool) {
	x, err := strconv.ParseFloat(cell, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		x, err = strconv.ParseFloat(spellings.Replace(cell), 64)
	}
	if !errors.Is(err, strconv.ErrSyntax) {
		return x, "", true
	}
	parts := thousands.FindStringSubmatch(cell)
	if parts == nil {
		return 0, "", false
	}
	whole, separator, fraction := parts[1], parts[2]+parts[3], parts[4]
	x, _ = strconv.ParseFloat(spellings.Replace(withoutGroups.Replace(whole)+fraction), 64)
	return x, separator, separator == "" || !strings.HasPrefix(fraction, separator)
}

func isNumber(cell string) bool {
	_, _, ok := number(cell)
	return ok
}

// occurrence is a cell and its line.
type occurrence struct {
	cell string
	line int
}

// mark records how a file uses the point, or the comma.
type mark struct {
	decimal, thousands, unsure occurrence // the first of each
	unsureAt                   []int      // the places of all such values
}

// marks holds that for the point and for the comma.
type marks struct{ point, comma mark }

// see takes in a cell, with its thousands separator and its place among the values.
func (m *marks) see(s occurrence, separator string, at int) {
	m.point.see(".", s, separator, at)
	m.comma.see(",", s, separator, at)
}

func (m *mark) see(sign string, s occurrence, separator string, at int) {
	const digitsInGroup = 3
	i, first := strings.Index(s.cell, sign), &m.decimal
	switch {
	case i < 0:
		return
	case sign == separator:
		first = &m.thousands
	case len(s.cell)-i == 1+digitsInGroup && eitherWay.MatchString(s.cell):
		first, m.unsureAt = &m.unsure, append(m.unsureAt, at)
	}
	if first.line == 0 {
		*first = s
	}
}

// asDecimal is a cell in which the mark was read as the decimal one, if any.
func (m *mark) asDecimal() occurrence {
	if m.decimal.line == 0 && m.thousands.line == 0 {
		return m.unsure
	}
	return m.decimal
}

// settle gives each mark one meaning in the whole file. Values such as 1,500 were
// read as decimals, and become thousands if another cell shows that they are.
func (m *marks) settle(values []float64, separator rune) error {
	for _, own := range []*mark{&m.point, &m.comma} {
		if own.thousands.line == 0 {
			continue
		}
		if own.decimal.line > 0 {
			return errorf(own.thousands.line, "ambiguous: the thousands separator in %s marks decimals in %s on line %d",
				excerpt(own.thousands.cell), excerpt(own.decimal.cell), own.decimal.line)
		}
		for _, at := range own.unsureAt {
			values[at] = math.Round(1000 * values[at])
		}
	}
	switch point, comma := m.point.asDecimal(), m.comma.asDecimal(); {
	case comma.line == 0:
	case point.line > 0:
		return errorf(comma.line, "ambiguous: %s has a comma, but %s on line %d has a point; use one decimal mark and no thousands separator",
			excerpt(comma.cell), excerpt(point.cell), point.line)
	case m.comma.decimal.line == 0 && m.point.thousands.line == 0 && separator != ';':
		return errorf(comma.line, "ambiguous: the comma in %s could mark decimals or thousands; use a decimal point", excerpt(comma.cell))
	}
	return nil
}
