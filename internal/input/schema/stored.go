package schema

// Package model sets these as it is initialised, for package run. Each problem is a
// model.Problem, which this package cannot name.
var (
	// LoadStored is model.Load for a run's own copy of its problem. Every row of its
	// points is an agent, and the old formulas are read as formats 1 and 2 read them.
	LoadStored func(path string, oldFormulas []string) (problem any, err error)
	// OldReading returns the old formulas that a problem still has, and a warning for
	// each formula or table of points that a new run would read in another way.
	OldReading func(problem any) (oldFormulas, warnings []string)
)
