package solver

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mfgtop/mfgtop/internal/engine"
	"github.com/mfgtop/mfgtop/internal/game/discrete"
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// The check of sizes. Errors are shares of a game's scale: see scaleOf.
const (
	tolerableError = 0.05  // up to which sizes stand without a word
	chosenError    = 0.012 // for which sizes are chosen
	chosenBound    = 0.016 // on the error of a reference whose error is then about that
	trustedBound   = 0.15  // above which a reference may be near the limit by chance
	probeNoise     = 0.001 // of a probe's own solve

	mostChosenLevels = 5
)

// collapse is the warning of a game without a limit.
const collapse = "the objective doubles with the cells, as the crowd collapses to a point, so the game has no limit; more diffusion, or a cost that rises at high densities, gives it one"

func withoutCellAdvice(warnings []string) []string {
	return slices.DeleteFunc(warnings, func(w string) bool { return strings.HasPrefix(w, levels.Cells.Key()) })
}

// checker is the sizer of a solve without an accuracy. Once the game is solved, it
// compares the mean cost with its limit in the continuous game. If that is too far off,
// it goes on to finer values of the sizes that it may choose, or else it warns.
type checker struct {
	*solve
	free  []string // the keys that may be chosen
	found *limit   // of the level on which the solve ends
}

func newChecker(s *solve, game *model.Game) *checker {
	c := &checker{solve: s}
	// The step sizes of a method other than auto suit only the sizes that they were given for.
	if s.options.ChooseSizes && s.settings.Method == autoMethod && !s.settings.SkipCheck {
		c.free = discrete.Of(game).LeftOut
	}
	return c
}

// chooses reports whether the present game has a size that may be chosen.
func (c *checker) chooses() bool {
	grid := levels.GridOf(c.game)
	return slices.ContainsFunc([]levels.Size{levels.Steps, levels.Agents, levels.Cells}, func(s levels.Size) bool {
		return *s.In(&grid) > 0 && slices.Contains(c.free, s.Key()) && !s.Random(c.game)
	})
}

func (c *checker) settled() bool { return c.found != nil || !c.chooses() }

// scaleOf is levels.CostScale, raised so that an error within the tolerance never counts.
func (c *checker) scaleOf(meanCost, kinetic float64) float64 {
	return max(levels.CostScale(meanCost, kinetic), c.settings.Tol/probeNoise)
}

func (c *checker) judge(ctx context.Context, e engine.Evaluation) *transition {
	a := e.Assessed()
	if c.settings.SkipCheck || c.options.skipSizes || a.Status == engine.Diverged {
		return nil
	}
	if a.Status == "" {
		// From here on, a solve that is stopped does better to end on this level than on the last.
		if c.levels != nil && c.level().Errors == nil && roughlySolved(a, probeNoise*c.known.scale) {
			c.setErrors(a.Objective, math.NaN(), c.known.errors(valuesOf(a)))
		}
		return nil
	}
	tolerable := tolerableError
	if c.levels != nil {
		tolerable = chosenBound
	}
	own, found := valuesOf(a), &limit{extrapolation: c.known, finer: levels.GridOf(c.game)}
	var finer *model.Game
	// The check that chose a level serves it too, unless the level is further off than that foresaw.
	if c.levels == nil || math.Abs(own[meanCost]-found.values[meanCost]) > max(tolerable*found.scale, found.bound[meanCost]) {
		found = c.findLimit(ctx, e, tolerable)
		if found.errorOf(own, meanCost) > tolerable*found.scale && len(c.levels) <= mostChosenLevels && a.Status != engine.Stalled {
			finer = c.choose(ctx, found, own[meanCost])
		}
	}
	if ctx.Err() != nil {
		a.Status = ""
		return nil
	}
	keep := func() {
		if c.levels == nil {
			c.levels = []Level{{Grid: levels.GridOf(c.game)}}
		}
		c.setErrors(a.Objective, math.NaN(), found.errors(own))
		c.known = found.extrapolation
	}
	if finer != nil {
		a.Status = ""
		return &transition{keep, finer, found.prober.start}
	}
	c.found = found
	if c.levels != nil {
		keep()
	}
	return nil
}

