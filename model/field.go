package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// field is a typed place in a Problem.
type field interface {
	// parse reads the text of a --set as a file would have given it.
	parse(typed string) tomlfile.Value
	set(tomlfile.Value) error
	// check compares the value with its entry's range or choices.
	check(*entry) error
	zero() bool
	// String is the inverse of parse, and toml the form for a file.
	String() string
	toml() string
}

func wrongKind(want string, v tomlfile.Value) error {
	switch v.Kind {
	case tomlfile.List:
		return fmt.Errorf("must be %s, not a list", want)
	case tomlfile.Table:
		return fmt.Errorf("must be %s, not a table", want)
	}
	return fmt.Errorf("must be %s, not %s", want, text.Excerpt(v.Text))
}

// parseString takes text as it is, or without its quotes if it has them.
func parseString(typed string) tomlfile.Value {
	if v, ok := tomlfile.ParseValue(typed); ok && v.Kind == tomlfile.String {
		return v
	}
	return tomlfile.Value{Kind: tomlfile.String, Text: typed}
}

// formatString quotes just the text that parseString would change.
func formatString(s string) string {
	if parseString(strings.TrimSpace(s)).Text != s {
		return tomlfile.Quote(s)
	}
	return s
}

// word is a choice or a file name.
type word struct{ at *string }

func (f word) parse(typed string) tomlfile.Value { return parseString(typed) }
func (f word) zero() bool                        { return *f.at == "" }
func (f word) String() string                    { return formatString(*f.at) }
func (f word) toml() string                      { return tomlfile.Quote(*f.at) }

func (f word) set(v tomlfile.Value) error {
	switch {
	case v.Kind != tomlfile.String:
		return wrongKind("text in quotes", v)
	case v.Text == "":
		return errors.New("is empty")
	}
	*f.at = v.Text
	return nil
}

func (f word) check(e *entry) error {
	if e.choices == nil || slices.Contains(e.choices(), *f.at) {
		return nil
	}
	return fmt.Errorf("%s is not one of %s%s", text.Excerpt(*f.at), strings.Join(e.choices(), ", "),
		suggestion(text.Nearest(*f.at, e.choices())))
}

// label is free text, which is kept harmless to a terminal.
type label struct{ word }

func (f label) set(v tomlfile.Value) error {
	if v.Kind == tomlfile.List || v.Kind == tomlfile.Table {
		return wrongKind("text in quotes", v)
	}
	*f.at = cleanLabel(v.Text)
	return nil
}

func cleanLabel(s string) string { return text.Clip(text.Clean(s), maxLabel) }

// expression is a formula. It is compiled later, when the dimension and the
// parameters are settled.
type expression struct{ word }

func (f expression) set(v tomlfile.Value) error {
	switch {
	case v.Kind == tomlfile.Number:
		x, err := readNumber(v)
		*f.at = text.Number(x)
		return err
	case v.Kind != tomlfile.String:
		return wrongKind("a formula in quotes", v)
	case strings.TrimSpace(v.Text) == "":
		return errors.New("the formula is empty")
	}
	*f.at = v.Text
	return nil
}

// region is a formula that may be empty, or 0, for nowhere.
type region struct{ word }

func (f region) set(v tomlfile.Value) error {
	source := strings.TrimSpace(v.Text)
	if v.Kind != tomlfile.List && v.Kind != tomlfile.Table && (source == "" || source == "0") {
		*f.at = ""
		return nil
	}
	return expression(f).set(v)
}

// parseNumber leaves text that is no number as a string, to be tried as a
// formula.
func parseNumber(typed string) tomlfile.Value {
	v := parseString(typed)
	if _, err := strconv.ParseFloat(v.Text, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		v.Kind = tomlfile.Number
	} else if inFile, ok := tomlfile.ParseValue(typed); ok {
		return inFile
	}
	return v
}

