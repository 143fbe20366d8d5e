package sheet

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// bare writes a superscript with a caret and drops the other styles.
func bare(t Text) string {
	return strings.NewReplacer(string(roman), "", string(italic), "", string(subscript), "_", string(superscript), "^").Replace(string(t))
}

func TestTickLabels(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Max: 1}, "0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{Min: -1.3, Max: 1.3}, "−1.0 −0.5 0 0.5 1.0"},
		{Axis{Min: 1.025961, Max: 1.025992}, "1.02597 1.02598 1.02599"},
		{Axis{Max: 3.1e6}, "0 1×10^6 2×10^6 3×10^6"},
		{Axis{Min: 5e-9, Max: 40, Scale: Log}, "10^−8 10^−6 10^−4 10^−2 10^0"},
	} {
		var labels []string
		for _, tick := range c.axis.ticks() {
			labels = append(labels, bare(tick.label))
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v: %s, want %s", c.axis, got, c.want)
		}
	}
}

func TestAnyDataGetsAnAxisThatHoldsIt(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	odd := []float64{0, 1, 1 + 1e-15, 1 + 2e-9, -1, 5e-324, 1e-299, 9e299, -9e299, 1e308, math.NaN(), math.Inf(1)}
	for range 1500 {
		values := make([]float64, random.IntN(4))
		for i := range values {
			values[i] = odd[random.IntN(len(odd))]
			if random.IntN(2) == 0 {
				values[i] = random.NormFloat64() * math.Pow10(random.IntN(21)-10)
			}
		}
		a := Axis{Scale: Scale(random.IntN(3)), Zero: random.IntN(2) == 0}.fitted(values, 0.05*float64(random.IntN(2)))
		var labels []Text
		for _, tick := range a.ticks() {
			labels, values = append(labels, tick.label), append(values, tick.value)
		}
		if n := len(labels); n == 0 || len(slices.Compact(labels)) != n {
			t.Fatalf("%+v has the ticks %q", a, labels)
		}
		for _, v := range values {
			if share := a.share(v); a.shows(v) && !(share > -1e-6 && share < 1+1e-6) {
				t.Fatalf("%+v puts %v at %v", a, v, share)
			}
		}
	}
}
