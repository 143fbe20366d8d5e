package model

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/mfgtop/mfgtop/internal/input/points"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

// File is a file's name, without a directory, and its content.
type File struct {
	Name string
	Data []byte
}

// Files writes the problem out: first the problem file under the given name,
// then its points file if it has one, named after it. Saved side by side,
// [Load] reads them back as the same game to the bit. The same problem always
// gives the same bytes. A problem with a Go function cannot be written.
func (p Problem) Files(name string) ([]File, error) {
	p, err := p.settled()
	if err != nil {
		return nil, err
	}
	files := []File{{Name: name}}
	if p.fromPoints() {
		starts, err := p.listedStarts()
		if err != nil {
			return nil, err
		}
		p.Initial.Points = nil
		base := filepath.Base(name)
		p.Initial.PointsFile = strings.ToValidUTF8(strings.TrimSuffix(base, filepath.Ext(base)), "_") + "-points.csv"
		files = append(files, File{p.Initial.PointsFile, points.Format(starts)})
	}
	for i := range table {
		if e := &table[i]; e.appliesTo(&p) && e.isGo(&p) {
			return nil, p.errorf(e.key, "is a Go function, which a file cannot hold")
		}
	}
	files[0].Data = p.toml()
	return files, nil
}

func (p *Problem) toml() []byte {
	var out bytes.Buffer
	current := ""
	for _, s := range p.Settings() {
		section, name := splitKey(s.Key)
		value := formatNumber(p.Parameters[name])
		if e := lookup(s.Key); e != nil {
			f := e.field(p)
			// An empty name is written, or Load would put the file's there.
			if f.zero() && (e.standard == "" || e.optional && p.origin.derived[e.key].formula == "") && e.key != "name" {
				continue
			}
			value = f.toml()
		}
		if d, ok := p.origin.derived[s.Key]; ok {
			value = tomlfile.Quote(d.formula)
		}
		if section != current {
			current = section
			fmt.Fprintf(&out, "\n[%s]\n", section)
		}
		if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
			name = tomlfile.Quote(name)
		}
		fmt.Fprintf(&out, "%s = %s\n", name, value)
	}
	return out.Bytes()
}
