package raster

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// moved is the density of an even crowd on a circle after a map.
func moved(t *testing.T, to func(x float64) float64) Image {
	g, crowd := uniform(1, 50, true)
	for path := range crowd.Len() {
		crowd.At(path, 1)[0] = to(crowd.At(path, 0)[0])
	}
	w := Frame(g, crowd, firstAxes)
	m := Density(crowd, w, 1, 400, 1)
	if mass := integral(m, w, 1); math.Abs(mass-1) > 1e-12 {
		t.Errorf("the mass is %v", mass)
	}
	return m
}

func TestAStretchedCrowdHasNoStripes(t *testing.T) {
	// This Möbius map of the circle stretches it about 1/2, and gives the Poisson kernel.
	const stretch = 5
	m := moved(t, func(x float64) float64 { return 0.5 + math.Atan(stretch*math.Tan(math.Pi*(x-0.5)))/math.Pi })
	for i, x := range m.X {
		sin, cos := math.Sincos(math.Pi * (x - 0.5))
		if want := stretch / (stretch*stretch*cos*cos + sin*sin); math.Abs(x-0.5) < 0.3 && math.Abs(m.Values[i]/want-1) > 0.08 {
			t.Fatalf("m(%v) = %v, want %v", x, m.Values[i], want)
		}
	}
}

func TestAnAgentThatSplitsMakesNoStripe(t *testing.T) {
	g, whole := uniform(1, 50, true)
	for path := range whole.Len() {
		whole.At(path, 1)[0] = 0.5 + math.Atan(5*math.Tan(math.Pi*(whole.At(path, 0)[0]-0.5)))/math.Pi
	}
	split, y, x := whole, whole.At(25, 0)[0], whole.At(25, 1)[0]
	split.Positions = slices.Replace(slices.Clone(whole.Positions), 50, 52, y, x-0.01, y, x+0.01)
	split.Mass = slices.Replace(slices.Clone(whole.Mass), 25, 26, 0.01, 0.01)
	split.Agent = slices.Insert(slices.Clone(whole.Agent), 25, 25)
	w := Frame(g, whole, firstAxes)
	if got, want := Density(split, w, 1, 200, 1), Density(whole, w, 1, 200, 1); !floats.EqualApprox(got.Values, want.Values, 1e-3) {
		t.Errorf("got %.3f, want %.3f", got.Values, want.Values)
	}
}

func TestAPartingStaysEmpty(t *testing.T) {
	m := moved(t, func(x float64) float64 { return x/2 + math.Round(x)/2 })
	for i, x := range m.X {
		if away := math.Abs(x - 0.5); away < 0.18 && m.Values[i] > 1e-4 || away > 0.32 && math.Abs(m.Values[i]-2) > 0.01 {
			t.Fatalf("m(%v) = %v, want 0 between 1/4 and 3/4, and 2 outside", x, m.Values[i])
		}
	}
}

func TestAnAgentAloneInAValleyIsNoRidge(t *testing.T) {
	// As in paper-1d-a, the gaps on both sides of one agent are thrice the others.
	m := moved(t, func(x float64) float64 { return 0.51 + (x-0.51+2*max(-0.02, min(x-0.51, 0.02)))/1.08 })
	for i := 205; i < 225; i++ {
		if m.Values[i] < 0.97*m.Values[204] {
			t.Fatalf("m falls from %v at the agent to %v at %v", m.Values[204], m.Values[i], m.X[i])
		}
	}
}
