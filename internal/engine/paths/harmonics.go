package paths

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/paths/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/basis"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// entries lists where the harmonics that matter to a kernel are in a vector of moments.
// Nil stands for all of them.
//
// A smooth kernel with many modes has almost none of its weight in most. The dual
// (8) leaves those out. That only drops a vanishing part of the model's curvature:
// the field, the gradients and the figures keep every mode.
type entries []int

// reducedPasses returns passes over the harmonics that matter, at every
// stride-th node. They are no more exact than the dual needs. A basis without
// harmonics keeps every function and node.
func reducedPasses(passes *trajectory.Populations, stride int) (*trajectory.Populations, entries) {
	g := passes.Game
	trig, ok := g.Basis.(*basis.Trig)
	if !ok {
		return passes.Approximate(g.Basis, nil), nil
	}
	functions := g.Kernel.RowsAbove(leastHarmonic)
	if trig.Size() >= fewestToDrop && len(functions) > 0 && float64(len(functions)) <= mostKeptShare*float64(trig.Size()) {
		trig = trig.Only(functions)
	} else {
		functions = evenly(trig.Size(), trig.Size())
	}
	weights := g.Kernel.Sizes()
	for k, size := range weights {
		weights[k] = math.Sqrt(size)
	}
	rough := passes.Approximate(trig, weights)
	if stride == 1 && len(functions) == trig.Size() {
		return rough, nil
	}
	rough.Stride(stride)
	var places entries
	for part := range (g.Steps + 1) * len(passes.Each) {
		if rough.Weight(part/len(passes.Each)) == 0 {
			continue
		}
		for _, k := range functions {
			places = append(places, part*trig.Size()+k)
		}
	}
	return rough, places
}

// gather returns the listed part of v, in the memory of scratch.
func (f entries) gather(scratch *[]float64, v []float64) []float64 {
	if f == nil {
		return v
	}
	*scratch = slices.Grow((*scratch)[:0], len(f))
	for _, place := range f {
		*scratch = append(*scratch, v[place])
	}
	return *scratch
}

// scatter undoes gather, in the memory of whole, which is 0 elsewhere.
func (f entries) scatter(whole, part []float64) []float64 {
	if f == nil {
		return part
	}
	for n, place := range f {
		whole[place] = part[n]
	}
	return whole
}

// keep sets to 0 what is not listed.
func (f entries) keep(v []float64) {
	if f == nil {
		return
	}
	next := 0
	for _, place := range f {
		clear(v[next:place])
		next = place + 1
	}
	clear(v[next:])
}

// typicalWaveNumber is the root mean square over the harmonics, weighted by the
// kernel. It is 0 for a basis that has none.
func typicalWaveNumber(g *discrete.Game) float64 {
	trig, ok := g.Basis.(*basis.Trig)
	if !ok {
		return 0
	}
	var squares, total float64
	for k, size := range g.Kernel.Sizes() {
		for j, index := range trig.Index(k) {
			squares += size * math.Pow(2*math.Pi*float64(trig.Waves(index))/trig.Period(j), 2)
		}
		total += size
	}
	if total == 0 {
		return 0
	}
	return math.Sqrt(squares / total)
}
