package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// A family is a section of a problem file whose members the user names. A member is
// one value, as in parameters.NAME, or a table of keys, as in populations.NAME.mass.
type family struct {
	section, noun string
	// after is the key that the members follow in a file.
	after string
	names func(*Problem) []string
	add   func(p *Problem, name string) error
	// entries lists a member's rows, and is nil if there is no such member.
	entries func(p *Problem, name string) []entry
	// unknownKey is set if a member is a table. It says what is wrong with a key in
	// that table which has no row.
	unknownKey func(p *Problem, name string, rest []string) error
}

var families []*family

// init lists the families, whose functions use this list and so cannot be in its
// initialiser. It then shows every row to the other packages.
func init() {
	families = []*family{{
		section: "parameters", noun: "parameter", after: "exits",
		names: (*Problem).parameterNames, add: (*Problem).addParameter, entries: (*Problem).parameterEntries,
	}, {
		section: "populations", noun: "population", after: table[len(table)-1].key,
		names: (*Problem).populationNames, add: (*Problem).addPopulation, entries: (*Problem).populationEntries,
		unknownKey: (*Problem).unknownPopulationKey,
	}}
	for _, e := range everyName().entries() {
		e.Text = e.Text || e.choices != nil
		schema.Register(e.key, e.Row)
	}
}

// everyName is a problem in which each family has one member, schema.AnyName.
func everyName() *Problem {
	p := new(Problem)
	for _, f := range families {
		_ = f.add(p, schema.AnyName) // no family refuses it as a first name
	}
	return p
}

func (f *family) hasTables() bool { return f.unknownKey != nil }

// entries is the settings table with the rows of every family's members.
func (p *Problem) entries() (entries []entry) {
	for _, e := range table {
		entries = append(entries, e)
		for _, f := range families {
			if f.after != e.key {
				continue
			}
			for _, name := range f.names(p) {
				entries = append(entries, f.entries(p, name)...)
			}
		}
	}
	return entries
}

// lookup is a key's row, or nil.
func (p *Problem) lookup(key string) *entry {
	entries := table
	if f, name, _ := splitMember(key); f != nil {
		entries = f.entries(p, name)
	}
	if i := slices.IndexFunc(entries, func(e entry) bool { return e.key == key }); i >= 0 {
		return &entries[i]
	}
	return nil
}

// splitMember finds a key's family, or nil, the member's name, and the parts after it.
func splitMember(key string) (f *family, name string, rest []string) {
	section, name := splitKey(key)
	i := slices.IndexFunc(families, func(f *family) bool { return f.section == section })
	switch {
	case i < 0:
		return nil, "", nil
	case !families[i].hasTables():
		return families[i], name, nil
	}
	parts := tomlfile.SplitKey(name)
	return families[i], parts[0], parts[1:]
}

// respell quotes the names in a key as its row does.
func respell(key string) string {
	f, name, rest := splitMember(key)
	if f == nil || !f.hasTables() {
		return key
	}
	key = f.section + "." + tomlfile.KeyPart(name)
	for _, part := range rest {
		key += "." + tomlfile.KeyPart(part)
	}
	return key
}

// declareTables adds the members that are tables in a file, in its order, so that
// one can name another that comes later.
func (p *Problem) declareTables(entries []tomlfile.Entry) *Error {
	for _, entry := range entries {
		f, name, rest := splitMember(entry.Key)
		if f == nil || !f.hasTables() || f.entries(p, name) != nil {
			continue
		}
		err := f.add(p, name)
		if len(rest) == 0 && entry.Value.Kind != tomlfile.Table {
			err = fmt.Errorf("must be a %s: write [%s.NAME] on a line of its own, and its keys below", f.noun, f.section)
		}
		if err != nil {
			return &Error{p.origin.file, entry.Line, entry.Key, err.Error()}
		}
	}
	return nil
}

// admit finds a key's row, and first adds the member that the key names if that is new.
// A table whose name is near another's is taken for a typing error. A single value is
// judged later, by whether any formula uses it.
func (p *Problem) admit(key string) (*entry, error) {
	before := *p
	f, name, _ := splitMember(key)
	if f != nil && f.entries(p, name) == nil && (!f.hasTables() || text.Nearest(name, f.names(p)) == "") {
		if err := f.add(p, name); err != nil {
			return nil, err
		}
	}
	if e := p.lookup(key); e != nil {
		return e, nil
	}
	return nil, before.unknownKey(key)
}

// addedTables tells of the tables that With brought in.
func (p *Problem) addedTables() (warnings []string) {
	for _, key := range p.origin.added {
		if f, name, _ := splitMember(key); f.hasTables() && f.entries(p, name) != nil {
			warnings = append(warnings, fmt.Sprintf("%s adds the %s %s, which the problem did not have", key, f.noun, text.Excerpt(name)))
		}
	}
	return warnings
}

// unknownKey says what is wrong with a key that has no row.
func (p *Problem) unknownKey(key string) error {
	f, name, rest := splitMember(key)
	if f == nil {
		return errors.New("unknown key" + cmp.Or(p.adviceOn(key), suggestion(p.nearestKey(key))))
	}
	names := f.names(p)
	if slices.Contains(names, name) {
		return f.unknownKey(p, name, rest)
	}
	known := fmt.Sprintf("the %s are %s", f.section, strings.Join(names, ", "))
	if len(names) == 0 {
		known = fmt.Sprintf("the problem has none: add [%s.NAME] to its file", f.section)
	}
	return fmt.Errorf("unknown %s %s; %s", f.noun, text.Excerpt(name), text.Hint(name, names, known))
}
