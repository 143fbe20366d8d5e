package model

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

const parameterPrefix = "parameters."

func (p *Problem) parameterNames() []string { return slices.Sorted(maps.Keys(p.Parameters)) }

func (p *Problem) parameterEntries(name string) []entry {
	if _, known := p.Parameters[name]; !known {
		return nil
	}
	return []entry{{
		key: parameterPrefix + name, help: "A number that the formulas use as " + name + ".",
		field: func(p *Problem) field { return parameter{p, name} },
		step:  stepAmount, Row: schema.Row{Format: 1, Group: schema.Game},
	}}
}

func (p *Problem) addParameter(name string) error {
	if err := checkParameterName(name); err != nil {
		return err
	}
	if len(p.Parameters) >= maxParameters {
		return fmt.Errorf("more than the limit of %d parameters", maxParameters)
	}
	if p.Parameters == nil {
		p.Parameters = map[string]float64{}
	}
	p.Parameters[name] = 0
	return nil
}

// parameter is a field whose formula is evaluated at once, since others depend on it.
type parameter struct {
	of   *Problem
	name string
}

func (f parameter) parse(typed string) tomlfile.Value { return parseNumber(typed) }
func (f parameter) zero() bool                        { return false }
func (f parameter) String() string                    { return text.Number(f.of.Parameters[f.name]) }
func (f parameter) toml() string                      { return f.String() }
func (f parameter) check(e *entry) error              { return e.span.check(f.of.Parameters[f.name]) }

func (f parameter) set(v tomlfile.Value) error {
	x, err := evaluate(v, formula.Scope{Dim: max(1, min(f.of.Dimension, maxDimension))})
	if err != nil {
		return err
	}
	f.of.Parameters[f.name] = x
	delete(f.of.origin.parameterSources, f.name)
	if v.Kind == tomlfile.String {
		f.of.origin.parameterSources[f.name] = derivation{v, f.String()}
	}
	return nil
}

// deriveParameters brings those that were given as formulas up to date with the dimension.
func (p *Problem) deriveParameters() *Error {
	for _, name := range p.parameterNames() {
		f := parameter{p, name}
		if d, ok := p.origin.parameterSources[name]; ok && d.value == f.String() {
			if err := f.set(d.source); err != nil {
				return p.errorf(parameterPrefix+name, "%v", err)
			}
		}
	}
	return nil
}

var identifier = regexp.MustCompile(`[\pL_][\pL\d_]*`)

func checkParameterName(name string) error {
	switch {
	case name == "" || identifier.FindString(name) != name:
		return errors.New("a parameter's name is a letter, then letters, digits or _")
	case formula.Reserved(name):
		return fmt.Errorf("%s already has a meaning in formulas; choose another name", text.Excerpt(name))
	}
	return nil
}

func (p *Problem) checkParameters() *Error {
	for _, name := range p.parameterNames() {
		if err := checkParameterName(name); err != nil {
			return p.errorf(parameterPrefix+name, "%v", err)
		}
	}
	// With can bring in a parameter for a formula that it also sets. One that
	// no formula uses is a typing error.
	for _, key := range p.origin.added {
		name := strings.TrimPrefix(key, parameterPrefix)
		if _, present := p.Parameters[name]; present && !p.mentions(name) {
			others := slices.DeleteFunc(p.parameterNames(), func(other string) bool { return other == name })
			return p.errorf(key, "unknown parameter, which no formula uses%s", suggestion(text.Nearest(name, others)))
		}
	}
	return nil
}

// mentions reports whether any formula of the problem has a name in it.
func (p *Problem) mentions(name string) bool {
	var sources []string
	for _, e := range p.entries() {
		sources = slices.Concat(sources, formulasOf(e.field(p)), formulasIn(p.origin.derived[e.key].source))
	}
	return slices.ContainsFunc(sources, func(source string) bool {
		return slices.Contains(identifier.FindAllString(source, -1), name)
	})
}
