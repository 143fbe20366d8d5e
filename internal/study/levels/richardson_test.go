package levels

import (
	"math"
	"testing"
)

// A figure of 1 + c·size^−p has the limit 1, at any ratios of the sizes.
func TestExtrapolationFindsTheLimitOfAPowerLaw(t *testing.T) {
	for _, order := range []float64{0.5, 1, 1.5, 2} {
		for _, sizes := range [][3]int{{5, 11, 20}, {21, 41, 80}, {128, 192, 256}} {
			at := func(n int) Rung { return Rung{sizes[n], 1 - 3*math.Pow(float64(sizes[n]), -order)} }
			e, miss := FromCoarser(at(0), at(1), at(2)), 1-at(2).Value
			if e.Bound < miss || e.Bound > 2*miss || math.Abs(e.Correction/miss-1) > 0.5 {
				t.Errorf("order %v on %v: %+v, for an error of %v", order, sizes, e, miss)
			}
		}
	}
}

// The figure 1/size − 30/size² turns round at 60, where it is furthest from its limit.
func TestAFigureThatTurnsRoundIsNotTakenForSettled(t *testing.T) {
	for size := 80; size <= 160; size += 20 {
		at := func(n int) Rung { return Rung{n, 1/float64(n) - 30/float64(n*n)} }
		if e := FromCoarser(at(size/4), at(size/2), at(size)); size <= 100 && e.Bound < at(size).Value || e.Bound < at(size).Value/3 {
			t.Errorf("at %d the bound is %v, for an error of %v", size, e.Bound, at(size).Value)
		}
	}
}
