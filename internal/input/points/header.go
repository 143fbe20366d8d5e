package points

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// A column's role is an axis, from 0, or one of these.
const (
	roleMass    = -1 - iota
	roleLabel   // names or numbers the rows
	roleUnnamed // a label if it comes first, and otherwise empty
	roleUnknown // ignored, unless it could be the mass
)

var nameSpellings = strings.NewReplacer("_", "", " ", "", "\u00a0", "", "₁", "1", "₂", "2", "₃", "3")

func roleOf(cell string) int {
	name := nameSpellings.Replace(strings.ToLower(cell))
	switch name {
	case "":
		return roleUnnamed
	case "x", "y", "z":
		return int(name[0] - 'x')
	case "mass":
		return roleMass
	case "index", "id", "agent", "name", "label", "unnamed:0":
		return roleLabel
	}
	if digits, ok := strings.CutPrefix(name, "x"); ok {
		if axis, err := strconv.ParseUint(digits, 10, 31); err == nil && axis > 0 {
			return int(axis) - 1
		}
	}
	return roleUnknown
}

// header is a line that names columns.
type header struct {
	line      int
	separator rune
	cells     []string
	known     int // cells that name an axis or the mass
	unknown   int
}

// readHeader splits a line in the way that names most columns. NumPy writes
// its header as a comment.
func readHeader(line string, number int) header {
	line = strings.TrimPrefix(strings.TrimLeft(line, " "), "#")
	var best header
	for _, separator := range separators {
		h := header{line: number, separator: separator, cells: split(nil, line, separator)}
		for _, cell := range h.cells {
			if role := roleOf(cell); role >= roleMass {
				h.known++
			} else if role == roleUnknown {
				h.unknown++
			}
		}
		// A sentence that mentions x or mass is no header.
		if h.known > best.known && (separator != ' ' || h.unknown <= h.known) {
			best = h
		}
	}
	return best
}

// beats reports whether h is likelier to be the header than an earlier line.
func (h header) beats(earlier header) bool {
	return h.known > earlier.known || h.known > 0 && h.known == earlier.known && h.unknown <= earlier.unknown
}

// places gives each column's place in a row of the table, or its role if it
// has none, and sets the table's columns.
func (h header) places(t *Table) ([]int, error) {
	places := make([]int, len(h.cells))
	seen := map[int]bool{}
	for i, cell := range h.cells {
		role := roleOf(cell)
		switch {
		case role == roleUnknown && nearestColumn(cell) != "":
			return nil, errorf(h.line, "unknown column %s: columns are x1, x2, ... and mass%s", excerpt(cell), nearestColumn(cell))
		case role == roleUnnamed && len(seen) == 0:
			role = roleLabel
		case role >= roleMass && seen[role]:
			return nil, errorf(h.line, "column %s is given twice", excerpt(cell))
		case role >= roleMass:
			seen[role] = true
		}
		places[i] = role
	}
	t.headerLine, t.width, t.hasMass = h.line, len(seen), seen[roleMass]
	axes := t.width
	if t.hasMass {
		axes--
		places[slices.Index(places, roleMass)] = axes
	}
	for axis := range max(axes, 1) {
		if !seen[axis] {
			return nil, errorf(h.line, "column x%d is missing", axis+1)
		}
	}
	return places, nil
}

func nearestColumn(cell string) string {
	name := strings.ToLower(cell)
	switch {
	case name == "x0":
		return ", counted from 1"
	case name == "m", name == "w", text.Nearest(name, []string{"mass", "weight"}) != "":
		return "; did you mean mass?"
	}
	return ""
}
