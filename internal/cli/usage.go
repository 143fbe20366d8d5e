package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/presets"
)

// unknown is the error for a word that is none of the choices.
func unknown(kind, word string, choices []string, otherwise string) error {
	return usagef("unknown %s %q; %s", kind, text.Clip(word, 60), text.Hint(word, choices, otherwise))
}

// oneOf checks a word against a short list of choices.
func oneOf(kind, word string, choices []string) error {
	if slices.Contains(choices, word) {
		return nil
	}
	return unknown(kind, word, choices, "choose from "+strings.Join(choices, ", "))
}

// arguments accepts from least to most arguments, or any number above least if
// most is negative. what names the missing one, as in "a PROBLEM".
func arguments(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		usage := strings.TrimSuffix(cmd.UseLine(), " [flags]")
		switch {
		case len(args) < least:
			return usagef("%s needs %s (usage: %s)", cmd.Name(), what, usage)
		case most >= 0 && len(args) > most && strings.Contains(args[most], "=") && cmd.Flags().Lookup("set") != nil:
			return usagef("unexpected argument %q; did you mean --set %[1]s?", text.Clip(args[most], 60))
		case most >= 0 && len(args) > most:
			return usagef("unexpected argument %q (usage: %s)", text.Clip(args[most], 60), usage)
		}
		return nil
	}
}

func rootArguments(root *cobra.Command, args []string) error {
	if err := misspeltCommand(root, args); err != nil {
		return err
	}
	return arguments(0, 1, "")(root, args)
}

// misspeltCommand objects to a first word that is no problem and is nearer to
// a command than to a preset.
func misspeltCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 || slices.Contains(presets.Names(), args[0]) || strings.ContainsAny(args[0], "./") {
		return nil
	}
	if info, err := os.Stat(args[0]); err == nil && !info.IsDir() {
		return nil
	}
	commands := commandNames(root)
	if args[0] == "version" {
		commands = []string{"--version"}
	}
	near := text.Nearest(args[0], slices.Concat(commands, presets.Names()))
	if slices.Contains(commands, near) || near == "" && len(args) > 1 {
		return unknown("command", args[0], commands, "see 'mfgtop --help'")
	}
	return nil
}

func commandNames(parent *cobra.Command) []string {
	var names []string
	for _, cmd := range parent.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	return names
}

// flagError turns whatever the flag parser objects to into one line.
func flagError(cmd *cobra.Command, err error) error {
	if !cmd.HasParent() {
		if err := misspeltCommand(cmd, cmd.Flags().Args()); err != nil {
			return err
		}
	}
	if e, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var flags []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				flags = append(flags, f.Name)
			}
		})
		dashes, name := "--", e.GetSpecifiedName()
		if short := e.GetSpecifiedShortnames(); short != "" {
			dashes, name = "-", short
		}
		hint := fmt.Sprintf("see '%s --help'", cmd.CommandPath())
		if near := text.Nearest(name, flags); near != "" {
			hint = "did you mean --" + near + "?"
		}
		return usagef("unknown flag %s%s; %s", dashes, text.Clip(name, 60), hint)
	}
	if e, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		cause := e.Unwrap().Error()
		if strings.HasPrefix(cause, "strconv.") {
			cause = "not a valid " + e.GetFlag().Value.Type()
		}
		return usagef("--%s %q: %s", e.GetFlag().Name, text.Clip(e.GetValue(), 60), cause)
	}
	return usagef("%s", text.Clip(err.Error(), 200))
}

// addBuiltinCommands adds cobra's help and completion commands, which would
// otherwise answer a wrong word with success.
func addBuiltinCommands(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if len(args) == 0 {
					return nil
				}
				return oneOf("command", args[0], commandNames(root))
			}
		case "completion":
			cmd.Args = arguments(1, -1, "a shell: "+strings.Join(commandNames(cmd), ", "))
			cmd.RunE = func(cmd *cobra.Command, args []string) error { return oneOf("shell", args[0], commandNames(cmd)) }
			for _, shell := range cmd.Commands() {
				shell.Args = arguments(0, 0, "")
			}
		}
	}
}
