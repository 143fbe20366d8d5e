package sheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Scale is how an axis spaces its values.
type Scale int

// The scales. Root is the square root of the distance from the minimum.
const (
	Linear Scale = iota
	Log
	Root
)

// Axis is a labelled range. If Min equals Max, the range follows the data.
type Axis struct {
	Label    Text
	Min, Max float64
	Scale    Scale
	// Zero makes a range that follows the data include 0.
	Zero bool
	// Names, if any, stand at 0, 1, 2… in place of numbers, and fix the range.
	Names []Text

	// length is that on the page, once its row is fitted; 0 means side.
	length float64
}

const (
	slack        = 1e-9  // keeps what rounding has moved just past a tick or an edge
	logSlack     = 1e-12 // the same for a power of ten, whose digits are counted
	flatRatio    = 1.01  // below which a logarithmic range is as good as one value
	nearZero     = 100   // a range that spans this ratio looks as if it began at 0
	decadesRatio = 30    // above which powers of ten are ticks enough
	// Numbers between these are shorter without an exponent.
	leastPlain, mostPlain = 1e-3, 1e5
)

type tick struct {
	value float64
	label Text
}

func (a Axis) shows(v float64) bool { return drawable(v) && (a.Scale != Log || v > 1/largest) }

// share is how far v is along the axis, or NaN if it cannot be shown.
func (a Axis) share(v float64) float64 {
	switch {
	case !a.shows(v):
		return math.NaN()
	case a.Scale == Log:
		return (math.Log(v) - math.Log(a.Min)) / (math.Log(a.Max) - math.Log(a.Min))
	case a.Scale == Root:
		return math.Sqrt(max(0, v-a.Min) / (a.Max - a.Min))
	}
	return (v - a.Min) / (a.Max - a.Min)
}

// extremes appends the least and the greatest value that a shows, if any.
func (a Axis) extremes(to, values []float64) []float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if a.shows(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	if lo > hi {
		return to
	}
	return append(to, lo, hi)
}

func (a Axis) fitted(values []float64, margin float64) Axis {
	if len(a.Names) > 0 {
		a.Min, a.Max = -0.5, float64(len(a.Names))-0.5
	}
	if a.Min != a.Max {
		return a
	}
	lo, hi := 1.0, 1.0
	if both := a.extremes(nil, values); both != nil {
		lo, hi = both[0], both[1]
	}
	if a.Scale == Log {
		pad := max(math.Pow(hi, margin)/math.Pow(lo, margin), 1)
		if hi < flatRatio*lo {
			pad = 2
		}
		a.Min, a.Max = lo/min(pad, 10), hi*min(pad, 10)
		return a
	}
	if a.Zero || lo > 0 && lo < hi/nearZero {
		a.Zero = true
		lo, hi = min(lo, 0), max(hi, 0)
	}
	pad := margin * (hi - lo)
	if size := max(-lo, hi); size < 1/largest {
		pad = 1
	} else if hi-lo < slack*size {
		pad = size / 10
	}
	a.Min, a.Max = lo-pad, hi+pad
	if a.Zero && lo == 0 {
		a.Min = 0
	}
	return a
}

func (a Axis) ticks() []tick {
	switch {
	case len(a.Names) > 0:
		return a.namedTicks()
	case a.Scale == Log && a.Max > decadesRatio*a.Min:
		return a.decadeTicks()
	}
	const mostGaps, fewestGaps = 6, 3 // on an axis as long as a side, and on a short one
	ticks, low := a.roundTicks(max(fewestGaps, mostGaps*min(cmp.Or(a.length, side)/side, 1)))
	if a.Scale == Root && a.Min == 0 {
		// The first round step takes up nearly half of a root scale.
		ticks = slices.Insert(ticks, 1, low)
	}
	return ticks
}

// namedTicks names as many places as have room.
func (a Axis) namedTicks() []tick {
	widest := 0.0
	for _, name := range a.Names {
		widest = max(widest, name.width(tickSize))
	}
	every := int(math.Ceil(float64(len(a.Names)) * (widest + 4) / side))
	var ticks []tick
	for i := 0; i < len(a.Names); i += every {
		ticks = append(ticks, tick{float64(i), a.Names[i]})
	}
	return ticks
}

func (a Axis) decadeTicks() []tick {
	first, last := int(math.Ceil(math.Log10(a.Min)-slack)), int(math.Floor(math.Log10(a.Max)+slack))
	every := (last-first)/6 + 1
	var ticks []tick
	for power := first; power <= last; power++ {
		if power%every == 0 {
			ticks = append(ticks, tick{math.Pow10(power), powerOfTen(power)})
		}
	}
	return ticks
}

// roundTicks are multiples of 1, 2 or 5 times a power of ten, as close
// together as their labels and the limit on the gaps between them allow. The
// low tick lies two such sizes below the step.
func (a Axis) roundTicks(gaps float64) (ticks []tick, low tick) {
	multiple := func(level int, n float64) tick {
		power := int(math.Floor(math.Log10(a.Max-a.Min))) - 2 + level/3
		v := n * [...]float64{1, 2, 5}[level%3] * math.Pow10(power)
		return tick{v, number(v, power, max(-a.Min, a.Max))}
	}
	for level := 3; ; level++ {
		step := multiple(level, 1).value
		first, last := math.Ceil(a.Min/step-slack), math.Floor(a.Max/step+slack)
		if last-first > gaps {
			continue
		}
		ticks = nil
		room := 0.0
		for n := range int(last-first) + 1 {
			ticks = append(ticks, multiple(level, first+float64(n)))
			room = max(room, ticks[n].label.width(tickSize)+4)
		}
		if room <= cmp.Or(a.length, side)*step/(a.Max-a.Min) || len(ticks) <= 3 {
			return ticks, multiple(level-2, 1)
		}
	}
}

// number writes v, a multiple of 10^power on an axis that reaches size.
func number(v float64, power int, size float64) Text {
	if v == 0 {
		return "0"
	}
	if size >= leastPlain && size < mostPlain {
		return minus(strconv.FormatFloat(v, 'f', max(0, -power), 64))
	}
	digits := max(0, int(math.Floor(math.Log10(math.Abs(v))+logSlack))-power)
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits, 64), "e")
	e, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return minus(mantissa) + "×" + powerOfTen(e)
}

func powerOfTen(power int) Text {
	return "10" + Text(superscript) + minus(strconv.Itoa(power)) + Text(roman)
}

func minus(s string) Text { return Text(strings.Replace(s, "-", "−", 1)) }
