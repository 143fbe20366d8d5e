package build

import "gonum.org/v1/gonum/floats"

func (s *Spec) checkForAgents() *Error {
	switch {
	case s.Walls != "":
		return s.errorf("walls", "need diffusion, as only a density on a grid can be held by them; set diffusion above 0, or make the obstacle a large cost.running")
	case s.Exits != "":
		return s.errorf("exits", "need diffusion, as only a density on a grid can leave by them; set diffusion above 0, or reward the place in cost.terminal")
	case s.Domain.HasSides() && s.Method == "pdhg":
		return s.errorf("solver.method", "pdhg solves only the paper's games, which have no sides to keep within; use auto")
	}
	return nil
}

func (b *builder) placeAgents() *Error {
	starts, err := b.weightedStarts(b.latticeOfAgents)
	b.game.Starts, b.game.Mass = starts.Coordinates, starts.Mass
	return err
}

// latticeOfAgents lists the starts among which a density is shared.
func (b *builder) latticeOfAgents() []float64 {
	axis := make([]float64, b.Agents)
	for i := range axis {
		axis[i] = float64(i+1) / float64(len(axis)+1)
		if b.Centred || b.Fitted || b.Domain.HasSides() {
			axis[i] = (float64(i) + 0.5) / float64(len(axis))
		}
	}
	return b.intoDomain(lattice(axis, b.Dimension))
}

// prepareCostsForPaths checks the kinetic cost, and shows the solver the costs' corners.
func (b *builder) prepareCostsForPaths() *Error {
	g := &b.game
	if g.Inertia == nil {
		b.warnOfSeam(kineticKey, g.Kinetic, 2*g.Dim, g.Dim, 0)
		if err := b.checkKinetic(); err != nil {
			return err
		}
	}
	g.Terminal = b.roundSeams(b.inUnits(g.Terminal), g.Horizon)
	g.Running = b.roundSeams(b.inUnits(g.Running), b.probeTimes()...)
	g.Kinetic = b.inUnits(g.Kinetic)
	return nil
}

// joinAgents lists the agents of all populations in turn.
func (b *builder) joinAgents() *Error {
	g := &b.game
	for i, own := range g.Populations {
		g.Starts = append(g.Starts, own.Starts...)
		g.Mass = append(g.Mass, floats.ScaleTo(make([]float64, len(own.Game.Mass)), g.Share(i), own.Game.Mass)...)
	}
	return nil
}

// someStarts picks at most count starts, evenly.
func (b *builder) someStarts(count int) []float64 {
	d, agents := b.Dimension, len(b.game.Mass)
	count = min(count, agents)
	points := make([]float64, 0, count*d)
	for i := range count {
		agent := i * agents / count
		points = append(points, b.game.Starts[agent*d:(agent+1)*d]...)
	}
	return points
}

// placesOfAgents are those where a cost must be finite: the starts, and in a bounded domain
// anywhere. In space a cost may be undefined where nobody goes.
func (b *builder) placesOfAgents() []float64 {
	points := b.someStarts(probeCount)
	if b.Domain.Bounded() {
		perAxis := [MaxBoundedDimension]int{1000, 40, 10}[b.Dimension-1]
		points = append(points, b.intoDomain(lattice(evenly(perAxis), b.Dimension))...)
	}
	return points
}
