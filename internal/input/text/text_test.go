package text_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

func expect(t *testing.T, f func(string) string, cases map[string]string) {
	t.Helper()
	for in, want := range cases {
		if got := f(in); got != want {
			t.Errorf("%.40q gives %q, want %q", in, got, want)
		}
	}
}

func TestClean(t *testing.T) {
	expect(t, text.Clean, map[string]string{
		"σ = 0.1, 群":       "σ = 0.1, 群",
		"a\nb\tc\u2028d":   "a b c d",
		"\x1b[2J\a\u009b":  "\ufffd[2J\ufffd\ufffd",
		"a\u202eb\u2066c":  "abc",
		"caf\xe9 \x9b\x00": "caf\ufffd \ufffd\ufffd",
	})
}

func TestClip(t *testing.T) {
	expect(t, func(s string) string { return text.Clip(s, 4) }, map[string]string{
		"": "", "σμλω": "σμλω", "σμλωθ": "σμλ…", "a\nb": "a b",
	})
}

func TestCell(t *testing.T) {
	expect(t, text.Cell, map[string]string{
		"": "", "-1.5e-3": "-1.5e-3", "+.5": "+.5", "cos(x)": "cos(x)",
		"-x^2": "'-x^2", "=1+1": "'=1+1", "\t@SUM(A1)": "' @SUM(A1)", "-1+2": "'-1+2", "-inf": "'-inf",
	})
}

func TestNearest(t *testing.T) {
	choices := []string{"sigma", "mu", "steps", "trapezoid", "centred", "tol", "t"}
	expect(t, func(s string) string { return text.Nearest(s, choices) }, map[string]string{
		"simga": "sigma", "MU": "mu", "um": "mu", "step": "steps", "trap": "trapezoid",
		"centered": "centred", "tolerance": "tol", "banana": "", "q": "", "": "",
		strings.Repeat("s", 1<<20): "",
	})
}

func TestBytes(t *testing.T) {
	for n, want := range map[int64]string{
		0: "0 B", 999: "999 B", 1000: "1.0 kB", 9960: "10 kB", 999_600: "1.0 MB",
		1_234_000_000: "1.2 GB", math.MaxInt64: "9.2 EB",
	} {
		if got := text.Bytes(n); got != want {
			t.Errorf("Bytes(%d) = %q, want %q", n, got, want)
		}
	}
}

func TestCodePages(t *testing.T) {
	expect(t, func(s string) string { decoded, _ := text.Decode([]byte(s)); return string(decoded) }, map[string]string{
		"\"\x8cQ\x8fO\x82\xcc\x95\\\"": `"群衆の表"`,
		"# \x93\xfa\x96{":              "# 日本",
		"\"\x95\\\"":                   `"表"`,
		"D\xe9parts":                   "Départs",
		"Gr\xf6\xdfe":                  "Größe",
		"l\x92\xe9tat \x93x":           "l’état “x",
		"\x93\xe9t\xe9\x94 \x96 5":     "“été” – 5",
		"群衆の D\xe9parts":               "群衆の Départs",
	})
}
