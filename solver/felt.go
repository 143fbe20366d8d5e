package solver

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine/trajectory"
	"github.com/mfgtop/mfgtop/internal/game/basis"
)

// felt lists where the harmonics that a kernel feels are in a vector of moments.
// Nil stands for all of them.
//
// A smooth kernel with many modes has almost none of its weight in most. The dual
// (8) leaves those out. That only drops a vanishing part of the model's curvature:
// the field, the gradients and the figures keep every mode.
type felt []int

// feltPasses returns passes over the harmonics that the kernel feels, which are no
// more exact than the dual needs.
func feltPasses(passes *trajectory.Crowds) (*trajectory.Crowds, felt) {
	trig, ok := passes.Game.Basis.(*basis.Trig)
	if !ok {
		return passes, nil
	}
	var places felt
	if lower, functions := trig.Lower(passes.Game.Kernel.RowsAbove(unfeltShare)); trig.Size() >= fewestToDrop && 2*len(functions) <= trig.Size() {
		for part := range (passes.Game.Steps + 1) * len(passes.Each) {
			for _, k := range functions {
				places = append(places, part*trig.Size()+k)
			}
		}
		trig = lower
	}
	weights := passes.Game.Kernel.Sizes()
	for k, size := range weights {
		weights[k] = math.Sqrt(size)
	}
	rough := passes.InBasis(trig)
	rough.Approximate(weights)
	return rough, places
}

// gather returns the felt part of v, in the memory of scratch.
func (f felt) gather(scratch *[]float64, v []float64) []float64 {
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
func (f felt) scatter(whole, part []float64) []float64 {
	if f == nil {
		return part
	}
	for n, place := range f {
		whole[place] = part[n]
	}
	return whole
}

// keep sets to 0 what is not felt.
func (f felt) keep(v []float64) {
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
