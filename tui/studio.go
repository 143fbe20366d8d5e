package tui

import (
	"time"

	"github.com/mfgtop/mfgtop/internal/runs/raster"
	"github.com/mfgtop/mfgtop/internal/ui/chart"
	"github.com/mfgtop/mfgtop/internal/ui/theme"
	"github.com/mfgtop/mfgtop/model"
)

// A studio holds what is worth keeping from one drawing to the next. One
// painting uses it at a time.
type studio struct {
	drawers  memo[*theme.Theme, *chart.Drawer]
	charts   *chart.Drawer
	windows  memo[framing, raster.Window]
	scales   memo[scaling, chart.Scale]
	spectra  memo[*model.Game, []float64]
	problems memo[problemPane, string]
}

// A painting is a scene that is drawn on a goroutine of its own, since the
// pictures of a large game take longer than a key may wait.
type painting struct {
	scene scene
	done  chan struct{}
	// These may be read once done is closed.
	body  string
	took  time.Duration
	fault error
}

func (st *studio) paint(s scene) *painting {
	p := &painting{scene: s, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		defer func() {
			if r := recover(); r != nil {
				p.fault = panicError(r)
			}
		}()
		begun := time.Now()
		st.charts = st.drawers.get(s.theme, func() *chart.Drawer { return chart.New(s.theme) })
		p.body = fit(s.theme, sketch{s, st}.draw(), s.width, s.height)
		p.took = time.Since(begun)
	}()
	return p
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
	for i, k := range m.keys {
		if k == key {
			return m.values[i]
		}
	}
	value := compute()
	if len(m.keys) == memoSize {
		m.keys, m.values = append(m.keys[:0], m.keys[1:]...), append(m.values[:0], m.values[1:]...)
	}
	m.keys, m.values = append(m.keys, key), append(m.values, value)
	return value
}
