package tui

import (
	"slices"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/lipgloss"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// footer offers as many of the keys as fit, the more urgent ones first.
func (keys keyMap) footer(t *theme.Theme, here place, room int) string {
	const gap = "  "
	var offered []binding
	width := 0
	size := func(b binding) int { return lipgloss.Width(b.Help().Key) + 1 + len(b.hint) + len(gap) }
	for _, b := range keys {
		if b.places&here != 0 && b.hint != "" && (b.useful == nil || b.useful()) {
			offered, width = append(offered, b), width+size(b)
		}
	}
	for width > room+1 && len(offered) > 0 {
		least := 0
		for i, b := range offered {
			if b.urgency <= offered[least].urgency {
				least = i
			}
		}
		width -= size(offered[least])
		offered = slices.Delete(offered, least, least+1)
	}
	hints := make([]key.Binding, len(offered))
	for i, b := range offered {
		hints[i] = key.NewBinding(key.WithKeys(b.Help().Key), key.WithHelp(b.Help().Key, b.hint))
	}
	styles := help.Styles{ShortKey: t.Accent.Bold(true), ShortDesc: t.Muted, ShortSeparator: t.Plain}
	return " " + help.Model{ShortSeparator: gap, Styles: styles}.ShortHelpView(hints)
}

// helpLines lists the keys of a place, in two columns if
// they are many and there is room.
func (keys keyMap) helpLines(t *theme.Theme, here place, width int) []string {
	const few = 16
	var bindings []key.Binding
	for _, b := range keys {
		if b.places&here != 0 && b.Help().Desc != "" {
			bindings = append(bindings, b.Binding)
		}
	}
	list := help.Model{FullSeparator: "    ", Styles: help.Styles{FullKey: t.Accent.Bold(true), FullDesc: t.Plain, FullSeparator: t.Plain}}
	half := (len(bindings) + 1) / 2
	text := list.FullHelpView([][]key.Binding{bindings[:half], bindings[half:]})
	if len(bindings) <= few || lipgloss.Width(text) > width {
		text = list.FullHelpView([][]key.Binding{bindings})
	}
	return block.FitLines(t, "\n"+text, lipgloss.Width(text), lipgloss.Height(text)+2)
}
