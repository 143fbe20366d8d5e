package engine

import (
	"testing"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

func TestCheckRefusesArraysThatDoNotFit(t *testing.T) {
	for name, spoil := range map[string]func(*View, *Part){
		"":                func(*View, *Part) {},
		"times":           func(v *View, _ *Part) { v.Times = nil },
		"mesh":            func(v *View, _ *Part) { v.Mesh.Points = []int{6} },
		"no mesh":         func(v *View, _ *Part) { v.Mesh = nil },
		"positions":       func(v *View, _ *Part) { v.Paths.Steps++ },
		"population":      func(v *View, _ *Part) { v.Paths.Population = []int{1} },
		"series":          func(v *View, _ *Part) { v.Series[0].Values = nil },
		"density":         func(_ *View, p *Part) { p.Density = p.Density[1:] },
		"value":           func(_ *View, p *Part) { p.Value.Values = nil },
		"drift":           func(_ *View, p *Part) { p.Drift[1] = nil },
		"function's name": func(_ *View, p *Part) { p.Functions[0].Name = "../a" },
	} {
		times, cells, values := []float64{0, 1}, &mesh.Mesh{Domain: mesh.Torus(), Points: []int{3, 2}}, make([]float64, 2*3*2)
		v := &View{
			Times: times, Mesh: cells, Sampled: true, Series: []Array{{"price", times}},
			Paths: Paths{Dimension: 2, Steps: 1, Positions: make([]float64, 4), Mass: []float64{1}, Agent: []int{0}},
			Parts: []Part{{
				Density: values, Value: &Function{Times: times, Axes: cells.Axes(), Values: values},
				Drift: [][]float64{values, values}, Functions: []Array{{"control_a", values}},
			}},
		}
		spoil(v, &v.Parts[0])
		if err := v.Check(2); (err == nil) != (name == "") {
			t.Errorf("with a wrong %q: %v", name, err)
		}
	}
}
