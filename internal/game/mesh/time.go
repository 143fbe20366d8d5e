package mesh

// TimeAxis is equal steps from 0 to a horizon, with a rule for integrals over them.
type TimeAxis struct {
	Horizon float64 // T
	Steps   int     // N
	// LateWeight is the weight of a step's later end in the rule: 1 for right, 0 for
	// left, and 1/2 for trapezoid.
	LateWeight float64
}

// Step is the length h of a step.
func (a TimeAxis) Step() float64 { return a.Horizon / float64(a.Steps) }

// Time is the time of node i.
func (a TimeAxis) Time(i int) float64 { return a.Horizon * float64(i) / float64(a.Steps) }

// Times lists those of all nodes.
func (a TimeAxis) Times() []float64 {
	times := make([]float64, a.Steps+1)
	for i := range times {
		times[i] = a.Time(i)
	}
	return times
}

// Weight is node i's weight in the rule: h inside, and less at the ends.
func (a TimeAxis) Weight(i int) float64 {
	switch i {
	case 0:
		return (1 - a.LateWeight) * a.Step()
	case a.Steps:
		return a.LateWeight * a.Step()
	}
	return a.Step()
}
