package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Axis is a range of values and the way it is labelled.
type Axis struct {
	Min, Max float64
	Kind     Kind
}

// Kind says what the numbers on an axis are.
type Kind int

// The kinds of axis.
const (
	Linear  Kind = iota
	Decades      // base-10 logarithms, labelled as the powers of ten
	Counts       // whole numbers; what lies below zero is not labelled
)

const (
	huge     = 1e300 // bounds an axis, so that its length is finite
	flat     = 1e-13 // a relative length that is only rounding
	shortest = 1e-8  // the least relative length whose labels have room
	slack    = 1e-9  // keeps what rounding has moved just past a tick or an edge
	maxTicks = 1000  // ends a count that rounding keeps from advancing
	// Numbers between these are shorter without an exponent.
	leastPlain, mostPlain = 1e-3, 1e6
)

// Extent gathers the range of finite values. Its zero value is empty.
type Extent struct {
	Min, Max float64
	Any      bool
}

// Add widens the extent to hold the finite ones of values.
func (e *Extent) Add(values ...float64) {
	for _, v := range values {
		switch {
		case !scalar.Finite(v):
		case e.Any:
			e.Min, e.Max = min(e.Min, v), max(e.Max, v)
		default:
			*e = Extent{v, v, true}
		}
	}
}

// Range is the least and the greatest finite value, or 0, 0 if there is none.
func Range(values []float64) (lo, hi float64) {
	var e Extent
	e.Add(values...)
	return e.Min, e.Max
}

// Axis is a linear axis over the extent.
func (e Extent) Axis() Axis { return Axis{Min: e.Min, Max: e.Max} }

// wellScaled returns the axis with a finite length that rounding does not swamp.
func (a Axis) wellScaled() Axis {
	if math.IsNaN(a.Min) || math.IsNaN(a.Max) || a.Min > a.Max {
		a.Min, a.Max = 0, 1
	}
	a.Min, a.Max = max(-huge, min(a.Min, huge)), max(-huge, min(a.Max, huge))
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	switch length := a.Max - a.Min; {
	case size < 1/huge:
		a.Min, a.Max = 0, 1
	case length < flat*size:
		a.Min, a.Max = a.Min-size/10, a.Max+size/10
	case length < shortest*size:
		a.Min, a.Max = a.Min-shortest*size, a.Max+shortest*size
	}
	return a
}

// share is where v lies on the axis: 0 at Min and 1 at Max.
func (a Axis) share(v float64) float64 { return (v - a.Min) / (a.Max - a.Min) }

type tick struct {
	share float64
	label string
}

// ticks returns round values on the axis: at most n, but two if there is a way.
func (a Axis) ticks(n int) []tick {
	n = max(n, 2)
	length := a.Max - a.Min
	unit := math.Pow(10, math.Floor(math.Log10(length/float64(n+1))))
	factors := []float64{1, 2, 5, 10, 20, 50, 100}
	if a.Kind != Linear {
		unit = max(unit, 1)
	}
	if a.Kind == Decades {
		factors = []float64{1, 2, 3, 4, 5, 10, 20, 50, 100}
	}
	var ticks []tick
	for _, factor := range factors {
		next := a.ticksEvery(unit * factor)
		if len(next) < 2 && ticks != nil {
			break
		}
		ticks = next
		if len(ticks) <= n {
			break
		}
	}
	if len(ticks) > n {
		ticks = []tick{ticks[0], ticks[len(ticks)-1]}
	}
	return ticks
}

func (a Axis) ticksEvery(step float64) []tick {
	from := a.Min
	if a.Kind == Counts {
		from = max(from, 0)
	}
	var ticks []tick
	for k := math.Ceil(from/step - slack); k <= a.Max/step+slack && len(ticks) < maxTicks; k++ {
		ticks = append(ticks, tick{max(0, min(a.share(k*step), 1)), a.label(k*step, step)})
	}
	return ticks
}

// label writes v with the digits that tell it from its neighbours a step away.
func (a Axis) label(v, step float64) string {
	switch {
	case a.Kind == Decades && v == 0:
		return "1"
	case a.Kind == Decades:
		return fmt.Sprintf("1e%.0f", v)
	case v == 0:
		return "0"
	}
	digits := int(math.Floor(math.Log10(math.Abs(v))+slack)-math.Floor(math.Log10(step)+slack)) + 1
	if a.Kind == Counts && v >= 1e6 {
		return Number(v/1e6, digits) + "M"
	}
	if a.Kind == Counts && v >= 1e3 && step >= 100 {
		return Number(v/1e3, digits) + "k"
	}
	return Number(v, digits)
}

// Number writes v briefly, to some significant digits. NaN, which stands for
// a figure that is unknown, is a dash.
func Number(v float64, digits int) string {
	digits = max(digits, 1)
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "-"
	case math.IsInf(v, 0):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(v), "+"))
	case v == 0:
		return "0"
	case size >= leastPlain && size < mostPlain:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimRight(strings.TrimRight(mantissa, "0"), ".")
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "e" + strconv.Itoa(power)
}

// rowLabels places the ticks of a vertical axis on rows counted from the
// bottom, and returns the width of the widest.
func (a Axis) rowLabels(rows int) (labels []string, width int) {
	labels = make([]string, rows)
	for _, t := range a.ticks(min((rows+1)/2, 3+rows/8)) {
		labels[dotIndex(t.share, rows*dotsDown)/dotsDown] = t.label
		width = max(width, len(t.label))
	}
	return labels, width
}

// columnLabels places the ticks of a horizontal axis: each label is at the
// column where it starts, and none touches another.
func (a Axis) columnLabels(columns int) []string {
	labels := make([]string, columns)
	free := 0
	for _, t := range a.ticks(min(2+columns/12, 7)) {
		at := dotIndex(t.share, columns*dotsAcross)/dotsAcross - len(t.label)/2
		at = min(max(at, 0), columns-len(t.label))
		if at >= free {
			labels[at], free = t.label, at+len(t.label)+1
		}
	}
	return labels
}
