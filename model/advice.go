package model

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

const finalDensityAdvice = "; the final density cannot be prescribed, but cost.terminal can charge for missing it: see 'mfgtop presets target'"

// asksForFinalDensity matches keys such as terminal.density, and sections such as "terminal.".
var asksForFinalDensity = regexp.MustCompile(`(?i)^(cost\.)?((terminal|final|target)[._-](density|distribution|m|$)|target)$`).MatchString

// adviceOn is the end of a message about an unknown key that papers use for something
// else than the key of the nearest spelling. For any other key it is empty. A section
// is given with its dot.
func (p *Problem) adviceOn(key string) string {
	section, name := splitKey(key)
	if _, isParameter := p.Parameters[name]; isParameter && section == "" {
		return suggestion(parameterPrefix + name)
	}
	name = strings.ToLower(name)
	isSigma := name == "sigma" || name == "σ"
	switch {
	case asksForFinalDensity(key):
		return finalDensityAdvice
	case isSigma && section == "kernel":
		return ""
	case isSigma && section == "initial":
		return suggestion("initial.spread")
	case isSigma, name == "volatility", name == "noise", key == "noise.":
		return `; for noise sigma dW, write diffusion = "sigma^2/2" at the top and sigma under [parameters] (kernel.sigma is the kernel's width)`
	case name == "nu", name == "ν", name == "viscosity":
		return `; the factor nu on the Laplacian is called diffusion; for noise sigma dW, write diffusion = "sigma^2/2"`
	}
	return ""
}

// nearestKey also finds a key that is in the wrong section, or in none.
func (p *Problem) nearestKey(key string) string {
	entries := slices.Clone(table)
	for _, name := range p.parameterNames() {
		entries = append(entries, p.parameterEntries(name)...)
	}
	section, name := splitKey(key)
	var keys, names, siblings []string
	for _, e := range entries {
		knownSection, knownName := splitKey(e.key)
		keys, names = append(keys, e.key), append(names, knownName)
		if knownSection == section {
			siblings = append(siblings, knownName)
		}
	}
	// No spelling leads from a number's symbol to its name.
	if i := slices.IndexFunc(table, func(e entry) bool { return e.step != nil && e.Symbol != "" && strings.EqualFold(e.Symbol, name) }); i >= 0 {
		name = names[i]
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
