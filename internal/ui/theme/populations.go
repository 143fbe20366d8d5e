package theme

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
)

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

// The inks begin with a pair that colour-blind readers can tell apart. Each has
// its rising shades among 256 colours and among 16.
var populationInks = []struct {
	ink
	of256, of16 string
}{
	{accent, "17 18 19 25 26 32 33 39", "6 6 14"},
	{warn, "58 94 94 130 136 172 208 214", "3 3 11"},
	{good, "22 22 28 28 34 35 41 47", "2 2 10"},
	{special, "53 53 90 91 127 128 170 177", "5 5 13"},
	{ink{[3]lipgloss.Color{"#d9534a", "167", "1"}, [3]lipgloss.Color{"#b02a22", "124", "1"}}, "52 52 88 88 124 124 160 167", "1 1 1"},
	{ink{[3]lipgloss.Color{"#7b78f5", "99", "4"}, [3]lipgloss.Color{"#4a3fd0", "56", "6"}}, "54 54 55 56 57 63 99 105", "4 4 12"},
	{ink{[3]lipgloss.Color{"#b8b830", "142", "11"}, [3]lipgloss.Color{"#72720c", "100", "11"}}, "58 58 100 100 142 142 184 226", "11 11 11"},
	{ink{[3]lipgloss.Color{"#2fc0b8", "44", "14"}, [3]lipgloss.Color{"#0a7d78", "30", "14"}}, "23 23 30 30 37 37 44 51", "14 14 14"},
}

// Population is the look of the i-th population.
func (t *Theme) Population(i int) Population { return t.populations[i%len(t.populations)] }

func (t *Theme) populationLooks() (looks []Population) {
	const empty, levels = "#101014", 12
	for i, letter := range populationLetters {
		own := populationInks[i%len(populationInks)]
		p := Population{Style: t.style(own.ink), Letter: letter}
		switch t.Colors {
		case TrueColor:
			p.Heat = gradient([]string{empty, string(own.dark[TrueColor])}, levels)
		case Colors256:
			p.Heat = numbered("233 " + own.of256)
		case Colors16:
			p.Heat = numbered("0 " + own.of16)
		}
		looks = append(looks, p)
	}
	return looks
}

func numbered(list string) (colors []lipgloss.Color) {
	for _, number := range strings.Fields(list) {
		colors = append(colors, lipgloss.Color(number))
	}
	return colors
}
