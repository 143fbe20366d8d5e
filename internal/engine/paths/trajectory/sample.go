package trajectory

import (
	"context"
	"slices"

	"github.com/mfgtop/mfgtop/internal/numeric/scalar"
	"github.com/mfgtop/mfgtop/internal/numeric/vec"
)

const (
	leastSample, pathsPerFunction = 4096, 40
	leastSampleRatio              = 3 // a smaller saving does not repay the rougher steps
)

func (e *Evaluator) sampleSize() int { return max(leastSample, pathsPerFunction*e.Game.Basis.Size()) }

// large reports whether the crowd has several times the agents of a sample.
func (e *Evaluator) large() bool { return len(e.Game.Mass) >= leastSampleRatio*e.sampleSize() }

// Samples reports whether any population is large enough for Sample.
func (ps *Populations) Samples() bool { return slices.ContainsFunc(ps.Each, (*Evaluator).large) }

// Sample makes Respond estimate a large crowd's answer from a sample of its paths, as
// in the subsampled Newton method of Byrd, Chin, Neveitt and Nocedal (2011), until the
// next Linearise. That changes a step's curvature by some percent, and no gradient or figure.
func (ps *Populations) Sample(ctx context.Context, linears *Linears) {
	for n, e := range ps.Each {
		if !e.large() {
			continue
		}
		l := &linears.each[n]
		compliance := vec.Rows(l.set.Blocks())
		if e.Pool.Run(ctx, l.set.Blocks(), func(worker, b int) { e.worker(worker).compliance(&compliance[b], e.factorsOf(l, b)) }) != nil {
			return
		}
		chosen, masses := sample(l.set.Masses(), vec.Flat(compliance), e.sampleSize())
		e.restrict(ctx, l, chosen)
		if l.useSubset {
			copy(l.subset.set.Masses(), masses)
		}
	}
}

// compliance adds how far each path gives way to a steady force f: Σ fᵀH⁻¹f, over
// the field's axes.
func (w *worker) compliance(sum *vec.Row, factors []vec.Row) {
	w.prepareNewton()
	for _, axis := range w.pattern.field.shape.Inputs {
		var decrement vec.Row
		clear(w.gradient)
		for i := 1; i <= w.game.Steps; i++ {
			vec.Fill(&w.gradient[i*w.dim+axis], 1)
		}
		w.solve(factors, &decrement)
		vec.Add(sum, sum, &decrement)
	}
}

// sample draws about so many paths, each with a chance in proportion to its mass and
// compliance, and returns the masses that make their sum unbiased (Horvitz and
// Thompson, 1952). So a path that is nearly singular is always among them.
func sample(masses, compliance []float64, size int) (chosen []int32, weights []float64) {
	total := 0.0
	for q, mass := range masses {
		if mass > 0 {
			total += mass * compliance[q]
		}
	}
	n := 0.0
	for q, mass := range masses {
		if mass > 0 {
			n++
			if chance := min(1, float64(size)*mass*compliance[q]/total); scalar.Golden(n) < chance {
				chosen, weights = append(chosen, int32(q)), append(weights, mass/chance)
			}
		}
	}
	return chosen, weights
}
