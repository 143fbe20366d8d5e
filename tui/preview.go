package tui

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/internal/runs/run"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/model"
	"github.com/mfgtop/mfgtop/tui/internal/format"
	"github.com/mfgtop/mfgtop/tui/internal/view"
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
	p.subject = subjectOf(p.entry.name, game, picture.Unsolved(discrete.Of(game), previewAgents))
	return nil
}