// choose returns the game at finer values of the sizes that may be chosen, or nil if
// those would not bring a mean cost much nearer to its limit.
func (c *checker) choose(ctx context.Context, found *limit, own float64) *model.Game {
	if !c.chooses() || found.estimates.collapses || math.IsNaN(found.values[meanCost]) {
		return nil
	}
	const mostGrowth = 16
	miss := math.Abs(own - found.values[meanCost])
	free := func(key string) bool { return slices.Contains(c.free, key) }
	present, wanted := levels.GridOf(c.game), found.finer
	if !free("grid.rule") && present.Rule != wanted.Rule {
		// A rule of the first order needs steps in proportion to its error.
		wanted.Steps = max(wanted.Steps, int(float64(present.Steps)*min(miss/(chosenBound*found.scale), mostGrowth)))
		wanted = levels.Unchecked(c.game, levels.Consistent(c.game, wanted))
	}
	if !free(levels.Cells.Key()) && present.Cells > 0 {
		// Shorter steps would have less noise than the given cells resolve.
		wanted.Steps = min(wanted.Steps, int(math.Pow(float64(present.Cells)/levels.CellsForNoise(c.game, 1), 2)))
	}
	grid := present
	for _, size := range levels.All {
		if free(size.Key()) {
			grid = size.With(grid, max(*size.In(&present), *size.In(&wanted)))
		}
	}
	if free("grid.rule") && free(levels.Steps.Key()) {
		grid.Rule = wanted.Rule
	}
	if free("grid.placement") && (present.Cells == 0 || free(levels.Cells.Key())) && (present.Agents == 0 || free(levels.Agents.Key())) {
		grid.Placement = wanted.Placement
	}
	// Another rule alone is no gain while the limit is in doubt.
	grown := grid.Steps > present.Steps || grid.Agents > present.Agents || grid.Cells > present.Cells
	finer, err := c.driver.GameAt(grid)
	if err != nil || grid == present || !grown && found.bound[meanCost] > miss {
		return nil
	}
	if grid == found.finer {
		return finer
	}
	e := found.prober.solve(ctx, finer, false)
	if e == nil {
		return nil
	}
	left := math.Abs(e.Assessed().MeanCost - found.values[meanCost])
	if grid.Steps > present.Steps { // against which a limit that is itself in doubt cannot speak
		left -= found.bound[meanCost]
	}
	if left > max(miss/2, miss-tolerableError/2*found.scale) {
		return nil
	}
	return finer
}

func (c *checker) describe(s *Snapshot) {
	own := values{s.Objective, s.MeanCost, s.Exited}
	if c.found != nil {
		s.Errors = c.found.errors(own)
	} else if c.levels != nil && c.level().Errors != nil {
		s.Errors = c.known.errors(own)
	}
	if len(c.levels) > 1 {
		s.Notes = append(s.Notes, fmt.Sprintf("chose %s, as the defaults put the mean cost about %.2g off",
			changedKeys(c.levels[0].Grid, c.level().Grid), c.levels[0].Errors.MeanCost))
	}
	switch {
	case c.found != nil && c.found.estimates.collapses:
		s.Warnings = append(s.Warnings, collapse)
	case c.found != nil && s.Errors.MeanCost > tolerableError*c.found.scale:
		s.Warnings = append(s.Warnings, c.warning(s.MeanCost))
	case c.found == nil && s.Status != Solving && s.Errors != nil && s.Errors.MeanCost > tolerableError*c.known.scale:
		s.Warnings = append(s.Warnings, fmt.Sprintf("the sizes put the mean cost about %.2g off, and the solve on finer ones did not end", s.Errors.MeanCost))
	}
}

// warning says how far off a mean cost is, and which sizes would do.
func (c *checker) warning(own float64) string {
	found := c.found
	miss, keys := math.Abs(own-found.values[meanCost]), changedKeys(levels.GridOf(c.game), found.finer)
	switch {
	case math.IsNaN(miss):
		return "the sizes could not be checked, as no finer game was both affordable and solved, so the figures may be far from the continuous game's"
	case found.bound[meanCost] <= miss && keys != "" && discrete.Of(c.game).Jump == nil:
		return fmt.Sprintf("the sizes put the mean cost about %.0f%% off: it is %.3g, and on finer ones about %.3g; use %s",
			100*miss/found.scale, own, found.values[meanCost], keys)
	case keys == "":
		return "the sizes may put the mean cost far off, as it does not settle on finer ones, up to those that are affordable"
	}
	return fmt.Sprintf("the sizes may put the mean cost far off, as it does not settle on finer ones; try %s, or an accuracy", keys)
}

// changedKeys lists the keys in which a grid is finer than another, as a file has them.
func changedKeys(from, to model.Grid) string {
	var keys []string
	for _, size := range levels.All {
		if value := *size.In(&to); value > *size.In(&from) {
			keys = append(keys, fmt.Sprintf("%s = %d", size.Key(), value))
		}
	}
	if to.Rule != from.Rule {
		keys = append(keys, fmt.Sprintf("grid.rule = %q", to.Rule))
	}
	if to.Placement != from.Placement {
		keys = append(keys, fmt.Sprintf("grid.placement = %q", to.Placement))
	}
	return strings.Join(keys, ", ")
}

func (c *checker) explain(conclusion *engine.Conclusion) {
	switch {
	case c.found != nil && c.found.estimates.collapses:
		conclusion.Warnings = withoutCellAdvice(conclusion.Warnings)
	case c.found == nil && c.levels == nil && c.cutShort:
		conclusion.Warnings = append(conclusion.Warnings, "the solve was stopped before its sizes were checked")
	}
}
