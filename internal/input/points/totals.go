package points

import (
	"math"
	"regexp"
)

// noTotals is the comment by which a file says that its last row is a point.
const noTotals = "# no totals"

var totalsLabel = regexp.MustCompile(`(?i)^(grand )?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|合計|合计|总计)\s*:?$`)

// totalsRounding is how far a sum may be off, as a share of the Euclidean norm of its
// terms. It allows for a spreadsheet that saves three digits of each.
const totalsRounding = 5e-3

// EndsInTotals reports whether the last row holds the sums of the two or more rows above
// it. Without masses that may well be chance, so its label must say so too.
func (t *Table) EndsInTotals(dim int) bool {
	last := t.Len() - 1
	if last < 2 || t.noTotals || t.width == dim && !t.totalsLabel {
		return false
	}
	for column := range t.width {
		sum, norm := 0.0, 0.0
		for i := range last {
			x := t.values[i*t.width+column]
			sum, norm = sum+x, math.Hypot(norm, x)
		}
		if math.Abs(t.values[last*t.width+column]-sum) > totalsRounding*norm {
			return false
		}
	}
	return true
}

// TotalsWarning is what to say of a table that EndsInTotals.
const TotalsWarning = `ends in a row that is the sum of the others, which is skipped; if it is a point, move it up or add the line "` + noTotals + `"`

// WithAllRows is the table in which even a row of totals is a point.
func (t *Table) WithAllRows() *Table {
	all := *t
	all.noTotals = true
	return &all
}

// endsInTotals reports whether a file of the set would seem to.
func (s Set) endsInTotals() bool {
	t := Table{width: s.Dim + 1, lines: make([]int32, len(s.Mass))}
	for i, mass := range s.Mass {
		t.values = append(append(t.values, s.Coordinates[i*s.Dim:(i+1)*s.Dim]...), mass)
	}
	return t.EndsInTotals(s.Dim)
}
