package paths

// Progress and divergence.
const (
	negligible         = 100   // what is this many times below the tolerance has no effect on a verdict
	unboundedObjective = -1e15 // below it, rounding swamps any tolerance

	leastShare = 1e-5 // of a population whose own exploitability is still brought within the tolerance

	// Against a jump a solve ends once searches find under jumpShare of the kinetic
	// energy, while the squared residual is jumpResidual times that.
	jumpShare, jumpResidual = 1e-3, 1e3

	autoPatience    = 150 // iterations without progress: several of the longest rounds
	lagPatience     = 1000
	mostLagPatience = 3000 // Anderson's method can wander that long and still arrive
	nearBest        = 2    // an error within this factor of the least is one to end on

	pdhgPatience = 200_000 // its residuals fall by a tenth in tens of thousands of iterations
	pdhgBlowUp   = 1e12    // times the first objective, which no stable iteration reaches
)

// When a round ends. A search costs as much as several Newton steps, and steps
// on too few routes are wasted, so each should leave little for the other.
const (
	longestRound     = 25   // steps
	gapShare         = 0.5  // of the tolerance is for known routes, and the rest for new ones
	firstTargetShare = 0.03 // of the kinetic energy may remain at the first search,
	targetShare      = 0.02 // later this share of what the last search found,
	leastTargetShare = 0.3  // and always this share of the tolerance
	diminishedShare  = 0.03 // a step that adds less than this to its round's decrease is the last
	lastRoundTols    = 10   // a search that is expected to find so few tolerances may be the last
)

// How searches look.
const (
	fineSearchTols  = 30   // a coarse grid's own error is about so many tolerances,
	slowSearchTols  = 1000 // or so many, if what it finds
	slowSearchRatio = 0.5  // no longer shrinks to this share from round to round
	newRouteGain    = 3    // a route is new if it saves this many times what Newton steps still would,
	leastRouteGain  = 0.25 // and this share of the tolerance
	polishesPerGain = 100  // routes are polished this much finer than that saving
	mergeDistance   = 1e-4 // of the game's length: paths this close are in one basin, and differ in cost by its square

	// An agent keeps a massless route for each that carries mass, and up to
	// mostSpareRoutes more while a crowd has fewer agents than spareRoutes.
	spareRoutes, mostSpareRoutes = 512, 3
)

// The smoothing of kinks, in the units of each one's argument: see formula.ScaledTo.
const (
	firstSmoothing = 0.1   // wide enough for Newton's method to find the kinks
	leastSmoothing = 1e-14 // rounding
	smoothingRatio = 10    // the most by which Sharpen can follow it
	gainPerBias    = 20    // it shrinks once a round gains less than this many times its bias
	tolPerBias     = 10    // and until its bias is this many times below the tolerance
)

// The Newton step.
const (
	dualAccuracy, finalDualAccuracy = 0.1, 1e-3 // the gap (9) over the dual's value; the last steps must be accurate
	mostDualSteps                   = 1000      // a guard: a stiff dual takes some hundreds
	lineAccuracy, mostLineSteps     = 1e-3, 40  // of the dual's line search, which L-BFGS needs nearly exact
	choiceShare                     = 0.15      // of the margin for keeping a route: one step changes costs by no more
	massRestTols                    = 2.2       // masses stay fixed once they could gain this many times less than the tolerance
	trustRadius                     = 0.25      // of a period: no step may skip a well of the lowest harmonics

	// The dual leaves out the harmonics in which the kernel is below leastHarmonic of its
	// largest entry, if at most mostKeptShare of at least fewestToDrop functions stay.
	leastHarmonic, mostKeptShare, fewestToDrop = 1e-6, 0.9, 64

	// It skips nodes while so many stay, and a typical path crosses no more than this phase
	// of a typical harmonic between two.
	fewestDualNodes, mostStridePhase = 24, 0.7

	// A second-order correction is tried while the model's error is between
	// 1/leastCorrection and mostCorrection times the predicted decrease: worth the
	// work, and not beyond repair. Its dual is solved to 1/correctionAccuracy of that.
	mostCorrections, leastCorrection, mostCorrection, correctionAccuracy = 2, 5, 1000, 30

	sumRounding      = 4e-15 // of the costs' magnitude: a rise that may be rounding
	predictedPerGain = 100   // a step must gain what was predicted, over this, as in Armijo's rule
	backtrack        = 3     // or is shortened by this factor,
	shortestStep     = 1e-3  // down to this length
)

// The damping, as in Levenberg–Marquardt: it falls after a step that gained half
// of what was predicted, rises after a shortened one, and leaps after a failure.
const (
	massDampingFloor = 3  // times what a search found, or the tolerance: new routes fill in a few steps
	gapPerDamping    = 10 // and it is at least the typical gap over this
	massDampingFall  = 4
	massDampingRise  = 2
	dampingFall      = 8
	dampingLeap      = 100

	noDamping, shortenedDamping, failedDamping = 1e-3, 0.01, 0.1 // below the first it is 0; it rises from the others
	mostDamping, mostMassDamping               = 1e12, 1e100     // both stop a step, and cannot overflow
)

// The lagging field.
const (
	mostLagSteps = 4   // it moves after so many steps,
	adaptedShare = 0.1 // or once no more than this share of the residual is the crowd's own
	// Under a symmetric kernel each plain update lowers the objective, so any growth
	// of the residual is a reason to go back to those. Under another it is common.
	skewMixing, skewGrowth = 0.85, 3.0
)

// The start of a large crowd.
const (
	largeCrowd         = 8000 // agents, above which a subsample saves time
	largeCrowdShrink   = 0.1  // without kinks its searches find at most this share of the one before, and mostly a hundredth
	subsampleRatio     = 16   // its iterations then cost less than one search of the whole
	mostSubsampleSteps = 200  // a guard: it needs a few tens
	subsamplePolish    = 10   // routes are polished this much finer than the sampling error
)
