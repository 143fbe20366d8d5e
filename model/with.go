package model

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
)

// With is a copy of the problem with one key changed, as by --set key=value.
// Text needs no quotes. It checks the value alone: checks between keys wait
// for [NewGame], so several changes can come in any order.
func (p Problem) With(key, value string) (Problem, error) {
	key, value = p.respell(strings.TrimSpace(key)), strings.TrimSpace(value)
	changed := p.fork()
	v := parseNumber(value)
	if e := p.lookup(key); e != nil {
		v = e.field(&changed).parse(value)
		if e.displace != nil {
			e.displace(&changed)
		}
	} else if name, ok := strings.CutPrefix(key, parameterPrefix); ok {
		if _, known := p.Parameters[name]; !known {
			changed.origin.added = append(changed.origin.added, name)
		}
	}
	if err := changed.assign(key, v, 0); err != nil {
		return p, &Error{Key: key, Cause: err.Error()}
	}
	if err := changed.derive(); err != nil && err.Key == key {
		return p, err
	}
	for _, crowd := range append(changed.crowds(), &changed) {
		if key == crowd.keyFor("initial.points") {
			if err := crowd.readPoints(); err != nil {
				return p, err
			}
			break
		}
	}
	// A key that this change has put out of use was no mistake of the user's.
	for _, e := range p.entries() {
		if e.appliesTo(&p) && !e.appliesTo(&changed) {
			delete(changed.origin.lines, e.key)
		}
	}
	return changed, nil
}

// Get is a key's value, or its default, as [Problem.With] would take it. It
// reports false for an unknown key and for one that a Go function sets.
func (p Problem) Get(key string) (string, bool) {
	if name, ok := strings.CutPrefix(key, parameterPrefix); ok {
		if x, known := p.Parameters[name]; known {
			return formatNumber(x), true
		}
	}
	e := p.lookup(p.respell(key))
	if e == nil || e.isGo(&p) {
		return "", false
	}
	p, _ = p.settled()
	return e.valueIn(&p), true
}

// valueIn is the key's value in a settled problem.
func (e *entry) valueIn(p *Problem) string {
	switch {
	case e.inherited != nil:
		return e.inherited(p).String()
	case e.switched && e.field(p).zero():
		return off
	}
	return e.field(p).String()
}

// off is the value of a switched key that is not in use.
const off = "off"

// assign sets one key. The caller owns p's maps, and calls derive afterwards.
func (p *Problem) assign(key string, v tomlfile.Value, line int) error {
	if p.origin.lines == nil {
		p.origin.lines, p.origin.derived = map[string]int{}, map[string]derivation{}
	}
	p.origin.lines[key] = line
	if name, ok := strings.CutPrefix(key, parameterPrefix); ok {
		return p.assignParameter(name, v)
	}
	e := p.lookup(key)
	if e == nil {
		return p.unknownKey(key)
	}
	f := e.field(p)
	delete(p.origin.derived, key)
	if n, ok := f.(number); ok && e.switched && v.Kind == tomlfile.String && strings.EqualFold(v.Text, off) {
		*n.at = 0
		delete(p.origin.lines, key)
		return nil
	} else if takesFormulas(f) && len(formulasIn(v)) > 0 {
		p.origin.derived[key] = derivation{v, f.String()}
		return nil
	}
	if i := slices.IndexFunc(e.choices, func(choice string) bool {
		return strings.EqualFold(choice, strings.TrimSpace(width.Fold.String(v.Text)))
	}); i >= 0 {
		v.Text = e.choices[i]
	}
	if err := f.set(v); err != nil {
		return err
	}
	return f.check(e)
}

func (p *Problem) assignParameter(name string, v tomlfile.Value) error {
	if err := checkParameterName(name); err != nil {
		return err
	}
	x, err := readNumber(v)
	if v.Kind == tomlfile.String {
		x, err = constant(v.Text, formula.Scope{Dim: max(p.Dimension, 1)})
	}
	if err != nil {
		return err
	}
	if p.Parameters == nil {
		p.Parameters = map[string]float64{}
	}
	p.Parameters[name] = x
	if len(p.Parameters) > maxParameters {
		return fmt.Errorf("more than the limit of %d parameters", maxParameters)
	}
	return nil
}

var identifier = regexp.MustCompile(`[\pL_][\pL\d_]*`)

func checkParameterName(name string) error {
	switch {
	case name == "" || identifier.FindString(name) != name:
		return errors.New("a parameter's name is a letter, then letters, digits or _")
	case formula.Reserved(name):
		return fmt.Errorf("%s already has a meaning in formulas; choose another name", excerpt(name))
	}
	return nil
}

// nearestKey also finds a key that is in the wrong section, or in none.
func (p *Problem) nearestKey(key string) string {
	keys := Keys()
	for _, name := range p.parameterNames() {
		keys = append(keys, parameterPrefix+name)
	}
	section, name := splitKey(key)
	var names, siblings []string
	for _, known := range keys {
		knownSection, knownName := splitKey(known)
		names = append(names, knownName)
		if knownSection == section {
			siblings = append(siblings, knownName)
		}
	}
	if meant, ok := symbols[strings.ToLower(name)]; ok {
		name = meant
	}
	for _, nearest := range []string{name, text.Nearest(name, siblings), text.Nearest(name, names)} {
		if i := slices.Index(names, nearest); i >= 0 {
			if section != "" && slices.Contains(keys, section+"."+nearest) {
				return section + "." + nearest
			}
			return keys[i]
		}
	}
	return text.Nearest(key, keys)
}

// symbols are other names for keys, which no spelling would lead to.
var symbols = map[string]string{
	"n": "steps", "q": "agents", "r": "modes", "t": "horizon", "d": "dimension", "dim": "dimension",
	"σ": "sigma", "μ": "mu", "λ": "lambda", "ω": "omega", "θ": "theta", "tolerance": "tol",
}

func constant(source string, scope formula.Scope) (float64, error) {
	scope.Variables = []formula.Variable{{Name: "x", Vector: true}}
	f, err := formula.Compile(source, scope)
	if err != nil {
		return 0, fmt.Errorf("must be a number, not %s (as a formula: %w)", excerpt(source), err)
	}
	x, ok := f.Constant()
	if !ok || !scalar.Finite(x) {
		return 0, fmt.Errorf("must be a finite number, not %s", excerpt(source))
	}
	return x, nil
}

// settled is a copy with the derived numbers and the defaults in place.
func (p Problem) settled() (Problem, *Error) {
	p = p.fork()
	err := p.derive()
	p.Name, p.Description = cleanLabel(p.Name), cleanLabel(p.Description)
	return p.filled(), err
}
