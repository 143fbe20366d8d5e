package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/schema"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

const populationPrefix = "populations."

func (own *Population) prefix() string { return populationPrefix + tomlfile.KeyPart(own.Name) + "." }

// canBeOwn reports whether a population can have its own value of a key.
func canBeOwn(key string) bool {
	section, _ := splitKey(key)
	return section == "initial" || section == "cost"
}

func (p *Problem) addPopulation(name string) error {
	if err := checkPopulationName(name, p.populationNames()); err != nil {
		return err
	}
	p.Populations = append(p.Populations, Population{Name: name})
	*p = p.fork()
	return nil
}

func (p *Problem) populationEntries(name string) []entry {
	i := slices.Index(p.populationNames(), name)
	if i < 0 {
		return nil
	}
	prefix := p.Populations[i].prefix()
	entries := []entry{{
		key: prefix + "mass", help: "How large the population is; its starts are scaled to this.",
		Row:      schema.Row{Format: 2, Group: schema.Populations},
		field:    func(p *Problem) field { return number{&p.Populations[i].Mass} },
		standard: "1", span: span{0, 1e12, true}, step: stepScale,
	}}
	for j, other := range p.Populations {
		entries = append(entries, entry{
			key: prefix + "minds." + tomlfile.KeyPart(other.Name), help: "The factor on the kernel with which it feels the other; below 0 it is drawn to it.",
			Row:      schema.Row{Format: 2, Group: schema.Populations, Label: "→"},
			field:    func(p *Problem) field { return number{&p.Populations[i].Minds[j]} },
			standard: "1", span: span{-1e12, 1e12, false}, step: stepAmount,
			applies: func(p *Problem) bool { return p.kernelType() != "none" },
		})
	}
	for n := range table {
		if canBeOwn(table[n].key) {
			entries = append(entries, table[n].forPopulation(i, prefix))
		}
	}
	return entries
}

// forPopulation is the row for a population's own value of a key.
func (e *entry) forPopulation(i int, prefix string) entry {
	open := func(p *Problem) (alone *Problem, save func()) {
		own := &p.Populations[i]
		alone = own.alone()
		return alone, func() { own.Initial, own.Cost = alone.Initial, alone.Cost }
	}
	row := e.Row
	row.Format, row.Group, row.Rank, row.Label = max(row.Format, 2), schema.Populations, 0, row.Symbol
	return entry{
		key: prefix + e.key, help: e.help, Row: row, choices: e.choices, span: e.span, step: e.step,
		field: func(p *Problem) field {
			alone, save := open(p)
			return saved{e.field(alone), save}
		},
		inherited: func(p *Problem) field {
			part := p.asPopulation(i).filled()
			return e.field(&part)
		},
		applies: func(p *Problem) bool { return e.appliesTo(p.asPopulation(i)) },
		inGo:    func(p *Problem) bool { return e.isGo(p.asPopulation(i)) },
		displace: func(p *Problem) {
			if e.displace != nil {
				alone, save := open(p)
				e.displace(alone)
				save()
			}
		},
	}
}

// saved is a field of a copy, which is copied back when it is set.
type saved struct {
	field
	save func()
}

func (f saved) set(v tomlfile.Value) error {
	defer f.save()
	return f.field.set(v)
}

var errNoOwnKey = errors.New("unknown key; a population has mass, minds, initial.* and cost.*, and a name with a dot needs quotes")

func (p *Problem) unknownPopulationKey(name string, rest []string) error {
	key := strings.Join(rest, ".")
	switch other, minds := strings.CutPrefix(key, "minds."); {
	case key == "":
		return errNoOwnKey
	case minds:
		return p.unknownKey(populationPrefix + tomlfile.KeyPart(other))
	case key == "minds":
		return errors.New("takes a weight for each name: write minds = { NAME = 0.5 } in a file, or set minds.NAME")
	case p.lookup(key) != nil:
		return fmt.Errorf("all populations share %s; give it outside [populations]", key)
	case asksForFinalDensity(key):
		return errors.New("unknown key" + finalDensityAdvice)
	}
	nearest := p.nearestKey(key)
	if own := text.Nearest(rest[0], []string{"mass", "minds"}); own != "" || !canBeOwn(nearest) {
		nearest = own
	}
	if nearest == "" {
		return errNoOwnKey
	}
	return errors.New("unknown key" + suggestion(populationPrefix+tomlfile.KeyPart(name)+"."+nearest))
}
