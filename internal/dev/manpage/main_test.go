package main

import (
	"strings"
	"testing"

	"github.com/mfgtop/mfgtop/internal/cli"
)

func TestPageDescribesCommandsAndFlags(t *testing.T) {
	got := page(cli.Commands(), "1.2.3")
	for _, want := range []string{`"mfgtop 1.2.3"`, ".SS mfgtop solve PROBLEM", ".SS mfgtop plot ", `\fB\-\-max\-iter\fR`, ".SH EXIT STATUS"} {
		if !strings.Contains(got, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
}

func TestHelpTextIsNeverARequest(t *testing.T) {
	if got, want := escape(".so x\n'σ\\-"), `\&.so x`+"\n"+`\(aq\[u03C3]\e\-`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
