package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/gallery"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

const (
	// previewMemory is the size of the largest solve whose game is built just
	// to be looked at.
	previewMemory = 1 << 30
	// previewAgents is the most starts that a preview is drawn from.
	previewAgents = 4096
)

// previewed are the settings that a preview lists, of those that a problem reads.
var previewed = []string{"kernel.sigma", "kernel.mu", "grid.steps", "grid.agents", "grid.modes"}

// A preview is what the picker tells of an entry.
type preview struct {
	entry entry
	// subject has a game and a snapshot only if there is a picture to draw.
	subject subject
	about   string
	facts   []string
	err     error
}

// loadPreview reads the chosen entry, one at a time.
func (p *picker) loadPreview() {
	e, ok := p.choice()
	if !ok {
		p.preview = nil
	}
	if !ok || p.previewing || p.preview != nil && p.preview.entry == e {
		return
	}
	p.previewing = true
	p.inBackground(func() outcome {
		loaded := &preview{entry: e}
		if e.source == fromRun {
			loaded.err = loaded.readRun()
		} else {
			loaded.err = loaded.readProblem()
		}
		return func() {
			p.previewing, p.preview = false, loaded
			p.loadPreview()
		}
	})
}

func (p *preview) readRun() error {
	info, err := run.Inspect(p.entry.dir)
	if err != nil {
		return err
	}
	p.about = "A run of " + info.Problem + ", in " + info.Dir
	p.facts = []string{
		info.Status, "iteration " + count(info.Iteration), "objective " + chart.Number(float64(info.Objective), 7),
		"last active " + info.Modified.Local().Format("2006-01-02 15:04"), text.Bytes(info.Bytes) + " on disk",
	}
	return nil
}

func (p *preview) readProblem() error {
	problem, err := p.entry.load()
	if err != nil {
		return err
	}
	p.about = problem.Description
	get := func(key string) string { value, _ := problem.Get(key); return value }
	p.facts = []string{get("dimension") + "D " + get("domain"), "kernel " + get("kernel.type")}
	if problem.Diffusion > 0 {
		p.facts = append(p.facts, "diffusion "+diffusionLabel(problem.Diffusion))
	}
	for _, setting := range settingsOf(problem) {
		if slices.Contains(previewed, setting.Key) {
			p.facts = append(p.facts, settingName(setting.Key)+" "+brief(settingRow{Setting: setting, value: setting.Value}))
		}
	}
	if memory := problem.Memory(); memory > previewMemory {
		p.facts = append(p.facts, fmt.Sprintf("needs about %s", text.Bytes(memory)))
		return nil
	}
	game, err := model.NewGame(problem)
	if err != nil {
		return err
	}
	if game.Cells() > 0 {
		p.facts = append(p.facts, cellsLabel(game))
	}
	p.subject = subjectOf(p.entry.name, game, picture.Unsolved(discrete.Of(game), previewAgents))
	return nil
}

// cardLines say what to look for in a preset, what to try, and where it is from.
func cardLines(t *theme.Theme, card gallery.Card, width int) (lines []string) {
	for _, field := range [][2]string{{"Look for", card.LookFor}, {"Try", strings.ReplaceAll(card.Try, "`", "")}, {"Source", card.Source}} {
		if field[1] != "" {
			lines = append(lines, wrap(t.Plain, t.Accent.Render(field[0]+":")+" "+t.Text(field[1]), width)...)
		}
	}
	return lines
}

// previewPanes has the description above, and the start and the costs below.
func (s renderer) previewPanes() string {
	const textRows, leastPicture = 7, 9
	t, p, width := s.theme, s.preview, s.width-4
	var lines, facts []string
	if p.about != "" {
		lines = wrap(t.Plain, t.Text(text.Clip(p.about, 1000)), width)
	}
	lines = append(lines, cardLines(t, p.entry.card, width)...)
	if p.err != nil {
		lines = append(lines, wrap(t.Bad, t.Text(p.err.Error()), width)...)
	}
	for _, fact := range p.facts {
		facts = append(facts, t.Muted.Render(t.Text(fact)))
	}
	facts = flow(facts, width)
	// The facts give way to the picture, and the picture to the words.
	top := min(max(textRows, len(lines)+len(facts))+2, s.height-leastPicture)
	if s.game != nil && len(lines)+2 <= top {
		lines = fitLines(t, stack(lines...), width, max(len(lines), top-2-len(facts)))
	} else {
		lines, top = append(lines, ""), s.height
	}
	lines = append(lines, facts...)
	about := pane{title: t.Text(p.entry.name)}.draw(t, stack(indented(lines)...), s.width, top)
	switch {
	case top == s.height:
		return about
	case s.solution().Mixed():
		legend := s.theme.Clip(" "+strings.Join(s.populationKeys(s.width), "  "), s.width)
		return stack(about, legend, s.startsPane(s.width, s.height-top-1))
	case s.discrete().Dim == 1:
		return stack(about, s.dataPane(s.width, s.height-top))
	case s.discrete().Running != nil && s.width >= widePanesWidth:
		return stack(about, row(s.width, s.height-top, s.startPane, s.runningPane, s.terminalPane))
	}
	return stack(about, row(s.width, s.height-top, s.startPane, s.terminalPane))
}
