package picture

import (
	"math"
	"slices"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/runs/raster"
)

// Mixed reports whether the solution holds several populations. Its density is
// then their sum, and it has no value, field or congestion of its own.
func (s Solution) Mixed() bool { return len(s.populations) > 1 }

// Populations lists those of a mixed solution, and otherwise itself.
func (s Solution) Populations() []Solution {
	if s.Mixed() {
		return s.populations
	}
	return []Solution{s}
}

// Only is the solution of one population, or the whole if none has that name.
func (s Solution) Only(name string) Solution {
	if i := slices.IndexFunc(s.populations, func(p Solution) bool { return p.Part.Name == name }); i >= 0 {
		return s.populations[i]
	}
	return s
}

// pathsOf is a population's paths, with masses that sum to 1.
func pathsOf(all engine.Paths, population int) engine.Paths {
	own, size, total := engine.Paths{Dimension: all.Dimension, Steps: all.Steps}, (all.Steps+1)*all.Dimension, 0.0
	for path, mass := range all.Mass {
		if all.PartOf(path) != population {
			continue
		}
		own.Positions = append(own.Positions, all.Positions[path*size:][:size]...)
		own.Mass, own.Agent, total = append(own.Mass, mass), append(own.Agent, all.Agent[path]), total+mass
		if all.Regret != nil {
			own.Regret = append(own.Regret, all.Regret[path])
		}
	}
	for path := range own.Mass {
		own.Mass[path] /= total
	}
	return own
}

// leaders gives each cell of an image the index among Populations of the one that is
// densest there for its mass.
func (s Solution) leaders(w raster.Window, t float64, nx, ny int) []int {
	leaders, most := make([]int, nx*ny), make([]float64, nx*ny)
	for p, population := range s.populations {
		for i, m := range population.Density(w, t, nx, ny).Values {
			if m /= population.Part.Mass; m > most[i] {
				leaders[i], most[i] = p, m
			}
		}
	}
	return leaders
}

// Running is the running cost, sampled as by Function. It is NaN where the
// populations' costs differ.
func (s Solution) Running(w raster.Window, t float64, nx, ny int) (shared raster.Image) {
	for p, c := range s.Populations() {
		own := Function(c.Game, c.Game.Running, w, t, nx, ny)
		if p == 0 {
			shared = own
		}
		for i, v := range own.Values {
			if v != shared.Values[i] {
				shared.Values[i] = math.NaN()
			}
		}
	}
	return shared
}
