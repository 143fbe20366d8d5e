// Package theme decides what a terminal can show, and holds the dashboard's
// colours and symbols for it. Glyphs and colours degrade separately. Nothing
// here ever sends the terminal a question.
package theme

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Glyphs is the set of characters to draw with.
type Glyphs int

// The glyph sets, from the richest down.
const (
	Braille Glyphs = iota // half blocks and braille dots
	Blocks                // half blocks, for fonts without braille
	ASCII
)

// String names the set for the user.
func (g Glyphs) String() string { return [...]string{"braille", "half blocks", "ASCII"}[g] }

// Colors is the number of colours to draw with.
type Colors int

// The colour depths, from the richest down.
const (
	TrueColor Colors = iota
	Colors256
	Colors16
	NoColor
)

// Look is what a terminal can show.
type Look struct {
	Glyphs Glyphs
	Colors Colors
	Light  bool // the background is light
}

// Detect reads a terminal's abilities from its environment.
func Detect(getenv func(string) string) Look {
	return Look{Glyphs: detectGlyphs(getenv), Colors: detectColors(getenv), Light: detectLight(getenv)}
}

func detectGlyphs(getenv func(string) string) Glyphs {
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	switch term := getenv("TERM"); {
	case !strings.Contains(locale, "utf-8") && !strings.Contains(locale, "utf8"), isVT(term), ambiguousAreWide(getenv, locale):
		return ASCII
	case term == "linux": // the console's fonts have no braille
		return Blocks
	}
	return Braille
}

// ambiguousAreWide reports that the characters of ambiguous width (Unicode's UAX #11)
// may take two cells. Borders, half blocks, arrows and Greek are among them. The
// variable is the one by which the libraries that measure text go.
func ambiguousAreWide(getenv func(string) string, locale string) bool {
	if wide, err := strconv.ParseBool(getenv("RUNEWIDTH_EASTASIAN")); err == nil {
		return wide
	}
	language, _, _ := strings.Cut(strings.ReplaceAll(locale, ".", "_"), "_")
	return slices.Contains([]string{"ja", "ko", "zh"}, language) && !strings.HasSuffix(locale, "@cjk_narrow")
}

func detectColors(getenv func(string) string) Colors {
	term, announced := getenv("TERM"), strings.ToLower(getenv("COLORTERM"))
	// GNU screen inherits COLORTERM from the outer terminal but garbles true colour.
	inScreen := getenv("STY") != "" || strings.HasPrefix(term, "screen") && getenv("TMUX") == ""
	switch {
	case getenv("NO_COLOR") != "", term == "", term == "dumb", isVT(term), strings.HasSuffix(term, "-mono"):
		return NoColor
	case !inScreen && (announced == "truecolor" || announced == "24bit"):
		return TrueColor
	}
	for _, name := range []string{"-direct", "alacritty", "foot", "ghostty", "kitty", "wezterm"} {
		if !inScreen && strings.Contains(term, name) {
			return TrueColor
		}
	}
	if strings.Contains(term, "256color") || strings.HasPrefix(term, "tmux") {
		return Colors256
	}
	return Colors16
}

// isVT reports a DEC terminal such as vt100, which has neither colour nor UTF-8.
func isVT(term string) bool {
	return len(term) > 2 && strings.HasPrefix(term, "vt") && term[2] >= '0' && term[2] <= '9'
}

// detectLight reads COLORFGBG, whose last field is the background's number.
func detectLight(getenv func(string) string) bool {
	pair := getenv("COLORFGBG")
	background, err := strconv.Atoi(pair[strings.LastIndexByte(pair, ';')+1:])
	return err == nil && (background == 7 || background >= 9 && background <= 15)
}
