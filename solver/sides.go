package solver

import (
	"fmt"
	"math"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
)

// A crowd is pressed against a side if a strip along it, of this share of the axis, ends
// with this share of the mass, and with twice as much as it began with.
const sideStrip, pressedShare = 0.05, 0.25

// pressedSides tells of the first side of a box against which the crowd ends.
func pressedSides(g *discrete.Game, v *engine.View) (notes []string) {
	for j := 0; j < g.Dim && g.Domain.HasSides(); j++ {
		lo, hi := g.Domain.Extent(j)
		for _, side := range []float64{lo, hi} {
			width := sideStrip * (hi - lo)
			near := func(x float64) bool { return math.Abs(x-side) <= width }
			first, last := massWhere(g, v, j, false, near), massWhere(g, v, j, true, near)
			if last > max(pressedShare, 2*first) {
				return []string{fmt.Sprintf("the crowd ends pressed against the side x%d = %g, with %.0f%% of it within %.2g; widen bounds if that side is not meant",
					j+1, side, 100*last, width)}
			}
		}
	}
	return nil
}

// massWhere is the share of the crowd whose coordinate on an axis passes a test, at the
// first or the last time.
func massWhere(g *discrete.Game, v *engine.View, axis int, last bool, passes func(x float64) bool) (mass float64) {
	node, time := 0, 0
	if last {
		node, time = v.Paths.Steps, len(v.Times)-1
	}
	if !v.Sampled {
		for path, share := range v.Paths.Mass {
			if passes(v.Paths.At(path, node)[axis]) {
				mass += share
			}
		}
		return mass
	}
	centres := v.Mesh.Axis(axis)
	for _, part := range v.Parts {
		for cell, m := range v.At(part.Density, time) {
			if passes(centres[v.Mesh.Index(cell, axis)]) {
				mass += m
			}
		}
	}
	return mass * v.Mesh.CellVolume() / g.TotalMass()
}
