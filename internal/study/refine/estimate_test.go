package refine

import (
	"math"
	"testing"

	"github.com/mfgtop/mfgtop/internal/study/levels"
)

func samples(noise float64, values ...float64) []sample {
	var levels []sample
	for _, x := range values {
		levels = append(levels, sample{[]float64{x}, noise})
	}
	return levels
}

func TestPowerLawsAreExtrapolatedExactly(t *testing.T) {
	for _, order := range []float64{0.5, 1, 2, 4} {
		var values []float64
		for n := 10.0; n <= 160; n *= 2 {
			if values = append(values, 7-3*math.Pow(n, -order)); len(values) < 3 {
				continue
			}
			e := estimate(samples(0, values...), false)
			if e.Trend != levels.Converging || math.Abs(float64(e.Order)-order) > 1e-6 || math.Abs(float64(e.Error)/(3*math.Pow(10, -order))-1) > 1e-6 {
				t.Errorf("order %v up to %v: %+v", order, n, e)
			}
		}
	}
}

func TestNoOrderIsClaimedWithoutEvidence(t *testing.T) {
	for _, c := range []struct {
		levels  []sample
		random  bool
		trend   levels.Trend
		atLeast float64
	}{
		{samples(0, 1, 1, 1), false, levels.Settled, 0},
		{samples(0.01, 1, 2, 2.01), false, levels.Settled, 1},
		{samples(0, 1, 2, 4), false, levels.Unsettled, 3},
		{samples(0, 1, 1, 2), false, levels.Unsettled, 1},
		{samples(0, 1, 2, 1), true, levels.Sampled, 1},
	} {
		if e := estimate(c.levels, c.random); e.Trend != c.trend || e.Order.Known() || !(float64(e.Error) >= c.atLeast) {
			t.Errorf("%v: %+v", c.levels, e)
		}
	}
	if e := estimate(samples(0, 1, 2), false); e.Trend != levels.Unknown || e.Error.Known() {
		t.Errorf("two levels: %+v", e)
	}
	// 1, -1/4, 1/16, … tends to 0.
	if e := estimate(samples(0, 1, -0.25, 0.0625), false); e.Trend != levels.Oscillating || e.Order != 2 || e.Error < 1 || e.Error > 2 {
		t.Errorf("alternating: %+v", e)
	}
}
