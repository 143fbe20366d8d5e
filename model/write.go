package model

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// File is a file's name, without a directory, and its content.
type File struct {
	Name string
	Data []byte
}

// Files writes the problem out: first the problem file under the given name,
// then its points files if it has any, named after it. Saved side by side,
// [Load] reads them back as the same game to the bit. The same problem always
// gives the same bytes, and sizes that it leaves out stay out. A problem with a Go function cannot be written.
func (p Problem) Files(name string) ([]File, error) {
	p, err := p.settled()
	if err != nil {
		return nil, err
	}
	if err := p.checkPopulations(); err != nil {
		return nil, err
	}
	files := []File{{Name: name}}
	base := filepath.Base(name)
	stem := strings.ToValidUTF8(strings.TrimSuffix(base, filepath.Ext(base)), "_") + "-points"
	writePoints := func(part *Problem, in *Initial, name string) *Error {
		starts, err := part.listedStarts()
		if err == nil {
			in.Points, in.PointsFile = nil, name
			files = append(files, File{name, points.Format(starts)})
		}
		return err
	}
	const key = "initial.points"
	if p.lookup(key).appliesTo(&p) {
		if err := writePoints(&p, &p.Initial, stem+".csv"); err != nil {
			return nil, err
		}
	}
	for i := range p.Populations {
		// The file has the population's number, since a name may be any text.
		if part := p.asPopulation(i); part.owns(key) {
			if err := writePoints(part, &p.Populations[i].Initial, fmt.Sprintf("%s-%d.csv", stem, i+1)); err != nil {
				return nil, err
			}
		}
	}
	for _, e := range p.entries() {
		if e.appliesTo(&p) && e.isGo(&p) {
			return nil, p.errorf(e.key, "is a Go function, which a file cannot hold")
		}
	}
	files[0].Data = p.toml()
	return files, nil
}

// omittedSizes lists the keys of [grid] that a file must leave out, so that a solve may
// still choose them. A default that was filled in for another kind of game is written.
func (p *Problem) omittedSizes() []string {
	bare := *p
	bare.Grid = Grid{}
	bare = bare.filled()
	return slices.DeleteFunc(p.leftOut(), func(key string) bool {
		e := p.lookup(key)
		return e.field(p).String() != e.field(&bare).String()
	})
}

func (p *Problem) toml() []byte {
	var out bytes.Buffer
	current, omitted := "", p.omittedSizes()
	for _, e := range p.entries() {
		f := e.field(p)
		value := f.toml()
		d, derived := p.origin.derived[e.key]
		// An empty name is written, or Load would put the file's there.
		unset := e.optional && (f.zero() || f.String() == e.standard) || f.zero() && e.standard == "" && e.key != "name"
		if !e.appliesTo(p) || unset && !derived || slices.Contains(omitted, e.key) {
			continue
		}
		if derived {
			value = formatSource(d.source)
		}
		section, name := splitKey(e.key)
		parts := tomlfile.SplitKey(name)
		if family, member, rest := splitMember(e.key); family != nil && family.hasTables() {
			section, parts = tomlfile.JoinKey([]string{section, member}), rest
		}
		if section != current {
			current = section
			fmt.Fprintf(&out, "\n[%s]\n", section)
		}
		fmt.Fprintf(&out, "%s = %s\n", tomlfile.JoinKey(parts), value)
	}
	return out.Bytes()
}
