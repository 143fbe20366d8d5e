package view

import (
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/ui/gallery"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/tui/internal/block"
)

// A Preview stands beside the picker, and has no tab. Its subject has a game and
// a snapshot only if there is a picture to draw.
type Preview struct {
	Title, About string
	// Card is that of a preset.
	Card  gallery.Card
	Facts []string
	Err   error
}

// Info describes the view.
func (*Preview) Info() Info { return Info{Name: "Preview", Bare: true} }

// Draw has the description above, and the start and the costs below.
func (p *Preview) Draw(c Canvas) string {
	const textRows, leastPicture = 7, 9
	c.unsolved = true
	t, width := c.Theme, c.Width-4
	var lines, facts []string
	if p.About != "" {
		lines = block.Wrap(t.Plain, t.Text(text.Clip(p.About, 1000)), width)
	}
	lines = append(lines, cardLines(t, p.Card, width)...)
	if p.Err != nil {
		lines = append(lines, block.Wrap(t.Bad, t.Text(p.Err.Error()), width)...)
	}
	for _, fact := range p.Facts {
		facts = append(facts, t.Muted.Render(t.Text(fact)))
	}
	facts = block.Flow(facts, width)
	// The facts give way to the picture, and the picture to the words.
	top := min(max(textRows, len(lines)+len(facts))+2, c.Height-leastPicture)
	if c.Game != nil && len(lines)+2 <= top {
		lines = block.FitLines(t, block.Stack(lines...), width, max(len(lines), top-2-len(facts)))
	} else {
		lines, top = append(lines, ""), c.Height
	}
	lines = append(lines, facts...)
	about := block.Pane{Title: t.Text(p.Title)}.Draw(t, block.Stack(block.Indented(lines)...), c.Width, top)
	switch {
	case top == c.Height:
		return about
	case c.solution().Mixed():
		legend := c.Theme.Clip(" "+strings.Join(populationKeys(c, c.Width), "  "), c.Width)
		return block.Stack(about, legend, startsPane(c, c.Width, c.Height-top-1))
	case c.shownGame().Dim == 1:
		return block.Stack(about, dataPane(c, c.Width, c.Height-top))
	case c.shownGame().Running != nil && c.Width >= widePanesWidth:
		return block.Stack(about, c.row(c.Height-top, startPane, runningPane, terminalPane))
	}
	return block.Stack(about, c.row(c.Height-top, startPane, terminalPane))
}

// cardLines say what to look for in a preset, what to try, and where it is from.
func cardLines(t *theme.Theme, card gallery.Card, width int) (lines []string) {
	for _, field := range [][2]string{{"Look for", card.LookFor}, {"Try", strings.ReplaceAll(card.Try, "`", "")}, {"Source", card.Source}} {
		if field[1] != "" {
			lines = append(lines, block.Wrap(t.Plain, t.Accent.Render(field[0]+":")+" "+t.Text(field[1]), width)...)
		}
	}
	return lines
}
