package theme

import (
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
