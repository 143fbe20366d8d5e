package view

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

func TestAFormulaKeepsItsColourOverABreak(t *testing.T) {
	const red = "\x1b[31m"
	lines := hanging("f = "+red+"alpha + beta + gamma\x1b[0m", 16)
	if len(lines) != 2 || !strings.HasPrefix(lines[1], "  "+red) || strings.TrimSpace(ansi.Strip(lines[1])) != "beta + gamma" {
		t.Errorf("got %q", lines)
	}
}
