package paths

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine/paths/search"
)

func TestAnAgentKeepsItsCheapestPath(t *testing.T) {
	e, s := begun(t, "dimension = 1\nkernel.mu = 1\ngrid = {agents = 1, steps = 1}")
	s.set.Resize(2, 3)
	for q := range s.set.Agent {
		s.set.Agent[q] = 0
		s.set.Put(q, []float64{0, float64(q)})
	}
	s.set.Masses()[0] = 1
	s.set.Pad()
	// The search saw a cost of 0 below path 2, and so returned no route.
	r := &evaluation{pathCosts: []float64{9, 7, 5}, outcome: &search.Outcome{Best: []float64{0}}}
	set, path := newAuto(e, s).addRoutes(t.Context(), &iterate{evaluation: r, set: s.set}), []float64{0, math.NaN()}
	if set.Get(set.Len()-1, path); set.Len() != 2 || path[1] != 2 {
		t.Errorf("%d paths are left, of which the last ends at %v; want the carried one and path 2", set.Len(), path[1])
	}
}
