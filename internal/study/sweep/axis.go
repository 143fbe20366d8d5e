package sweep

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/runs/disk"
)

// ParseAxis reads KEY=ITEM,ITEM,… An item is a value, or one of the ranges
// FROM..TO (whole numbers), lin:FROM:TO:COUNT and log:FROM:TO:COUNT, which
// include both ends. A comma inside brackets or parentheses is part of a value.
func ParseAxis(spec string) (Axis, error) {
	key, list, ok := strings.Cut(spec, "=")
	axis := Axis{Key: strings.TrimSpace(key)}
	if !ok || axis.Key == "" {
		return Axis{}, disk.Refuse("--vary %q: expected KEY=A,B,..., such as kernel.sigma=0.1,0.2", text.Clip(spec, 60))
	}
	for _, item := range splitList(list) {
		values, trouble := expand(strings.TrimSpace(item))
		if trouble == "" && len(axis.Values)+len(values) > MaxRuns {
			trouble = tooMany
		}
		if trouble != "" {
			return Axis{}, disk.Refuse("--vary %s: %q: %s", text.Clip(axis.Key, 60), text.Clip(item, 60), trouble)
		}
		axis.Values = append(axis.Values, values...)
	}
	return axis, nil
}

var tooMany = "a sweep has at most " + strconv.Itoa(MaxRuns) + " runs"

func splitList(list string) []string {
	var items []string
	depth, from := 0, 0
	for i, c := range list {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && depth <= 0:
			items, from = append(items, list[from:i]), i+1
		}
	}
	return append(items, list[from:])
}

var (
	wholeRange = regexp.MustCompile(`^([+-]?\d{1,15})\.\.([+-]?\d{1,15})$`)
	// otherRange is what other programs take for a range: 0:0.1:1 or 0.1..0.5.
	otherRange = regexp.MustCompile(`^[+-]?\.?\d[\d.eE+-]*((:|\.\.)[\d.eE+-]+)+$`)
)

// expand lists an item's values, or says what is wrong with it.
func expand(item string) (values []string, trouble string) {
	if m := wholeRange.FindStringSubmatch(item); m != nil {
		from, _ := strconv.Atoi(m[1])
		to, _ := strconv.Atoi(m[2])
		step := 1
		if to < from {
			step = -1
		}
		if (to-from)*step >= MaxRuns {
			return nil, tooMany
		}
		for n := from; n != to+step; n += step {
			values = append(values, strconv.Itoa(n))
		}
		return values, ""
	}
	switch fields := strings.Split(item, ":"); {
	case item == "":
		return nil, "a value is empty"
	case len(fields) > 1 && (fields[0] == "lin" || fields[0] == "log"):
		return spaced(fields[0], fields[1:])
	case otherRange.MatchString(item):
		return nil, "write a range as lin:FROM:TO:COUNT, log:FROM:TO:COUNT or, of whole numbers, FROM..TO"
	}
	return []string{item}, ""
}

func spaced(kind string, fields []string) (values []string, trouble string) {
	if len(fields) != 3 {
		return nil, "expected " + kind + ":FROM:TO:COUNT"
	}
	from, errFrom := strconv.ParseFloat(fields[0], 64)
	to, errTo := strconv.ParseFloat(fields[1], 64)
	count, errCount := strconv.Atoi(fields[2])
	switch {
	case errFrom != nil || errTo != nil || !scalar.Finite(from-to):
		return nil, "FROM and TO must be finite numbers"
	case errCount != nil || count < 2:
		return nil, "COUNT, the last number, must be a whole number from 2"
	case count > MaxRuns:
		return nil, tooMany
	case kind == "log" && (from <= 0 || to <= 0):
		return nil, "a logarithmic range needs ends above 0"
	}
	const rounding = 1e-14 // of the range: nearer to 0, a value is meant to be 0
	values = []string{plain(from)}
	for i := 1; i < count-1; i++ {
		share := float64(i) / float64(count-1)
		x := from + (to-from)*share
		if kind == "log" {
			x = math.Exp(math.Log(from)*(1-share) + math.Log(to)*share)
		} else if math.Abs(x) < rounding*math.Abs(to-from) {
			x = 0
		}
		// Twelve digits make 0.3 of 0.30000000000000004, and 20 of 19.999999999999996.
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 11, 64), 64)
		values = append(values, plain(x))
	}
	return append(values, plain(to)), ""
}

// plain writes a whole number without an exponent, so that it can be a count.
func plain(x float64) string {
	const exact = 1e15 // below which a float64 holds every whole number
	if x == math.Trunc(x) && math.Abs(x) < exact {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}
