package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// A pane is a box with a title in its upper edge and a caption in its lower.
type pane struct {
	title, detail string
	caption       string
	// legend comes before the caption, whose clauses give way to it.
	legend []string
	// raised draws the border in the accent colour.
	raised bool
}

// draw puts content in a box of exactly a size.
func (p pane) draw(t *theme.Theme, content string, width, height int) string {
	if width < 4 || height < 2 {
		return fit(t, "", width, height)
	}
	b, style := t.Border, t.Faint
	if p.raised {
		style = t.Accent
	}
	edge := func(left, label, fill, right string) string {
		if label != "" {
			label = " " + t.Clip(label, width-4) + " "
		}
		return style.Render(left) + label + style.Render(strings.Repeat(fill, max(0, width-2-lipgloss.Width(label)))+right)
	}
	title := t.Accent.Bold(true).Render(p.title)
	if p.detail != "" && lipgloss.Width(p.title+p.detail)+5 <= width {
		title += " " + p.detail
	}
	lines := []string{edge(b.TopLeft, title, b.Top, b.TopRight)}
	side := style.Render(b.Left)
	for _, line := range fitLines(t, content, width-2, height-2) {
		lines = append(lines, side+line+side)
	}
	return stack(append(lines, edge(b.BottomLeft, p.footer(t, width-4), b.Bottom, b.BottomRight))...)
}

// footer is the legend and the caption.
func (p pane) footer(t *theme.Theme, width int) string {
	legend, caption := strings.Join(p.legend, " "), p.caption
	if legend != "" {
		for caption != "" && lipgloss.Width(legend+"  "+caption) > width {
			caption = caption[:max(strings.LastIndex(caption, ", "), 0)]
		}
	}
	switch {
	case caption == "":
		return legend
	case legend != "":
		legend += "  "
	}
	return legend + t.Muted.Render(caption)
}

// fit clips or pads a block of lines to exactly a size.
func fit(t *theme.Theme, block string, width, height int) string {
	return stack(fitLines(t, block, width, height)...)
}

func fitLines(t *theme.Theme, block string, width, height int) []string {
	lines := make([]string, max(height, 0))
	for i := range lines {
		var line string
		line, block, _ = strings.Cut(block, "\n")
		lines[i] = t.Pad(line, width)
	}
	return lines
}

func stack(blocks ...string) string { return strings.Join(blocks, "\n") }

func beside(blocks ...string) string { return lipgloss.JoinHorizontal(lipgloss.Top, blocks...) }

// centre puts a block in the middle of a size.
func centre(block string, width, height int) string {
	return lipgloss.Place(width, height, lipgloss.Center, lipgloss.Center, block)
}

// note is a remark in the middle of an empty space.
func note(t *theme.Theme, remark string, width, height int) string {
	return centre(stack(wrap(t.Muted, remark, width-2)...), width, height)
}

// wrap breaks plain text into styled lines.
func wrap(style lipgloss.Style, s string, width int) []string {
	lines := strings.Split(ansi.Wrap(s, max(width, 2), ""), "\n")
	for i, line := range lines {
		lines[i] = style.Render(line)
	}
	return lines
}

// flow sets items side by side, on as few lines as hold them.
func flow(items []string, width int) []string {
	var lines []string
	for _, item := range items {
		if last := len(lines) - 1; last >= 0 && lipgloss.Width(lines[last])+2+lipgloss.Width(item) <= width {
			lines[last] += "  " + item
		} else {
			lines = append(lines, item)
		}
	}
	return lines
}

// spread sets two pieces at the ends of a line. The right one gives way.
func spread(t *theme.Theme, left, right string, width int) string {
	room := width - lipgloss.Width(left)
	right = t.Clip(right, room-1)
	return t.Pad(left+strings.Repeat(" ", max(0, room-lipgloss.Width(right)))+right, width)
}

// share is the length of the i-th of n nearly equal parts of a total.
func share(total, n, i int) int { return total*(i+1)/n - total*i/n }

// row draws panes side by side, in equal shares of a size.
func row(width, height int, panes ...func(width, height int) string) string {
	blocks := make([]string, len(panes))
	for i, draw := range panes {
		blocks[i] = draw(share(width, len(panes), i), height)
	}
	return beside(blocks...)
}

// firstVisible is where a list starts so that the chosen line is in view.
func firstVisible(chosen, count, height int) int {
	return max(0, min(chosen-height/2, count-height))
}

// overlay puts a box over the middle of a block of a known width.
func overlay(block, box string, width int) string {
	lines, cover := strings.Split(block, "\n"), strings.Split(box, "\n")
	boxWidth := lipgloss.Width(box)
	left, top := max(0, (width-boxWidth)/2), max(0, (len(lines)-len(cover))/2)
	for i, line := range cover[:min(len(cover), len(lines))] {
		under := lines[top+i]
		before := ansi.Truncate(under, left, "")
		before += strings.Repeat(" ", left-lipgloss.Width(before)) // a wide character was cut
		lines[top+i] = before + ansi.ResetStyle + line + ansi.TruncateLeft(under, left+boxWidth, "")
	}
	return stack(lines...)
}
