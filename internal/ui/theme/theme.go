package theme

import (
	"io"
	"strings"
	"unicode"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
	"golang.org/x/text/unicode/norm"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Theme is the styles and symbols of one Look. It is immutable.
type Theme struct {
	Look
	// Profile turns the theme's colours into escape sequences.
	Profile termenv.Profile

	Plain, Strong, Selected lipgloss.Style
	Muted, Faint            lipgloss.Style
	Accent, Good, Warn, Bad lipgloss.Style
	Special                 lipgloss.Style

	// Heat is the colour map from low to high. Terrain shades a cost under a
	// heatmap, and Shade under lines. All are empty without colour.
	Heat, Terrain, Shade []lipgloss.Color
	// Wall and Exit are in none of those. They too are empty without colour.
	Wall, Exit lipgloss.Color
	// populations is never empty.
	populations []Population

	Border lipgloss.Border
	Symbols
}

// Symbols are the marks that differ between Unicode and ASCII.
type Symbols struct {
	Pointer, Ellipsis                       string
	Up, Down, Left, Right                   string
	Running, Paused, Success, Failure, Idle string
	Bar, Track, Knob                        string
}

var (
	unicodeSymbols = Symbols{
		Pointer: "▸", Ellipsis: "…",
		Up: "↑", Down: "↓", Left: "←", Right: "→",
		Running: "●", Paused: "‖", Success: "✓", Failure: "✗", Idle: "○",
		Bar: "━", Track: "─", Knob: "●",
	}
	asciiSymbols = Symbols{
		Pointer: ">", Ellipsis: "~",
		Up: "^", Down: "v", Left: "<", Right: ">",
		Running: "*", Paused: "=", Success: "+", Failure: "!", Idle: "o",
		Bar: "=", Track: "-", Knob: "O",
	}
)

// ink is one colour at each depth, indexed by Colors. The inks for a dark
// background are mid tones, since a light one cannot always be told.
type ink struct{ dark, light [3]lipgloss.Color }

var (
	muted   = ink{[3]lipgloss.Color{"#8b919c", "245", ""}, [3]lipgloss.Color{"#5f6570", "241", ""}}
	faint   = ink{[3]lipgloss.Color{"#5c6370", "241", "8"}, [3]lipgloss.Color{"#a0a6b0", "248", "8"}}
	accent  = ink{[3]lipgloss.Color{"#42a0f0", "39", "6"}, [3]lipgloss.Color{"#0b62b8", "25", "4"}}
	good    = ink{[3]lipgloss.Color{"#35b56d", "35", "2"}, [3]lipgloss.Color{"#16793f", "28", "2"}}
	warn    = ink{[3]lipgloss.Color{"#e0922a", "172", "3"}, [3]lipgloss.Color{"#a85c00", "130", "3"}}
	bad     = ink{[3]lipgloss.Color{"#ef5f62", "203", "1"}, [3]lipgloss.Color{"#c01c28", "160", "1"}}
	special = ink{[3]lipgloss.Color{"#c678dd", "170", "5"}, [3]lipgloss.Color{"#8f35ad", "91", "5"}}
	wall    = ink{[3]lipgloss.Color{"#d5d8de", "252", "7"}, [3]lipgloss.Color{"#a8957a", "137", "7"}}
	exit    = ink{[3]lipgloss.Color{"#ff5f87", "204", "9"}, [3]lipgloss.Color{"#f0386b", "197", "9"}}
)

// New builds the theme of a look.
func New(look Look) *Theme {
	t := &Theme{Look: look, Border: lipgloss.RoundedBorder(), Symbols: unicodeSymbols}
	switch look.Glyphs {
	case Blocks:
		t.Border = lipgloss.NormalBorder()
	case ASCII:
		t.Border, t.Symbols = lipgloss.ASCIIBorder(), asciiSymbols
	}
	// Without colour there is still bold and reverse video.
	t.Profile = [...]termenv.Profile{termenv.TrueColor, termenv.ANSI256, termenv.ANSI, termenv.ANSI}[look.Colors]
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(t.Profile)
	renderer.SetHasDarkBackground(!look.Light)

	t.Plain = renderer.NewStyle()
	t.Strong = t.Plain.Bold(true)
	t.Muted, t.Faint, t.Accent = t.style(muted), t.style(faint), t.style(accent)
	t.Good, t.Warn, t.Bad, t.Special = t.style(good), t.style(warn), t.style(bad), t.style(special)
	t.Selected = t.Accent.Reverse(true).Bold(true)
	t.Heat, t.Terrain, t.Shade = colorMaps(look)
	t.Wall, t.Exit = t.color(wall), t.color(exit)
	t.populations = t.populationLooks()
	return t
}

func (t *Theme) color(i ink) lipgloss.Color {
	switch {
	case t.Colors == NoColor:
		return ""
	case t.Light:
		return i.light[t.Colors]
	}
	return i.dark[t.Colors]
}

func (t *Theme) style(i ink) lipgloss.Style {
	if color := t.color(i); color != "" {
		return t.Plain.Foreground(color)
	}
	return t.Plain
}

var spelled = strings.NewReplacer(
	"σ", "sigma", "μ", "mu", "ν", "nu", "λ", "lambda", "ω", "omega", "θ", "theta", "ε", "epsilon", "π", "pi", "φ", "phi",
	"−", "-", "–", "-", "—", "-", "×", "x", "·", "*", "²", "^2", "³", "^3", "½", "1/2", "≤", "<=", "≥", ">=", "…", "...",
	"‘", "'", "’", "'", "“", `"`, "”", `"`, "‖", "|", "→", "->", "±", "+-",
)

// Text makes any text, a user's too, one harmless line in the theme's glyphs.
func (t *Theme) Text(s string) string {
	s = text.Clean(s)
	if t.Glyphs != ASCII {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r <= unicode.MaxASCII:
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return '?'
	}, norm.NFD.String(spelled.Replace(s)))
}

// Clip cuts a styled line to a width, and marks the cut.
func (t *Theme) Clip(line string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(line, width, t.Ellipsis)
}

// Pad clips or pads a styled line to exactly a width.
func (t *Theme) Pad(line string, width int) string {
	have := ansi.StringWidth(line)
	if have > width {
		line = t.Clip(line, width)
		have = ansi.StringWidth(line)
	}
	return line + strings.Repeat(" ", max(0, width-have))
}
