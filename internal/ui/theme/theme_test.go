package theme

import (
	"strings"
	"testing"

	"github.com/muesli/termenv"
)

func TestDetect(t *testing.T) {
	for environment, want := range map[string]Look{
		"TERM=xterm-256color LANG=en_US.UTF-8 COLORTERM=truecolor": {Braille, TrueColor, false},
		"TERM=xterm-kitty LC_CTYPE=C.utf8":                         {Braille, TrueColor, false},
		"TERM=xterm-256color LANG=en_US.UTF-8 LC_ALL=C":            {ASCII, Colors256, false},
		"TERM=xterm LANG=de_DE.ISO-8859-1":                         {ASCII, Colors16, false},
		"TERM=xterm-256color LANG=C.UTF-8 NO_COLOR=yes":            {Braille, NoColor, false},
		"TERM=screen-256color COLORTERM=truecolor":                 {ASCII, Colors256, false},
		"TERM=screen TMUX=socket COLORTERM=truecolor":              {ASCII, TrueColor, false},
		"TERM=screen TMUX=socket STY=inner COLORTERM=truecolor":    {ASCII, Colors16, false},
		"TERM=linux LANG=C.UTF-8":                                  {Blocks, Colors16, false},
		"TERM=vt100 LANG=C.UTF-8":                                  {ASCII, NoColor, false},
		"TERM=vte-256color COLORFGBG=0;default;15":                 {ASCII, Colors256, true},
		"TERM=xterm LANG=ja_JP.UTF-8":                              {ASCII, Colors16, false},
		"TERM=xterm LC_CTYPE=zh_TW.utf8 LANG=C.UTF-8":              {ASCII, Colors16, false},
		"TERM=xterm LANG=ko_KR.UTF-8 RUNEWIDTH_EASTASIAN=0":        {Braille, Colors16, false},
		"TERM=xterm LANG=kok_IN.UTF-8":                             {Braille, Colors16, false},
		"TERM=xterm LANG=C.UTF-8 RUNEWIDTH_EASTASIAN=1":            {ASCII, Colors16, false},
		"TERM=rxvt COLORFGBG=15;0":                                 {ASCII, Colors16, false},
	} {
		variables := map[string]string{}
		for pair := range strings.FieldsSeq(environment) {
			name, value, _ := strings.Cut(pair, "=")
			variables[name] = value
		}
		if got := Detect(func(name string) string { return variables[name] }); got != want {
			t.Errorf("%s: got %+v, want %+v", environment, got, want)
		}
	}
}

func TestHeatGetsLighter(t *testing.T) {
	for _, colors := range []Colors{TrueColor, Colors256} {
		theme, before := New(Look{Colors: colors}), 0.0
		for _, color := range theme.Heat {
			lightness, _, _ := termenv.ConvertToRGB(theme.Profile.Color(string(color))).Lab()
			if lightness <= before {
				t.Errorf("colour %s has lightness %.3f after %.3f", color, lightness, before)
			}
			before = lightness
		}
	}
}

func TestTextInASCII(t *testing.T) {
	if got, want := New(Look{Glyphs: ASCII}).Text("Fejér σ²\n界\x1b"), "Fejer sigma^2 ??"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
