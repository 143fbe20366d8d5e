package model

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// parseList takes a TOML list, also without its outer brackets.
func parseList(typed string) tomlfile.Value {
	for _, form := range []string{typed, "[" + typed + "]"} {
		if v, ok := tomlfile.ParseValue(form); ok && v.Kind == tomlfile.List {
			return v
		}
	}
	return parseNumber(typed)
}

// parseNumbers takes numbers and formulas, with or without their quotes: one, a
// list, or a list of lists.
func parseNumbers(typed string) tomlfile.Value {
	if list := parseList(typed); list.Kind == tomlfile.List {
		return list
	}
	parseRow := func(item string) tomlfile.Value {
		if inside, ok := unbracketed(item); ok {
			return splitList(inside, parseNumber)
		}
		return parseNumber(item)
	}
	list := splitList(typed, parseRow)
	if inside, ok := unbracketed(typed); ok && len(list.Items) == 1 {
		return splitList(inside, parseRow)
	} else if len(list.Items) == 1 {
		return list.Items[0]
	}
	return list
}

func unbracketed(typed string) (inside string, ok bool) {
	if strings.HasPrefix(typed, "[") && strings.HasSuffix(typed, "]") {
		return typed[1 : len(typed)-1], true
	}
	return typed, false
}

// splitList parses the items between the commas outside any brackets, as of
// formulas whose quotes the shell has eaten.
func splitList(typed string, parse func(string) tomlfile.Value) tomlfile.Value {
	list := tomlfile.Value{Kind: tomlfile.List}
	depth, from := 0, 0
	for i, r := range typed + "," {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case r == ',' && depth == 0 || i == len(typed):
			list.Items = append(list.Items, parse(strings.TrimSpace(typed[from:i])))
			from = i + 1
		}
	}
	return list
}

// readList reads each item of a list. A single item needs no brackets, and an
// empty list is nil.
func readList[T any](v tomlfile.Value, read func(tomlfile.Value) (T, error)) ([]T, error) {
	if v.Kind != tomlfile.List {
		item, err := read(v)
		return []T{item}, err
	}
	var list []T
	for i, value := range v.Items {
		item, err := read(value)
		if err != nil {
			return nil, fmt.Errorf("item %d: %w", i+1, err)
		}
		list = append(list, item)
	}
	return list, nil
}

func formatList[T any](list []T, format func(T) string) string {
	items := make([]string, len(list))
	for i, item := range list {
		items[i] = format(item)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func readNumbers(v tomlfile.Value) ([]float64, error) { return readList(v, readNumber) }
func formatNumbers(list []float64) string             { return formatList(list, text.Number) }

type numbers struct{ at *[]float64 }

func (f numbers) parse(typed string) tomlfile.Value { return parseNumbers(typed) }
func (f numbers) zero() bool                        { return len(*f.at) == 0 }
func (f numbers) toml() string                      { return f.String() }
func (f numbers) check(e *entry) error              { return e.span.check(*f.at...) }

func (f numbers) String() string {
	if len(*f.at) == 1 {
		return text.Number((*f.at)[0])
	}
	return formatNumbers(*f.at)
}

func (f numbers) set(v tomlfile.Value) (err error) {
	*f.at, err = readNumbers(v)
	return err
}

type integers struct{ at *[]int }

func (f integers) parse(typed string) tomlfile.Value { return parseList(typed) }
func (f integers) zero() bool                        { return len(*f.at) == 0 }
func (f integers) String() string                    { return formatList(*f.at, strconv.Itoa) }
func (f integers) toml() string                      { return f.String() }

func (f integers) check(e *entry) error {
	if f.zero() {
		return nil
	}
	return e.span.check(float64(slices.Min(*f.at)), float64(slices.Max(*f.at)))
}

func (f integers) set(v tomlfile.Value) (err error) {
	*f.at, err = readList(v, func(item tomlfile.Value) (int, error) {
		n, err := readInteger(item)
		return int(n), err
	})
	return err
}

// rows is a list of lists of numbers. A flat list is a single row.
type rows struct{ at *[][]float64 }

func (f rows) parse(typed string) tomlfile.Value { return parseNumbers(typed) }
func (f rows) zero() bool                        { return len(*f.at) == 0 }
func (f rows) String() string                    { return formatList(*f.at, formatNumbers) }
func (f rows) check(e *entry) error              { return e.span.check(slices.Concat(*f.at...)...) }

func (f rows) toml() string {
	if len(*f.at) <= 2 {
		return f.String()
	}
	var out strings.Builder
	for _, row := range *f.at {
		out.WriteString("  " + formatNumbers(row) + ",\n")
	}
	return "[\n" + out.String() + "]"
}

func (f rows) set(v tomlfile.Value) (err error) {
	if len(v.Items) > 0 && v.Items[0].Kind != tomlfile.List {
		v.Items = []tomlfile.Value{v}
	}
	*f.at, err = readList(v, readNumbers)
	return err
}

// intervals is rows of which there must be one.
type intervals struct{ rows }

func (f intervals) set(v tomlfile.Value) error {
	if err := f.rows.set(v); err != nil || !f.zero() {
		return err
	}
	return errors.New("is empty; write [[lo, hi], …], or leave it out for the unit box")
}

// expressions is a list of formulas.
type expressions struct{ at *[]string }

func (f expressions) zero() bool         { return len(*f.at) == 0 }
func (f expressions) String() string     { return formatList(*f.at, tomlfile.Quote) }
func (f expressions) toml() string       { return f.String() }
func (f expressions) check(*entry) error { return nil }

func (f expressions) parse(typed string) tomlfile.Value {
	if list := parseList(typed); list.Kind == tomlfile.List {
		return list
	}
	inside, _ := unbracketed(typed)
	return splitList(inside, parseString)
}

func (f expressions) set(v tomlfile.Value) (err error) {
	*f.at, err = readList(v, func(item tomlfile.Value) (formula string, err error) {
		err = expression{word{&formula}}.set(item)
		return formula, err
	})
	return err
}
