package sampling_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mfgtop/mfgtop/internal/game/sampling"
)

// A seed means the same starts for good. These values were computed in Python
// from the definitions of SplitMix64, PCG-DXSM and the Box–Muller transform.
func TestASeedKeepsItsMeaning(t *testing.T) {
	for box, want := range map[bool][]float64{
		false: {0.45523841602611265, 1.149175470108669, -0.9263672450283176, 1.5709784029335658},
		true:  {0.776873633023244, 0.885444880652906, -0.2775309546455962, -0.27512434442259504},
	} {
		got := sampling.Mixture{Dim: 2, Box: box, Centres: [][]float64{nil}, Spread: []float64{1}}.Sample(2, 1)
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("box %v: got %v, want %v", box, got, want)
		}
	}
}
