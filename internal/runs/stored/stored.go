// Package stored defines the gobs in checkpoints and snapshots. Gob finds a
// field by its name, so every name here is part of the format: none may change,
// and a new field must mean, when it is zero, what its absence meant.
package stored

// Checkpoint is the head of a checkpoint. Package solver and the engines say what its
// fields mean, where they link them to their own.
type Checkpoint struct {
	Method                                     string
	Dimension, Steps, Agents, Functions, Paths int
	Iteration                                  int
	Seconds                                    float64
	History                                    []Figures
	Warm                                       bool

	PDHG struct {
		Field, Ahead []float64
		First        float64
		Watch        Progress
	}
	Auto struct {
		Begun, Fine                        bool
		Soft, Friction, Caution, Gain      float64
		Found, Before, Gained, Last, Least float64
		Searches, Steps                    int
		Watch                              Progress
		Lag                                struct {
			Field          []float64
			Fields, Misses [][]float64
			Steps          int
		}
	}

	// Game may be absent in any format, and a reader may pass over it.
	Game []Trait

	// Format 2 added these.
	Cells, Populations int
	DualStart          []float64
	Grid               struct {
		Damping, Residual float64
		Progress          Progress
		// A reader may pass over these two, which guide a cold start.
		GradualSteps int
		Gradual      bool
	}
	Best struct {
		Kept, Follows    bool
		Objective, Error float64
	}
	Accuracy struct {
		Asked    float64
		Levels   []Level
		Bounds   [4]float64 // of steps, agents, cells and modes
		Obstacle string
	}

	// Engine is the state of any engine but those of formats 1 and 2, which use the fields above.
	Engine *Engine

	// Format 3 added these. SolvedFollows says that a checkpoint of the last level that
	// was solved ends the file.
	MeanCostBounds, ExitedBounds [4]float64
	EstimatedMeanCost            float64
	SolvedFollows                bool
	Limit                        struct {
		Values, Bounds [3]float64 // of the objective, the mean cost and the share that exits
		Scale          float64
	}
}

// Engine names an engine, and gives its head and the lengths of its arrays in rows.
type Engine struct {
	Name string
	Head []byte
	Rows []int
}

// Trait is discrete.Trait.
type Trait struct {
	Name  string
	Sums  []float64
	Scale float64
}

// Level is solver.Level.
type Level struct {
	Iteration                      int
	Grid                           Grid
	Objective, DiscretisationError float64
	Errors                         *Errors // since format 3
}

// Errors is solver.Errors.
type Errors struct{ MeanCost, Exited float64 }

// Grid is model.Grid.
type Grid struct {
	Steps, Agents, Cells, Modes int
	Rule, Placement             string
}

// Progress says when a method last made progress.
type Progress struct {
	Begun            bool
	Since            int
	Error, Objective float64
}

// Figures is solver.Figures.
type Figures struct {
	Iteration                                                                    int
	Seconds, Objective, LowerBound, PrimalResidual, DualResidual, Exploitability float64
}

// Snapshot is solver.Snapshot.
type Snapshot struct {
	Figures                         Figures
	Status, Message, Method, Search string
	Agents, Paths, Improvable       int
	Costs                           Costs
	Warnings                        []string
	Sample                          Crowd
	Field                           []float64
	LastCheck                       *Figures
	Value                           *ValueFunction
	History                         []Figures

	// Format 2 added these. In format 1 the mean cost follows from the rest.
	Cells            int
	MeanCost, Exited float64
	Density          *GridFunction
	Populations      []Population
	Hops             []Hop
	SearchLimited    bool
	Refinement       *Refinement // nil without an accuracy or chosen sizes

	// These may be absent in any format, and a reader may pass over them.
	Errors *Errors
	Notes  []string
}

// Extras is what a view holds beyond the fields of formats 1 and 2. It follows the
// Snapshot in its file, unless there is nothing to add.
type Extras struct {
	Times  []float64
	Series []Array
	Parts  []PartExtras
}

// PartExtras has the fields of engine.Part that a Population lacks.
type PartExtras struct {
	Drift     [][]float64
	Inertia   []float64
	Functions []Array
}

// Array is engine.Array.
type Array struct {
	Name   string
	Values []float64
}

// Refinement is what a snapshot of a solve that goes through levels adds.
type Refinement struct {
	Levels              []Level
	DiscretisationError float64
}

// Hop is solver.Hop.
type Hop struct {
	Time     float64
	Position []float64
}

// Population is solver.Population.
type Population struct {
	Name                                   string
	Mass, MeanCost, Exploitability, Exited float64
	Density                                *GridFunction
	Value                                  *ValueFunction
	Field                                  []float64
}

// GridFunction is solver.GridFunction.
type GridFunction struct {
	Times  []float64
	Axes   [][]float64
	Values []float64
}

// Costs is solver.Costs.
type Costs struct{ Kinetic, Running, Interaction, Terminal float64 }

// Crowd is solver.Crowd.
type Crowd struct {
	Dimension, Steps int
	Positions, Mass  []float64
	Agent            []int
	Population       []int
	Regret           []float64
}

// ValueFunction is solver.ValueFunction.
type ValueFunction struct {
	Iteration int
	Times     []float64
	Axes      [][]float64
	Values    []float64
}

// Convert returns the list with f applied to each element.
func Convert[From, To any](list []From, f func(From) To) (converted []To) {
	for _, element := range list {
		converted = append(converted, f(element))
	}
	return converted
}

// Direction says which way Link copies.
type Direction bool

// The directions.
const Write, Read Direction = true, false

// Link copies a value to its stored form, or back. One list of links serves both
// directions, so that they cannot disagree.
func Link[T any](d Direction, stored, live *T) {
	if d == Write {
		*stored = *live
	} else {
		*live = *stored
	}
}
