package model

import "strings"

// filled is a copy with the defaults in place of the zeros, for the keys that
// apply.
func (p Problem) filled() Problem {
	p = p.fork()
	for i := range table {
		e := &table[i]
		f := e.field(&p)
		if e.standard == "" || !f.zero() || !e.appliesTo(&p) || e.isGo(&p) {
			continue
		}
		if e.keepsZero != nil && e.keepsZero(&p, e.key) {
			continue
		}
		standard := e.standard
		if e.standardFor != nil {
			standard = e.standardFor(&p)
		}
		// A test reads every default, so this cannot fail.
		_ = f.set(f.parse(standard))
		p.origin.defaults[e.key] = f.String()
	}
	return p
}

// isFilledIn reports whether the key has the value that filled gave it. It may have been
// set in Go since.
func (e *entry) isFilledIn(p *Problem) bool {
	value, ok := p.origin.defaults[e.key]
	return ok && value == e.field(p).String()
}

// refilled is a copy in which the defaults that were filled in suit the other keys again.
func (p Problem) refilled() Problem {
	if len(p.origin.defaults) == 0 {
		return p
	}
	for _, e := range table {
		if e.unset != nil && e.isFilledIn(&p) {
			e.unset(&p)
		}
	}
	return p.filled()
}

const gridPrefix = "grid."

// leftOut lists the keys of [grid] that the user gave no value, in a filled problem.
func (p *Problem) leftOut() (keys []string) {
	for _, e := range table {
		if strings.HasPrefix(e.key, gridPrefix) && (e.field(p).zero() || e.isFilledIn(p)) {
			keys = append(keys, e.key)
		}
	}
	return keys
}
