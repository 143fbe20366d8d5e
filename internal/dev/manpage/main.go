// Manpage writes the manual page mfgtop(1) from the commands' own help.
//
//	go run ./internal/dev/manpage VERSION
package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mfgtop/mfgtop/internal/cli"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: manpage VERSION")
		os.Exit(2)
	}
	if _, err := os.Stdout.WriteString(page(cli.Commands(), os.Args[1])); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

const closing = `.SH EXIT STATUS
.TP
.B 0
The solve converged, the command succeeded, or you quit the dashboard.
.TP
.B 1
An operational failure, such as a full disk.
.TP
.B 2
Bad input or usage.
.TP
.B 3
The solve ended without converging.
.TP
.B 130
The solve was interrupted.
.SH FILES
.TP
.I $XDG_STATE_HOME/mfgtop/runs
Recorded runs; by default under
.IR ~/.local/state .
.TP
.I /usr/share/doc/mfgtop/docs
The full manual, where the Debian package installs it.
`

func page(root *cobra.Command, version string) string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH MFGTOP 1 \"\" \"mfgtop %s\" \"User Commands\"\n.nh\n.ad l\n", escape(version))
	fmt.Fprintf(&b, ".SH NAME\nmfgtop \\- %s\n", escape(root.Short))
	fmt.Fprintf(&b, ".SH SYNOPSIS\n.B %s\n.br\n.B mfgtop COMMAND [flags]\n.SH DESCRIPTION\n", escape(root.UseLine()))
	describe(&b, root)
	b.WriteString(".SH COMMANDS\n")
	subcommands(&b, root)
	return b.String() + closing
}

func subcommands(b *strings.Builder, parent *cobra.Command) {
	for _, command := range parent.Commands() {
		if command.IsAvailableCommand() {
			fmt.Fprintf(b, ".SS %s\n", escape(command.UseLine()))
			describe(b, command)
			subcommands(b, command)
		}
	}
}

func describe(b *strings.Builder, command *cobra.Command) {
	about := cmp.Or(command.Long, command.Short+".")
	for paragraph := range strings.SplitSeq(strings.Trim(about, "\n"), "\n\n") {
		if strings.Contains(paragraph, "  ") || strings.Contains(paragraph, "\t") {
			verbatim(b, paragraph)
		} else {
			fmt.Fprintf(b, ".PP\n%s\n", escape(paragraph))
		}
	}
	if command.Example != "" {
		verbatim(b, command.Example)
	}
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		value, usage := pflag.UnquoteUsage(flag)
		name := "--" + flag.Name
		if flag.Shorthand != "" {
			name = "-" + flag.Shorthand + ", " + name
		}
		switch standard := strings.Trim(flag.DefValue, "[]"); standard {
		case "", "0", "0s", "false":
		default:
			usage += " (default " + standard + ")"
		}
		fmt.Fprintf(b, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", escape(name), escape(value), escape(usage))
	})
}

func verbatim(b *strings.Builder, lines string) { fmt.Fprintf(b, ".PP\n.nf\n%s\n.fi\n", escape(lines)) }

// escape makes s print as it is written.
func escape(s string) string {
	var b strings.Builder
	previous := '\n'
	for _, r := range s {
		if r == '.' && previous == '\n' {
			b.WriteString(`\&`)
		}
		switch {
		case r == '\\':
			b.WriteString(`\e`)
		case r == '-':
			b.WriteString(`\-`)
		case r == '\'':
			b.WriteString(`\(aq`)
		case r == '"':
			b.WriteString(`\(dq`)
		case r > '~':
			fmt.Fprintf(&b, `\[u%04X]`, r)
		default:
			b.WriteRune(r)
		}
		previous = r
	}
	return b.String()
}
