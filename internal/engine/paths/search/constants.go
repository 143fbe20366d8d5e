package search

// The sizes of grids. A fine search begins with twice the side.
const (
	side1D, side2D, side3D = 512, 64, 32 // enough to find the basins, at a small share of a round's time
	manySteps              = 32          // with more, a step spans so few cells that 2D doubles its side

	mostSide1D, mostSide2D   = 4096, 1024 // the limits of refinement
	mostSideGeneral          = 256        // in 2D under a general L, which tries every move
	mostPolicyPoints         = 20 << 20   // over all stages: 80 MB
	mostStages, mostStages1D = 64, 256    // with more, a stage's move would be lost within a cell
	mostSubcells             = 16         // to which the policy resolves a cell

	mostMoves          = 600_000 // tried from each point over all stages, under a general L
	movesPerEvaluation = 12      // how many listed moves take as long as one that evaluates L
)

// A grid resolves a game if its mean error is below √tolerance/resolutionMargin:
// an error e misleads a share e of the agents, and each by about e.
const (
	resolutionMargin = 10
	finestResolution = 1e-5 // asking for less would only exhaust the limits
	sampledAgents    = 4099 // at most, for that mean
)

// Open space.
const (
	leastLength     = 1e-6 // of the game's unit: a smaller crowd is a point, and gives no scale
	crowdMargin     = 0.25 // around the crowd, as a share of its length
	secondGridRatio = 1.5  // a box this much wider than the crowd resolves it too coarsely
	valueBudget     = 4    // times the agents' kinetic budget: twice their speed
)

// How many routes are tried and kept. The crowd shares a budget, within limits for each agent.
const (
	roughRoutes, fineRoutes       = 256, 2048
	mostPairs                     = 256
	routesPerBranch, mostBranches = 8, 32 // a branch brings several routes
	fineBranches                  = 3     // more in a fine search, however large the crowd
	leastScattered, mostScattered = 3, 48 // at least one of each kind

	leastKept, sharedKept, mostKept = 2, 512, 8 // new routes, or as many as the agent has already
)

// Distances between routes, in cells or as fractions of the game's length.
const (
	sameRouteCells         = 2    // traces this close differ by the grid's error alone
	partedCells            = 8    // routes this far apart leave room for another
	routesPerLength        = 500  // polished routes closer than this are one
	perturbationsPerLength = 1000 // enough to leave a saddle, and too little to leave a basin
	stepsPerLength         = 16   // the first Newton step is so short that it stays in its basin
)

// Polishing.
const (
	polishMargin = 100 // how much finer than the tolerance, so that its error decides no verdict
	// Kinks are first smoothed widely, then ever less, as fast as Newton's method can follow.
	firstSmoothing, smoothingDecay = 1e-2, 20
	fineSmoothing                  = 1e-3  // a fine grid tells apart routes that a wider one would merge
	leastSmoothing                 = 1e-14 // rounding
)

const (
	samplingSlack = 1.25 // widens a bound that was taken from samples, for what they missed
	roundoff      = 1e-9 // a smaller relative difference is a rounding error
)
