package model

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// Load reads a problem file, and the points file that it names. A problem
// without a name is called after its file. Like [Problem.With], it checks each
// value alone and leaves the rest to [NewGame].
func Load(path string) (Problem, error) { return load(origin{file: path}) }

func load(from origin) (Problem, error) {
	path := from.file
	data, err := text.ReadFile(path, maxProblemFile)
	if err != nil {
		return Problem{}, &Error{File: path, Cause: err.Error()}
	}
	p, fault := parse(data, from)
	if fault == nil {
		fault = p.loadAllPoints()
	}
	if fault != nil {
		return Problem{}, fault
	}
	if !p.given("name") {
		p.Name = cleanLabel(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	}
	return p, nil
}

// Parse reads the content of a problem file. It opens no other file: a points
// file is left for [NewGame] to read, from the working directory.
func Parse(data []byte) (Problem, error) {
	p, err := parse(data, origin{})
	if err != nil {
		return Problem{}, err
	}
	return p, nil
}

func parse(data []byte, from origin) (Problem, *Error) {
	p, file := Problem{origin: from}.fork(), from.file
	err := text.CheckSize(int64(len(data)), maxProblemFile)
	if err == nil {
		data, err = text.Decode(data)
	}
	if err != nil {
		return p, &Error{File: file, Cause: err.Error()}
	}
	entries, fault := tomlfile.Parse(data)
	if fault != nil {
		// Text that is pasted from a web page often has no-break spaces, or fences.
		entries, fault = tomlfile.Parse(bytes.ReplaceAll(text.Unfence(data), []byte("\u00a0"), []byte(" ")))
	}
	if fault != nil {
		return p, &Error{file, fault.Line, fault.Key, fault.Cause}
	}
	if err := p.declareTables(entries); err != nil {
		return p, err
	}
	for _, entry := range entries {
		entry.Key = respell(entry.Key)
		if err := p.readEntry(entry); err != nil {
			return p, &Error{file, entry.Line, entry.Key, err.Error()}
		}
	}
	if !p.given("dimension") {
		return p, &Error{File: file, Key: "dimension", Cause: "is missing; a problem file begins with a line such as dimension = 2"}
	}
	if err := p.derive(); err != nil {
		err.Line = p.origin.lines[err.Key]
		return p, err
	}
	p = p.filled()
	if !p.given("kernel.mu") {
		p.Kernel.Mu = 1
	}
	return p, nil
}

// sections lists those of the table, and the families.
func sections() (all []string) {
	for _, e := range table {
		if section, _ := splitKey(e.key); section != "" {
			all = append(all, section)
		}
	}
	for _, f := range families {
		all = append(all, f.section)
	}
	return slices.Compact(all)
}

// opensTable reports whether a key is a family's member with keys of its own, or a
// table in one.
func (p *Problem) opensTable(key string) bool {
	f, name, _ := splitMember(key)
	return f != nil && slices.ContainsFunc(f.entries(p, name), func(e entry) bool { return strings.HasPrefix(e.key, key+".") })
}

func (p *Problem) readEntry(entry tomlfile.Entry) error {
	isSection, isTable := slices.Contains(sections(), entry.Key), entry.Value.Kind == tomlfile.Table
	switch {
	case isTable && (isSection || p.opensTable(entry.Key)):
		return nil
	case isSection:
		return errors.New("is a section: write [" + entry.Key + "] on a line of its own, and its keys below")
	case isTable && !strings.Contains(entry.Key, "."):
		return errors.New("unknown section" + cmp.Or(p.adviceOn(entry.Key+"."), suggestion(text.Nearest(entry.Key, sections()))))
	}
	e, err := p.admit(entry.Key)
	if err != nil {
		return err
	}
	return p.assign(e, entry.Value, entry.Line)
}