func readNumber(v tomlfile.Value) (float64, error) {
	if v.Kind != tomlfile.Number {
		return 0, wrongKind("a number", v)
	}
	x, err := strconv.ParseFloat(v.Text, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		var n int64
		n, err = strconv.ParseInt(v.Text, 0, 64) // TOML's 0x, 0o and 0b
		x = float64(n)
	}
	if err != nil || !scalar.Finite(x) {
		return 0, wrongKind("a finite number", v)
	}
	return x, nil
}

// readInteger takes a whole number, with or without quotes.
func readInteger(v tomlfile.Value) (int64, error) {
	if v.Kind == tomlfile.String {
		v = parseNumber(strings.TrimSpace(v.Text))
	}
	if n, err := strconv.ParseInt(strings.ReplaceAll(v.Text, "_", ""), 10, 64); err == nil && v.Kind == tomlfile.Number {
		return n, nil
	}
	x, err := readNumber(v)
	switch {
	case err != nil || x != math.Trunc(x):
		return 0, wrongKind("a whole number", v)
	case math.Abs(x) >= 1<<63:
		return 0, fmt.Errorf("%s is too large", text.Excerpt(v.Text))
	}
	return int64(x), nil
}

func (s span) holds(x float64) bool {
	return scalar.Finite(x) && (s == span{} || x <= s.high && (x > s.low || x == s.low && !s.open))
}

func (s span) String() string {
	switch {
	case s == span{}:
		return "finite"
	case s.open && !math.IsInf(s.high, 1):
		return "above " + text.Number(s.low) + " and at most " + text.Number(s.high)
	case s.open:
		return "above " + text.Number(s.low)
	case math.IsInf(s.high, 1):
		return "at least " + text.Number(s.low)
	}
	return "from " + text.Number(s.low) + " to " + text.Number(s.high)
}

func (s span) check(values ...float64) error {
	for _, x := range values {
		if !scalar.Finite(x) {
			return fmt.Errorf("must be a finite number, not %v", x)
		} else if !s.holds(x) {
			return fmt.Errorf("must be %s, not %s", s, text.Number(x))
		}
	}
	return nil
}

type number struct{ at *float64 }

func (f number) parse(typed string) tomlfile.Value { return parseNumber(typed) }
func (f number) zero() bool                        { return *f.at == 0 }
func (f number) String() string                    { return text.Number(*f.at) }
func (f number) toml() string                      { return f.String() }
func (f number) check(e *entry) error              { return e.span.check(*f.at) }

func (f number) set(v tomlfile.Value) (err error) {
	*f.at, err = readNumber(v)
	return err
}

type integer[T int | int64] struct{ at *T }

func (f integer[T]) parse(typed string) tomlfile.Value { return parseNumber(typed) }
func (f integer[T]) zero() bool                        { return *f.at == 0 }
func (f integer[T]) String() string                    { return strconv.FormatInt(int64(*f.at), 10) }
func (f integer[T]) toml() string                      { return f.String() }
func (f integer[T]) check(e *entry) error              { return e.span.check(float64(*f.at)) }

func (f integer[T]) set(v tomlfile.Value) error {
	n, err := readInteger(v)
	*f.at = T(n)
	return err
}

// unless is a switch that Go stores negated, so that its zero value is true.
type unless struct{ at *bool }

func (f unless) zero() bool         { return !*f.at }
func (f unless) String() string     { return strconv.FormatBool(!*f.at) }
func (f unless) toml() string       { return f.String() }
func (f unless) check(*entry) error { return nil }

func (f unless) parse(typed string) tomlfile.Value {
	if on, err := strconv.ParseBool(strings.ToLower(typed)); err == nil {
		return tomlfile.Value{Kind: tomlfile.Bool, Text: strconv.FormatBool(on)}
	}
	return parseString(typed)
}

func (f unless) set(v tomlfile.Value) error {
	if v.Kind == tomlfile.String {
		v = f.parse(v.Text)
	}
	if v.Kind != tomlfile.Bool {
		return wrongKind("true or false", v)
	}
	*f.at = v.Text == "false"
	return nil
}
