package model

import (
	"math"

	"github.com/mfgtop/mfgtop/internal/game/mesh"
)

// A side of a box must be this long, as a share of its distance from 0, for its
// cells and steps to keep their digits. It lies within mostBound of 0.
const leastSideShare, leastSide, mostBound = 1e-9, 1e-12, 1e12

func (p *Problem) inBox() bool { return p.Domain == "box" }

func (p *Problem) domain() mesh.Domain {
	switch p.Domain {
	case "space":
		return mesh.Space()
	case "box":
		var bounds [][2]float64
		for _, pair := range p.Bounds {
			if len(pair) == 2 {
				bounds = append(bounds, [2]float64(pair))
			}
		}
		if bounds == nil {
			return mesh.Box([2]float64{0, 1})
		}
		return mesh.Box(bounds...)
	}
	return mesh.Torus()
}

func (p *Problem) checkBounds() *Error {
	const key = "bounds"
	switch {
	case !p.inBox() && p.Bounds != nil && (p.given(key) || p.origin.lines == nil):
		return p.errorf(key, `needs domain = "box"`)
	case !p.inBox():
		return nil
	case len(p.Bounds) != 1 && len(p.Bounds) != p.Dimension:
		return p.errorf(key, "has %d pairs, but the dimension is %d; give [lo, hi] for each axis, or one pair for all", len(p.Bounds), p.Dimension)
	}
	for j, pair := range p.Bounds {
		if len(pair) != 2 {
			return p.errorf(key, "pair %d has %d numbers; write [[lo, hi], …]", j+1, len(pair))
		}
		switch lo, hi := pair[0], pair[1]; {
		case lo > hi:
			return p.errorf(key, "pair %d, %s, is reversed: the lower bound comes first", j+1, formatNumbers(pair))
		case lo == hi:
			return p.errorf(key, "pair %d, %s, is empty: the upper bound must be above the lower", j+1, formatNumbers(pair))
		case hi-lo < max(leastSide, leastSideShare*max(math.Abs(lo), math.Abs(hi))):
			return p.errorf(key, "pair %d, %s, is too narrow to compute in; change the origin or the unit of length", j+1, formatNumbers(pair))
		}
	}
	return nil
}
