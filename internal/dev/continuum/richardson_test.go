package continuum

import (
	"errors"
	"math"
)

// A scheme solves a game on any level, to second order in the cells and steps.
type scheme struct {
	solve        func(level) (figures, error)
	size         func(level) int
	maxSize      int
	exactInSpace bool
}

// An estimate is the continuous game's figures, and how far off each may be.
type estimate struct {
	figures
	errors figures
}

// costError is the larger error of the mean cost and the objective.
func (e estimate) costError() float64 {
	return max(e.errors.meanCost, e.errors.objective)
}

// The errors that a solve aims at and that the sample accepts, as shares of
// the figures' scale.
const (
	aimedError    = 1e-5
	acceptedError = 1e-3
)

var errTooFine = errors.New("the game needs too fine a level")

// solve estimates the figures of the continuous game. It halves the cells and
// the steps together until the error is the aimed one or a level is too large.
func (g *game) solve() (estimate, error) {
	var s scheme
	switch {
	case g.diffusion > 0:
		s = noisyScheme(g)
	case g.quadratic != nil:
		s = quadraticScheme(g)
	default:
		s = bellmanScheme(g)
	}

	var ladder []figures
	e, err := estimate{}, errTooFine
	for l := s.balance(); s.size(l) <= s.maxSize; l = (level{l.space + 1, l.time + 1}) {
		f, failure := s.solve(l)
		if failure != nil {
			return estimate{}, failure
		}
		ladder = append(ladder, f)
		if len(ladder) < ladderLevels {
			continue
		}
		e, err = extrapolate(ladder[len(ladder)-ladderLevels:]), nil
		if e.costError() <= aimedError*e.scale() && e.errors.exited <= aimedError {
			break
		}
	}
	return e, err
}

// ladderLevels is how many levels an extrapolation takes.
const ladderLevels = 4

// balance finds a first level whose cells and steps hold errors of like size,
// and which leaves room for a ladder above it.
func (s scheme) balance() level {
	const imbalance = 4
	var l level
	if s.exactInSpace {
		return l
	}
	solved := map[level]figures{}
	at := func(l level) figures {
		f, ok := solved[l]
		if !ok {
			// A level that fails counts as zeros, and so as a large change.
			f, _ = s.solve(l)
			solved[l] = f
		}
		return f
	}
	change := func(a, b figures) float64 {
		return math.Abs(a.meanCost-b.meanCost) + math.Abs(a.objective-b.objective) + a.scale()*math.Abs(a.exited-b.exited)
	}
	for {
		moreCells, moreSteps := level{l.space + 1, l.time}, level{l.space, l.time + 1}
		if 2*s.size(level{l.space + ladderLevels - 1, l.time + ladderLevels - 1}) > s.maxSize {
			return l
		}
		base := at(l)
		ofCells, ofSteps := change(base, at(moreCells)), change(base, at(moreSteps))
		switch {
		case max(ofCells, ofSteps) < 10*aimedError*base.scale():
			return l
		case ofCells > imbalance*ofSteps:
			l = moreCells
		case ofSteps > imbalance*ofCells:
			l = moreSteps
		default:
			return l
		}
	}
}

// extrapolate removes the errors of orders 2 and 3 from a ladder, by
// Richardson's method.
func extrapolate(ladder []figures) estimate {
	var once []figures
	for k, fine := range ladder[1:] {
		once = append(once, combine(ladder[k], fine, func(a, b float64) float64 { return b + (b-a)/3 }))
	}
	distance := func(a, b float64) float64 { return math.Abs(a - b) }
	before, last := combine(once[0], once[1], distance), combine(once[1], once[2], distance)
	e := estimate{
		figures: combine(once[1], once[2], func(a, b float64) float64 { return b + (b-a)/7 }),
		errors:  combine(before, last, remainder),
	}
	// Less than the aim is never claimed: a ladder that reaches it ends there,
	// and may have done so by chance.
	least := aimedError * e.scale()
	e.errors = combine(e.errors, figures{least, least, least, aimedError}, math.Max)
	e.exited = min(1, max(0, e.exited))
	return e
}

// remainder bounds the sum of the changes that follow two. It takes them to
// shrink at the order that the two show, but at 1 to 2. In case the last is
// small by chance, it counts as at least what order 4 leaves of the one before.
func remainder(before, last float64) float64 {
	last = max(last, before/16)
	if last == 0 {
		return 0
	}
	return last / (min(4, max(2, before/last)) - 1)
}
