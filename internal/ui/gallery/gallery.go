// Package gallery reads what each preset says of itself, in the comments that open
// its file:
//
//	# Kind: Populations
//	# Look for: Lanes at half time.
//	# Try: `parameters.oncoming = 0` lets the crowds walk through each other.
//	# Source: A published one, if there is any. An indented line
//	#   continues the one before.
package gallery

import (
	"strings"

	"github.com/mfgtop/mfgtop/presets"
)

// Card introduces a preset.
type Card struct {
	Name string
	// Kind is shared by presets that are neighbours in the list.
	Kind    string
	LookFor string
	// Try is a sentence that begins with a setting, as `KEY = VALUE`.
	Try string
	// Source is empty unless the game has been published.
	Source string
}

// Cards has one for each preset, in their order.
func Cards() (cards []Card) {
	for _, name := range presets.Names() {
		source, _ := presets.Source(name) // fails only for an unknown name
		cards = append(cards, read(name, string(source)))
	}
	return cards
}

func read(name, source string) Card {
	card := Card{Name: name}
	fields := map[string]*string{"# Kind": &card.Kind, "# Look for": &card.LookFor, "# Try": &card.Try, "# Source": &card.Source}
	for line := range strings.Lines(strings.ReplaceAll(source, "\n#   ", " ")) {
		label, text, _ := strings.Cut(line, ": ")
		field := fields[label]
		if field == nil {
			break
		}
		*field = strings.TrimSpace(text)
	}
	return card
}
