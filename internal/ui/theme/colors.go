package theme

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/lucasb-eyer/go-colorful"
)

// heatLevels is few enough for neighbouring cells to share a colour, which
// keeps frames small, and enough to look smooth.
const heatLevels = 24

// viridis is nine even stops of the colour map of that name, whose lightness
// rises evenly.
var viridis = []string{
	"#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725",
}

func colorMaps(look Look) (heat, terrain, shade []lipgloss.Color) {
	switch look.Colors {
	case TrueColor:
		heat = gradient(viridis, heatLevels)
		terrain = gradient([]string{"#4d3558", "#8d8a92"}, 6)
		shade = gradient([]string{"#2b2d33", "#55585f"}, 5)
		if look.Light {
			shade = gradient([]string{"#ececee", "#bfc1c6"}, 5)
		}
	case Colors256:
		heat = []lipgloss.Color{"17", "18", "19", "25", "31", "37", "43", "78", "113", "149", "185", "227"}
		terrain = []lipgloss.Color{"237", "239", "241", "243", "245"}
		shade = []lipgloss.Color{"236", "237", "238", "239", "240"}
		if look.Light {
			shade = []lipgloss.Color{"255", "254", "253", "252", "251"}
		}
	case Colors16:
		heat = []lipgloss.Color{"0", "4", "12", "6", "10", "11", "15"}
		terrain = []lipgloss.Color{"8"}
	}
	return heat, terrain, shade
}

// gradient is n colours spaced evenly along the stops, blended in CIE L*a*b*.
func gradient(stops []string, n int) []lipgloss.Color {
	colors := make([]lipgloss.Color, n)
	for i := range colors {
		at := float64(i*(len(stops)-1)) / float64(n-1)
		k := min(int(at), len(stops)-2)
		from, _ := colorful.Hex(stops[k])
		to, _ := colorful.Hex(stops[k+1])
		colors[i] = lipgloss.Color(from.BlendLab(to, at-float64(k)).Clamped().Hex())
	}
	return colors
}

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
