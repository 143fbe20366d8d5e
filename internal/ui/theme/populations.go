package theme

import "github.com/charmbracelet/lipgloss"

// Population is how one population is told from the others.
type Population struct {
	Style lipgloss.Style
	// Letter stands for it where colour cannot. Neither of its cases marks a wall,
	// an exit, an arrow or a series.
	Letter rune
	// Heat is its colour map from low to high, which is empty without colour.
	Heat []lipgloss.Color
}

const populationLetters = "abcdfghjkmnpqrst"

// The inks begin with a pair that colour-blind readers can tell apart. Bright is
// the stronger of two among 16 colours.
var populationInks = []struct {
	ink
	bright lipgloss.Color
}{
	{accent, "14"}, {warn, "11"}, {good, "10"}, {special, "13"},
	{ink{[3]lipgloss.Color{"#d9534a", "167", "1"}, [3]lipgloss.Color{"#b02a22", "124", "1"}}, "1"},
	{ink{[3]lipgloss.Color{"#7b78f5", "99", "4"}, [3]lipgloss.Color{"#4a3fd0", "56", "6"}}, "12"},
	{ink{[3]lipgloss.Color{"#b8b830", "142", "11"}, [3]lipgloss.Color{"#72720c", "100", "11"}}, "11"},
	{ink{[3]lipgloss.Color{"#2fc0b8", "44", "14"}, [3]lipgloss.Color{"#0a7d78", "30", "14"}}, "14"},
}

// Population is the look of the i-th population.
func (t *Theme) Population(i int) Population { return t.populations[i%len(t.populations)] }

func (t *Theme) populationLooks() (looks []Population) {
	const empty, levels = "#101014", 12
	for i, letter := range populationLetters {
		own := populationInks[i%len(populationInks)]
		p := Population{Style: t.style(own.ink), Letter: letter}
		switch t.Colors {
		case TrueColor, Colors256:
			p.Heat = gradient([]string{empty, string(own.dark[TrueColor])}, levels)
		case Colors16:
			usual := t.color(own.ink)
			p.Heat = []lipgloss.Color{"0", usual, usual, own.bright}
		}
		looks = append(looks, p)
	}
	return looks
}
