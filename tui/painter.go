package tui

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/mfgtop/mfgtop/internal/runs/job"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/picture"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

// A painter draws scenes on a goroutine of its own, one at a time, since the
// charts of a large game take longer than a key may wait.
type painter struct {
	*common
	pacer *pacer
	cache drawCache
	// shown is the latest painting that is done.
	inProgress, shown *painting
}

// A drawCache holds what is worth keeping from one painting to the next.
type drawCache struct {
	drawers   memo[*theme.Theme, *chart.Drawer]
	solutions memo[subject, picture.Solution]
	settings  memo[*model.Problem, []keyValue]
	windows   memo[windowKey, raster.Window]
	scales    memo[scaleKey, chart.Scale]
	courses   memo[courseKey, probedAgent]
	spectra   memo[*model.Game, []float64]
	problems  memo[problemPane, string]
}

// A painting is a scene and its text.
type painting struct {
	scene scene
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
func (p *painter) update(want scene, patience time.Duration) {
	deadline := time.After(patience)
	for begun := false; p.fault == nil; {
		if p.inProgress == nil {
			if want == (scene{}) || p.shown != nil && p.shown.scene == want {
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
func (p *painter) shownFor(want scene) *painting {
	if p.shown != nil && p.shown.scene.standsFor(want) {
		return p.shown
	}
	return nil
}

// draw is the charts for a scene, or what fills their size until they are done.
func (p *painter) draw(want scene, width, height int) string {
	if shown := p.shownFor(want); shown != nil {
		return shown.body
	} else if want == (scene{}) || p.shown == nil {
		return fit(p.theme, "", width, height)
	}
	return fit(p.theme, note(p.theme, "drawing", width, height), width, height)
}

func (p *painting) draw(cache *drawCache) {
	defer close(p.done)
	defer func() {
		if r := recover(); r != nil {
			p.fault = panicError(r)
		}
	}()
	s, begun := p.scene, time.Now()
	charts := cache.drawers.get(s.theme, func() *chart.Drawer { return chart.New(s.theme) })
	p.body = fit(s.theme, renderer{scene: s, drawCache: cache, charts: charts}.draw(), s.width, s.height)
	p.took = time.Since(begun)
}

// A memo remembers the last few results of a function. Its zero value is empty.
type memo[K comparable, V any] struct {
	keys   []K
	values []V
}

// memoSize serves a full Compare view. Keys hold on to games and snapshots, so
// it should be no larger.
const memoSize = maxPins + 1

func (m *memo[K, V]) get(key K, compute func() V) V {
	if i := slices.Index(m.keys, key); i >= 0 {
		return m.values[i]
	}
	value := compute()
	if len(m.keys) == memoSize {
		m.keys, m.values = append(m.keys[:0], m.keys[1:]...), append(m.values[:0], m.values[1:]...)
	}
	m.keys, m.values = append(m.keys, key), append(m.values, value)
	return value
}
