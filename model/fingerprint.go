package model

import (
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/formula"
	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
)

// lastSampledFormat is the last format whose keys the fingerprint knows by the parts
// of the game that they build.
const lastSampledFormat = 2

// laterSettings lists, for the fingerprint, the keys and choices of later formats that
// change the game or its sizes, and are not at their defaults. The problem is settled.
func (p *Problem) laterSettings() (settings []discrete.Setting) {
	for _, e := range p.entries() {
		if e.Effect == schema.ChangesNeither || !e.appliesTo(p) {
			continue
		}
		f := e.field(p)
		if max(e.Format, e.ChoiceFormats[f.String()]) <= lastSampledFormat {
			continue
		}
		if !e.isGo(p) && (f.String() == e.standard || f.zero() && e.standard == "") {
			continue
		}
		setting, sources := discrete.Setting{Key: e.key}, formulasOf(f)
		if sources == nil {
			setting.Text = f.String()
		}
		for _, source := range sources {
			p.addFormula(&setting, source)
		}
		settings = append(settings, setting)
	}
	return settings
}

// addFormula adds a formula of x, v and t as a function, so that its spelling does
// not count. Any other is known by its text and by the parameters in it.
func (p *Problem) addFormula(setting *discrete.Setting, source string) {
	variables := []formula.Variable{{Name: "x", Vector: true}, {Name: "v", Vector: true}, {Name: "t", Uniform: true}}
	f, err := formula.Compile(source, formula.Scope{Dim: p.Dimension, Variables: variables, Parameters: p.Parameters, OldFormulas: p.origin.oldFormulas})
	if err == nil {
		setting.Functions = append(setting.Functions, f)
		return
	}
	setting.Text += source + ", "
	for _, name := range identifier.FindAllString(source, -1) {
		setting.Text += text.Number(p.Parameters[name]) + ", "
	}
}
