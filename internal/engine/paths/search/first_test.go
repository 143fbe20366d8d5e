package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/numeric/pool"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

func TestQuadraticFirstMovesAreThoseFoundByTryingAll(t *testing.T) {
	random, found := rand.New(rand.NewPCG(3, 4)), 0
	for trial := range 8 {
		dim, domain := 1+trial%2, []string{"torus", "space"}[trial/2%2]
		game := GameOf(t, fmt.Sprintf("dimension = %d\ndomain = %q\ncost.kinetic = 'norm2(v) + v1^2'\ngrid = {steps = 4, agents = 1}\ninitial.spread = 0", dim, domain))
		e := trajectory.NewEvaluator(game, pool.New(1))
		s := New(e)
		p := &program{Searcher: s, stages: newStages(e, e.NewMoments()), grid: newGrid(s.axes, 64, domain == "torus", box{high: [mostAxes]float64{1, 1}})}
		p.u = vec.Rows(p.grid.rows())
		for point := range p.grid.size {
			if vec.Flat(p.u)[point] = random.Float64() / 5; random.IntN(20) == 0 {
				vec.Flat(p.u)[point] = barrier
			}
		}
		p.keepSecond([2]int{3 + random.IntN(25), 3 + random.IntN(25)})
		for range 20 {
			from := [2]float64{70*random.Float64() - 3, 63 * random.Float64()}
			if domain == "space" {
				from[0] = 63 * random.Float64()
			}
			got, want := p.quadraticFirstMoves(nil, from), p.generalFirstMoves(nil, newSeeds(e.Rows()), s.probe(0), from)
			if found += len(want); !slices.EqualFunc(got, want, func(a, b firstMove) bool { return a.index == b.index && math.Abs(a.cost-b.cost) < 1e-12 }) {
				t.Fatalf("%s in %dD, from %v: %v, want %v", domain, dim, from, got, want)
			}
		}
	}
	if found < 1000 {
		t.Errorf("only %d moves were compared", found)
	}
}
