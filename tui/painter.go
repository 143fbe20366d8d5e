package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/tui/internal/block"
	"github.com/mfgtop/mfgtop/tui/internal/view"
)

// A painter draws scenes on a goroutine of its own, one at a time, since the
// charts of a large game take longer than a key may wait.
type painter struct {
	*common
	pacer *pacer
	cache view.Cache
	// shown is the latest painting that is done.
	inProgress, shown *painting
}

// A painting is a scene and its text.
type painting struct {
	scene view.Scene
	done  chan struct{}
	// These may be read once done is closed.
	body  string
	took  time.Duration
	fault error
}

// painted says that a painting is done.
type painted struct{}

// update brings the charts up to date, as far as that goes within patience. A
// message wakes the dashboard when the rest is done.
func (p *painter) update(want view.Scene, patience time.Duration) {
	deadline := time.After(patience)
	for begun := false; p.fault == nil; {
		if p.inProgress == nil {
			if want == (view.Scene{}) || p.shown != nil && p.shown.scene == want {
				return
			}
			p.inProgress, begun = &painting{scene: want, done: make(chan struct{})}, true
			go p.inProgress.draw(&p.cache)
		}
		if done := p.inProgress.done; !job.Closed(done) {
			select {
			case <-done:
			case <-deadline:
				if begun {
					p.start(func() tea.Msg { <-done; return painted{} })
				}
				return
			}
		}
		p.shown, p.inProgress, p.fault = p.inProgress, nil, p.inProgress.fault
		p.pacer.rest(p.shown.took)
	}
}

// shownFor is the latest painting, if it may stand for a scene.
func (p *painter) shownFor(want view.Scene) *painting {
	if p.shown != nil && p.shown.scene.StandsFor(want) {
		return p.shown
	}
	return nil
}

// draw is the charts for a scene, or what fills their size until they are done.
func (p *painter) draw(want view.Scene, width, height int) string {
	if shown := p.shownFor(want); shown != nil {
		return shown.body
	} else if want == (view.Scene{}) || p.shown == nil {
		return block.Fit(p.theme, "", width, height)
	}
	return block.Fit(p.theme, block.Note(p.theme, "drawing", width, height), width, height)
}

func (p *painting) draw(cache *view.Cache) {
	defer close(p.done)
	defer func() {
		if r := recover(); r != nil {
			p.fault = panicError(r)
		}
	}()
	s, begun := p.scene, time.Now()
	p.body = block.Fit(s.Theme, s.Draw(cache), s.Width, s.Height)
	p.took = time.Since(begun)
}
