// Package block lays out blocks of styled lines: in panes, side by side and over
// each other.
package block

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/mfgtop/mfgtop/internal/ui/theme"
)

// A Pane is a box with a title in its upper edge and a caption in its lower.
type Pane struct {
	Title, Detail string
	Caption       string
	// Legend comes before the caption, whose clauses give way to it.
	Legend []string
	// Raised draws the border in the accent colour.
	Raised bool
}

// Draw puts content in a box of exactly a size.
func (p Pane) Draw(t *theme.Theme, content string, width, height int) string {
	if width < 4 || height < 2 {
		return Fit(t, "", width, height)
	}
	b, style := t.Border, t.Faint
	if p.Raised {
		style = t.Accent
	}
	edge := func(left, label, fill, right string) string {
		if label != "" {
			label = " " + t.Clip(label, width-4) + " "
		}
		return style.Render(left) + label + style.Render(strings.Repeat(fill, max(0, width-2-lipgloss.Width(label)))+right)
	}
	title := t.Accent.Bold(true).Render(p.Title)
	if p.Detail != "" && lipgloss.Width(p.Title+p.Detail)+5 <= width {
		title += " " + p.Detail
	}
	lines := []string{edge(b.TopLeft, title, b.Top, b.TopRight)}
	side := style.Render(b.Left)
	for _, line := range FitLines(t, content, width-2, height-2) {
		lines = append(lines, side+line+side)
	}
	return Stack(append(lines, edge(b.BottomLeft, p.footer(t, width-4), b.Bottom, b.BottomRight))...)
}

// footer is the legend and the caption.
func (p Pane) footer(t *theme.Theme, width int) string {
	legend, caption := strings.Join(p.Legend, " "), p.Caption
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

// Fit clips or pads a block of lines to exactly a size.
func Fit(t *theme.Theme, block string, width, height int) string {
	return Stack(FitLines(t, block, width, height)...)
}

// FitLines is Fit, line by line.
func FitLines(t *theme.Theme, block string, width, height int) []string {
	lines := make([]string, max(height, 0))
	for i := range lines {
		var line string
		line, block, _ = strings.Cut(block, "\n")
		lines[i] = t.Pad(line, width)
	}
	return lines
}

// Stack sets blocks one above the other.
func Stack(blocks ...string) string { return strings.Join(blocks, "\n") }

// Beside sets blocks side by side.
func Beside(blocks ...string) string { return lipgloss.JoinHorizontal(lipgloss.Top, blocks...) }

// Centre puts a block in the middle of a size.
func Centre(block string, width, height int) string {
	return lipgloss.Place(width, height, lipgloss.Center, lipgloss.Center, block)
}

// Note is a remark in the middle of an empty space.
func Note(t *theme.Theme, remark string, width, height int) string {
	return Centre(Stack(Wrap(t.Muted, remark, width-2)...), width, height)
}

// Wrap breaks plain text into styled lines.
func Wrap(style lipgloss.Style, s string, width int) []string {
	lines := strings.Split(ansi.Wrap(s, max(width, 2), ""), "\n")
	for i, line := range lines {
		lines[i] = style.Render(line)
	}
	return lines
}

// Flow sets items side by side, on as few lines as hold them.
func Flow(items []string, width int) []string {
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

// Spread sets two pieces at the ends of a line. The right one gives way.
func Spread(t *theme.Theme, left, right string, width int) string {
	room := width - lipgloss.Width(left)
	right = t.Clip(right, room-1)
	return t.Pad(left+strings.Repeat(" ", max(0, room-lipgloss.Width(right)))+right, width)
}

// Share is the length of the i-th of n nearly equal parts of a total.
func Share(total, n, i int) int { return total*(i+1)/n - total*i/n }

// FirstVisible is where a list starts so that the chosen line is in view.
func FirstVisible(chosen, count, height int) int {
	return max(0, min(chosen-height/2, count-height))
}

// Overlay puts a box over the middle of a block of a known width.
func Overlay(block, box string, width int) string {
	lines, cover := strings.Split(block, "\n"), strings.Split(box, "\n")
	boxWidth := lipgloss.Width(box)
	left, top := max(0, (width-boxWidth)/2), max(0, (len(lines)-len(cover))/2)
	for i, line := range cover[:min(len(cover), len(lines))] {
		under := lines[top+i]
		before := ansi.Truncate(under, left, "")
		before += strings.Repeat(" ", left-lipgloss.Width(before)) // a wide character was cut
		lines[top+i] = before + ansi.ResetStyle + line + ansi.TruncateLeft(under, left+boxWidth, "")
	}
	return Stack(lines...)
}

// Indented puts a space before each line.
func Indented(lines []string) []string {
	for i := range lines {
		lines[i] = " " + lines[i]
	}
	return lines
}

// Table aligns cells under their heads: the first column left, and the others right.
// The columns stand closer if they must.
func Table(t *theme.Theme, rows [][]string, width int) (lines []string) {
	widths, total := make([]int, len(rows[0])), 0
	for j := range widths {
		for _, row := range rows {
			widths[j] = max(widths[j], lipgloss.Width(row[j]))
		}
		total += widths[j]
	}
	gap := max(1, min((width-total)/max(len(widths)-1, 1), 2))
	for i, row := range rows {
		line := t.Pad(row[0], widths[0])
		for j := 1; j < len(row); j++ {
			line += strings.Repeat(" ", gap+widths[j]-lipgloss.Width(row[j])) + row[j]
		}
		if i == 0 {
			line = t.Muted.Render(line)
		}
		lines = append(lines, line)
	}
	return lines
}
