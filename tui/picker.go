package tui

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/gallery"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/presets"
	"github.com/mfgtop/mfgtop/solver"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/format"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// A source is where an entry of the picker comes from.
type source int

const (
	fromPreset source = iota
	fromFile
	fromRun
)

var headings = [...]string{fromPreset: "presets", fromFile: "files here", fromRun: "recent runs"}

// An entry is something that can be picked.
type entry struct {
	source source
	name   string
	// about is more text for the filter to find.
	about string
	// card is that of a preset.
	card gallery.Card
	// dir and status are those of a run.
	dir, status string
}

// load reads a preset or a file.
func (e entry) load() (model.Problem, error) {
	if e.source == fromPreset {
		return presets.Load(e.name)
	}
	return model.Load(e.name)
}

// A picker lists the presets, files and runs, and opens one in the session.
type picker struct {
	*session
	// adjust, if not nil, applies the command line's settings.
	adjust func(model.Problem) (model.Problem, error)
	// leave goes back to the present solve.
	leave func()

	entries []entry
	filter  string
	// chosen indexes the matches.
	chosen  int
	preview *preview
	// previewing says that a preview is being read.
	previewing bool
}

func presetEntries() []entry {
	var entries []entry
	for _, card := range gallery.Cards() {
		problem, _ := presets.Load(card.Name)
		entries = append(entries, entry{source: fromPreset, name: card.Name, about: problem.Description + " " + card.Kind, card: card})
	}
	return entries
}

func fileEntries() []entry {
	var entries []entry
	files, _ := os.ReadDir(".")
	for _, file := range files {
		if name := file.Name(); strings.EqualFold(filepath.Ext(name), ".toml") && !strings.HasPrefix(name, ".") {
			if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
				entries = append(entries, entry{source: fromFile, name: name})
			}
		}
	}
	return entries
}

func runEntries(runs []run.Info) []entry {
	var entries []entry
	for _, info := range runs {
		entries = append(entries, entry{source: fromRun, name: info.Name, about: info.Problem, dir: info.Dir, status: info.Status})
	}
	return entries
}

// reload looks again for files and runs.
func (p *picker) reload() {
	p.loadPreview()
	p.inBackground(func() outcome {
		entries := slices.Concat(presetEntries(), fileEntries(), runEntries(p.host.Recent()))
		return func() {
			was, _ := p.choice()
			p.entries = entries
			p.chosen = max(0, slices.IndexFunc(p.matches(), func(e entry) bool { return e.source == was.source && e.name == was.name }))
			if was.source != fromPreset {
				p.preview = nil // it may have changed on disk
			}
			p.loadPreview()
		}
	})
}

// matches are the entries that hold every word of the filter. If some do in
// their names alone, the others are left out.
func (p *picker) matches() []entry {
	words := strings.Fields(strings.ToLower(p.filter))
	holding := func(text func(entry) string) []entry {
		return slices.DeleteFunc(slices.Clone(p.entries), func(e entry) bool {
			return slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(strings.ToLower(text(e)), word) })
		})
	}
	if named := holding(func(e entry) string { return e.name }); len(named) > 0 {
		return named
	}
	return holding(func(e entry) string { return e.name + " " + e.about + " " + e.status })
}

func (p *picker) choice() (entry, bool) {
	if matches := p.matches(); p.chosen < len(matches) {
		return matches[p.chosen], true
	}
	return entry{}, false
}

func (p *picker) choose(by int) {
	p.chosen = max(0, min(p.chosen+by, len(p.matches())-1))
	p.loadPreview()
}

func (p *picker) askFilter() {
	p.dialogs.ask(p.filter, prompt{label: "/", changed: p.setFilter, submit: func(string) error { p.pick(); return nil }})
}

func (p *picker) setFilter(filter string) {
	if filter != p.filter {
		p.filter, p.chosen = filter, 0
	}
	p.loadPreview()
}

// pick solves the chosen problem, or attaches to the chosen run.
func (p *picker) pick() {
	switch e, ok := p.choice(); {
	case !ok || p.opening || p.detaching():
	case e.source != fromRun:
		p.open(e.name, func() (model.Problem, *model.Game, error) { return p.prepare(e) })
	case p.solve != nil && !p.solve.state.Attached && p.solve.state.Dir == e.dir:
		p.leave()
	default:
		p.attach(e.dir)
	}
}

// prepare builds an entry's game, with the command line's settings.
func (p *picker) prepare(e entry) (base model.Problem, game *model.Game, err error) {
	base, err = e.load()
	problem := base
	if err == nil && p.adjust != nil {
		problem, err = p.adjust(base)
	}
	if err == nil {
		game, err = model.NewGame(problem)
	}
	return base, game, err
}

// A pickerLine is a heading, or the entry at an index of the matches. The heading of
// a kind of preset has the first entry of that kind.
type pickerLine struct {
	heading string
	entry
	index int
}

