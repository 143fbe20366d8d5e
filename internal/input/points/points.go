// Package points reads and writes tables of starting points, in the forms that
// spreadsheets, NumPy, pandas and R save them in. Where a table could mean two
// things, it says so and stops.
package points

import (
	"fmt"
	"slices"
	"strconv"
)

// Error is a fault in a table. Line is 0 for a fault of the whole.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return e.Cause }

func errorf(line int, format string, args ...any) error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

// Set is a list of points with their masses.
type Set struct {
	Dim         int
	Coordinates []float64 // Dim numbers for each point
	Mass        []float64 // not normalised; nil means equal masses
	// Assumed says that a column without a name was taken for the mass.
	Assumed bool
}

// Table is a parsed file, and immutable. What the columns of a table without
// a header mean depends on the dimension, so that is left to Set.
type Table struct {
	width  int
	values []float64 // by rows; under a header, the axes in order and then the mass
	lines  []int32   // of each row

	headerLine int // 0 without a header
	hasMass    bool
	array      bool // it is from a .npy file, whose lines are all 0
	// wholeByCommas says that commas separate the cells, and all are whole numbers.
	wholeByCommas bool
	// totalsLabel says that the last row is labelled as a total, and noTotals that it is a point.
	totalsLabel, noTotals bool
}

// Len is the number of points.
func (t *Table) Len() int { return len(t.lines) }

// Set reads the table as points of a dimension, without a last row of totals.
func (t *Table) Set(dim int) (Set, error) {
	if err := t.fits(dim); err != nil {
		return Set{}, err
	}
	count := t.Len()
	if t.EndsInTotals(dim) {
		count--
	}
	if t.width == dim {
		return Set{Dim: dim, Coordinates: slices.Clone(t.values[:count*dim])}, nil
	}
	set := Set{dim, make([]float64, 0, dim*count), make([]float64, count), t.headerLine == 0}
	for i := range count {
		row := t.values[i*t.width : (i+1)*t.width]
		if row[dim] < 0 {
			return Set{}, errorf(int(t.lines[i]), "the mass in the last column, %g, is negative", row[dim])
		}
		set.Coordinates, set.Mass[i] = append(set.Coordinates, row[:dim]...), row[dim]
	}
	if slices.Max(set.Mass) == 0 {
		return Set{}, errorf(0, "the masses are all zero")
	}
	return set, nil
}

func (t *Table) fits(dim int) error {
	axes, first := t.width, int(t.lines[0])
	if t.hasMass {
		axes--
	}
	switch {
	case t.headerLine > 0 && axes < dim:
		return errorf(t.headerLine, "column x%d is missing: the dimension is %d", axes+1, dim)
	case t.headerLine > 0 && axes > dim:
		return errorf(t.headerLine, "column x%d is beyond the dimension, %d", dim+1, dim)
	case t.headerLine > 0 || t.width == dim:
		return nil
	case t.array && t.width != dim+1:
		return errorf(0, "the array has %d rows and %d columns, but dimension %d needs a row for each point and %d columns, or %d with a mass",
			t.Len(), t.width, dim, dim, dim+1)
	case t.array:
		return nil
	case t.wholeByCommas && t.width == 2*dim:
		return errorf(first, "ambiguous: the commas could be decimal commas or separate columns; %s", addHeader)
	case t.width != dim+1:
		return errorf(first, "has %d columns, but dimension %d needs %d, or %d with a mass", t.width, dim, dim, dim+1)
	case t.startsWithCount():
		return errorf(first, "ambiguous: the first column could number the rows, or the last could be a mass; %s", addHeader)
	}
	return nil
}

const addHeader = "add a header line that names the columns x1, x2, ... and mass"

// startsWithCount reports whether the first column counts up from 0 or 1.
func (t *Table) startsWithCount() bool {
	for i := range t.Len() {
		if t.values[i*t.width] != t.values[0]+float64(i) {
			return false
		}
	}
	return t.Len() > 1 && (t.values[0] == 0 || t.values[0] == 1)
}

// Format writes a set as CSV that Parse reads back to the bit.
func Format(set Set) []byte {
	var out []byte
	for j := range set.Dim {
		out = fmt.Appendf(out, "x%d,", j+1)
	}
	if set.Mass != nil {
		out = append(out, "mass,"...)
	}
	out[len(out)-1] = '\n'
	cell := func(x float64) { out = append(strconv.AppendFloat(out, x, 'g', -1, 64), ',') }
	for i := range len(set.Coordinates) / set.Dim {
		for _, x := range set.Coordinates[i*set.Dim : (i+1)*set.Dim] {
			cell(x)
		}
		if set.Mass != nil {
			cell(set.Mass[i])
		}
		out[len(out)-1] = '\n'
	}
	if set.endsInTotals() {
		out = append(out, noTotals+"\n"...)
	}
	return out
}
