package model

import (
	"strings"

	"golang.org/x/text/width"

	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// With is a copy of the problem with one key changed, as by --set key=value.
// Text needs no quotes. It checks the value alone: checks between keys wait
// for [NewGame], so several changes can come in any order. The defaults follow
// the change, as they would in a file.
//
// The value auto leaves a key of [grid] out again, so that a solve may choose it.
//
// A key of a population that the problem lacks adds it, unless its name is near
// another's. [Game.Warnings] then says so. Only then can another mind it.
func (p Problem) With(key, value string) (Problem, error) {
	key = respell(strings.TrimSpace(key))
	changed := p.fork()
	e, err := changed.admit(key)
	if err != nil {
		return p, &Error{Key: key, Cause: err.Error()}
	}
	if err := checkTyped(e.field(&changed), value); err != nil {
		return p, &Error{Key: key, Cause: err.Error()}
	}
	if p.lookup(key) == nil {
		changed.origin.added = append(changed.origin.added, key)
	}
	if strings.HasPrefix(key, gridPrefix) && strings.EqualFold(strings.TrimSpace(value), auto) {
		changed.leaveOut(e)
		return changed, nil
	}
	if e.displace != nil {
		e.displace(&changed)
	}
	if err := changed.assign(e, e.field(&changed).parse(strings.TrimSpace(value)), 0); err != nil {
		return p, &Error{Key: key, Cause: err.Error()}
	}
	if err := changed.derive(); err != nil && err.Key == key {
		return p, err
	}
	changed = changed.refilled()
	for _, part := range append(changed.perPopulation(), &changed) {
		if key == part.keyFor("initial.points") && part.fromPoints() {
			if err := part.readPoints(); err != nil {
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
	e := p.lookup(respell(key))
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

// auto is the value with which With takes a key of [grid] away.
const auto = "auto"

// leaveOut takes away a key of [grid]. The caller owns p's maps.
func (p *Problem) leaveOut(e *entry) {
	switch f := e.field(p).(type) {
	case integer[int]:
		*f.at = 0
	case word:
		*f.at = ""
	}
	delete(p.origin.lines, e.key)
}

// assign sets one key. The caller owns p's maps, and calls derive afterwards.
func (p *Problem) assign(e *entry, v tomlfile.Value, line int) error {
	key := e.key
	if p.origin.lines == nil {
		p.origin.lines, p.origin.derived = map[string]int{}, map[string]derivation{}
	}
	p.origin.lines[key] = line
	f := e.field(p)
	delete(p.origin.derived, key)
	delete(p.origin.defaults, key)
	if n, ok := f.(number); ok && e.switched && v.Kind == tomlfile.String && strings.EqualFold(v.Text, off) {
		*n.at = 0
		delete(p.origin.lines, key)
		return nil
	}
	if takesFormulas(f) && len(formulasIn(v)) > 0 {
		p.origin.derived[key] = derivation{v, f.String()}
		return nil
	}
	for _, choice := range e.words() {
		if strings.EqualFold(choice, strings.TrimSpace(width.Fold.String(v.Text))) {
			v.Text = choice
		}
	}
	if err := f.set(v); err != nil {
		return err
	}
	return f.check(e)
}

// settled is a copy with the derived numbers and the defaults in place.
func (p Problem) settled() (Problem, *Error) {
	p = p.fork()
	err := p.derive()
	p.Name, p.Description = cleanLabel(p.Name), cleanLabel(p.Description)
	return p.filled(), err
}