// visible is the part of the list that a height holds. Presets, files and runs share
// it evenly and scroll each on its own, so that none hides the others.
func (p *picker) visible(height int) (lines []pickerLine) {
	type section struct {
		lines                  []pickerLine
		entries, chosen, shown int
	}
	var sections []section
	matches, total := p.matches(), 0
	for i, e := range matches {
		if i == 0 || e.source != matches[i-1].source {
			sections = append(sections, section{})
		}
		s := &sections[len(sections)-1]
		if e.source == fromPreset && (i == 0 || e.card.Kind != matches[i-1].card.Kind) {
			s.lines, total = append(s.lines, pickerLine{heading: e.card.Kind, entry: e}), total+1
		}
		if i <= p.chosen {
			s.chosen = len(s.lines)
		}
		s.lines, s.entries, total = append(s.lines, pickerLine{entry: e, index: i}), s.entries+1, total+1
	}
	for turn, room := 0, min(height-len(sections), total); room > 0; turn++ {
		if s := &sections[turn%len(sections)]; s.shown < len(s.lines) {
			s.shown, room = s.shown+1, room-1
		}
	}
	for _, s := range sections {
		heading, shown := headings[s.lines[0].source], s.lines[block.FirstVisible(s.chosen, len(s.lines), s.shown):][:s.shown]
		if entries := slices.DeleteFunc(slices.Clone(shown), func(l pickerLine) bool { return l.heading != "" }); len(entries) < s.entries {
			heading += ", " + format.Count(len(entries)) + " of " + format.Count(s.entries)
		}
		lines = append(append(lines, pickerLine{heading: heading}), shown...)
	}
	return lines
}

func (p *picker) draw(width, height int) string {
	t := p.theme
	var lines []string
	for _, line := range p.visible(height - 2) {
		name, status := t.Text(line.name), t.Text(line.status)
		if status != "" {
			name = t.Clip(name, width-6-min(len(status), width/2-3))
		}
		switch {
		case line.heading != "" && line.card.Kind != "":
			lines = append(lines, " "+t.Accent.Render(t.Text(line.heading)))
		case line.heading != "":
			lines = append(lines, " "+t.Muted.Render(line.heading))
		case line.index == p.chosen:
			lines = append(lines, t.Selected.Render(block.Spread(t, t.Pointer+" "+name, status, width-3)+" "))
		default:
			lines = append(lines, block.Spread(t, "  "+name, t.Muted.Render(status), width-3))
		}
	}
	box := block.Pane{Title: "problems"}
	if p.filter != "" {
		box.Caption = "/" + t.Text(p.filter)
	}
	if lines == nil && p.filter != "" {
		lines = []string{block.Note(t, "nothing matches", width-2, height-2)}
	}
	return box.Draw(t, block.Stack(lines...), width, height)
}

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
	entry   entry
	subject view.Subject
	view.Preview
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
		loaded := &preview{entry: e, Preview: view.Preview{Title: e.name, Card: e.card}}
		if e.source == fromRun {
			loaded.Err = loaded.readRun()
		} else {
			loaded.Err = loaded.readProblem()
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
	p.About = "A run of " + info.Problem + ", in " + info.Dir
	p.Facts = []string{
		info.Status, "iteration " + format.Count(info.Iteration), "objective " + chart.Number(float64(info.Objective), 7),
		"last active " + info.Modified.Local().Format("2006-01-02 15:04"), text.Bytes(info.Bytes) + " on disk",
	}
	return nil
}

func (p *preview) readProblem() error {
	problem, err := p.entry.load()
	if err != nil {
		return err
	}
	p.About = problem.Description
	get := func(key string) string { value, _ := problem.Get(key); return value }
	p.Facts = []string{get("dimension") + "D " + get("domain"), "kernel " + get("kernel.type")}
	if problem.Diffusion > 0 {
		p.Facts = append(p.Facts, "diffusion "+format.Diffusion(problem.Diffusion))
	}
	for _, setting := range settingsOf(problem) {
		if slices.Contains(previewed, setting.Key) {
			p.Facts = append(p.Facts, settingName(setting.Key)+" "+brief(settingRow{Setting: setting, value: setting.Value}))
		}
	}
	if memory := problem.Memory(); memory > previewMemory {
		p.Facts = append(p.Facts, fmt.Sprintf("needs about %s", text.Bytes(memory)))
		return nil
	}
	game, err := model.NewGame(problem)
	if err != nil {
		return err
	}
	if game.Cells() > 0 {
		p.Facts = append(p.Facts, format.Cells(game))
	}
	start := new(solver.Snapshot)
	engine.Attach(start, picture.Unsolved(discrete.Of(game), previewAgents))
	p.subject = subjectOf(p.entry.name, game, start)
	return nil
}
