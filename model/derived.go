package model

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// derivation is a number, or a list, given with formulas in d and the parameters.
// A field that no longer reads as value was set in Go since, and the source is void.
type derivation struct {
	source tomlfile.Value
	value  string
}

// takesFormulas reports whether a field holds real numbers, which formulas may give.
func takesFormulas(f field) bool {
	switch f := f.(type) {
	case number, numbers, rows, intervals:
		return true
	case saved:
		return takesFormulas(f.field)
	}
	return false
}

// formulasOf lists those in a field that holds formulas.
func formulasOf(f field) []string {
	switch f := f.(type) {
	case expression:
		return []string{*f.at}
	case region:
		return []string{*f.at}
	case expressions:
		return *f.at
	case saved:
		return formulasOf(f.field)
	}
	return nil
}

// formulasIn lists the text in a value, however deep.
func formulasIn(v tomlfile.Value) (formulas []string) {
	if v.Kind == tomlfile.String {
		return []string{v.Text}
	}
	for _, item := range v.Items {
		formulas = append(formulas, formulasIn(item)...)
	}
	return formulas
}

// derive brings the numbers that were given as formulas up to date.
func (p *Problem) derive() (first *Error) {
	first = p.deriveParameters()
	if len(p.origin.derived) == 0 {
		return first
	}
	scope := formula.Scope{Dim: max(1, min(p.Dimension, maxDimension)), Parameters: p.Parameters, OldFormulas: p.origin.oldFormulas}
	for _, e := range p.entries() {
		d, ok := p.origin.derived[e.key]
		if !ok {
			continue
		}
		f := e.field(p)
		if f.String() != d.value {
			delete(p.origin.derived, e.key)
			continue
		}
		v, err := evaluated(d.source, scope, e.span)
		if err == nil {
			err = f.set(v)
			p.origin.derived[e.key] = derivation{d.source, f.String()}
		}
		if err != nil && first == nil {
			first = p.errorf(e.key, "%v", err)
		}
	}
	return first
}

// evaluated is a value with a number for each formula, all of them within a span.
func evaluated(v tomlfile.Value, scope formula.Scope, within span) (tomlfile.Value, error) {
	if v.Kind == tomlfile.List {
		v.Items = slices.Clone(v.Items)
		for i, item := range v.Items {
			number, err := evaluated(item, scope, within)
			if err != nil {
				return v, fmt.Errorf("item %d: %w", i+1, err)
			}
			v.Items[i] = number
		}
		return v, nil
	}
	x, err := evaluate(v, scope)
	if err == nil {
		err = within.check(x)
	}
	return tomlfile.Value{Kind: tomlfile.Number, Text: text.Number(x)}, err
}

// evaluate reads a number, or a formula that is constant.
func evaluate(v tomlfile.Value, scope formula.Scope) (float64, error) {
	if v.Kind != tomlfile.String {
		return readNumber(v)
	}
	scope.Variables = []formula.Variable{{Name: "x", Vector: true}}
	f, err := formula.Compile(v.Text, scope)
	if err != nil {
		return 0, fmt.Errorf("must be a number, not %s (as a formula: %w)", text.Excerpt(v.Text), err)
	}
	x, ok := f.Constant()
	if !ok || !scalar.Finite(x) {
		return 0, fmt.Errorf("must be a finite number, not %s", text.Excerpt(v.Text))
	}
	return x, nil
}

// formatSource is the form for a file of a source that evaluates.
func formatSource(v tomlfile.Value) string {
	switch v.Kind {
	case tomlfile.List:
		return formatList(v.Items, formatSource)
	case tomlfile.String:
		return tomlfile.Quote(v.Text)
	}
	x, _ := readNumber(v)
	return text.Number(x)
}
