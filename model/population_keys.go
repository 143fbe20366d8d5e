package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/input/tomlfile"
)

const populationPrefix = "populations."

func (own *Population) prefix() string { return populationPrefix + tomlfile.KeyPart(own.Name) + "." }

// ofCrowd reports whether a population can have its own value of a key.
func ofCrowd(key string) bool {
	section, _ := splitKey(key)
	return section == "initial" || section == "cost"
}

// entries is the settings table, followed by each population's rows.
func (p *Problem) entries() []entry {
	entries := slices.Clip(table)
	for i := range p.Populations {
		entries = append(entries, p.populationEntries(i)...)
	}
	return entries
}

// populationEntries are the rows of one population.
func (p *Problem) populationEntries(i int) []entry {
	prefix := p.Populations[i].prefix()
	entries := []entry{{
		key: prefix + "mass", help: "How large the population is; its starts are scaled to this.",
		field:    func(p *Problem) field { return number{&p.Populations[i].Mass} },
		standard: "1", span: span{0, 1e12, true}, step: stepScale,
	}}
	for j, other := range p.Populations {
		entries = append(entries, entry{
			key: prefix + "minds." + tomlfile.KeyPart(other.Name), help: "The factor on the kernel with which it feels the other; below 0 it is drawn to it.",
			field:    func(p *Problem) field { return number{&p.Populations[i].Minds[j]} },
			standard: "1", span: span{-1e12, 1e12, false}, step: stepAmount,
			applies: func(p *Problem) bool { return p.kernelType() != "none" },
		})
	}
	for n := range table {
		if ofCrowd(table[n].key) {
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
	return entry{
		key: prefix + e.key, help: e.help, choices: e.choices, span: e.span, step: e.step,
		field: func(p *Problem) field {
			alone, save := open(p)
			return saved{e.field(alone), save}
		},
		inherited: func(p *Problem) field {
			crowd := p.crowd(i).filled()
			return e.field(&crowd)
		},
		applies: func(p *Problem) bool { return e.appliesTo(p.crowd(i)) },
		inGo:    func(p *Problem) bool { return e.isGo(p.crowd(i)) },
		displace: func(p *Problem) {
			if alone, save := open(p); e.displace != nil {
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

// splitPopulationKey finds the population of a key, or −1, and the key's parts
// from the name on. They are nil for a key of another section.
func (p *Problem) splitPopulationKey(key string) (population int, parts []string) {
	rest, ok := strings.CutPrefix(key, populationPrefix)
	if !ok {
		return -1, nil
	}
	parts = tomlfile.SplitKey(rest)
	return slices.Index(p.populationNames(), parts[0]), parts
}

// respell quotes the names in a population's key as its row does.
func (p *Problem) respell(key string) string {
	_, parts := p.splitPopulationKey(key)
	if parts == nil {
		return key
	}
	for i, part := range parts {
		parts[i] = tomlfile.KeyPart(part)
	}
	return populationPrefix + strings.Join(parts, ".")
}

// declarePopulations adds those that a file names, in its order, so that one can
// mind another that comes later.
func (p *Problem) declarePopulations(entries []tomlfile.Entry) *Error {
	for _, entry := range entries {
		i, parts := p.splitPopulationKey(entry.Key)
		if parts == nil || i >= 0 {
			continue
		}
		err := checkPopulationName(parts[0], p.populationNames())
		if len(parts) == 1 && entry.Value.Kind != tomlfile.Table {
			err = errors.New("must be a population: write [populations.NAME] on a line of its own, and its keys below")
		}
		if err != nil {
			return &Error{p.origin.file, entry.Line, entry.Key, err.Error()}
		}
		p.Populations = append(p.Populations, Population{Name: parts[0]})
	}
	*p = p.fork()
	return nil
}

// populationSections are the tables in a population.
var populationSections = []string{"minds", "initial", "cost"}

// opensPopulation reports whether a key is a population, or a table in one.
func (p *Problem) opensPopulation(key string) bool {
	_, parts := p.splitPopulationKey(key)
	return len(parts) == 1 || len(parts) == 2 && slices.Contains(populationSections, parts[1])
}

var errNoOwnKey = errors.New("unknown key; a population has mass, minds, initial.* and cost.*, and a name with a dot needs quotes")

// unknownKey says what is wrong with a key that has no row.
func (p *Problem) unknownKey(key string) error {
	i, parts := p.splitPopulationKey(key)
	switch {
	case parts == nil:
		return errors.New("unknown key" + suggestion(p.nearestKey(key)))
	case i < 0:
		return p.unknownPopulation(parts[0])
	case len(parts) == 1:
		return errNoOwnKey
	case len(parts) > 2 && parts[1] == "minds":
		return p.unknownPopulation(strings.Join(parts[2:], "."))
	case len(parts) == 2 && parts[1] == "minds":
		return errors.New("takes a weight for each name: write minds = { NAME = 0.5 } in a file, or set minds.NAME")
	}
	rest, prefix := strings.Join(parts[1:], "."), p.Populations[i].prefix()
	if p.lookup(rest) != nil {
		return fmt.Errorf("all populations share %s; give it outside [populations]", rest)
	}
	nearest := p.nearestKey(rest)
	if own := text.Nearest(parts[1], []string{"mass", "minds"}); own != "" || !ofCrowd(nearest) {
		nearest = own
	}
	if nearest == "" {
		return errNoOwnKey
	}
	return errors.New("unknown key" + suggestion(prefix+nearest))
}

func (p *Problem) unknownPopulation(name string) error {
	known := "the populations are " + strings.Join(p.populationNames(), ", ")
	if len(p.Populations) == 0 {
		known = "the problem has none: add [populations.NAME] to its file"
	}
	return fmt.Errorf("unknown population %s; %s", excerpt(name), text.Hint(name, p.populationNames(), known))
}
