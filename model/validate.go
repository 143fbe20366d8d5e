package model

import (
	"fmt"
	"slices"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

// Validate reports the error that [NewGame] would.
func (p Problem) Validate() error {
	_, err := NewGame(p)
	return err
}

// checkKeys makes the checks that evaluate no formula and allocate little. The
// defaults are in place.
func (p *Problem) checkKeys() *Error {
	if err := p.checkPopulations(); err != nil {
		return err
	}
	for _, e := range p.entries() {
		unset := e.field(p).zero() && (e.inherited != nil || e.optional && !p.given(e.key))
		if e.appliesTo(p) && !unset {
			if err := e.field(p).check(&e); err != nil {
				return p.errorf(e.key, "%v", err)
			}
		}
	}
	return firstError(p.checkMethod, p.checkBounds, p.checkRepresentation, p.checkDimension, p.checkParameters, p.checkStarts, p.checkKernel)
}

// firstError makes checks in turn, until one fails.
func firstError(checks ...func() *Error) *Error {
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) checkRepresentation() *Error {
	s := p.spec()
	return p.locate(s.Representation().Check(s))
}

func (p *Problem) checkDimension() *Error {
	if p.domain().Bounded() && p.Dimension > maxTorusDimension {
		where := "on the torus"
		if p.inBox() {
			where = "in a box"
		}
		return p.errorf("dimension", `must be from 1 to %d %s, not %d; domain = "space" allows more`, maxTorusDimension, where, p.Dimension)
	}
	return nil
}

func (p *Problem) checkStarts() *Error {
	for _, part := range p.perPopulation() {
		filled := part.filled()
		if err := filled.checkInitial(); err != nil {
			return part.blame(err)
		}
	}
	return nil
}

func (p *Problem) checkInitial() *Error {
	in := &p.Initial
	const onlyOne = "cannot go with %s: give the starts in one way"
	switch {
	case p.fromPoints() && in.hasDensity():
		return p.errorf("initial.points", onlyOne, "initial.density")
	case p.fromSample() && in.hasDensity():
		return p.errorf("initial.sample", onlyOne, "initial.density")
	case p.fromSample() && p.fromPoints():
		return p.errorf("initial.sample", onlyOne, "initial.points")
	case p.fromDensity() && !p.domain().Bounded():
		return p.errorf("initial.density", "only the torus or a box takes a density; in space, give initial.points or initial.sample")
	case !p.fromSample():
		return nil
	case len(in.Spread) > p.Dimension:
		return p.errorf("initial.spread", "has %d numbers, but the dimension is %d", len(in.Spread), p.Dimension)
	case len(in.Weights) > 0 && len(in.Weights) != len(in.Centres):
		return p.errorf("initial.weights", "has %d numbers for %d centres", len(in.Weights), len(in.Centres))
	case len(in.Weights) > 0 && slices.Max(in.Weights) == 0:
		return p.errorf("initial.weights", "are all zero")
	}
	for i, centre := range in.Centres {
		if len(centre) > p.Dimension {
			return p.errorf("initial.centres", "centre %d has %d coordinates, but the dimension is %d", i+1, len(centre), p.Dimension)
		}
	}
	return nil
}

// checkKernelType says why the problem cannot have a kernel of that type.
func (p *Problem) checkKernelType(kind string) *Error {
	k := &p.Kernel
	switch {
	case kind == "rbf" && p.domain().Periodic():
		return p.errorf("kernel.type", `rbf needs domain = "space" or "box"; on the torus use gaussian`)
	case (kind == "gaussian" || kind == "hat" || kind == "formula") && !p.domain().Bounded():
		return p.errorf("kernel.type", "%s needs the torus or a box; in space use rbf, features or none", kind)
	case kind == "formula" && k.Formula == "" && k.Func == nil:
		return p.errorf("kernel.formula", "is missing: kernel type formula needs it")
	case kind == "features" && k.featureCount() == 0:
		return p.errorf("kernel.features", "is missing: kernel type features needs it")
	}
	return nil
}

func (p *Problem) checkKernel() *Error {
	k, modes := &p.Kernel, p.Grid.Modes
	if err := p.checkKernelType(k.Type); err != nil {
		return err
	}
	switch k.Type {
	case "gaussian", "hat", "formula":
		if modes < p.Dimension {
			return p.errorf("grid.modes", "must be at least the dimension, %d, not %d", p.Dimension, modes)
		}
		for j := range p.Dimension {
			if widest := maxHatWidth * p.domain().Length(j); k.Type == "hat" && k.Sigma > widest {
				return p.errorf("kernel.sigma", "must be at most %s for a hat, not %s", text.Number(widest), text.Number(k.Sigma))
			}
		}
	case "rbf":
		if modes%2 != 0 {
			return p.errorf("grid.modes", "must be even, as rbf features are pairs of a sine and a cosine, not %d", modes)
		}
		for i, axis := range k.Axes {
			if axis > p.Dimension {
				return p.errorf("kernel.axes", "axis %d is beyond the dimension, %d", axis, p.Dimension)
			} else if slices.Contains(k.Axes[:i], axis) {
				return p.errorf("kernel.axes", "axis %d is listed twice", axis)
			}
		}
	case "features":
		if i := slices.IndexFunc(k.FeatureFuncs, func(f func([]float64) float64) bool { return f == nil }); i >= 0 {
			return p.errorf("kernel.features", "feature %d: the function is nil", i+1)
		}
		n := k.featureCount()
		if len(k.Matrix) > 0 && len(k.Matrix) != n {
			return p.errorf("kernel.matrix", "needs a row for each of the %d features, and has %d", n, len(k.Matrix))
		}
		for i, row := range k.Matrix {
			if len(row) != n {
				return p.errorf("kernel.matrix", "row %d needs a number for each of the %d features, and has %d", i+1, n, len(row))
			}
		}
	}
	return nil
}

// idleKeys warns of keys that were given in vain.
func (p *Problem) idleKeys() []string {
	var warnings []string
	for _, e := range p.entries() {
		if !p.given(e.key) || e.appliesTo(p) || e.field(p).zero() || e.field(p).String() == e.standard {
			continue
		}
		switch section, _ := splitKey(e.key); section {
		case "kernel":
			warnings = append(warnings, fmt.Sprintf("%s is ignored: kernel type %s does not read it", e.key, p.Kernel.Type))
		case "grid":
			if reason, ok := p.spec().Representation().Ignored[e.key]; ok {
				warnings = append(warnings, e.key+" is ignored: "+reason)
			}
		case "cost":
			warnings = append(warnings, e.key+" is ignored: every population has its own")
		case "initial", "populations":
			if section == "populations" && e.inherited == nil {
				warnings = append(warnings, e.key+" is ignored: it is a factor on the kernel, and there is none")
			} else {
				warnings = append(warnings, e.key+" is ignored: the starts are given in another way")
			}
		}
	}
	return warnings
}
