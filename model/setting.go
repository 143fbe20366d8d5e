package model

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// Setting describes a key, for a program that lets its user change it.
type Setting struct {
	Key string
	// Value is what [Problem.Get] gives for the key.
	Value string
	// Help explains the key in one line.
	Help string
	// Choices lists the values of a key that has only a few; otherwise nil.
	Choices []string
	// Numeric says that the value is one number, and Integer that it is whole.
	Numeric, Integer bool
	// LeftOut marks a key of [grid] that was given no value. Value is then its default.
	LeftOut bool

	span span
	step stepper
}

// Keys lists every key of a problem file but those of its parameters and populations.
func Keys() []string {
	keys := make([]string, len(table))
	for i, e := range table {
		keys[i] = e.key
	}
	return keys
}

// Settings lists the keys that this problem reads, its parameters and populations
// among them, in the order of a problem file. It leaves out those that a Go function sets.
func (p Problem) Settings() []Setting {
	var settings []Setting
	p = p.fork()
	settled, _ := p.settled()
	leftOut := settled.leftOut()
	for _, e := range p.entries() {
		if e.appliesTo(&p) && !e.isGo(&p) {
			setting := p.setting(&e)
			setting.Value, setting.LeftOut = e.valueIn(&settled), slices.Contains(leftOut, e.key)
			settings = append(settings, setting)
		}
	}
	return settings
}

func (p *Problem) setting(e *entry) Setting {
	s := Setting{Key: e.key, Help: e.help, Choices: e.words(), span: e.span, step: e.step}
	switch e.field(p).(type) {
	case integer[int], integer[int64]:
		s.Numeric, s.Integer = true, true
	case number, parameter:
		s.Numeric = true
	}
	switch {
	case e.key == "kernel.type":
		s.Choices = slices.DeleteFunc(s.Choices, func(choice string) bool {
			return choice != p.kernelType() && p.checkKernelType(choice) != nil
		})
	case e.key == "grid.modes" && p.kernelType() == "rbf":
		s.span.low, s.step = 2, stepDouble
	case e.key == "grid.modes":
		s.span.low = float64(max(p.Dimension, 1))
	case e.key == "grid.cells":
		s.step = func(x float64, direction int) float64 {
			chosen, _ := p.settled()
			return stepCells(cmp.Or(x, chosen.cells()), direction)
		}
	case e.key == "dimension" && p.domain().Bounded():
		s.span.high = maxTorusDimension
	}
	return s
}

// Step is the next larger value if direction is positive, and the next smaller
// if it is negative. Choices go round. At the end of its range, and for a
// value without neighbours such as a formula, it returns the value itself.
func (s Setting) Step(value string, direction int) string {
	if direction == 0 {
		return value
	}
	direction = max(-1, min(direction, 1))
	if n := len(s.Choices); n > 0 {
		return s.Choices[(max(slices.Index(s.Choices, value), 0)+direction+n)%n]
	}
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || s.step == nil || !scalar.Finite(x) {
		return value
	}
	next := s.step(x, direction)
	switch {
	case !s.span.holds(next):
		return value
	case s.Integer:
		return strconv.FormatFloat(next, 'f', 0, 64)
	}
	return text.Number(next)
}

// stepper gives the neighbour of x in the direction 1 or -1.
type stepper func(x float64, direction int) float64

var roundNumbers = []string{"1", "1.25", "1.5", "2", "2.5", "3", "4", "5", "6", "7.5"}

// climb is the neighbour of a positive x among the given mantissas times the
// powers of ten. Stepping there and back thus returns to the same number.
func climb(x float64, direction int, mantissas []string) float64 {
	if x <= 0 {
		return max(0, 0.01*float64(direction))
	}
	var rungs []float64
	decade := int(math.Floor(math.Log10(x)))
	for exponent := decade - 2; exponent <= decade+2; exponent++ {
		for _, mantissa := range mantissas {
			// Past the largest number this is infinite, which no span holds.
			rung, _ := strconv.ParseFloat(mantissa+"e"+strconv.Itoa(exponent), 64)
			rungs = append(rungs, rung)
		}
	}
	i, found := slices.BinarySearch(rungs, x)
	if found || direction < 0 {
		i += direction
	}
	return rungs[max(0, min(i, len(rungs)-1))]
}

func stepScale(x float64, direction int) float64  { return climb(x, direction, roundNumbers) }
func stepDecade(x float64, direction int) float64 { return climb(x, direction, roundNumbers[:1]) }
func stepOne(x float64, direction int) float64    { return x + float64(direction) }

func stepTenth(x float64, direction int) float64 {
	return (math.Round(10*x) + float64(direction)) / 10
}

// stepAmount is stepScale that passes through zero.
func stepAmount(x float64, direction int) float64 {
	const least = 0.01
	switch {
	case x == 0:
		return least * float64(direction)
	case math.Abs(x) <= least && x*float64(direction) < 0:
		return 0
	case x < 0:
		return -stepScale(-x, -direction)
	}
	return stepScale(x, direction)
}

// stepCount goes by ones while that is a noticeable change.
func stepCount(x float64, direction int) float64 {
	if next := stepOne(x, direction); max(x, next) <= 20 {
		return next
	}
	return max(20, stepScale(x, direction))
}

// stepCells goes through the powers of two, and the numbers halfway between them.
func stepCells(x float64, direction int) float64 {
	const least = 4
	power, halfway := stepDouble(x, direction), 1.5*stepDouble(x/1.5, direction)
	if direction > 0 {
		return max(least, min(power, halfway))
	}
	return max(least, power, halfway)
}

func stepDouble(x float64, direction int) float64 {
	if direction > 0 {
		return math.Exp2(math.Floor(math.Log2(x)) + 1)
	}
	return math.Exp2(math.Ceil(math.Log2(x)) - 1)
}
